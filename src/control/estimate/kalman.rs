//! An extended Kalman filter on the state and the offsets:
//!
//! ```text
//! values   = f(arguments) + offsets + w     Cov w = process noise + the GP's own variance
//! offsets⁺ = offsets + η                    Cov η = rate²·directions, from `Drift`
//! reading  = output + v                     Var v = sensor noise
//! ```

use super::belief::{Belief, Prior};
use super::drift::Drift;
use super::history::{History, last_drives, led_by_outputs, start_from_readings};
use super::measurement::{Measurement, Verdict};
use super::settings::SETTINGS;
use super::work::FilterWork;
use crate::base::limits::is_sized;
use crate::base::linalg::{axpy, column_mut};
use crate::control::loops::Loops;
use crate::dynamics::{Covariance, Dynamics, Noise, Shape};

#[derive(Clone, Debug)]
pub(crate) struct KalmanFilter {
    pub noise: Noise,
    /// A rate of 0 keeps no offsets.
    pub drift: Drift,
    pub loops: Loops,
}

/// A fit's noise, with sensors that are not perfect.
pub(crate) fn usable_noise(shape: &Shape, mut noise: Noise) -> Noise {
    for (output, std) in noise.sensor_stds.iter_mut().enumerate() {
        *std = std.max(SETTINGS.least_noise * shape.scale(output));
    }
    noise
}

impl KalmanFilter {
    /// The readings are independent, so they are taken one after another.
    pub(super) fn update(
        &self,
        dynamics: &dyn Dynamics,
        prior: Prior,
        measurements: &[Measurement],
        history: &mut History,
        work: &mut FilterWork,
    ) -> Belief {
        let shape = dynamics.shape();
        let (mut belief, is_predicted) = (prior.belief, prior.is_predicted);
        for (output, measurement) in measurements.iter().enumerate() {
            if !is_predicted {
                let known = history.past[output].first().copied();
                let value = Some(measurement.value).filter(|it| !it.is_nan()).or(known);
                history.push(output, value.unwrap_or(shape.spreads[output].mean));
                continue;
            }
            self.assimilate(shape, &mut belief, output, measurement);
            match &measurement.verdict {
                Verdict::Reject => history.push(output, belief.state[shape.head(output)]),
                Verdict::Accept | Verdict::AcceptForState => {
                    history.push(output, measurement.value)
                }
                // What was discounted was true, and what came before it no longer counts.
                Verdict::Jump(readings) => history.replace(output, readings),
            }
        }
        let is_new = |value: usize| !is_predicted || self.has_jumped(measurements, value);
        if (0..shape.outputs).any(is_new) {
            let (state, covariance) = self.first_guess(dynamics, history.past, measurements, work);
            belief.restart(shape, state, covariance, &is_new);
            for output in (0..shape.outputs).filter(|&output| is_new(output)) {
                belief.model_variances[output] = work.variances[output];
            }
        }
        belief
    }

    /// Whether an output in this value's loop has.
    pub fn has_jumped(&self, measurements: &[Measurement], value: usize) -> bool {
        let mut each = measurements.iter().enumerate();
        each.any(|(output, it)| {
            matches!(it.verdict, Verdict::Jump(_)) && self.loops.joins(output, value)
        })
    }

    /// `x ← x + K·(y − ŷ)` for one output, as far as its verdict allows.
    pub fn assimilate(
        &self,
        shape: &Shape,
        belief: &mut Belief,
        output: usize,
        measurement: &Measurement,
    ) {
        if let Some(rewind) = &measurement.rewind {
            belief.state.clone_from(&rewind.state);
            belief.offsets.clone_from(&rewind.offsets);
        }
        let (Some(covariance), Verdict::Accept | Verdict::AcceptForState) =
            (&mut belief.covariance, &measurement.verdict)
        else {
            return;
        };
        let innovation = measurement.value - belief.state[shape.head(output)];
        let gain = self.condition(shape, covariance, output);
        let (of_state, of_offsets) = gain.split_at(shape.uncertain_size());
        axpy(&mut belief.state, innovation, of_state);
        if measurement.verdict == Verdict::Accept {
            axpy(&mut belief.offsets, innovation, of_offsets);
        }
    }

    /// Moves the belief one sample on, and says whether it is of use.
    pub(super) fn predict(
        &self,
        dynamics: &dyn Dynamics,
        belief: &mut Belief,
        drives: &[f64],
        work: &mut FilterWork,
    ) -> bool {
        let Some(covariance) = &mut belief.covariance else {
            return false;
        };
        let shape = dynamics.shape();
        work.stepper
            .step(dynamics, &mut belief.state, drives, &belief.offsets);
        self.linearise(dynamics, work);
        belief
            .model_variances
            .copy_from_slice(&work.variances[..shape.outputs]);
        self.predict_covariance(shape, covariance, work);
        let variances = (0..shape.values)
            .map(|value| covariance.variance(shape, value) / shape.scale(value).powi(2));
        let excess = variances.fold(0.0, f64::max) / SETTINGS.largest_std.powi(2);
        if excess > 1.0 {
            covariance.matrix /= excess;
        }
        for (output, variance) in belief.prior_variances.iter_mut().enumerate() {
            *variance = covariance.variance(shape, output);
        }
        covariance.matrix.sum().is_finite() && is_sized(&belief.state)
    }

