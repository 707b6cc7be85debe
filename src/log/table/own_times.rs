//! Tables with a column for each signal, in which the signals do not share their times.

use super::columns::{Column, Table, TimeColumn};
use super::time_column;
use crate::log::message::listed;
use crate::log::options::ReadOptions;
use crate::log::steps::{directions, median_positive, range, steps};
use crate::log::syntax::names::time_likeness;

/// Splits a table that has a time column before each signal, or each group of signals, unless they
/// all tell the same times.
pub fn split_by_time_columns(
    table: &Table,
    options: &ReadOptions,
    warnings: &mut Vec<String>,
) -> Option<Vec<Table>> {
    let columns = &table.columns;
    let first = columns.iter().position(is_clock)?;
    // "time, u, runtime, y" has one clock and a counter.
    let kind = |column: &Column| {
        (
            column.is_stamps(),
            time_likeness(&column.name).filter(|_| !column.is_stamps()),
        )
    };
    let is_like_first = |column: &Column| {
        let is_repeat = column
            .name
            .rsplit_once('_')
            .is_some_and(|(stem, _)| stem == columns[first].name);
        let stem = |name: &'_ str| {
            name.trim_end_matches(|c: char| c.is_ascii_digit() || c == '.')
                .to_string()
        };
        let is_numbered = stem(&column.name) == stem(&columns[first].name);
        (kind(column) == kind(&columns[first]) || is_repeat || is_numbered) && runs_one_way(column)
    };
    let clocks: Vec<usize> = (first..columns.len())
        .filter(|index| is_like_first(&columns[*index]))
        .collect();
    if clocks.len() < 2 || clocks[0] != first {
        return None;
    }
    // The signals follow their time, unless the last column is one.
    let is_time_last = clocks.last() == Some(&(columns.len() - 1));
    let group = |place: usize| match is_time_last {
        true => place.checked_sub(1).map_or(0, |before| clocks[before] + 1)..clocks[place],
        false => clocks[place] + 1..clocks.get(place + 1).copied().unwrap_or(columns.len()),
    };
    if (0..clocks.len()).any(|place| group(place).is_empty()) {
        return None;
    }

    let mut unit_warnings = Vec::new();
    let mut tables = Vec::new();
    for (place, index) in clocks.iter().copied().enumerate() {
        let unit = time_column::unit(&columns[index], options, &mut unit_warnings);
        let signals: Vec<usize> = group(place).collect();
        let rows = table.rows_where(&|row| columns[index].values[row].is_finite());
        tables.push(table.select(Some(TimeColumn { index, unit }), &signals, &rows));
    }
    if !differ(&tables) {
        return None;
    }
    warnings.append(&mut unit_warnings);
    let names = table.names();
    let clock_names: Vec<&str> = clocks.iter().map(|index| names[*index]).collect();
    warnings.push(format!(
        "Columns {} each give the times of the signals beside them. To keep the rows as they are, \
         pass timeColumn.",
        listed(&clock_names)
    ));
    if first > 0 && !is_time_last {
        warnings.push(format!(
            "No time column stands before {}, so it was left out.",
            listed(&names[..first])
        ));
    }
    tables[0].columns[0].name = "time".into();
    Some(tables)
}

fn is_clock(column: &Column) -> bool {
    let unnumbered = column.name.trim_end_matches(|c: char| c.is_ascii_digit());
    (column.is_stamps() || time_likeness(unnumbered).is_some()) && runs_one_way(column)
}

fn runs_one_way(column: &Column) -> bool {
    let steps = steps(&column.values);
    let (forward, back) = directions(&steps);
    10 * forward.max(back) > 9 * steps.len()
}

/// Whether the tables' times overlap, and are not the same but for jitter.
fn differ(tables: &[Table]) -> bool {
    let instants = |table: &Table| {
        let unit = table.time.map_or(1.0, |time| time.unit);
        let epoch = time_column::epoch(&table.columns[0], unit);
        let times = table.columns[0].values.iter();
        times
            .map(|time| epoch.seconds + time * unit)
            .collect::<Vec<f64>>()
    };
    let first = instants(&tables[0]);
    let (start, end) = range(&mut first.iter().copied());
    let lengths: Vec<f64> = steps(&first).into_iter().map(f64::abs).collect();
    let jitter = 0.1 * median_positive(&lengths);
    tables[1..].iter().map(instants).any(|other| {
        let (other_start, other_end) = range(&mut other.iter().copied());
        let is_apart = first
            .iter()
            .zip(&other)
            .any(|(one, other)| (one - other).abs() > jitter);
        is_apart && other_start <= end && start <= other_end
    })
}

/// Splits a table whose rows each hold only some of the signals, as one that was joined by time
/// does, into a table for each.
pub fn split_staggered(table: &Table, time: TimeColumn) -> Option<Vec<Table>> {
    /// Fewer rows may be incomplete by chance.
    const FEWEST_ROWS: usize = 6;
    let rows = table.lines.len();
    let is_written = |index: usize, row: usize| !table.columns[index].values[row].is_nan();
    let mut signals = Vec::new();
    let mut sampled = Vec::new();
    for index in (0..table.columns.len()).filter(|index| *index != time.index) {
        match (0..rows).filter(|row| is_written(index, *row)).count() {
            0 => continue,
            1 => {}
            count if count == rows => return None,
            _ => sampled.push(index),
        }
        signals.push(index);
    }
    let is_complete = |row: &usize| sampled.iter().all(|index| is_written(*index, *row));
    if rows < FEWEST_ROWS || sampled.len() < 2 || 4 * (0..rows).filter(is_complete).count() >= rows
    {
        return None;
    }
    let own_table = |index: &usize| {
        table.select(
            Some(time),
            &[*index],
            &table.rows_where(&|row| is_written(*index, row)),
        )
    };
    Some(signals.iter().map(own_table).collect())
}
