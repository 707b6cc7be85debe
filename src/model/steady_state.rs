//! Where a model rests, with some of its signals given.

use super::Model;
use super::settings::SETTINGS;
use crate::base::json::Named;
use crate::base::linalg::{Matrix, axpy, cholesky_with_jitter, gram, solve_cholesky, times};
use crate::dynamics::{Recursion, Stability};
use crate::signals::Role;

/// In standard deviations: an upset that tests a balance, and the largest step of a value at rest.
const UPSET: f64 = 1e-3;
const AT_REST: f64 = 1e-7;

impl Model {
    /// Each channel's level in a steady state with the `given` signals'.
    pub(super) fn steady_state(&self, given: &Named<f64>) -> Vec<f64> {
        let nearest = self.nearest_balance(given);
        let mut outputs = self.structure.with_role(Role::Output).iter();
        let is_free = outputs.all(|output| !given.contains_key(&output.name));
        // A nonlinear model can stall the search, or balance where it would not stay.
        let may_differ = self.stability == Stability::Stable && !self.kind.dynamics().is_affine();
        let rest = (is_free && may_differ).then(|| self.rest_from(&nearest));
        let is_elsewhere = |rest: &Vec<f64>| {
            let apart = |at: usize| (rest[at] - nearest[at]).abs() > UPSET * self.shape.scale(at);
            (0..self.shape.values).any(apart)
        };
        rest.flatten().filter(is_elsewhere).unwrap_or(nearest)
    }

    /// Where the model goes from these levels with its drives held, if it comes to rest.
    fn rest_from(&self, levels: &[f64]) -> Option<Vec<f64>> {
        let (shape, dynamics) = (&self.shape, self.kind.dynamics());
        let batch = &mut dynamics.batch(1);
        let mut levels = levels.to_vec();
        (0..shape.values).for_each(|value| levels[value] += UPSET * shape.scale(value));
        let mut recursion = Recursion::from_state(shape, shape.steady_state(&levels));
        let mut calm = 0;
        for _ in 0..SETTINGS.longest_response {
            recursion.step(dynamics, &levels[shape.values..], &[], batch, 0);
            let has_stayed =
                |at: usize| (recursion.values[at] - levels[at]).abs() < AT_REST * shape.scale(at);
            calm = usize::from((0..shape.values).all(has_stayed)) * (calm + 1);
            levels[..shape.values].copy_from_slice(&recursion.values);
            if calm > shape.uncertain_size() {
                return Some(levels);
            }
        }
        None
    }

    /// By Gauss-Newton steps of least size from the means. Disturbances stay, and nothing leaves the
    /// operating range.
    fn nearest_balance(&self, given: &Named<f64>) -> Vec<f64> {
        let shape = &self.shape;
        let dynamics = self.kind.dynamics();
        let batch = &mut dynamics.batch(1);
        let channels = Vec::from_iter((0..shape.outputs).chain(shape.values..shape.spreads.len()));
        let mut levels = Vec::from_iter(shape.spreads.iter().map(|spread| spread.mean));
        let mut free = Vec::from_iter(0..levels.len());
        for (signal, &channel) in self.structure.signals.iter().zip(&channels) {
            levels[channel] = given.get(&signal.name).copied().unwrap_or(levels[channel]);
            if given.contains_key(&signal.name) || signal.role == Role::Disturbance {
                free.retain(|&other| other != channel);
            }
        }
        let unit = |channel: usize| shape.spreads[channel].scale();
        let all = Vec::from_iter(0..shape.arguments());
        let mut jacobian = vec![0.0; shape.values * all.len()];
        for _ in 0..SETTINGS.steady_iterations {
            let mut recursion = Recursion::from_state(shape, shape.steady_state(&levels));
            recursion.step(dynamics, &levels[shape.values..], &[], batch, 0);
            dynamics.jacobian(&recursion.arguments, batch, 0, &all, &mut jacobian);
            // A column a value: the slopes of its change in a step by the free levels.
            let slopes = Matrix::from_fn(free.len(), shape.values, |at, value| {
                let reads = |argument: &&usize| shape.channel_read(**argument) == free[at];
                let row = &jacobian[value * all.len()..];
                let slope: f64 = all.iter().filter(reads).map(|&i| row[i]).sum();
                (slope - f64::from(value == free[at])) * unit(free[at]) / unit(value)
            });
            let lack = |value: usize| (levels[value] - recursion.values[value]) / unit(value);
            let Some(step) = least_step(&slopes, (0..shape.values).map(lack).collect()) else {
                break;
            };
            for (&channel, step) in free.iter().zip(step).filter(|(_, step)| step.is_finite()) {
                let (low, high) = shape.spreads[channel].operating_range();
                levels[channel] = (levels[channel] + step * unit(channel)).clamp(low, high);
            }
        }
        levels
    }
}

/// The least-norm solution `S·(SᵀS)⁻¹·lack` of `Sᵀ·step = lack`, cut to the half of a standard
/// deviation within which the slopes `S` hold.
fn least_step(slopes: &Matrix, mut lack: Vec<f64>) -> Option<Vec<f64>> {
    let (factor, _) = cholesky_with_jitter(&|| gram(slopes), 1e-12, 1.0)?;
    solve_cholesky(&factor, &mut lack);
    let full = times(slopes, &lack);
    let longest = full.iter().fold(0.5, |most, entry| entry.abs().max(most));
    let mut step = vec![0.0; slopes.nrows()];
    axpy(&mut step, 0.5 / longest, &full);
    Some(step)
}
