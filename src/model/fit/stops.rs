//! Ends at which an output stops dead, as a full battery, an empty tank or a sensor's range do.
//!
//! A smooth model can only round such a corner, and an optimiser then profits from the rounding. So the
//! model is fitted between the stops, and they are kept beside it.

use crate::model::settings::SETTINGS;
use crate::signals::{Run, Spread};

/// Finds each output's stops, and makes the rows at them a gap. Empty, with the runs as they were, if
/// there is none or too little would be left.
pub(super) fn leave_out_stops(runs: &mut [Run], resolutions: &[f64]) -> Vec<[f64; 2]> {
    let outputs = resolutions.len();
    let of_output = |output: usize| {
        let readings = runs.iter().flat_map(|run| &run.columns[output]);
        let Spread { min, max, .. } = Spread::of(readings.copied().filter(|it| !it.is_nan()));
        [(min, f64::NEG_INFINITY), (max, f64::INFINITY)].map(|(end, none)| {
            match is_stop(
                runs,
                (output, outputs),
                [end, if end == min { max } else { min }],
                resolutions[output],
            ) {
                true => end,
                false => none,
            }
        })
    };
    let stops = Vec::from_iter((0..outputs).map(of_output));
    let is_stopped = |run: &Run, row: usize| {
        let mut each = run.columns.iter().zip(&stops);
        each.any(|(column, stops)| stops.contains(&column[row]))
    };
    let rows: usize = runs.iter().map(Run::len).sum();
    let of_run = |run: &Run| (0..run.len()).filter(|&row| !is_stopped(run, row)).count();
    let left: usize = runs.iter().map(of_run).sum();
    if left == rows || left < SETTINGS.rows_between_stops.max(rows / 3) {
        return Vec::new();
    }
    for run in runs {
        for row in 0..run.len() {
            if is_stopped(run, row) {
                run.columns.iter_mut().for_each(|it| it[row] = f64::NAN);
            }
        }
    }
    stops
}

/// Whether the output comes to exactly this value at speed, and that is no chance. One that settles there
/// slows down first.
fn is_stop(
    runs: &[Run],
    (output, outputs): (usize, usize),
    [end, other_end]: [f64; 2],
    resolution: f64,
) -> bool {
    let (mut speeds, mut arrivals, mut others) = (Vec::new(), Vec::new(), Vec::new());
    let (mut hardest_braking, mut rests) = (0.0_f64, 0);
    for run in runs {
        let column = &run.columns[output];
        for row in (2..run.len()).filter(|&row| column[row - 1] != end) {
            let (speed, next) = (
                column[row - 1] - column[row - 2],
                column[row] - column[row - 1],
            );
            speeds.extend((speed.abs() > 0.0).then_some(speed.abs()));
            if column[row] == end {
                arrivals.push((speed.abs(), run, row));
            } else if column[row] != other_end {
                hardest_braking = hardest_braking.max((next - speed).abs());
                rests += usize::from(next == 0.0);
                others.extend((next.abs() > 0.0).then_some(column[row]));
            }
        }
    }
    let halts = |&(speed, run, row): &(f64, &Run, usize)| {
        let column = &run.columns[output];
        let last = (column[row] - column[row - 1]).abs();
        let next = column
            .get(row + 1)
            .map_or(f64::NAN, |next| (next - end).abs());
        next < SETTINGS.stop_speed * speed
            && (speed - last).max(last - next) > SETTINGS.stop_braking * hardest_braking
    };
    if arrivals.iter().any(halts) {
        return true;
    }
    speeds.sort_by(f64::total_cmp);
    let usual = speeds.get(speeds.len() / 2).unwrap_or(&f64::INFINITY);
    let speed = (SETTINGS.stop_speed * usual).max(SETTINGS.stop_resolutions * resolution);
    let count = arrivals.len();
    arrivals.retain(|arrival| arrival.0 > speed);
    others.sort_by(f64::total_cmp);
    let values = others.chunk_by(|a, b| a == b).count().max(1);
    let readings = runs.iter().flat_map(|run| &run.columns[output]);
    let repeats = (others.len() + rests).saturating_sub(values);
    if SETTINGS.rare_repeats * repeats < values && readings.filter(|&&it| it == end).count() > 1 {
        return !arrivals.is_empty();
    }
    // Rounding makes other values come back too, and so do drives with a few levels.
    let varies = |drive: usize| {
        let value = |&(_, run, row): &(f64, &Run, usize)| run.columns[drive][row - 1];
        let Spread { min, max, .. } = Spread::of(arrivals.iter().map(value));
        max > min
    };
    arrivals.len() >= (count / 2).max(SETTINGS.stop_arrivals * others.len().div_ceil(values).max(1))
        && (outputs..runs[0].columns.len()).any(varies)
}
