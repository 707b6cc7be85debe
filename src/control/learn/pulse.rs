//! One pair of a probe's pulses: what an input can be sent, and what the readings show of it.

use crate::problem::{Input, OutputLimits};

/// What an input is sent: `size` to one `side` of its `centre`, or with a side of 0 that itself. It is
/// a value that may follow its `past`.
pub(super) fn level(input: &Input, centre: f64, size: f64, side: f64, past: &[f64]) -> f64 {
    let middle = centre.min(input.max - size).max(input.min + size);
    let wanted = if side == 0.0 {
        centre
    } else {
        middle + side * size
    };
    let (low, high) = input.reach(past[0]);
    let Some(switching) = &input.switching else {
        return wanted.clamp(low, high);
    };
    let levels = &switching.levels[..];
    let nearest = |value: f64| {
        let each = 0..levels.len();
        each.min_by(|&a, &b| {
            (levels[a] - value)
                .abs()
                .total_cmp(&(levels[b] - value).abs())
        })
        .unwrap_or(0)
    };
    let (now, below) = (
        nearest(past[0]),
        nearest(middle - size).min(levels.len() - 2),
    );
    let next = match side {
        0.0 => nearest(centre),
        _ if side < 0.0 => below,
        _ => nearest(wanted).max(below + 1),
    };
    let is_held = past
        .iter()
        .take(switching.memory())
        .any(|&it| nearest(it) != now);
    let step = now.saturating_add_signed((next as isize - now as isize).signum());
    match (low..=high).contains(&levels[next]) {
        _ if is_held => levels[now],
        true => levels[next],
        false => levels[step],
    }
}

/// The share of its range by which an input really goes to each side.
pub(super) fn pulse_share(input: &Input, size: f64) -> f64 {
    let gap = input
        .switching
        .as_ref()
        .map_or(0.0, |it| it.levels.widest_gap());
    size.max(0.5 * gap / (input.max - input.min))
}

/// From the median second difference, which a smooth answer hardly raises, or else from the sensor's
/// step.
pub(super) fn noise_of(readings: &[f64]) -> f64 {
    /// Of the size of white noise's second difference, in its standard deviations.
    const MEDIAN: f64 = 1.652;
    let mut sizes = Vec::from_iter(
        readings
            .windows(3)
            .map(|it| (it[0] - 2.0 * it[1] + it[2]).abs()),
    );
    sizes.sort_by(f64::total_cmp);
    let median = sizes.get(sizes.len() / 2).unwrap_or(&0.0);
    let step = sizes
        .iter()
        .find(|&&size| size > 1e-6 * sizes[sizes.len() - 1]);
    (median / MEDIAN).max(0.5 * step.unwrap_or(&0.0))
}

/// How far the readings get from the straight line between the first and the last, which a drift follows.
pub(super) fn swing_of(readings: &[f64]) -> f64 {
    let [first, .., last] = *readings else {
        return 0.0;
    };
    let slope = (last - first) / (readings.len() - 1) as f64;
    let each = readings.iter().enumerate();
    each.map(|(row, it)| (it - first - slope * row as f64).abs())
        .fold(0.0, f64::max)
}

/// From the readings' mean to the nearest limit that it is inside of.
pub(super) fn room(limits: &OutputLimits, readings: &[f64]) -> f64 {
    let mean = readings.iter().sum::<f64>() / readings.len() as f64;
    let rooms = [limits.max - mean, mean - limits.min].into_iter();
    rooms.filter(|&room| room > 0.0).fold(f64::MAX, f64::min)
}

#[test]
fn a_swing_is_told_from_a_drift_and_noise_from_both() {
    let mut random = crate::Random::seeded(1);
    let clean = |row: i32| 0.3 * f64::from(row) + 0.05 * f64::from(200 - (row - 200).abs());
    assert!((swing_of(&Vec::from_iter((0..=400).map(clean))) - 10.0).abs() < 1e-9);
    let noisy = Vec::from_iter((0..=400).map(|row| clean(row) + 0.2 * random.normal()));
    assert!((noise_of(&noisy) / 0.2 - 1.0).abs() < 0.15);
    let coarse = Vec::from_iter((0..400).map(|row| f64::from(row / 50) * 0.5));
    assert_eq!(noise_of(&coarse), 0.25);
}
