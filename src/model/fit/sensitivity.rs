//! A model's linearised step responses at one point, and how its posterior moves them.
//!
//! An error `δJ` in the Jacobian acts on the values as a disturbance `δJ·arguments` does. So the
//! error of a response is that disturbance convolved with the outputs' answers to a pulse in each
//! value.

use crate::base::linalg::{
    Matrix, axpy, cholesky_with_jitter, column_dots, dot, gram, semidefinite_root, solve_cholesky,
};
use crate::dynamics::{Dynamics, Recursion, Shape, Tangent};
use crate::models::network::NetworkGp;

/// What is known of the uncertainty of a model's slopes.
#[derive(Clone, Copy)]
pub(super) enum Posterior<'a> {
    /// Each output's linGP.
    OfOutputs,
    /// A network, and a square root of the covariance of all its parameters.
    OfParameters(&'a NetworkGp, &'a Matrix),
}

/// Every channel is in its own standard deviations.
pub(super) struct Sensitivity<'a> {
    shape: &'a Shape,
    jacobian: Vec<f64>,
    /// A column for each independent error of the Jacobian, one standard deviation large.
    errors: Matrix,
    /// For each value, the outputs step by step after a pulse in it.
    pulses: Vec<Vec<f64>>,
}

/// The answer to a lasting step of 1 in a drive.
pub(super) struct Step {
    /// For each output. Entry `k` is `k` samples after the step.
    pub outputs: Vec<Vec<f64>>,
    /// Step by step.
    arguments: Vec<f64>,
    pub has_settled: bool,
    pub runs_away: bool,
}

impl<'a> Sensitivity<'a> {
    /// Where each channel has long held its level.
    pub fn at(dynamics: &'a dyn Dynamics, posterior: Posterior, levels: &[f64]) -> Self {
        let shape = dynamics.shape();
        let arguments =
            Vec::from_iter((0..shape.arguments()).map(|at| levels[shape.channel_read(at)]));
        let jacobian = Tangent::at(dynamics, &arguments).0.jacobian;
        let errors = match posterior {
            Posterior::OfOutputs => errors_of_outputs(dynamics, &arguments),
            Posterior::OfParameters(gp, root) => errors_of_parameters(gp, root, levels),
        };
        Self {
            shape,
            errors: Matrix::from_vec(jacobian.len(), errors.len() / jacobian.len(), errors),
            jacobian,
            pulses: Vec::new(),
        }
    }

    /// Until the outputs have settled or run away, or for the `longest`.
    pub fn step(&self, drive: usize, longest: usize) -> Step {
        const SETTLED: f64 = 1e-3;
        const RUNAWAY: f64 = 1e7;
        let shape = self.shape;
        let drives = Vec::from_iter((0..shape.drives).map(|other| f64::from(other == drive)));
        let mut recursion = Recursion::new(shape);
        let mut step = Step {
            outputs: vec![vec![0.0]; shape.outputs],
            arguments: Vec::new(),
            has_settled: false,
            runs_away: false,
        };
        let mut largest = 0.0_f64;
        for count in 1..=longest {
            recursion.step_linear(shape, &self.jacobian, &drives, &[]);
            step.arguments.extend(&recursion.arguments);
            for (response, value) in step.outputs.iter_mut().zip(&recursion.values) {
                response.push(*value);
                largest = largest.max(value.abs());
            }
            step.runs_away = largest > RUNAWAY;
            if count > 2 * shape.size() + 8 && (count.is_power_of_two() || count == longest) {
                step.has_settled = step
                    .outputs
                    .iter()
                    .all(|response| has_settled(response, SETTLED * largest));
            }
            if step.has_settled || step.runs_away {
                break;
            }
        }
        step
    }

    /// By how much each independent error moves an output, so many samples after a step.
    pub fn errors_at(&mut self, step: &Step, output: usize, samples: usize) -> Vec<f64> {
        let (outputs, width) = (self.shape.outputs, self.shape.arguments());
        if self.pulses.first().map_or(0, Vec::len) < samples * outputs {
            let length = samples.max(step.outputs[0].len());
            self.pulses = (0..self.shape.values)
                .map(|value| self.pulse(value, length))
                .collect();
        }
        let mut slopes = vec![0.0; self.jacobian.len()];
        for (of_value, pulse) in slopes.chunks_mut(width).zip(&self.pulses) {
            for (done, arguments) in step.arguments.chunks(width).take(samples).enumerate() {
                axpy(
                    of_value,
                    pulse[(samples - 1 - done) * outputs + output],
                    arguments,
                );
            }
        }
        column_dots(&self.errors, &slopes)
    }

