//! A column of dates or times of day, to seconds since its earliest row.

use super::columns::{Calendar, Column, Epoch};
use crate::base::error::{Result, refuse};
use crate::base::order::sort_by;
use crate::log::message::{duration, quoted};
use crate::log::options::ReadOptions;
use crate::log::records::Stamps;
use crate::log::settings::SETTINGS;
use crate::log::steps::{Pace, direction, median_positive, range, steps};
use crate::log::syntax::clock::{DAY, HOUR};
use crate::log::syntax::date::{Date, DateOrder};

pub struct Context<'a> {
    pub lines: &'a [u32],
    /// The seconds between rows, by another column.
    pub known_step: Option<f64>,
    pub options: &'a ReadOptions,
}

/// The rows' times in one order of day and month.
struct Reading {
    order: DateOrder,
    /// Counted from the first date, which keeps small fractions exact.
    seconds: Vec<f64>,
    first_day: i32,
    is_doubtful: bool,
}

pub fn into_seconds(
    stamps: Stamps,
    column: &mut Column,
    context: &Context,
    warnings: &mut Vec<String>,
) -> Result<()> {
    let mut epoch = Epoch::at_zero(Calendar::TimeOfDay);
    let mut seconds = match stamps.dates.iter().flatten().next() {
        Some(first) => {
            let reading = dated_seconds(&stamps, *first, &quoted(&column.name), context, warnings)?;
            epoch.seconds = f64::from(reading.first_day) * DAY;
            epoch.is_doubtful = reading.is_doubtful;
            epoch.calendar = match (first.has_year(), stamps.is_utc) {
                (false, _) => Calendar::NoYear,
                (true, false) => Calendar::Local,
                (true, true) => Calendar::Utc,
            };
            reading.seconds
        }
        None => clock_seconds(stamps, column, context, warnings),
    };
    seconds.resize(context.lines.len(), f64::NAN);
    column.set_stamps(seconds, epoch);
    Ok(())
}

/// Weighs each order that the dates may be in. The choice matters only if it changes the time
/// between rows.
fn dated_seconds(
    stamps: &Stamps,
    first: Date,
    name: &str,
    context: &Context,
    warnings: &mut Vec<String>,
) -> Result<Reading> {
    let (mut readings, impossible_row) = distinct_readings(stamps, first, context.options);
    let is_usual = |reading: &Reading| first.usual_orders().contains(&reading.order);
    if readings.len() > 1 {
        let odds_against = |reading: &Reading| {
            let pace = Pace::of(&reading.seconds);
            // Rows are likelier a day apart than a month or a year.
            pace.roughness + pace.step.ln_1p() + SETTINGS.clear_odds * f64::from(!is_usual(reading))
        };
        sort_by(&mut readings, |one, other| {
            odds_against(one).total_cmp(&odds_against(other))
        });
    }
    let mut readings = readings.into_iter();
    let Some(best) = readings.next() else {
        refuse!(
            InvalidLog,
            "In column {name}, the date at line {} does not exist. Correct it, or pass dateOrder: \
             \"dayFirst\", \"monthFirst\" or \"yearFirst\".",
            context.lines[impossible_row]
        )
    };
    if let Some(rival) = readings.find(is_usual) {
        let leading = |reading: &Reading| ["day", "month", "year"][reading.order as usize];
        let span = |reading: &Reading| {
            let (first, last) = range(&mut reading.seconds.iter().copied());
            duration(last - first)
        };
        warnings.push(format!(
            "In column {name}, the order in the date at {} is not clear. The {} was read first, \
             and the log lasts {}. With the {other} first it would last {}; for that, pass \
             dateOrder: \"{other}First\".",
            stamps.cells.first(),
            leading(&best),
            span(&best),
            span(&rival),
            other = leading(&rival),
        ));
    }
    Ok(best)
}

/// One reading for each order that gives other times, and the last row at which an order failed.
fn distinct_readings(stamps: &Stamps, first: Date, options: &ReadOptions) -> (Vec<Reading>, usize) {
    let orders = match &options.date_order {
        Some(order) => std::slice::from_ref(order),
        None => first.usual_orders(),
    };
    // For dates with no year: one with no 29 February, one with it, and one just before it.
    let years: &[i16] = if first.has_year() {
        &[0]
    } else {
        &[2021, 2024, 2023]
    };
    let mut readings = Vec::<Reading>::new();
    let mut impossible_row = 0;
    let may_lead_with_year = options.date_order.is_none() && first.has_short_year();
    let unusual = may_lead_with_year.then_some(&DateOrder::YearFirst);
    for order in orders.iter().chain(unusual) {
        let attempt = |year: &i16| read_in_order(stamps, first, *order, *year);
        let mut note_failure = |row: usize| impossible_row = impossible_row.max(row);
        let reading = years
            .iter()
            .find_map(|year| attempt(year).map_err(&mut note_failure).ok());
        let Some(reading) = reading else { continue };
        let is_usual = orders.contains(order);
        // One mistyped date does not turn all the others round.
        if !is_usual && readings.is_empty() && leaps_a_year(&reading.seconds) {
            continue;
        }
        let is_alike = |other: &&mut Reading| is_same(&other.seconds, &reading.seconds);
        match readings.iter_mut().find(is_alike) {
            Some(other) => other.is_doubtful |= is_usual && other.first_day != reading.first_day,
            None => readings.push(reading),
        }
    }
    (readings, impossible_row)
}

