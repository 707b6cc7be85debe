//! The model along a plan: the zero-variance rollout, and the linGPs at its steps.

use super::deadline::Deadline;
use super::propagation::Propagation;
use super::settings::SETTINGS;
use super::trajectory::{Trajectory, Wiring};
use crate::base::clock::now_ms;
use crate::base::limits::MAX_SIGNALS;
use crate::base::linalg::{axpy, copy, larger};
use crate::dynamics::{Dynamics, PathFeedback, Recursion};
use crate::problem::{Layout, Program};
use std::cell::Cell;

/// The model as one step sees it.
pub(crate) struct Simulator<'a> {
    pub layout: &'a Layout,
    pub wiring: &'a Wiring,
    pub dynamics: &'a dyn Dynamics,
    /// Where every plan starts.
    pub state: &'a [f64],
    /// Added to each value's every prediction.
    pub offsets: &'a [f64],
    /// For each disturbance, a value a step.
    pub forecasts: &'a [Vec<f64>],
    /// Present where uncertainty is propagated.
    pub propagation: Option<Propagation<'a>>,
    /// Whether a trial is held near its prediction by feedback. It needs an input slot a step.
    pub is_unstable: bool,
    /// Time spent in the model.
    pub elapsed_ms: Cell<f64>,
}

impl Simulator<'_> {
    pub(super) fn timed<T>(&self, work: impl FnOnce() -> T) -> T {
        let start = now_ms();
        let result = work();
        self.elapsed_ms
            .set(self.elapsed_ms.get() + now_ms() - start);
        result
    }

    /// The means that a trajectory's inputs lead to, each fed back as if it were certain.
    pub fn roll_means(&self, trajectory: &mut Trajectory) {
        self.roll_steered(self.state, trajectory, |_, _, _| {});
    }

    /// [`Self::roll_means`] from any state. Before each step, `steer` sees that step and the state,
    /// and may change the plan's values.
    #[inline]
    pub fn roll_steered(
        &self,
        start: &[f64],
        trajectory: &mut Trajectory,
        mut steer: impl FnMut(usize, &[f64], &mut [f64]),
    ) {
        self.roll_while(start, trajectory, |step, state, values| {
            steer(step, state, values);
            true
        });
    }

    /// [`Self::roll_steered`] for as long as `steer` agrees. Returns whether it reached the end.
    #[inline]
    pub(super) fn roll_while(
        &self,
        start: &[f64],
        trajectory: &mut Trajectory,
        mut steer: impl FnMut(usize, &[f64], &mut [f64]) -> bool,
    ) -> bool {
        let Trajectory {
            values,
            arguments,
            batch,
            recursion,
            has_covariance,
            ..
        } = trajectory;
        let mut drives = [0.0; MAX_SIGNALS];
        has_covariance.fill(false);
        recursion.state.copy_from_slice(start);
        for (step, arguments) in arguments.chunks_mut(recursion.arguments.len()).enumerate() {
            if !steer(step, &recursion.state, values) {
                return false;
            }
            let drives = self.drives(values, step, &mut drives);
            recursion.step(self.dynamics, drives, self.offsets, batch, step);
            copy(arguments, &recursion.arguments);
            copy(&mut values[self.layout.means_at(step)], &recursion.values);
        }
        true
    }

    #[inline]
    fn drives<'b>(&self, plan: &[f64], step: usize, drives: &'b mut [f64]) -> &'b [f64] {
        let inputs = self.layout.inputs;
        copy(&mut drives[..inputs], &plan[self.layout.input(step, 0)..]);
        for (drive, forecast) in drives[inputs..].iter_mut().zip(self.forecasts) {
            *drive = forecast[step];
        }
        &drives[..inputs + self.forecasts.len()]
    }

    /// Rolls a trajectory from the present state, with feedback that holds it near the means that
    /// it has, which lead on from `start`. `limit` moves an input's slot into its limits.
    pub fn roll_guided(
        &self,
        feedback: &PathFeedback,
        start: &[f64],
        trajectory: &mut Trajectory,
        limit: impl Fn(usize, &mut [f64]),
    ) {
        let shape = self.dynamics.shape();
        let plan = trajectory.values.clone();
        let mut planned = Recursion::from_state(shape, start.to_vec());
        let mut drives = [0.0; MAX_SIGNALS];
        self.roll_steered(self.state, trajectory, |step, state, values| {
            for input in 0..shape.inputs {
                let slot = self.layout.input(step, input);
                values[slot] += feedback.correction(step, input, state, &planned.state);
                limit(slot, values);
            }
            planned.step_by(shape, self.drives(&plan, step, &mut drives), |_, means| {
                means.copy_from_slice(&plan[self.layout.means_at(step)]);
            });
        });
    }

    /// The feedback along a trajectory, after [`Self::linearise`].
    pub fn feedback(&self, trajectory: &Trajectory) -> PathFeedback {
        PathFeedback::along(self.dynamics.shape(), &trajectory.jacobians)
    }

    /// Completes and judges a plan, from its inputs and variables.
    pub fn complete(&self, program: &Program, plan: &mut Trajectory) {
        self.roll_means(plan);
        self.roll_stds(plan);
        if self.propagation.is_some() {
            self.linearise(plan);
        }
        plan.merit = program.evaluate(&mut plan.values);
    }

    /// The standard deviations along the means, with the variance that the trajectory already
    /// carries.
    pub fn roll_stds(&self, trajectory: &mut Trajectory) {
        let Layout {
            horizon,
            outputs,
            values,
            ..
        } = *self.layout;
        let needed = if self.propagation.is_some() {
            values
        } else {
            outputs
        };
        for (value, variances) in trajectory
            .variances
            .chunks_mut(horizon)
            .take(needed)
            .enumerate()
        {
            self.dynamics
                .variances(&mut trajectory.batch, value, variances);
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

    /// The linGPs' means `m̂`, from what the rollout left in the batch. Their covariances wait
    /// until needed.
    pub fn linearise(&self, trajectory: &mut Trajectory) {
        self.differentiate(trajectory);
        self.propagate(trajectory);
    }

    pub(super) fn differentiate(&self, trajectory: &mut Trajectory) {
        let shape = self.dynamics.shape();
        let Trajectory {
            arguments,
            jacobians,
            batch,
            ..
        } = trajectory;
        // Errors in the starting state travel along the arguments that the plan cannot move.
        let needs_all = self.propagation.is_some() || self.is_unstable;
        let all = needs_all.then_some(shape.all_arguments());
        let jacobians = jacobians.chunks_mut(shape.values * shape.arguments());
        for (step, (arguments, jacobian)) in arguments
            .chunks(shape.arguments())
            .zip(jacobians)
            .enumerate()
        {
            let wanted = all.unwrap_or(&self.wiring.free[step]);
            self.dynamics
                .jacobian(arguments, batch, step, wanted, jacobian);
        }
    }

    /// Adds what earlier errors carry to the standard deviations, where uncertainty is propagated.
    pub(super) fn propagate(&self, trajectory: &mut Trajectory) {
        if let Some(propagation) = &self.propagation {
            propagation.carry(self.dynamics.shape(), trajectory);
            self.write_stds(trajectory);
        }
    }

    /// Computes `V̂` where it is `wanted` and missing, until the deadline. Returns whether there
    /// was any.
    pub(super) fn add_covariances(
        &self,
        trajectory: &mut Trajectory,
        wanted: &[bool],
        deadline: Deadline,
    ) -> bool {
        let mut pairs = wanted.iter().zip(&trajectory.has_covariance);
        if pairs.all(|(&wanted, &has)| has || !wanted) {
            return false;
        }
        self.timed(|| {
            let outputs = self.layout.outputs;
            let has_covariance = &mut trajectory.has_covariance;
            for (output, covariances) in trajectory.covariances.iter_mut().enumerate() {
                let prediction = |step: usize| step * outputs + output;
                let (mut steps, mut count) = ([(0, &[][..]); SETTINGS.steps_at_once], 0);
                for step in 0..self.layout.horizon {
                    if wanted[prediction(step)] && !has_covariance[prediction(step)] {
                        steps[count] = (step, self.wiring.free[step].as_slice());
                        count += 1;
                    }
                    if count == steps.len() || count > 0 && step + 1 == self.layout.horizon {
                        if deadline.has_passed() {
                            return;
                        }
                        let steps = &steps[..std::mem::take(&mut count)];
                        self.dynamics.covariances(
                            &mut trajectory.batch,
                            output,
                            steps,
                            covariances,
                        );
                        for &(step, _) in steps {
                            has_covariance[prediction(step)] = true;
                        }
                    }
                }
            }
        });
        true
    }

    /// Gives a `trial` the `V̂` of the nominal plan, re-centred, wherever that foresaw its standard
    /// deviation so well that the slope can be off by only `slope_error`, in the slots' `scales`.
    /// A new `V̂` costs more than all the rest of an iteration.
    pub(super) fn hand_on_covariances(
        &self,
        nominal: &Trajectory,
        trial: &mut Trajectory,
        scales: &[f64],
        slope_error: f64,
    ) {
        let Layout {
            horizon, outputs, ..
        } = *self.layout;
        let side = nominal.side();

        for prediction in (0..horizon * outputs).filter(|&at| nominal.has_covariance[at]) {
            let (step, output) = (prediction / outputs, prediction % outputs);
            let change = |(_, slot): (usize, usize)| {
                (trial.values[slot] - nominal.values[slot]).abs() / scales[slot]
            };
            let length = self.wiring.moving(step).map(change).fold(0.0, larger);
            let pulls = &mut trial.pulls;
            let total = self.linear_std(nominal, &trial.values, (step, output), pulls);
            let foreseen = (total * total - nominal.carried[prediction]).sqrt();
            let variance = trial.variances[output * horizon + step];
            let miss = (variance.sqrt() - foreseen).abs() / scales[self.layout.mean(step, output)];
            if length <= SETTINGS.short_step && foreseen > 0.0 && 2.0 * miss <= slope_error * length
            {
                let block = &mut trial.covariances[output][step * side * side..];
                copy(block, nominal.covariance(step, output));
                // Scaling the value's row and column keeps the matrix positive.
                let ratio = variance.sqrt() / foreseen;
                block[0] = variance;
                for (i, _) in self.wiring.moving(step) {
                    block[1 + i] = ratio * pulls[1 + i];
                    block[(1 + i) * side] = ratio * pulls[1 + i];
                }
                trial.has_covariance[prediction] = true;
            }
        }
    }

    /// The linGP's mean `m̂ᵀξ` at the plan `values`: the paper's (6).
    #[inline]
    pub(super) fn linear_mean(
        &self,
        nominal: &Trajectory,
        values: &[f64],
        step: usize,
        value: usize,
    ) -> f64 {
        let slopes = nominal.slopes(step, value);
        let change: f64 = self
            .wiring
            .moving(step)
            .map(|(i, slot)| slopes[i] * (values[slot] - nominal.values[slot]))
            .sum();
        nominal.values[self.layout.mean(step, value)] + change
    }

    /// The linGP's standard deviation `√(ξᵀV̂ξ)` at the plan `values`, for a prediction that has
    /// its `V̂`. `pulls` receives `V̂ξ`, which is that deviation times its gradient.
    #[inline]
    pub(super) fn linear_std(
        &self,
        nominal: &Trajectory,
        values: &[f64],
        (step, output): (usize, usize),
        pulls: &mut [f64],
    ) -> f64 {
        let side = pulls.len();
        let covariance = nominal.covariance(step, output);
        let changes = self
            .wiring
            .moving(step)
            .map(|(i, slot)| (1 + i, values[slot] - nominal.values[slot]));
        copy(pulls, covariance);
        for (i, change) in changes.clone().filter(|&(_, change)| change != 0.0) {
            axpy(pulls, change, &covariance[i * side..]);
        }
        let carried = nominal.carried[step * self.layout.outputs + output];
        let moved: f64 = changes.map(|(i, change)| change * pulls[i]).sum();
        larger(0.0, pulls[0] + moved + carried).sqrt()
    }
}
