//! The GP along a plan: the zero-variance rollout, and the linGPs at its steps.

use super::Noise;
use crate::clock::now_ms;
use crate::gp::Batch;
use crate::model::{Predictor, Role, Structure};
use crate::problem::{Layout, Merit, Situation};
use std::cell::Cell;

/// Which slot of a plan each regressor of each step is.
#[derive(Clone, Debug)]
pub(crate) struct Wiring {
    /// For each regressor, its signal and its lag as a formula would write it.
    pub(super) reads: Vec<(usize, usize)>,
    /// For each step, the regressors that the plan moves. The rest are left out of the linGP (the
    /// paper's Remark 1).
    free: Vec<Vec<usize>>,
    /// The slots of those.
    slots: Vec<Vec<usize>>,
}

impl Wiring {
    pub fn new(structure: &Structure, layout: &Layout) -> Self {
        let is_output = |signal: usize| structure.signals[signal].role == Role::Output;
        let reads: Vec<(usize, usize)> = structure
            .regressors
            .iter()
            .map(|read| (read.signal, read.lag + usize::from(is_output(read.signal))))
            .collect();
        let moved = |step: usize| {
            let slot = |(i, &(name, lag)): (usize, &(usize, usize))| {
                Some((i, layout.slot(name, step.checked_sub(lag)?)?))
            };
            reads.iter().enumerate().filter_map(slot).unzip()
        };
        let (free, slots) = (0..layout.horizon).map(moved).unzip();
        Self { reads, free, slots }
    }

    /// The regressors that move at a step, with their slots.
    #[inline]
    pub fn moving(&self, step: usize) -> impl Iterator<Item = (usize, usize)> + Clone {
        self.free[step]
            .iter()
            .copied()
            .zip(self.slots[step].iter().copied())
    }
}

/// A plan with the GP's answers along it. A prediction's index is `step·outputs + output`.
#[derive(Clone, Debug)]
pub(crate) struct Trajectory {
    /// By slot.
    pub values: Vec<f64>,
    pub merit: Merit,
    /// The variance that reaches each prediction from earlier ones. Zero in the paper's method.
    pub(super) carried: Vec<f64>,
    /// Each step's regressor vector.
    x: Vec<f64>,
    /// Each prediction's own variance, output by output.
    pub(super) variances: Vec<f64>,
    /// Each prediction's gradient.
    slopes: Vec<f64>,
    /// For each output, each step's `V̂`, where `has_covariance` says so.
    covariances: Vec<Vec<f64>>,
    pub(super) has_covariance: Vec<bool>,
    batches: Vec<Batch>,
    dimensions: usize,
}

impl Trajectory {
    pub fn new(layout: &Layout, predictors: &[Predictor]) -> Self {
        let predictions = layout.predictions();
        let dimensions = predictors[0].posterior.dimensions();
        Self {
            values: vec![0.0; layout.size()],
            merit: Merit::default(),
            carried: vec![0.0; predictions],
            x: vec![0.0; layout.horizon * dimensions],
            variances: vec![0.0; predictions],
            slopes: vec![0.0; predictions * dimensions],
            covariances: vec![vec![0.0; layout.horizon * (1 + dimensions).pow(2)]; layout.outputs],
            has_covariance: vec![false; predictions],
            batches: predictors
                .iter()
                .map(|predictor| predictor.posterior.batch(layout.horizon))
                .collect(),
            dimensions,
        }
    }

    /// About how many numbers a solve holds, to be checked before they are allocated.
    pub fn footprint(layout: &Layout, predictors: &[Predictor]) -> f64 {
        let each = |predictor: &Predictor| {
            4 * predictor.posterior.basis.size() + (2 + predictor.posterior.dimensions()).pow(2)
        };
        2.0 * layout.horizon as f64 * predictors.iter().map(each).sum::<usize>() as f64
    }

    #[inline]
    pub(super) fn slopes(&self, prediction: usize) -> &[f64] {
        &self.slopes[prediction * self.dimensions..][..self.dimensions]
    }

    /// A function that gives the entries of a prediction's `V̂`: index 0 is the value, and `1 + i`
    /// regressor `i`.
    #[inline]
    pub(super) fn covariance(
        &self,
        step: usize,
        output: usize,
    ) -> impl Fn(usize, usize) -> f64 + Copy {
        let side = 1 + self.dimensions;
        let block = &self.covariances[output][step * side * side..][..side * side];
        move |a, b| block[a * side + b]
    }
}

/// The model as one step sees it.
pub(crate) struct Dynamics<'a> {
    pub layout: &'a Layout,
    pub wiring: &'a Wiring,
    pub situation: &'a Situation,
    pub predictors: &'a [Predictor<'a>],
    /// Added to each output's every prediction.
    pub offsets: &'a [f64],
    /// Present where uncertainty is propagated.
    pub noise: Option<Noise>,
    /// Time spent in the GP.
    pub elapsed_ms: Cell<f64>,
}

