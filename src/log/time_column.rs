//! Finds the column that holds the time, and its unit.

use super::message::quoted;
use super::names::{TimeLikeness, time_likeness, time_unit};
use super::options::ReadOptions;
use super::steps::{directions, median_positive, steps};
use super::table::{Column, Origin, Table};
use super::units::seconds_in;
use crate::error::{Result, refuse, suggestion};

#[derive(Clone, Copy)]
pub struct TimeColumn {
    pub index: usize,
    /// Seconds in one unit of the column.
    pub unit: f64,
}

impl TimeColumn {
    pub fn find(
        table: &Table,
        has_header: bool,
        options: &ReadOptions,
        warnings: &mut Vec<String>,
    ) -> Result<Option<Self>> {
        let index = match options.time_column.as_deref() {
            Some("") => None,
            Some(name) => Some(named(table, name)?),
            None => likeliest(table, has_header, warnings),
        };
        Ok(index.map(|index| Self {
            index,
            unit: unit(&table.columns[index], options, warnings),
        }))
    }
}

fn named(table: &Table, name: &str) -> Result<usize> {
    let names: Vec<&str> = table
        .columns
        .iter()
        .map(|column| column.name.as_str())
        .collect();
    let Some(index) = names.iter().position(|known| *known == name) else {
        refuse!(
            InvalidOption,
            "timeColumn {} is not a column. {}",
            quoted(name),
            suggestion(name, &names)
        );
    };
    if !table.columns[index]
        .values
        .iter()
        .any(|value| value.is_finite())
    {
        refuse!(
            InvalidOption,
            "timeColumn {} has no values. Name another column.",
            quoted(name)
        );
    }
    Ok(index)
}

/// Stamps, then a column called time, then one that only may be. One that moves at most rows beats
/// one that repeats.
fn likeliest(table: &Table, has_header: bool, warnings: &mut Vec<String>) -> Option<usize> {
    let mut best: Option<((bool, u8), usize)> = None;
    let mut unusable = None;
    for (index, column) in table.columns.iter().enumerate() {
        let has_time_unit = || seconds_in(&column.unit).map(|_| TimeLikeness::Possible);
        let certainty = match (
            column.origin,
            time_likeness(&column.name).or_else(has_time_unit),
        ) {
            (Origin::Stamps, _) => 3,
            (_, Some(TimeLikeness::Certain)) => 2,
            (_, Some(TimeLikeness::Possible)) => 1,
            (Origin::UnnamedFirst, None) => 0,
            (Origin::Named, None) => continue,
        };
        let steps = steps(&column.values);
        let (forward, back) = directions(&steps);
        let is_mostly_filled = 2 * (steps.len() + 1) > table.lines.len();
        let is_time = match certainty {
            // Under a header, an unnamed column that counts in ones is a row number.
            0 => {
                steps.len() > 1
                    && is_even(&steps, 0.1)
                    && !(has_header && median_positive(&steps) == 1.0)
            }
            1 => is_even(&steps, 0.3),
            _ => forward + back > 0 || matches!(column.values[..], [only] if only.is_finite()),
        };
        let rank = (10 * forward.max(back) >= 7 * steps.len(), certainty);
        if !(is_time && is_mostly_filled) {
            unusable = unusable.or((certainty > 1).then_some(column));
        } else if best.is_none_or(|(best_rank, _)| rank > best_rank) {
            best = Some((rank, index));
        }
    }
    match (best, unusable) {
        (Some(((_, 0), index)), _) => warnings.push(format!(
            "Column {} changes in even steps, so it was taken as the time. If it is a signal, \
             pass timeColumn: \"\".",
            quoted(&table.columns[index].name)
        )),
        (None, Some(column)) => warnings.push(format!(
            "Column {} is constant or mostly empty, so it was not taken as the time, and gaps \
             cannot be found.",
            quoted(&column.name)
        )),
        _ => {}
    }
    best.map(|(_, index)| index)
}

/// Whether hardly any step turns back, and most are within `tolerance` of the median, relatively.
fn is_even(steps: &[f64], tolerance: f64) -> bool {
    let (forward, back) = directions(steps);
    let lengths: Vec<f64> = steps.iter().map(|step| step.abs()).collect();
    let median = median_positive(&lengths);
    let even = lengths
        .iter()
        .filter(|length| (*length / median - 1.0).abs() <= tolerance)
        .count();
    even > 0 && 10 * even >= 6 * steps.len() && 10 * forward.min(back) <= steps.len()
}

fn unit(column: &Column, options: &ReadOptions, warnings: &mut Vec<String>) -> f64 {
    if column.origin == Origin::Stamps {
        return 1.0;
    }
    let given = options.time_unit.as_deref().and_then(seconds_in);
    if let Some(unit) = given
        .or_else(|| seconds_in(&column.unit))
        .or_else(|| time_unit(&column.name))
    {
        return unit;
    }
    let first = column
        .values
        .iter()
        .copied()
        .find(|value| value.is_finite())
        .unwrap_or(0.0);
    let has_short_steps = || {
        steps(&column.values)
            .first()
            .is_some_and(|step| step.abs() < 0.05)
    };
    let (unit, reading) = match first {
        1e12..4e12 => (1e-3, "milliseconds since 1970"),
        1e15..4e15 => (1e-6, "microseconds since 1970"),
        1e18..4e18 => (1e-9, "nanoseconds since 1970"),
        36_000.0..60_000.0 if has_short_steps() => {
            (1.0, "seconds, though it may be a spreadsheet's days")
        }
        _ if !column.unit.is_empty() => (1.0, "seconds, as its unit is not known"),
        _ => return 1.0,
    };
    warnings.push(format!(
        "Column {} was read as {reading}. If that is wrong, pass timeUnit.",
        quoted(&column.name)
    ));
    unit
}
