//! A column of dates or times of day, to seconds since its earliest row.

use super::message::{Tally, quoted};
use super::names::time_unit;
use super::options::{DateOrder, ReadOptions};
use super::stamp::{Clock, ClockForm, Date, Stamp};
use super::table::Column;
use super::units::seconds_in;
use crate::error::{Result, refuse};

const DAY: f64 = 86_400.0;

/// Each list is empty, or has an entry for every row.
#[derive(Default)]
pub struct Stamps {
    dates: Vec<Option<Date>>,
    clocks: Vec<Option<Clock>>,
    /// Whether a row needs both, as it does when they come from two columns.
    needs_clock: bool,
    first: Tally,
}

impl Stamps {
    pub fn set(&mut self, row: usize, rows: usize, stamp: Stamp, line: usize, cell: &str) {
        self.first.add(line, cell);
        if stamp.date.is_some() {
            self.dates.resize(rows, None);
            self.dates[row] = stamp.date;
        }
        if stamp.clock.is_some() {
            self.clocks.resize(rows, None);
            self.clocks[row] = stamp.clock;
        }
    }

    pub fn is_dates_only(&self) -> bool {
        !self.dates.is_empty() && self.clocks.is_empty()
    }

    pub fn is_clocks_only(&self) -> bool {
        self.dates.is_empty() && !self.clocks.is_empty()
    }

    pub fn add_dates(&mut self, other: Self) {
        (self.dates, self.first, self.needs_clock) = (other.dates, other.first, true);
    }

    pub fn into_seconds(
        self,
        column: &Column,
        lines: &[u32],
        options: &ReadOptions,
        warnings: &mut Vec<String>,
    ) -> Result<Vec<f64>> {
        let mut seconds = match self.dates.iter().flatten().next() {
            Some(first) => {
                self.dated_seconds(*first, &quoted(&column.name), lines, options, warnings)?
            }
            None => self.clock_seconds(column, options, warnings),
        };
        let earliest = seconds.iter().copied().fold(f64::INFINITY, f64::min);
        // Stamps have nine decimals at most, so any more are rounding.
        seconds
            .iter_mut()
            .for_each(|value| *value = ((*value - earliest) * 1e9).round() / 1e9);
        Ok(seconds)
    }

    /// Tries each order that the dates may be in. The choice matters only if it changes the time
    /// between rows.
    fn dated_seconds(
        &self,
        first: Date,
        name: &str,
        lines: &[u32],
        options: &ReadOptions,
        warnings: &mut Vec<String>,
    ) -> Result<Vec<f64>> {
        let orders = if options.date_order.is_some() {
            options.date_order.as_slice()
        } else {
            first.usual_orders()
        };
        let mut readings = Vec::<(DateOrder, Vec<f64>)>::new();
        let mut impossible_row = 0;
        for order in orders {
            match self.seconds_in_order(first, *order) {
                Ok(seconds) if readings.iter().any(|(_, other)| is_same(other, &seconds)) => {}
                Ok(seconds) => readings.push((*order, seconds)),
                Err(row) => impossible_row = impossible_row.max(row),
            }
        }
        let advice = "dateOrder: \"dayFirst\", \"monthFirst\" or \"yearFirst\"";
        if readings.len() > 1 {
            let doubt = format!(
                "In column {name}, the order of day and month at {} is not clear.",
                self.first.first()
            );
            // A log that runs through midnight has no jump of a day in the right order, and one of
            // a month in the wrong.
            readings.retain(|(_, seconds)| longest_step(seconds) < DAY);
            let [(order, _)] = readings[..] else {
                refuse!(InvalidLog, "{doubt} Pass {advice}.")
            };
            let leading = ["day", "month", "year"][order as usize];
            warnings.push(format!(
                "{doubt} The {leading} was read first, as only then do the rows follow on; \
                 otherwise pass dateOrder."
            ));
        }
        match readings.pop() {
            Some((_, seconds)) => Ok(seconds),
            None => refuse!(
                InvalidLog,
                "In column {name}, the date at line {} does not exist. Correct it, or pass \
                 {advice}.",
                lines[impossible_row]
            ),
        }
    }