impl Dynamics<'_> {
    pub(super) fn timed<T>(&self, work: impl FnOnce() -> T) -> T {
        let start = now_ms();
        let result = work();
        self.elapsed_ms
            .set(self.elapsed_ms.get() + now_ms() - start);
        result
    }

    /// The means that a trajectory's inputs lead to, each fed back as if it were certain.
    pub(super) fn roll_means(&self, trajectory: &mut Trajectory) {
        let Trajectory {
            values,
            x,
            batches,
            dimensions,
            ..
        } = trajectory;
        for (step, x) in x.chunks_mut(*dimensions).enumerate() {
            for (x, &(name, lag)) in x.iter_mut().zip(&self.wiring.reads) {
                *x = match step
                    .checked_sub(lag)
                    .and_then(|step| self.layout.slot(name, step))
                {
                    Some(slot) => values[slot],
                    None => self.situation.value(name, step, lag),
                };
            }
            for (output, (predictor, batch)) in
                self.predictors.iter().zip(batches.iter_mut()).enumerate()
            {
                values[self.layout.mean(step, output)] =
                    predictor.mean(x, batch, step) + self.offsets[output];
            }
        }
    }

    /// The standard deviations along the means, with the variance that the trajectory already
    /// carries.
    pub(super) fn roll_stds(&self, trajectory: &mut Trajectory) {
        for (output, variances) in trajectory
            .variances
            .chunks_mut(self.layout.horizon)
            .enumerate()
        {
            self.predictors[output]
                .posterior
                .variances(&mut trajectory.batches[output], variances);
        }
        trajectory.has_covariance.fill(false);
        self.write_stds(trajectory);
    }

    fn write_stds(&self, trajectory: &mut Trajectory) {
        let Layout {
            horizon, outputs, ..
        } = *self.layout;
        for output in 0..outputs {
            for step in 0..horizon {
                let variance = trajectory.variances[output * horizon + step]
                    + trajectory.carried[step * outputs + output];
                trajectory.values[self.layout.std(step, output)] = variance.sqrt();
            }
        }
    }

    /// The linGPs' means `m̂`, from the kernel values that the rollout left. Their covariances wait
    /// until needed.
    pub(super) fn linearize(&self, trajectory: &mut Trajectory) {
        let Trajectory {
            x,
            slopes,
            batches,
            dimensions,
            ..
        } = trajectory;
        let mut slopes = slopes.chunks_mut(*dimensions);
        for (step, x) in x.chunks(*dimensions).enumerate() {
            for ((predictor, batch), slopes) in self
                .predictors
                .iter()
                .zip(batches.iter_mut())
                .zip(&mut slopes)
            {
                for &i in &self.wiring.free[step] {
                    slopes[i] = predictor.slope(x, batch, step, i);
                }
                // Noise in what was measured travels along these too.
                for i in (0..*dimensions).filter(|&i| {
                    self.noise.is_some() && self.wiring.reads[i].0 < self.layout.outputs
                }) {
                    if self.wiring.reads[i].1 > step {
                        slopes[i] = predictor.slope(x, batch, step, i);
                    }
                }
            }
        }
        if let Some(noise) = &self.noise {
            trajectory.carried = noise.carried(self.layout, self.wiring, trajectory);
            self.write_stds(trajectory);
        }
    }

    /// Computes `V̂` where it is `wanted` and missing, in one batch an output. Returns whether there
    /// was any.
    pub(super) fn add_covariances(&self, trajectory: &mut Trajectory, wanted: &[bool]) -> bool {
        if wanted
            .iter()
            .zip(&trajectory.has_covariance)
            .all(|(&wanted, &has)| has || !wanted)
        {
            return false;
        }
        self.timed(|| {
            let Layout {
                horizon, outputs, ..
            } = *self.layout;
            for (output, predictor) in self.predictors.iter().enumerate() {
                let is_new = |&step: &usize| {
                    let prediction = step * outputs + output;
                    wanted[prediction]
                        && !std::mem::replace(&mut trajectory.has_covariance[prediction], true)
                };
                let steps: Vec<(usize, &[usize])> = (0..horizon)
                    .filter(is_new)
                    .map(|step| (step, self.wiring.free[step].as_slice()))
                    .collect();
                predictor.posterior.covariances(
                    &mut trajectory.batches[output],
                    &steps,
                    &mut trajectory.covariances[output],
                );
            }
        });
        true
    }

    /// The linGP's mean `m̂ᵀξ` at the plan `values`.
    #[inline]
    pub(super) fn linear_mean(
        &self,
        nominal: &Trajectory,
        values: &[f64],
        step: usize,
        output: usize,
    ) -> f64 {
        let slopes = nominal.slopes(step * self.layout.outputs + output);
        let change: f64 = self
            .wiring
            .moving(step)
            .map(|(i, slot)| slopes[i] * (values[slot] - nominal.values[slot]))
            .sum();
        nominal.values[self.layout.mean(step, output)] + change
    }

    /// The linGP's standard deviation `√(ξᵀV̂ξ)` at the plan `values`, or the nominal one where `V̂`
    /// was not needed.
    #[inline]
    pub(super) fn linear_std(
        &self,
        nominal: &Trajectory,
        values: &[f64],
        step: usize,
        output: usize,
    ) -> f64 {
        let prediction = step * self.layout.outputs + output;
        if !nominal.has_covariance[prediction] {
            return nominal.values[self.layout.std(step, output)];
        }
        let covariance = nominal.covariance(step, output);
        let changes = self
            .wiring
            .moving(step)
            .map(|(i, slot)| (1 + i, values[slot] - nominal.values[slot]));
        let mut variance = covariance(0, 0) + nominal.carried[prediction];
        for (a, change) in changes.clone() {
            let with_slopes: f64 = changes
                .clone()
                .map(|(b, other)| covariance(a, b) * other)
                .sum();
            variance += change * (2.0 * covariance(a, 0) + with_slopes);
        }
        variance.max(0.0).sqrt()
    }
}
