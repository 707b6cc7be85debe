//! Reads every signal off on one even grid of times.

use super::curve::{Curve, Sampling};
use super::pattern::LoggingPattern;
use super::period;
use super::signal::{RowTimes, Signal, Signals};
use super::stretches::{Spacing, Stretch};
use crate::base::error::{Result, refuse, suggestion};
use crate::log::limits::{MAX_CELLS, MAX_GROWN_CELLS};
use crate::log::message::{Tally, listed, quoted, seconds};
use crate::log::options::ReadOptions;
use crate::log::settings::SETTINGS;
use crate::log::steps::range;
use crate::log::table::{Calendar, Column, Origin, epoch};

/// Columns whose rows are one period apart.
pub struct Grid {
    pub columns: Vec<Column>,
    /// The time column's index.
    pub time: Option<usize>,
    pub sample_time: Option<f64>,
    /// The seconds in the time column's unit.
    pub time_unit: f64,
    /// The columns that had only two values before they were resampled.
    pub switches: Vec<String>,
}

impl Grid {
    /// The first row's seconds on the file's clock, unless that only counts, and whether it is UTC.
    pub fn start(&self) -> Option<(f64, bool)> {
        let times = &self.columns[self.time?];
        let epoch = epoch(times, self.time_unit);
        let mut seconds = epoch.seconds + times.value(0) * self.time_unit;
        if epoch.is_doubtful {
            // Day and month may be the other way round, so only the time of day is known.
            seconds -= 86_400.0 * (seconds / 86_400.0).floor();
        }
        (epoch.calendar != Calendar::Elapsed && seconds.is_finite())
            .then_some((seconds, epoch.calendar == Calendar::Utc))
    }
}

struct Resampler<'a> {
    all: Signals,
    /// For each signal.
    patterns: Vec<LoggingPattern>,
    /// The seconds between the grid's rows.
    sample_time: f64,
    options: &'a ReadOptions,
}

pub fn resample(all: Signals, options: &ReadOptions, warnings: &mut Vec<String>) -> Result<Grid> {
    check_held_names(&all, &options.hold)?;
    let unit = all.axis.unit;
    let is_held = |signal: &Signal| options.hold.contains(&signal.column.name);
    let pattern = |signal| LoggingPattern::of(signal, all.steady_step, unit, is_held(signal));
    let mut patterns: Vec<LoggingPattern> = all.signals.iter().map(pattern).collect();
    let own = all.steady_step.or_else(|| period::choose(&patterns, unit));
    let Some(sample_time) = options.sample_time.or(own) else {
        refuse!(
            InvalidLog,
            "No signal has two samples, so there is nothing to align. Export a longer stretch."
        );
    };
    // What the caller said about a plain table is all that applies to it.
    let is_told = |rows: &RowTimes| options.sample_time.is_some() && !rows.is_on_change;
    if !all.shared_rows.as_deref().is_some_and(is_told) {
        for pattern in &mut patterns {
            pattern.hold_if_it_jumps(sample_time / unit, !options.hold.is_empty());
        }
    }
    let resampler = Resampler {
        all,
        patterns,
        sample_time,
        options,
    };
    let sampling = resampler.sampling()?;
    let stretches = resampler.stretches(sampling);
    let rows = resampler.count_rows(&stretches, own)?;
    if sampling.has_own_clock || options.sample_time.is_none() {
        warnings.extend(resampler.summary());
    }
    if sampling.has_own_clock {
        warn_of_lone_samples(&resampler.all, warnings);
    }
    Ok(resampler.into_grid(sampling, &stretches, rows, warnings))
}

fn check_held_names(all: &Signals, held: &[String]) -> Result<()> {
    let signals = all.signals.iter().map(|signal| &signal.column);
    let columns = signals.chain([&all.axis.column]);
    let names: Vec<&str> = columns.map(|column| column.name.as_str()).collect();
    if let Some(unknown) = held.iter().find(|name| !names.contains(&name.as_str())) {
        refuse!(
            InvalidOption,
            "hold names {}, which is not a column. {}",
            quoted(unknown),
            suggestion(unknown, &names)
        );
    }
    Ok(())
}

