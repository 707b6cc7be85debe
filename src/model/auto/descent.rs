//! Fits a candidate's weights to its errors over several horizons at once, by Levenberg and
//! Marquardt's method.
//!
//! The loss is `Σ weight·(count/2)·ln(mean squared error)` over horizons and outputs, plus the
//! weights' prior. With the one-step horizon alone, that is the GP's own posterior. The logarithm
//! makes a percent gained count the same at each.

use super::dynamics::{Dynamics, Law};
use super::rollout::Rollout;
use crate::linalg::{Matrix, axpy, cholesky, column, dot, solve_transposed, solve_upper};
use crate::model::record::{EXACT, Record, Window};
use crate::model::simulate::Mean;
use std::ops::Range;

/// A step that gains less than this share of the errors is the last.
const NEGLIGIBLE: f64 = 3e-3;

/// Windows of one length, and how much their errors count.
pub(super) struct Horizon {
    pub windows: Vec<Window>,
    pub weight: f64,
}

/// The loss, and the factor on each horizon's and output's errors that gives a sum of squares the
/// same gradient.
struct Standing {
    loss: f64,
    factors: Vec<Vec<f64>>,
}

pub(super) struct Descent<'a> {
    pub record: &'a Record,
    pub horizons: &'a [Horizon],
    /// The outputs that are fitted, and run on their own predictions.
    pub group: Range<usize>,
    pub work: f64,
}

impl Descent<'_> {
    pub fn improve(&mut self, dynamics: &mut Dynamics, iterations: usize) {
        let centre = self.gather(dynamics, |law| &law.centre);
        let precisions = self.gather(dynamics, |law| &law.precisions);
        let rows: usize = self.horizons[0].windows.iter().map(Range::len).sum();
        let negligible = NEGLIGIBLE
            * (rows * self.group.len()) as f64
            * self
                .horizons
                .iter()
                .map(|horizon| horizon.weight)
                .sum::<f64>();
        let mut standing = self.standing(dynamics);
        let mut damping = 0.0_f64;
        for _ in 0..iterations {
            let equations = self.linearise(dynamics, &standing);
            let start = self.gather(dynamics, |law| &law.weights);
            let mut gain = None;
            for _ in 0..8 {
                if let Some(next) = step(&equations, &centre, &precisions, &start, damping) {
                    self.set_weights(dynamics, &next);
                    let reached = self.standing(dynamics);
                    if reached.loss < standing.loss {
                        gain = Some(standing.loss - reached.loss);
                        standing = reached;
                        break;
                    }
                }
                damping = (10.0 * damping).max(0.01);
            }
            match gain {
                None => return self.set_weights(dynamics, &start),
                Some(gain) if gain < negligible => return,
                Some(_) => damping = if damping > 0.01 { damping / 10.0 } else { 0.0 },
            }
        }
    }

    fn gather(&self, dynamics: &Dynamics, part: fn(&Law) -> &Vec<f64>) -> Vec<f64> {
        dynamics.laws[self.group.clone()]
            .iter()
            .flat_map(part)
            .copied()
            .collect()
    }

    fn set_weights(&self, dynamics: &mut Dynamics, weights: &[f64]) {
        let places = dynamics.laws[self.group.clone()]
            .iter_mut()
            .flat_map(|law| &mut law.weights);
        places
            .zip(weights)
            .for_each(|(place, weight)| *place = *weight);
    }

    fn standing(&mut self, dynamics: &Dynamics) -> Standing {
        let mut rollout = Rollout::new(dynamics, self.record, self.group.clone());
        let mut loss = 0.0;
        for Law {
            weights,
            centre,
            precisions,
            ..
        } in &dynamics.laws[self.group.clone()]
        {
            loss += (0..weights.len())
                .map(|i| 0.5 * precisions[i] * (weights[i] - centre[i]).powi(2))
                .sum::<f64>();
        }
        let mut factors = Vec::new();
        for Horizon { windows, weight } in self.horizons {
            let factor = |squares: Mean| {
                let variance = squares.value().max(0.0) + EXACT;
                loss += 0.5 * weight * squares.count * variance.ln();
                (weight / variance).sqrt()
            };
            factors.push(rollout.run(windows, None).into_iter().map(factor).collect());
        }
        self.work += rollout.work;
        Standing { loss, factors }
    }

    fn linearise(&mut self, dynamics: &Dynamics, standing: &Standing) -> Matrix {
        let mut rollout = Rollout::new(dynamics, self.record, self.group.clone());
        let mut equations = rollout.equations();
        for (horizon, factors) in self.horizons.iter().zip(&standing.factors) {
            rollout.run(&horizon.windows, Some((factors, &mut equations)));
        }
        self.work += rollout.work;
        rollout.finish(equations)
    }
}

/// The weights after a Gauss-Newton step, shortened by `damping`.
fn step(
    equations: &Matrix,
    centre: &[f64],
    precisions: &[f64],
    weights: &[f64],
    damping: f64,
) -> Option<Vec<f64>> {
    let size = weights.len();
    let mut factor = Matrix::from_fn(size, size, |i, j| equations[(i, j)]);
    let mut change = column(equations, size)[..size].to_vec();
    for i in 0..size {
        factor[(i, i)] += precisions[i] + (1e-13 + 1e-5 * damping * damping) * equations[(i, i)];
        change[i] -= precisions[i] * (weights[i] - centre[i]);
    }
    cholesky(&mut factor, &mut |_, pivot| (pivot > 0.0).then_some(pivot))?;
    solve_transposed(&factor, &mut change, size);
    solve_upper(&factor, &mut change, size);
    let mut next = weights.to_vec();
    axpy(
        &mut next,
        1.0 / (1.0 + damping.sqrt().min(10.0) * 3.0),
        &change,
    );
    dot(&next, &next).is_finite().then_some(next)
}
