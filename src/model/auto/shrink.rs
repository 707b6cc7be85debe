//! The prior on a linear law's weights. It pulls toward holding the last value, harder for older
//! lags, and for each signal as hard as the one-step evidence asks. So a signal or a lag that does
//! nothing costs little accuracy.

use super::dynamics::Dynamics;
use super::rollout::Rollout;
use crate::linalg::{Matrix, cholesky, column, column_dots, dot, invert_upper, times};
use crate::model::record::{EXACT, Record};
use crate::model::structure::Regressor;
use std::ops::Range;

const ITERATIONS: usize = 12;
/// A weight's prior variance, relative to that of the same signal's next newer value.
const DECAY: f64 = 0.8;

/// Sets one output's prior by MacKay's fixed-point iteration, and its weights to their posterior
/// mean. Returns the work.
pub(super) fn shrink(
    dynamics: &mut Dynamics,
    record: &Record,
    output: usize,
    held_out: &Range<usize>,
) -> f64 {
    let structure = &dynamics.structure;
    let law = &mut dynamics.laws[output];
    let own = structure.regressors.iter().position(|read| {
        *read
            == Regressor {
                signal: output,
                lag: 0,
            }
    });
    if let Some(own) = own.filter(|_| law.formula.is_none()) {
        law.centre[1 + own] = 1.0;
    }
    law.weights = law.centre.clone();
    let mut rollout = Rollout::new(dynamics, record, output..output + 1);
    let mut equations = rollout.equations();
    let size = rollout.size;
    let windows = record.windows_around(held_out, structure.depth(), 1);
    let squares = rollout.run(&windows, Some((&[1.0], &mut equations)))[0];
    let equations = rollout.finish(equations);
    let work = rollout.work + (ITERATIONS * size.pow(3)) as f64;

    let law = &mut dynamics.laws[output];
    let moments = &column(&equations, size)[..size];
    let age = |read: &Regressor| {
        DECAY.powi(-((read.lag - structure.signals[read.signal].lags.delay).min(30) as i32))
    };
    let mut pulls = vec![1.0; structure.signals.len()];
    let mut noise = 0.1 * squares.value().max(0.0) + EXACT;
    for _ in 0..ITERATIONS {
        for (precision, read) in law.precisions[1..].iter_mut().zip(&structure.regressors) {
            *precision = pulls[read.signal] * age(read);
        }
        let mut factor = Matrix::from_fn(size, size, |i, j| {
            equations[(i, j)]
                + if i == j {
                    noise * law.precisions[i]
                } else {
                    0.0
                }
        });
        if cholesky(&mut factor, &mut |_, pivot| (pivot > 0.0).then_some(pivot)).is_none() {
            break;
        }
        let root = invert_upper(&factor);
        let change = times(&root, &column_dots(&root, moments));
        let rows = root.transpose();
        let mut determined = vec![0.0; pulls.len()];
        let mut sizes = vec![0.0; pulls.len()];
        for (i, read) in (1..).zip(&structure.regressors) {
            determined[read.signal] +=
                1.0 - noise * law.precisions[i] * dot(column(&rows, i), column(&rows, i));
            sizes[read.signal] += age(read) * change[i] * change[i];
        }
        for (signal, pull) in pulls.iter_mut().enumerate() {
            *pull = (determined[signal].max(1e-6) / (sizes[signal] + 1e-30)).clamp(0.01, 1e8);
        }
        let misfit = equations[(size, size)] - 2.0 * dot(&change, moments)
            + dot(&change, &times(&equations, &change));
        noise = misfit.max(0.0) / (squares.count - 1.0 - determined.iter().sum::<f64>()).max(1.0)
            + EXACT;
        law.weights = law
            .centre
            .iter()
            .zip(change)
            .map(|(centre, change)| centre + change)
            .collect();
    }
    work
}
