//! The time between rows: its usual length, and which steps are gaps.

use super::message::round_to_digits;

/// A step longer than this many periods has lost a sample.
pub const GAP_PERIODS: f64 = 1.5;

/// The differences between successive values, passing over missing ones.
#[inline(never)]
pub fn steps(times: &[f64]) -> Vec<f64> {
    let known = times.iter().filter(|time| time.is_finite());
    known
        .clone()
        .zip(known.skip(1))
        .map(|(before, after)| after - before)
        .collect()
}

/// How many of the steps go forward, and how many back.
#[inline(never)]
pub fn directions(steps: &[f64]) -> (usize, usize) {
    (
        steps.iter().filter(|step| **step > 0.0).count(),
        steps.iter().filter(|step| **step < 0.0).count(),
    )
}

/// The lower median of the positive values, or 0.
pub fn median_positive(values: &[f64]) -> f64 {
    // An odd stride, so that alternating steps are both seen.
    let sample: Vec<f64> = values
        .iter()
        .copied()
        .filter(|value| *value > 0.0)
        .step_by((values.len() / 50_000) | 1)
        .collect();
    // Positive floats are ordered like their bits, and bisecting those takes far less code than a
    // sort.
    let mut low = 0;
    let mut high = f64::MAX.to_bits();
    while low < high {
        let middle = low + (high - low) / 2;
        if 2 * sample
            .iter()
            .filter(|value| value.to_bits() <= middle)
            .count()
            >= sample.len()
        {
            high = middle;
        } else {
            low = middle + 1;
        }
    }
    f64::from_bits(low)
}

/// The mean of the ordinary steps, as the roundest number that their jitter allows.
pub fn period(steps: &[f64]) -> Option<f64> {
    let median = median_positive(steps);
    let ordinary = || {
        steps
            .iter()
            .map(|step| step / median - 1.0)
            .filter(|excess| excess.abs() < GAP_PERIODS - 1.0)
    };
    let count = ordinary().count() as f64;
    let excess = ordinary().sum::<f64>() / count;
    let standard_error = ordinary()
        .map(|other| (other - excess).powi(2))
        .sum::<f64>()
        .sqrt()
        / count;
    let mean = median * (1.0 + excess);
    let tolerance = (2.0 * standard_error).clamp(1e-9, 0.02);
    let mut rounded = (1..=12).map(|digits| round_to_digits(mean, digits));
    rounded.find(|rounded| (rounded / mean - 1.0).abs() <= tolerance)
}

/// Whether samples were lost in step `index`. One late stamp makes a long step too, but a short one
/// beside it.
#[inline(never)]
pub fn is_gap(steps: &[f64], index: usize, period: f64) -> bool {
    let periods = steps[index] / period;
    let makes_up = |other: usize| {
        steps
            .get(other)
            .is_some_and(|step| *step > 0.0 && periods + step / period < 2.4)
    };
    periods > GAP_PERIODS
        && (periods > 1.8 || !makes_up(index.wrapping_sub(1)) && !makes_up(index + 1))
}
