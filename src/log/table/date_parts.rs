//! Dates and times of day that are written as plain numbers, in one column or several.

use super::columns::{Calendar, Column, Epoch, Origin};
use super::dates::unwrap_turns;
use super::time_unit::SPREADSHEET_DATES;
use crate::base::order::sort_by_key;
use crate::log::message::{quoted, seconds};
use crate::log::options::ReadOptions;
use crate::log::settings::SETTINGS;
use crate::log::steps::{Pace, range};
use crate::log::syntax::clock::{DAY, packed_clock};
use crate::log::syntax::date::{days_since_1970, packed_date};
use crate::log::syntax::names::{self, starts_with, time_likeness};
use crate::log::syntax::units::seconds_in;

/// The midnight of each row, and the last column that it takes.
struct Days {
    seconds: Vec<f64>,
    epoch: Epoch,
    last: usize,
}

/// Gives a date the time of day that stands beside it. The stamps take the place of a date or a
/// time in one column, and are otherwise added. Parts stay, as a model may use the hour.
pub fn join(columns: &mut Vec<Column>, options: &ReadOptions, warnings: &mut Vec<String>) {
    for (index, column) in columns.iter_mut().enumerate() {
        let is_named = names::is_date_name(&column.name);
        let is_likely = is_named || column.is_unnamed() || time_likeness(&column.name).is_some();
        let is_numbers = matches!(column.origin, Origin::Numbers | Origin::Lead);
        let may_be_date = is_numbers && (is_likely || index == 0);
        let read = |number| packed_date(number, is_named).filter(|_| may_be_date);
        let read_count = |number| spreadsheet_date(number).filter(|_| is_named && is_numbers);
        if let Some(seconds) = each(column, &read_count).or_else(|| each(column, &read)) {
            column.set_stamps(seconds, Epoch::at_zero(Calendar::Local));
        }
    }
    let is_whole_stamps = |column: &Column| is_dated(column) && !is_dates(column);
    if columns.iter().any(is_whole_stamps) {
        return;
    }
    let dates = columns.iter().position(is_dated);
    let days = dates.map_or_else(|| days_of_parts(columns), |last| days_in(columns, last));
    if let Some(clock) = columns
        .iter_mut()
        .find(|it| it.is_stamps() && !is_dated(it))
    {
        return days.iter().for_each(|days| add_days(clock, days));
    }
    let clock = clock_column(columns, days.as_ref());
    let joined = clock.and_then(|at| weigh(&columns[at..], days.as_ref(), options, warnings));
    let (seconds, epoch) = match (joined, days) {
        (Some(seconds), Some(days)) => (seconds, days.epoch),
        (Some(seconds), None) => (seconds, Epoch::at_zero(Calendar::TimeOfDay)),
        (None, Some(days)) if dates.is_none() && days.epoch.calendar == Calendar::Local => {
            (days.seconds, days.epoch)
        }
        (None, _) => return,
    };
    let is_whole_time =
        |at: &usize| epoch.calendar == Calendar::TimeOfDay && !is_hour(&columns[*at]);
    let index = dates.or(clock.filter(is_whole_time)).unwrap_or_else(|| {
        columns.push(Column::time_beside(columns));
        columns.len() - 1
    });
    columns[index].set_stamps(seconds, epoch);
}

/// A spreadsheet's day 25569 is the first of 1970.
fn spreadsheet_date(days: f64) -> Option<f64> {
    (SPREADSHEET_DATES.contains(&days) && days.fract() == 0.0).then_some((days - 25_569.0) * DAY)
}

fn is_hour(column: &Column) -> bool {
    column.origin == Origin::Numbers && starts_with(&column.name, names::HOUR)
}

/// None unless the column has values, and all can be read.
fn each(column: &Column, read: &dyn Fn(f64) -> Option<f64>) -> Option<Vec<f64>> {
    read(*column.values.iter().find(|value| value.is_finite())?)?;
    let read = |value: &f64| read(*value).or((!value.is_finite()).then_some(f64::NAN));
    column.values.iter().map(read).collect()
}

fn is_dated(column: &Column) -> bool {
    matches!(column.origin, Origin::Stamps(epoch) if epoch.calendar != Calendar::TimeOfDay)
}

fn is_dates(column: &Column) -> bool {
    let start = super::epoch(column, 1.0).seconds;
    let mut known = column.values.iter().filter(|value| value.is_finite());
    known.all(|value| (start + value) % DAY == 0.0)
}

