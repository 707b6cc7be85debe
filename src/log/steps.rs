//! The time between rows: its usual length, and which steps are gaps.

use super::message::round_to_digits;
use super::settings::SETTINGS;
use crate::base::order::sorted_indices;

/// The differences between successive values, passing over missing ones.
pub fn steps(times: &[f64]) -> Vec<f64> {
    let mut known = times.iter().copied().filter(|time| time.is_finite());
    let mut before = known.next().unwrap_or(f64::NAN);
    let mut steps = Vec::with_capacity(times.len());
    steps.extend(known.map(|time| time - std::mem::replace(&mut before, time)));
    steps
}

/// How many of the steps go forward, and how many back.
pub fn directions(steps: &[f64]) -> (usize, usize) {
    let forward = steps.iter().filter(|step| **step > 0.0).count();
    let back = steps.iter().filter(|step| **step < 0.0).count();
    (forward, back)
}

/// 1 if time mostly runs forward, and otherwise -1.
pub fn direction(steps: &[f64]) -> f64 {
    let (forward, back) = directions(steps);
    if back > forward { -1.0 } else { 1.0 }
}

/// The first step that goes against most others.
pub fn first_reversal(steps: &[f64]) -> Option<usize> {
    let sign = direction(steps);
    steps.iter().position(|step| sign * step < 0.0)
}

/// The lower median of the positive values, or 0.
pub fn median_positive(values: &[f64]) -> f64 {
    median_of_positive(values.iter().copied())
}

/// Some thousands are enough. The stride is odd, so that alternating steps are both seen.
fn median_of_positive(values: impl ExactSizeIterator<Item = f64>) -> f64 {
    let stride = (values.len() / 50_000) | 1;
    let mut sample = Vec::from_iter(values.filter(|value| *value > 0.0).step_by(stride));
    match sample.len() {
        0 => 0.0,
        count => {
            *sample
                .select_nth_unstable_by((count - 1) / 2, f64::total_cmp)
                .1
        }
    }
}

/// The mean of the ordinary steps, as the roundest number that their jitter allows.
pub fn period(steps: &[f64]) -> Option<f64> {
    let median = median_positive(steps);
    let excesses = steps.iter().map(|step| step / median - 1.0);
    let ordinary = excesses.filter(|excess| excess.abs() < SETTINGS.gap_periods - 1.0);
    let count = ordinary.clone().count() as f64;
    let excess = ordinary.clone().sum::<f64>() / count;
    let squares: f64 = ordinary.map(|other| (other - excess).powi(2)).sum();
    let standard_error = squares.sqrt() / count;
    let mean = median * (1.0 + excess);
    let tolerance = (2.0 * standard_error).clamp(1e-9, 0.02);
    let mut rounded = (1..=12).map(|digits| round_to_digits(mean, digits));
    rounded.find(|rounded| (rounded / mean - 1.0).abs() <= tolerance)
}

/// The share of the steps that are within `tolerance` of the median length, relatively.
pub fn even_share(steps: &[f64], tolerance: f64) -> f64 {
    let median = median_of_positive(steps.iter().map(|step| step.abs()));
    let is_even = |step: &&f64| (step.abs() / median - 1.0).abs() <= tolerance;
    steps.iter().filter(is_even).count() as f64 / steps.len().max(1) as f64
}

/// Whether the rows were written at no fixed rate.
pub fn is_irregular(steps: &[f64]) -> bool {
    even_share(steps, SETTINGS.even_tolerance) < SETTINGS.even_share
}

/// The period of a clock at only some of whose ticks a row is written, so that the usual step is
/// several ticks long.
pub fn tick(steps: &[f64]) -> Option<f64> {
    let longest = (1.0 - SETTINGS.even_tolerance) * median_positive(steps);
    let short = Vec::from_iter(steps.iter().copied().filter(|step| *step < longest));
    let tick = period(&short).filter(|_| 4 * short.len() >= steps.len())?;
    let is_whole = |step: &&f64| (*step / tick - (*step / tick).round()).abs() < SETTINGS.jitter;
    (10 * steps.iter().filter(is_whole).count() > 9 * steps.len()).then_some(tick)
}

/// How one reading of the time runs.
pub struct Pace {
    /// The usual step, in the direction of most.
    pub step: f64,
    /// The logarithm of the odds against the reading: the digits that it takes to write down by how
    /// much each step is off. Repeats cost nothing, as a long table has them in every reading.
    pub roughness: f64,
}

impl Pace {
    pub fn of(times: &[f64]) -> Self {
        let mut steps = steps(times);
        let sign = direction(&steps);
        steps.retain(|step| *step != 0.0);
        steps.iter_mut().for_each(|step| *step *= sign);
        let step = median_positive(&steps);
        let off = steps.iter().map(|other| (other / step - 1.0).abs().ln_1p());
        let roughness = off.sum();
        Self { step, roughness }
    }
}

/// The nearest period that a person would choose.
pub fn round_period(seconds: f64) -> f64 {
    const ON_THE_CLOCK: [f64; 14] = [
        10.0, 15.0, 30.0, 60.0, 120.0, 300.0, 600.0, 900.0, 1800.0, 3600.0, 7200.0, 21_600.0,
        43_200.0, 86_400.0,
    ];
    let decade = 10_f64.powf(seconds.log10().floor());
    let decimal = [1.0, 2.0, 2.5, 5.0, 10.0].map(|digits| round_to_digits(digits * decade, 2));
    let choices = if (10.0..1e5).contains(&seconds) {
        &ON_THE_CLOCK[..]
    } else {
        &decimal
    };
    let distance = |choice: &f64| (choice / seconds).max(seconds / choice);
    let by_distance = |one: &f64, other: &f64| distance(one).total_cmp(&distance(other));
    let nearest = choices.iter().copied().min_by(by_distance);
    nearest.filter(|time| time.is_normal()).unwrap_or(seconds)
}

/// Whether samples were lost in step `index`. One late stamp makes a long step too, but a short one
/// beside it.
pub fn is_gap(steps: &[f64], index: usize, period: f64) -> bool {
    let periods = steps[index] / period;
    let is_short = |step: &f64| *step > 0.0 && periods + step / period < SETTINGS.late_pair_periods;
    let makes_up = |other: usize| steps.get(other).is_some_and(is_short);
    periods > SETTINGS.gap_periods
        && (periods > SETTINGS.sure_gap_periods
            || !makes_up(index.wrapping_sub(1)) && !makes_up(index + 1))
}

/// The least and the greatest of the finite values. With none, the least is the greater.
pub fn range(values: &mut dyn Iterator<Item = f64>) -> (f64, f64) {
    let widen = |(low, high): (f64, f64), value: f64| (low.min(value), high.max(value));
    let finite = values.filter(|value| value.is_finite());
    finite.fold((f64::INFINITY, f64::NEG_INFINITY), widen)
}

/// The indices below `count` by rising time, with equal ones in their order.
pub fn order_by_time(count: usize, time: &dyn Fn(usize) -> f64) -> Vec<u32> {
    let indices = sorted_indices(count, &|first, second| time(first).total_cmp(&time(second)));
    indices.into_iter().map(|index| index as u32).collect()
}
