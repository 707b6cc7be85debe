//! One step of Levenberg-Marquardt on a network's parameters, and the posterior that its equations give.

use super::algebra::ridge_factor;
use super::estimate::Estimate;
use super::pass::{Pass, Task};
use crate::base::linalg::{
    Matrix, cholesky, column, column_dots, dot, invert_upper, solve_cholesky, solve_transposed,
    solve_upper, times, transposed_times,
};

/// How much more the prior's curvature is damped than the data's.
const PRIOR_DAMPING: f64 = 1e3;

/// One step of Levenberg-Marquardt, unless none lowers the cost. Returns how many it tried.
pub(super) fn descend(
    estimate: &mut Estimate,
    task: &Task,
    pass: &Pass,
    equations: &Matrix,
    weight: f64,
) -> usize {
    const ATTEMPTS: usize = 8;
    let mut trials = 0;
    let count = estimate.network.parameters.len();
    let before = estimate.network.parameters.clone();
    let cost = weight * equations[(count, count)] + estimate.prior.cost(&before);
    let downhill = downhill(estimate, equations, weight);
    for attempt in 0..ATTEMPTS {
        if let Some(factor) = precision_factor(estimate, equations, weight, estimate.damping) {
            let mut step = downhill.clone();
            solve_transposed(&factor, &mut step, count);
            let foreseen = dot(&step, &step);
            if foreseen < 1e-9 * cost {
                break;
            }
            solve_upper(&factor, &mut step, count);
            let network = &mut estimate.network;
            network.parameters = before
                .iter()
                .zip(&step)
                .map(|(old, step)| old + step)
                .collect();
            trials += 1;
            let reached = weight * task.cost(network, &estimate.noise, pass)
                + estimate.prior.cost(&network.parameters);
            if reached <= cost {
                let agreement = (cost - reached) / foreseen;
                let factor = if agreement > 0.7 {
                    0.15
                } else if agreement > 0.3 {
                    0.6
                } else {
                    1.5
                };
                estimate.damping = (factor * estimate.damping).max(1e-13);
                return trials;
            }
        }
        estimate.damping = (f64::from(4 << attempt) * estimate.damping).min(1e6);
    }
    estimate.network.parameters = before;
    estimate.damping = estimate.damping.min(1.0);
    trials
}

/// Gauss-Newton's step within the span of a posterior's `root`.
pub(super) fn structured_step(root: &Matrix, equations: &Matrix, weight: f64) -> Vec<f64> {
    /// The share of the posterior's precision that the prior and the first rows are taken to give.
    const KEPT: f64 = 0.1;
    let count = root.nrows();
    let curvature = equations.view((0, 0), (count, count)) * weight;
    let mut step = column_dots(root, &column(equations, count)[..count]);
    let projected = transposed_times(root, &transposed_times(&curvature, root));
    solve_cholesky(&ridge_factor(projected, KEPT), &mut step);
    times(root, &step)
        .iter()
        .map(|each| weight * each)
        .collect()
}

/// Half the cost's slope by each parameter, negated.
pub(super) fn downhill(estimate: &Estimate, equations: &Matrix, weight: f64) -> Vec<f64> {
    let parameters = &estimate.network.parameters;
    let slope = |(index, value): (usize, &f64)| match can_move(estimate, equations, index) {
        true => {
            weight * equations[(index, parameters.len())] - value / estimate.prior.variance(index)
        }
        false => 0.0,
    };
    parameters.iter().enumerate().map(slope).collect()
}

/// The Cholesky factor of the parameters' posterior precision, with Levenberg-Marquardt's damping.
/// A parameter that cannot move is cut off from the others.
pub(super) fn precision_factor(
    estimate: &Estimate,
    equations: &Matrix,
    weight: f64,
    damping: f64,
) -> Option<Matrix> {
    let count = estimate.network.parameters.len();
    let first = estimate.network.projection_of(0).start;
    let curvature = |index: usize| weight * equations[(index, index)];
    let typical = (first..count).map(curvature).sum::<f64>() / (count - first).max(1) as f64;
    let moves = Vec::from_iter((0..count).map(|index| can_move(estimate, equations, index)));
    let mut precision = Matrix::from_fn(count, count, |i, j| {
        if !moves[i] || !moves[j] {
            return f64::from(i == j);
        } else if i != j {
            return weight * equations[(i, j)];
        }
        // The prior's share keeps what the data hardly determine near where it started, and a
        // ridge with a small weight is held back as much as the others.
        let prior = 1.0 / estimate.prior.variance(i);
        let metric = curvature(i) + PRIOR_DAMPING * prior + if i < first { 0.0 } else { typical };
        curvature(i) + prior + damping * metric
    });
    cholesky(&mut precision, &mut |_, pivot| {
        (pivot > 0.0 && pivot.is_finite()).then_some(pivot)
    })?;
    Some(precision)
}

/// A new ridge or state has no effect until it has a weight, and the prior alone would erase it.
pub(super) fn can_move(estimate: &Estimate, equations: &Matrix, parameter: usize) -> bool {
    estimate.prior.variance(parameter) > 0.0 && equations[(parameter, parameter)] > 0.0
}

pub(super) fn posterior_variances(
    estimate: &Estimate,
    equations: &Matrix,
    weight: f64,
) -> Option<Vec<f64>> {
    let root = invert_upper(&precision_factor(estimate, equations, weight, 1e-13)?).transpose();
    Some(
        (0..root.ncols())
            .map(|index| dot(column(&root, index), column(&root, index)))
            .collect(),
    )
}