fn days_in(columns: &[Column], last: usize) -> Option<Days> {
    let (seconds, epoch) = (
        columns[last].values.clone(),
        super::epoch(&columns[last], 1.0),
    );
    Some(Days {
        seconds,
        epoch,
        last,
    })
}

/// The day, with its month or counted through, and its year if that is there. Columns with no names
/// must lead the row, from the year down.
fn days_of_parts(columns: &[Column]) -> Option<Days> {
    let find = |part| columns.iter().position(|it| starts_with(&it.name, part));
    let is_year = |first: &Column| first.is_unnamed() && (1970.0..2100.0).contains(&first.value(0));
    let (year, month, day) = match columns {
        [first, _, _, ..] if is_year(first) => (Some(0), Some(1), 2),
        _ => (find(names::YEAR), find(names::MONTH), find(names::DAY)?),
    };
    // "mm" after the hour is the minute.
    let month = month.filter(|month| *month <= day.max(year.unwrap_or(0)) + 1);
    let midnights = |assumed_year: f64| -> Option<Vec<f64>> {
        let midnight = |(row, day): (usize, &f64)| {
            let year = year.map_or(assumed_year, |year| columns[year].value(row));
            let days = match month {
                _ if !(year + day).is_finite() => f64::NAN,
                Some(month) => days_since_1970([year, columns[month].value(row), *day])?,
                None => days_since_1970([year, 1.0, 1.0]).filter(|_| *day < 367.0)? + day - 1.0,
            };
            Some(days * DAY)
        };
        columns[day]
            .values
            .iter()
            .enumerate()
            .map(midnight)
            .collect()
    };
    let mut years = [(2021.0, 365.0), (2024.0, 366.0)].into_iter();
    let (mut seconds, length) = years.find_map(|(year, days)| Some((midnights(year)?, days)))?;
    let calendar = match year {
        Some(_) => Calendar::Local,
        // "Tag" is a day only in a German date.
        None if month.is_none() && names::is_tag_name(&columns[day].name) => return None,
        None => {
            unwrap_turns(&mut seconds, length * DAY);
            Calendar::NoYear
        }
    };
    (columns[day].filled() > 0).then_some(Days {
        seconds,
        epoch: Epoch::at_zero(calendar),
        last: year.max(month).map_or(day, |other| other.max(day)),
    })
}

/// Moves times of day by whole days wherever the date changes, so that a lost day shows.
fn add_days(clock: &mut Column, days: &Days) {
    let start = super::epoch(clock, 1.0).seconds;
    let mut seconds = std::mem::take(&mut clock.values);
    let (mut last_day, mut added) = (f64::NAN, start);
    for (time, day) in seconds.iter_mut().zip(&days.seconds) {
        if (*time + day).is_finite() && *day != last_day {
            (last_day, added) = (*day, day + start - ((start + *time) / DAY).floor() * DAY);
        }
        *time += added;
    }
    clock.set_stamps(seconds, days.epoch);
}

/// An hour, a column with a time's name, or one with no name just after the date.
fn clock_column(columns: &[Column], days: Option<&Days>) -> Option<usize> {
    let is_time = |column: &Column| !column.is_stamps() && names::is_time_name(&column.name);
    let next = days.map(|days| days.last + 1);
    let is_unnamed = |at: &usize| columns.get(*at).is_some_and(Column::is_unnamed);
    let named = columns
        .iter()
        .position(|column| is_hour(column) || is_time(column));
    named.or(next.filter(is_unnamed))
}