/// The error is the row of an impossible date. `year` is that of the first row, if none is written.
fn read_in_order(
    stamps: &Stamps,
    first: Date,
    order: DateOrder,
    mut year: i16,
) -> std::result::Result<Reading, usize> {
    let first_row = stamps.dates.iter().position(Option::is_some).unwrap_or(0);
    let first_day = first.days(order, year).ok_or(first_row)?;
    // Spreadsheets leave out a time of 00:00.
    let midnight = if stamps.needs_clock { f64::NAN } else { 0.0 };
    let mut seconds = vec![f64::NAN; stamps.dates.len()];
    let mut previous = first;
    let mut day = first_day;
    for (row, date) in stamps.dates.iter().enumerate() {
        let Some(date) = *date else { continue };
        if date != previous {
            year = match (previous.month(order), date.month(order)) {
                (12, 1) => year.saturating_add(1),
                (1, 12) => year.saturating_sub(1),
                _ => year,
            };
            day = date.days(order, year).ok_or(row)?;
            previous = date;
        }
        let clock = stamps.clocks.get(row).filter(|clock| !clock.is_nan());
        seconds[row] = f64::from(day - first_day) * DAY + clock.unwrap_or(&midnight);
    }
    Ok(Reading {
        order,
        seconds,
        first_day,
        is_doubtful: false,
    })
}

fn clock_seconds(
    mut stamps: Stamps,
    column: &Column,
    context: &Context,
    warnings: &mut Vec<String>,
) -> Vec<f64> {
    let is_short = !stamps.has_full_clocks && !stamps.has_minutes_and_seconds;
    let settled = is_short.then(|| is_in_minutes(&stamps.clocks, column, context));
    if settled == Some(None) {
        warnings.push(format!(
            "In column {}, the time at {} was read as hours and minutes. For minutes and seconds, \
             pass timeUnit: \"s\".",
            quoted(&column.name),
            stamps.cells.first()
        ));
    }
    // A stopwatch writes 59:59, and then 1:00:00.
    let reaches_the_hour = || {
        let is_short_row = |row: &usize| stamps.short_clocks.contains(*row);
        let last_short = (0..stamps.clocks.len()).take_while(is_short_row).last();
        let around = last_short.map_or(&[][..], |row| &stamps.clocks[row..]);
        matches!(around, [short, full, ..] if *short > DAY && *full < 2.0 * HOUR)
    };
    let in_minutes = stamps.has_minutes_and_seconds
        || settled == Some(Some(true))
        || !is_short && reaches_the_hour();
    for (row, seconds) in stamps.clocks.iter_mut().enumerate() {
        if in_minutes && stamps.short_clocks.contains(row) {
            *seconds /= 60.0;
        }
    }
    unwrap_turns(&mut stamps.clocks, if in_minutes { HOUR } else { DAY });
    stamps.clocks
}

/// Whether clocks such as 12:30, which were read as hours and minutes, are minutes and seconds.
/// None if nothing says.
fn is_in_minutes(clocks: &[f64], column: &Column, context: &Context) -> Option<bool> {
    let unit = column.stated_time_unit(context.options.time_unit.as_deref());
    if let Some(unit) = unit.or(column.unit.eq_ignore_ascii_case("mm:ss").then_some(1.0)) {
        return Some(unit == 1.0);
    }
    let steps = steps(clocks);
    let step = median_positive(&steps);
    let starts_again_at_sixty = |other: &f64| (other + 60.0 * HOUR - step).abs() < step / 2.0;
    let ratio = context.known_step.map(|known| step / known);
    match ratio {
        Some(0.9..1.1) => Some(false),
        Some(54.0..66.0) => Some(true),
        _ => steps.iter().any(starts_again_at_sixty).then_some(true),
    }
}

/// A clock with no date starts again after each `turn`. A jump of over half a turn against the run
/// of the rows is that.
pub fn unwrap_turns(seconds: &mut [f64], turn: f64) {
    let sign = direction(&steps(seconds));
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
    let mut pairs = first.iter().zip(second);
    pairs.all(|(first, second)| first.to_bits() == second.to_bits())
}

fn leaps_a_year(seconds: &[f64]) -> bool {
    steps(seconds).iter().any(|step| step.abs() > 300.0 * DAY)
}
