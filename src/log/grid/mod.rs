//! The last stage: tables to columns whose rows are one period apart.
//!
//! One table with a steady clock keeps its rows, and gets a row of NaN for each lost sample.
//! Anything else is resampled: each signal becomes a curve through its samples, which is read off
//! on one grid.

mod align;
mod curve;
mod gaps;
mod merge;
mod pattern;
mod period;
mod resample;
mod signal;
mod silences;
mod stretches;
mod summer_time;
mod timeline;

use self::resample::{Grid, resample};
use self::signal::Signals;
use self::timeline::Timeline;
use super::message::{seconds, shorten};
use super::options::ReadOptions;
use super::settings::SETTINGS;
use super::syntax::names::is_change_time_name;
use super::table::{Column, Table};
use crate::base::error::{Result, refuse};

/// Where there are several tables, each must have a time column.
pub fn place(
    mut tables: Vec<Table>,
    options: &ReadOptions,
    warnings: &mut Vec<String>,
) -> Result<Grid> {
    let first_warning = warnings.len();
    let grid = if tables.len() == 1 {
        place_one(tables.remove(0), options, warnings)?
    } else {
        let signals = merge::merge_by_name(align::align(tables, warnings)?, warnings);
        resample(signals, options, warnings)?
    };
    shorten(warnings, first_warning);
    Ok(grid)
}

fn place_one(mut table: Table, options: &ReadOptions, warnings: &mut Vec<String>) -> Result<Grid> {
    let Some(time) = table.time else {
        if options.sample_time.is_some() || !options.hold.is_empty() {
            refuse!(
                InvalidOption,
                "sampleTime and hold resample the log, but no time column was found. Name one \
                 with timeColumn, or leave them out."
            );
        }
        return Ok(Grid {
            columns: table.columns,
            time: None,
            sample_time: table.period,
            time_unit: 1.0,
            switches: Vec::new(),
        });
    };
    let timeline = Timeline::arrange(&mut table, time, warnings)?;
    timeline.warn_of_resets(&table, warnings);
    let is_on_change = is_change_time_name(&table.columns[time.index].name);
    let is_steady = if is_on_change {
        timeline.is_even()
    } else {
        !timeline.is_irregular() && !shows_changes_only(&table, &timeline)
    };

    if is_steady && options.sample_time.is_none() && !needs_holding(&table, &timeline, options)? {
        timeline.warn_of_gaps(&table, 0.0, warnings);
        timeline.warn_of_uneven_steps(&table, warnings);
        gaps::mark_gaps(&mut table, &timeline);
        return Ok(Grid {
            columns: table.columns,
            time: Some(time.index),
            sample_time: timeline.period,
            time_unit: time.unit,
            switches: Vec::new(),
        });
    }

    if is_steady && options.hold.len() + 1 < table.columns.len() {
        warn_of_interpolation(&table, &timeline, options, warnings);
    }
    let signals = Signals::of_table(table, timeline, is_steady);
    resample(signals, options, warnings)
}

/// Whether the table has one signal, and its gaps are where that did not change.
fn shows_changes_only(table: &Table, timeline: &Timeline) -> bool {
    let [_, _] = table.columns[..] else {
        return false;
    };
    let signal = &table.columns[1 - timeline.column.index];
    timeline.gaps().next().is_some()
        && signal.filled() == signal.values.len()
        && silences::shows_changes_only(&timeline.steps, &signal.values)
}

/// What a steady table's new rows bridge: its gaps, and the time between its own rows.
fn warn_of_interpolation(
    table: &Table,
    timeline: &Timeline,
    options: &ReadOptions,
    warnings: &mut Vec<String>,
) {
    let sample_time = options.sample_time.or(timeline.period).unwrap_or(0.0);
    timeline.warn_of_gaps(table, SETTINGS.gap_periods * sample_time, warnings);
    if let Some(own) = timeline.period.filter(|own| sample_time < 0.75 * own) {
        warnings.push(format!(
            "sampleTime is shorter than the log's own {}. The added rows are interpolated, \
                 not measured.",
            seconds(own)
        ));
    }
}

/// Whether `hold`, given with no `sampleTime`, has anything to fill.
fn needs_holding(table: &Table, timeline: &Timeline, options: &ReadOptions) -> Result<bool> {
    let has_holes = |column: &Column| column.values.iter().any(|value| value.is_nan());
    if options.hold.is_empty() {
        return Ok(false);
    }
    let is_on_change = is_change_time_name(&table.columns[timeline.column.index].name);
    if timeline.is_even() && !table.columns.iter().any(has_holes) && !is_on_change {
        refuse!(
            InvalidOption,
            "hold says how to resample. These rows are evenly spaced and complete, so it needs \
             sampleTime."
        );
    }
    Ok(true)
}