/// The time of day by the first of `columns`, which is in a unit of time or written like "hhmm".
/// Minutes and seconds may follow an hour. With no names, they do while the time repeats.
fn read_clock(columns: &[Column], form: &str, days: Option<&Days>) -> Option<Vec<f64>> {
    let mut seconds = each(&columns[0], &|value| match seconds_in(form) {
        Some(unit) => Some(value * unit).filter(|time| (0.0..=DAY).contains(time)),
        None if form == "hhmm" => packed_clock(100.0 * value).filter(|_| value.fract() == 0.0),
        None => packed_clock(value),
    })?;
    let add = |seconds: &mut [f64], added: &[f64]| {
        std::iter::zip(seconds, added).for_each(|(time, added)| *time += added);
    };
    add(&mut seconds, days.map_or(&[], |days| &days.seconds));
    let finer = [
        (names::MINUTE, 60.0, 60.0),
        (names::SECOND, 1.0, 61.0),
        ("ms msec", 1e-3, 1e3),
    ];
    let mut has_finer = false;
    for (column, (part, unit, limit)) in columns[1..].iter().zip(finer).filter(|_| form == "h") {
        let is_wanted = starts_with(&column.name, part) || column.is_unnamed() && repeats(&seconds);
        let read = |value| (is_wanted && (0.0..limit).contains(&value)).then_some(value * unit);
        let Some(added) = each(column, &read) else {
            break;
        };
        add(&mut seconds, &added);
        has_finer = true;
    }
    if days.is_none() {
        unwrap_turns(&mut seconds, DAY);
    }
    (days.is_some() || has_finer || form.starts_with("hhmm")).then_some(seconds)
}

fn repeats(times: &[f64]) -> bool {
    10 * times.windows(2).filter(|pair| pair[0] == pair[1]).count() > times.len()
}

/// The times in whichever reading of the first of `columns` runs most evenly. None if that is the
/// number by itself, as a time that has elapsed.
fn weigh(
    columns: &[Column],
    days: Option<&Days>,
    options: &ReadOptions,
    warnings: &mut Vec<String>,
) -> Option<Vec<f64>> {
    const ELAPSED: &str = "";
    let column = &columns[0];
    let is_hour = is_hour(column) && options.time_unit.is_none();
    let stated = column.stated_time_unit(options.time_unit.as_deref());
    let is_whole = !column.values.iter().any(|value| value.fract() > 0.0);
    // Of readings that run alike, the first is the likeliest.
    let likeliest = match range(&mut column.values.iter().copied()).1 {
        ..=24.0 if is_hour || is_whole && days.is_some() && stated.is_none() => "h",
        _ if days.is_none() || column.is_unnamed() => ELAPSED,
        _ if column.padded_width == 6 => "hhmmss",
        100.0..=2400.0 => "hhmm",
        10_000.0.. => "hhmmss",
        _ => ELAPSED,
    };
    let pace = |form: &'static str| match seconds_in(form) {
        _ if form == ELAPSED => Some((form, Pace::of(&column.values))),
        None if stated.is_some() && !is_hour => None,
        Some(unit) if stated.is_some_and(|stated| stated != unit) => None,
        Some(_) if days.is_none() && !is_hour => None,
        _ => read_clock(columns, form, days).map(|times| (form, Pace::of(&times))),
    };
    let others = ["s", "h", "hhmm", "min", "hhmmss"].map(pace);
    others.iter().flatten().next()?;
    let mut readings = Vec::from_iter([pace(ELAPSED)].into_iter().chain(others).flatten());
    sort_by_key(&mut readings, |(form, _)| *form != likeliest);
    // With no date or no name to say so, a number is a time of day only if it is far smoother so.
    let is_doubtful = days.is_none() && !is_hour || column.is_unnamed() && likeliest != "h";
    let (smoothest, _) = range(&mut readings.iter().map(|(_, pace)| pace.roughness));
    let roughest = (smoothest + SETTINGS.clear_odds) * if is_doubtful { 3.0 } else { 1.0 };
    let (form, pace) = readings.iter().find(|(_, it)| it.roughness < roughest)?;
    let unit = |form: &'static str| if form == ELAPSED { "s" } else { form };
    let is_rival = |(other, pace): &&(&'static str, Pace)| match is_doubtful {
        true => *other == ELAPSED,
        false => pace.roughness < roughest && seconds_in(unit(other)).is_some(),
    };
    let rivals = readings.iter().filter(is_rival);
    let mut rivals = rivals.map(|(other, pace)| (unit(other), pace));
    let rival = rivals.find(|(other, _)| *other != unit(form));
    if let Some((other, other_pace)) = rival.filter(|_| stated.is_none() && !is_hour) {
        warnings.push(format!(
            "Column {} has no unit. It was read as {}, with rows {} apart. They may as well be {} \
             apart; for that, pass timeUnit: \"{other}\".",
            quoted(&column.name),
            unit(form),
            seconds(pace.step),
            seconds(other_pace.step),
        ));
    }
    read_clock(columns, form, days).filter(|_| *form != ELAPSED)
}