    fn pulse(&self, value: usize, length: usize) -> Vec<f64> {
        let shape = self.shape;
        let mut recursion = Recursion::new(shape);
        let mut offsets = Vec::from_iter((0..shape.values).map(|other| f64::from(other == value)));
        let (at_rest, mut outputs) = (vec![0.0; shape.drives], Vec::new());
        for _ in 0..length {
            recursion.step_linear(shape, &self.jacobian, &at_rest, &offsets);
            offsets.clear();
            outputs.extend(&recursion.values[..shape.outputs]);
        }
        outputs
    }
}

/// Whether its last quarter stays within the `tolerance`.
pub(super) fn has_settled(response: &[f64], tolerance: f64) -> bool {
    let last = response[response.len() - 1];
    response[3 * response.len() / 4..]
        .iter()
        .all(|value| (value - last).abs() <= tolerance)
}

/// The standard deviation that independent errors add up to.
pub(super) fn combined(errors: &[f64]) -> f64 {
    dot(errors, errors).sqrt()
}

fn errors_of_outputs(dynamics: &dyn Dynamics, arguments: &[f64]) -> Vec<f64> {
    let (shape, count) = (dynamics.shape(), arguments.len());
    let all = Vec::from_iter(0..count);
    let batch = &mut dynamics.batch(1);
    dynamics.evaluate(arguments, batch, 0, &mut vec![0.0; shape.values]);
    let mut errors = Vec::new();
    for output in 0..shape.outputs {
        let mut block = vec![0.0; (1 + count).pow(2)];
        dynamics.variances(batch, output, &mut [0.0]);
        dynamics.covariances(batch, output, &[(0, &all)], &mut block);
        let unit = |at: usize| shape.scale(shape.channel_read(at)) / shape.scale(output);
        let of_slopes =
            |i: usize, j: usize| block[(1 + i) * (1 + count) + 1 + j] * unit(i) * unit(j);
        for row in semidefinite_root(Matrix::from_fn(count, count, of_slopes)).row_iter() {
            let mut error = vec![0.0; shape.values * count];
            error[output * count..]
                .iter_mut()
                .zip(&row)
                .for_each(|(own, entry)| *own = *entry);
            errors.extend(error);
        }
    }
    errors
}

/// The hidden states have no origin of their own. So as the parameters move, they must move with
/// their steady state, or a mere shift of them would pass for an error.
fn errors_of_parameters(gp: &NetworkGp, root: &Matrix, levels: &[f64]) -> Vec<f64> {
    /// The share of a standard deviation over which slopes are taken.
    const NUDGE: f64 = 1e-5;
    let shape = &gp.network.shape;
    let (tangent, values) = Tangent::at_rest(gp, levels);
    let (first, count) = (shape.outputs, shape.values - shape.outputs);
    let by_levels = tangent.by_levels(shape);
    let restoring = Matrix::from_fn(count, count, |i, j| {
        f64::from(i == j) - by_levels[(first + i, first + j)]
    });
    // A hidden integrator has no steady state, and stays where it is.
    let factor = cholesky_with_jitter(&|| gram(&restoring), 1e-10, 1.0).filter(|_| count > 0);
    let mut nudged = gp.clone();
    let mut errors = Vec::new();
    for along in root.as_slice().chunks(root.nrows()) {
        nudged.network.parameters.clone_from(&gp.network.parameters);
        axpy(&mut nudged.network.parameters, NUDGE, along);
        let mut levels = levels.to_vec();
        if let Some((factor, _)) = &factor {
            let moved = Tangent::at_rest(&nudged, &levels).1;
            let pushes = (first..shape.values).map(|at| (moved[at] - values[at]) / shape.scale(at));
            let mut shifts = column_dots(&restoring, &Vec::from_iter(pushes));
            solve_cholesky(factor, &mut shifts);
            (first..)
                .zip(shifts)
                .for_each(|(at, shift)| levels[at] += shift * shape.scale(at));
        }
        let moved = Tangent::at_rest(&nudged, &levels).0.jacobian;
        errors.extend(
            moved
                .iter()
                .zip(&tangent.jacobian)
                .map(|(moved, own)| (moved - own) / NUDGE),
        );
    }
    errors
}