    /// Counted from the first date, which keeps small fractions exact. The error is the row of an
    /// impossible date.
    fn seconds_in_order(
        &self,
        first: Date,
        order: DateOrder,
    ) -> std::result::Result<Vec<f64>, usize> {
        let origin = first.days(order).unwrap_or(0);
        let mut seconds = vec![f64::NAN; self.dates.len()];
        for (row, date) in self.dates.iter().enumerate() {
            let Some(date) = date else { continue };
            let days = date.days(order).ok_or(row)? - origin;
            // Spreadsheets leave out a time of 00:00.
            let midnight = if self.needs_clock { f64::NAN } else { 0.0 };
            seconds[row] = f64::from(days) * DAY
                + self
                    .clocks
                    .get(row)
                    .copied()
                    .flatten()
                    .map_or(midnight, since_midnight);
        }
        Ok(seconds)
    }

    fn clock_seconds(
        &self,
        column: &Column,
        options: &ReadOptions,
        warnings: &mut Vec<String>,
    ) -> Vec<f64> {
        let all_are = |form| self.clocks.iter().flatten().all(|clock| clock.form == form);
        let written_unit = || seconds_in(&column.unit).or_else(|| time_unit(&column.name));
        let unit = options
            .time_unit
            .as_deref()
            .and_then(seconds_in)
            .or_else(written_unit);
        let unit = unit.or(column.unit.eq_ignore_ascii_case("mm:ss").then_some(1.0));
        if all_are(ClockForm::TwoNumbers) && unit.is_none() {
            warnings.push(format!(
                "In column {}, the time at {} was read as hours and minutes. For minutes and \
                 seconds, pass timeUnit: \"s\".",
                quoted(&column.name),
                self.first.first()
            ));
        }
        let has_minutes = self
            .clocks
            .iter()
            .flatten()
            .any(|clock| clock.form == ClockForm::MinutesSeconds);
        let is_in_minutes = has_minutes || unit == Some(1.0) && all_are(ClockForm::TwoNumbers);
        let read = |clock: Clock| match clock.form {
            ClockForm::TwoNumbers if is_in_minutes => since_midnight(clock) / 60.0,
            _ => since_midnight(clock),
        };
        let mut seconds: Vec<f64> = self
            .clocks
            .iter()
            .map(|clock| clock.map_or(f64::NAN, read))
            .collect();
        unwrap_turns(&mut seconds, if is_in_minutes { 3600.0 } else { DAY });
        seconds
    }
}

fn since_midnight(clock: Clock) -> f64 {
    f64::from(clock.seconds) + f64::from(clock.nanoseconds) / 1e9
}

/// A clock with no date starts again after each `turn`. A jump of over half a turn against the run
/// of the rows is that.
fn unwrap_turns(seconds: &mut [f64], turn: f64) {
    let direction = seconds
        .windows(2)
        .map(|pair| i64::from(pair[1] > pair[0]) - i64::from(pair[1] < pair[0]));
    let sign = if direction.sum::<i64>() < 0 {
        -1.0
    } else {
        1.0
    };
    let mut previous = f64::NAN;
    let mut added = 0.0;
    for value in seconds.iter_mut().filter(|value| value.is_finite()) {
        if (turn / 2.0..turn).contains(&(sign * (previous - *value))) {
            added += sign * turn;
        }
        previous = *value;
        *value += added;
    }
}

fn is_same(first: &[f64], second: &[f64]) -> bool {
    first
        .iter()
        .zip(second)
        .all(|(first, second)| first.to_bits() == second.to_bits())
}

fn longest_step(seconds: &[f64]) -> f64 {
    let known = seconds.iter().filter(|value| value.is_finite());
    known
        .clone()
        .zip(known.skip(1))
        .map(|(before, after)| (after - before).abs())
        .fold(0.0, f64::max)
}