    /// At the stepper's last point: the slopes, the GP's variances, and the covariance of the offsets'
    /// walk at a rate of 1, all in the log's units.
    fn linearise(&self, dynamics: &dyn Dynamics, work: &mut FilterWork) {
        let shape = dynamics.shape();
        work.tangent.take(dynamics, &mut work.stepper);
        self.drift.directions(shape, &work.tangent, &mut work.walk);
        for j in 0..shape.values {
            work.variances[j] = work.stepper.variance(dynamics, j);
            for (i, entry) in column_mut(&mut work.walk.covariance, j)
                .iter_mut()
                .enumerate()
            {
                *entry = *entry * shape.scale(i) * shape.scale(j);
            }
        }
    }

    /// `P ← F·P·Fᵀ + Q`, after [`Self::linearise`].
    fn predict_covariance(&self, shape: &Shape, covariance: &mut Covariance, work: &FilterWork) {
        covariance.advance(shape, &work.stepper.jacobian, self.noise.process.as_slice());
        for (value, &variance) in work.variances.iter().enumerate() {
            covariance.add_variance(shape, value, variance);
        }
        covariance.add_to_offsets(self.drift.rate.powi(2), &work.walk.covariance);
    }

    /// Narrows the covariance by one reading, and returns the Kalman gain.
    fn condition<'a>(
        &self,
        shape: &Shape,
        covariance: &'a mut Covariance,
        output: usize,
    ) -> &'a [f64] {
        let total = covariance.variance(shape, output) + self.noise.sensor_stds[output].powi(2);
        covariance.condition_on(shape.head(output), total)
    }

    /// A state from the latest readings alone, and its covariance. The `work` is linearised there.
    /// The plant is taken to be at rest, as far as those bear it out. Where they do not, its hidden
    /// states follow the readings, and may be anywhere in their spread.
    fn first_guess(
        &self,
        dynamics: &dyn Dynamics,
        past: &[Vec<f64>],
        sample: &[Measurement],
        work: &mut FilterWork,
    ) -> (Vec<f64>, Covariance) {
        let shape = dynamics.shape();
        let (mut state, misfits) = start_from_readings(dynamics, past);
        let drives = last_drives(shape, past);
        let unrest = |value: usize| {
            let own = (0..shape.outputs).filter(|&output| self.loops.joins(output, value));
            let misfit = own.map(|output| misfits[output]).fold(0.0, f64::max);
            (misfit / SETTINGS.restless_misfit).min(1.0)
        };
        let led = led_by_outputs(dynamics, &state, &drives, &mut work.stepper);
        for value in shape.outputs..shape.values {
            for entry in shape.register(value) {
                state[entry] += unrest(value) * (led[entry] - state[entry]);
            }
        }
        work.stepper
            .step(dynamics, &mut state.clone(), &drives, &[]);
        self.linearise(dynamics, work);
        let mut covariance = Covariance::zero(shape);
        // An error in a level is the same all along that value's register.
        let add_level_error = |covariance: &mut Covariance, value: usize, std: f64| {
            let register = shape.register(value);
            let block = (register.start, register.start);
            covariance
                .matrix
                .view_mut(block, (register.len(), register.len()))
                .add_scalar_mut(std * std);
        };
        for value in shape.outputs..shape.values {
            let std = SETTINGS.initial_std * shape.scale(value);
            add_level_error(&mut covariance, value, std);
        }
        for _ in 0..SETTINGS.initial_rest {
            self.predict_covariance(shape, &mut covariance, work);
            for output in 0..shape.outputs {
                self.condition(shape, &mut covariance, output);
            }
        }
        for (output, reading) in sample.iter().enumerate() {
            let std = if reading.value.is_nan() {
                shape.scale(output)
            } else {
                self.noise.sensor_stds[output]
            };
            add_level_error(&mut covariance, output, std);
        }
        for value in shape.outputs..shape.values {
            // A wrong guess of the last input passes for a load that the log never had.
            let (spread, level) = (&shape.spreads[value], state[shape.head(value)]);
            let beyond = (level - spread.max).max(spread.min - level);
            add_level_error(
                &mut covariance,
                value,
                beyond.max(unrest(value) * spread.scale()),
            );
        }
        if self.drift.rate > 0.0 {
            covariance.add_to_offsets(SETTINGS.initial_std.powi(2), &work.walk.covariance);
        }
        (state, covariance)
    }
}
