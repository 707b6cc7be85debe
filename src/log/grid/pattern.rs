//! How a signal was logged, which says what it did between its samples.

use super::signal::Signal;
use super::silences::{Rest, shows_changes_only};
use crate::log::settings::SETTINGS;
use crate::log::steps::{is_irregular, median_positive, period, range, steps, tick};
use crate::log::table::Origin;

pub struct LoggingPattern {
    /// The usual time between samples, on the axis. Infinite if there is only one.
    pub step: f64,
    /// The period of the clock that the samples keep to, if they do.
    pub tick: Option<f64>,
    /// Whether a silence means that nothing changed, and not that samples were lost.
    pub is_on_change: bool,
    /// Whether a sample's time is when the value changed, and not when it was looked at.
    pub stamps_changes: bool,
    pub is_held: bool,
    /// Whether it only ever switches between two values.
    pub is_relay: bool,
    /// Whether no silence is too long, as for a switch or a setpoint.
    never_fails: bool,
    /// Whether it changes at no fixed rate, or back and forth between two levels.
    is_like_a_setting: bool,
    /// The usual size of a change.
    change: f64,
    longest_silence: f64,
    rest: Rest,
    jumps: bool,
    /// Whether no sample has the value of the one before.
    never_repeats: bool,
}

impl LoggingPattern {
    /// `steady_step` is that of the signal's table in seconds, and `unit` the axis's.
    pub fn of(signal: &Signal, steady_step: Option<f64>, unit: f64, is_listed: bool) -> Self {
        let times: Vec<f64> = signal.samples().map(|(time, _)| time * unit).collect();
        let values: Vec<f64> = signal.samples().map(|(_, value)| value).collect();
        let is_dense = times.len() as f64 > SETTINGS.dense_share * signal.rows.times.len() as f64;
        let shared_step = steady_step.filter(|_| is_dense);
        let durations = steps(&times);
        drop(times);
        let step = shared_step.or_else(|| period(&durations));
        let usual = step.unwrap_or(f64::INFINITY);
        let sizes = Vec::from_iter(steps(&values).into_iter().map(f64::abs));
        let (low, high) = range(&mut values.iter().copied());

        let has_own_rate = shared_step.is_none();
        let has_enough = durations.len() >= SETTINGS.fewest_steps;
        let tick = (has_own_rate && has_enough).then(|| tick(&durations));
        let tick = tick.flatten();
        let is_too_short = steady_step.is_none() && durations.len() < 3;
        let is_irregular =
            has_own_rate && (is_too_short || tick.is_some() || is_irregular(&durations));
        let is_switch = signal.column.origin == Origin::Switch;
        let never_repeats = !sizes.contains(&0.0);
        let has_two_levels = values.iter().all(|value| [low, high].contains(value));
        let is_like_a_setting = is_irregular || has_own_rate && has_two_levels && never_repeats;
        let stamps_changes = is_like_a_setting
            || has_own_rate
                && (signal.rows.is_on_change || shows_changes_only(&durations, &values));
        let is_on_change =
            is_listed || stamps_changes || signal.rows.is_on_change || is_switch && never_repeats;
        let (_, longest) = range(&mut durations.iter().copied());
        let doubt = if is_irregular || is_on_change && longest > SETTINGS.gap_periods * usual {
            doubt_over_time(&sizes, &durations)
        } else {
            mean_bend(&values)
        };
        Self {
            step: usual / unit,
            tick: tick
                .or(step.filter(|_| !is_irregular))
                .map(|tick| tick / unit),
            is_on_change,
            stamps_changes,
            is_held: is_listed || is_switch,
            is_relay: has_two_levels && low < high,
            never_fails: is_listed || is_switch,
            is_like_a_setting,
            change: median_positive(&sizes),
            longest_silence: longest / unit,
            rest: Rest::of(&durations, &values, usual, unit),
            jumps: doubt > SETTINGS.jumpy_share * (high - low) || has_two_levels,
            never_repeats,
        }
    }

    /// Whether the signal is written only when it steps, so that it says little about the period.
    pub fn is_stepwise(&self) -> bool {
        self.is_on_change && (self.is_held || self.jumps)
    }

    pub fn keeps_to(&self, period: f64) -> bool {
        let is_near = |tick: f64| (tick / period - 1.0).abs() < SETTINGS.jitter;
        self.tick.is_some_and(is_near)
    }

    /// Holds a signal that jumps, where interpolating would turn its steps into ramps. Where the
    /// caller has listed what to hold, that is only a setting whose ramps would be many rows long.
    pub fn hold_if_it_jumps(&mut self, period: f64, has_list: bool) {
        let is_slow = self.step > SETTINGS.gap_periods * period;
        let needs_holding = if has_list {
            let has_long_ramps = self.longest_silence > SETTINGS.outage_steps * period;
            self.is_like_a_setting && is_slow && has_long_ramps
        } else {
            self.is_on_change || is_slow
        };
        if self.jumps && needs_holding {
            self.is_held = true;
            self.is_on_change |= self.never_repeats;
            self.never_fails |= self.is_like_a_setting || self.change == 0.0;
        }
    }

    /// The longest silence at this value that may be no gap.
    pub fn reach_from(&self, value: f64) -> f64 {
        match (self.is_on_change, self.never_fails) {
            (true, true) => f64::INFINITY,
            (true, false) => (SETTINGS.quiet_steps * self.step).max(self.rest.lasts_at(value)),
            (false, _) => SETTINGS.gap_periods * self.step,
        }
    }

    /// The longest silence that may be no gap.
    pub fn reach(&self) -> f64 {
        let at_rests = self.rest.values.iter().map(|value| self.reach_from(*value));
        at_rests.fold(self.reach_from(f64::NAN), f64::max)
    }

    /// How long the last sample stands. A signal that stays silent for far longer than it ever did
    /// has stopped.
    pub fn last_lasts(&self, value: f64) -> f64 {
        if self.never_fails || self.rest.values.contains(&value) {
            return self.reach_from(value);
        }
        let habit = (SETTINGS.outage_steps * self.step).max(2.0 * self.longest_silence);
        habit.min(self.reach_from(value))
    }

    /// Whether a signal that is written on change lost samples in a silence. One that comes back
    /// far from where it was did.
    pub fn is_outage(&self, silence: f64, from: f64, to: f64) -> bool {
        let farthest = (SETTINGS.outage_changes * self.change).max(self.rest.start_from(from));
        let is_suspect =
            silence > SETTINGS.outage_steps * self.step && (to - from).abs() > farthest;
        silence > self.reach_from(from) || is_suspect && !self.never_fails
    }
}

/// How much it typically matters how the samples are joined. A long silence before a large change
/// counts most, but not the worst one, which may be an outage.
fn doubt_over_time(sizes: &[f64], durations: &[f64]) -> f64 {
    let areas = || (sizes.iter().zip(durations)).map(|(size, time)| size * time.abs());
    let has_enough = sizes.len() >= SETTINGS.fewest_steps;
    let worst = if has_enough {
        range(&mut areas()).1
    } else {
        0.0
    };
    (areas().sum::<f64>() - worst) / durations.iter().map(|time| time.abs()).sum::<f64>()
}

/// How far each sample lies from the line between its neighbours, on average.
fn mean_bend(values: &[f64]) -> f64 {
    let bend = |three: &[f64]| ((three[2] - three[1]) - (three[1] - three[0])).abs() / 2.0;
    values.windows(3).map(bend).sum::<f64>() / values.len().saturating_sub(2) as f64
}