/// The times of each table.
fn clocks(all: &Signals) -> Vec<&[f64]> {
    let own = all.signals.iter().map(|signal| &signal.rows);
    let rows = all.shared_rows.iter().chain(own);
    let mut clocks: Vec<&[f64]> = rows.map(|rows| &rows.times[..]).collect();
    clocks.dedup_by_key(|times| times.as_ptr());
    clocks
}

/// A tag with one row is a constant, or a misspelling of another.
fn warn_of_lone_samples(all: &Signals, warnings: &mut Vec<String>) {
    let columns = all.signals.iter().map(|signal| &signal.column);
    let lone = columns.filter(|column| column.filled() == 1);
    let names: Vec<&str> = lone.map(|column| column.name.as_str()).collect();
    if !names.is_empty() {
        warnings.push(format!(
            "There is only one sample of {}. It was kept to the end; check the name.",
            listed(&names)
        ));
    }
}

impl Resampler<'_> {
    /// Refuses a period that does not fit the log.
    fn sampling(&self) -> Result<Sampling> {
        let (all, sample_time) = (&self.all, self.sample_time);
        let unit = all.axis.unit;
        let period = sample_time / unit;
        let (earliest, latest) = range(&mut clocks(all).into_iter().flatten().copied());
        let advance = |pair: &[f64]| (pair[1] - pair[0]).max(0.0);
        let duration = match &all.shared_rows {
            Some(rows) => rows.times.windows(2).map(advance).sum(),
            None => latest - earliest,
        };
        let is_too_long = self.options.sample_time.is_some() && period > duration * (1.0 + 1e-9);
        if is_too_long || !period.is_normal() || !sample_time.is_normal() {
            refuse!(
                InvalidOption,
                "A sampleTime of {} does not fit a log that lasts {}.",
                seconds(sample_time),
                seconds(duration * unit)
            );
        }
        let steps = self.patterns.iter().map(|pattern| pattern.step);
        let shortest = steps.fold(period, f64::min);
        let rounding = (1e-9 * shortest).max(2.0 * f64::EPSILON * earliest.abs().max(latest.abs()));
        Ok(Sampling {
            period,
            rounding: rounding.min(SETTINGS.jitter * shortest),
            has_own_clock: all.steady_step.is_none(),
        })
    }

    fn stretches(&self, sampling: Sampling) -> Vec<Stretch> {
        let (all, patterns) = (&self.all, &self.patterns);
        let period = sampling.period;
        // A held signal lasts through any silence, but is of no use there by itself.
        let is_measured = |pattern: &&LoggingPattern| !pattern.is_held && pattern.step.is_finite();
        let reaches = patterns
            .iter()
            .filter(is_measured)
            .map(LoggingPattern::reach);
        // A grid in step with the signal that set the period keeps its samples as they are.
        let sets_period = |(_, pattern): &(&Signal, &LoggingPattern)| {
            self.options.sample_time.is_none() && pattern.keeps_to(period)
        };
        let reference = all.signals.iter().zip(patterns).find(sets_period);
        let spacing = Spacing {
            period,
            tolerance: if sampling.has_own_clock {
                SETTINGS.jitter * period
            } else {
                sampling.rounding
            },
            reach: reaches.reduce(f64::max).unwrap_or(f64::INFINITY),
            anchor: reference.and_then(|(signal, _)| Some(signal.samples().next()?.0)),
            columns: all.signals.len() + 1,
        };
        match &all.shared_rows {
            Some(rows) => spacing.of_runs(&rows.times),
            None => spacing.of_clocks(&clocks(all)),
        }
    }

    /// Refuses a grid that is too large before any of it is made.
    fn count_rows(&self, stretches: &[Stretch], own: Option<f64>) -> Result<usize> {
        let signals = &self.all.signals;
        let columns = signals.len() + 1;
        let longest = signals.iter().map(|signal| signal.rows.times.len()).max();
        let doubled = (2 * longest.unwrap_or(0)).min(2 * MAX_CELLS / columns);
        let most = (MAX_GROWN_CELLS / columns).max(doubled);
        let counts = stretches.iter().map(|stretch| stretch.count + 1.0);
        let rows = counts.sum::<f64>() - 1.0;
        if !(1.0..=most as f64).contains(&rows) {
            refuse!(
                TooLarge,
                "A sampleTime of {} would give more than {most} rows. The log's own is {}; pass a \
                 longer sampleTime, or export a shorter stretch.",
                seconds(self.sample_time),
                seconds(own.unwrap_or(0.0))
            );
        }
        Ok(rows as usize)
    }

    /// None if the caller chose both the period and the held signals.
    fn summary(&self) -> Option<String> {
        let signals = self.all.signals.iter().zip(&self.patterns);
        let held = signals.filter(|(_, pattern)| pattern.is_held);
        let held = Vec::from_iter(held.map(|(signal, _)| signal.column.name.as_str()));
        let is_listed = |name: &&str| self.options.hold.iter().any(|listed| listed == name);
        let advice = match (self.options.sample_time, self.options.hold.is_empty()) {
            (None, true) => "Pass sampleTime and hold to choose.",
            (None, false) => "Pass sampleTime for another period.",
            (Some(_), true) => "Pass hold to choose.",
            (Some(_), false) if held.iter().all(is_listed) => return None,
            (Some(_), false) => "Switches and settings are held whether or not hold names them.",
        };
        let treatment = match held.len() {
            0 => "All were interpolated".into(),
            count if count == self.patterns.len() => "All keep their value until it changes".into(),
            _ => format!(
                "All were interpolated but {}, held until each change",
                listed(&held)
            ),
        };
        Some(format!(
            "The signals were put on one grid, with rows {} apart. {treatment}. {advice}",
            seconds(self.sample_time)
        ))
    }

    /// Every signal on the grid, with the time among them.
    fn into_grid(
        self,
        sampling: Sampling,
        stretches: &[Stretch],
        rows: usize,
        warnings: &mut Vec<String>,
    ) -> Grid {
        let all = self.all;
        let (mut columns, mut switches) = (Vec::new(), Vec::new());
        for (mut signal, pattern) in all.signals.into_iter().zip(&self.patterns) {
            let mut gaps = Tally::default();
            let mut values = Vec::with_capacity(rows + 1);
            for run in stretches.chunk_by(|before, _| before.runs_on) {
                let curve = Curve::new(&signal, &run[0], pattern, sampling, &mut gaps);
                for stretch in run {
                    curve.read(stretch.start, stretch.count as usize, &mut values);
                    values.push(f64::NAN);
                }
            }
            values.pop();
            signal.column.values = values;
            if sampling.has_own_clock {
                gaps.warn(
                    &format!("A gap in {} ends", quoted(&signal.column.name)),
                    "Missing values mark it. If the signal is written only when it changes, name \
                     it in hold.",
                    warnings,
                );
            }
            if pattern.is_relay {
                switches.push(signal.column.name.clone());
            }
            columns.push(signal.column);
        }
        let mut time = all.axis.column;
        let mut zero = 0.0;
        if let (Origin::Stamps(epoch), None) = (&mut time.origin, &all.shared_rows) {
            zero = stretches[0].start;
            epoch.seconds += zero;
        }
        time.values = grid_times(stretches, sampling.period, zero);
        columns.insert(all.axis.position, time);
        Grid {
            columns,
            time: Some(all.axis.position),
            sample_time: Some(self.sample_time),
            time_unit: all.axis.unit,
            switches,
        }
    }
}

/// The time runs on through a gap, so that it can be plotted.
fn grid_times(stretches: &[Stretch], period: f64, zero: f64) -> Vec<f64> {
    let mut times = Vec::new();
    for stretch in stretches {
        let count = stretch.count as usize + usize::from(stretch.runs_on);
        times.extend((0..count).map(|row| stretch.start - zero + row as f64 * period));
        times.extend((!stretch.runs_on).then_some(f64::NAN));
    }
    times.pop();
    times
}
