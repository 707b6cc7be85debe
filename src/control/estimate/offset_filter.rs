//! The simplest estimator: the raw readings are the state, and an offset filters the one-step
//! prediction error. That is the error for the inputs that really acted, so it cannot wind up.

use super::belief::Belief;
use super::history::{History, last_drives, write_state};
use super::measurement::Measurement;
use super::settings::SETTINGS;
use super::work::FilterWork;
use crate::base::limits::MAX_MAGNITUDE;
use crate::base::linalg::Matrix;
use crate::dynamics::{Dynamics, Shape};

#[derive(Clone, Debug)]
pub(crate) struct OffsetFilter {
    /// The share of each error that enters the offset. 0 keeps none.
    pub gain: f64,
    /// Of each output's readings.
    pub noise_stds: Vec<f64>,
    /// The samples that the model reads.
    pub window: usize,
}

impl OffsetFilter {
    /// It has no prediction to judge a reading by, so it takes each as it is.
    pub(super) fn update(
        &self,
        dynamics: &dyn Dynamics,
        mut belief: Belief,
        readings: &[Measurement],
        history: &mut History,
        FilterWork { stepper, .. }: &mut FilterWork,
    ) -> Belief {
        let shape = dynamics.shape();
        let is_whole = readings.iter().all(|reading| !reading.value.is_nan());
        let is_needed = !history.past[0].is_empty() && (self.gain > 0.0 || !is_whole);
        if is_needed {
            // What the model expected of this sample, before the offsets.
            write_state(dynamics, history.past, 1, &mut belief.state);
            stepper.step(
                dynamics,
                &mut belief.state,
                &last_drives(shape, history.past),
                &[],
            );
        }
        for (output, &Measurement { value, .. }) in readings.iter().enumerate() {
            let spread = &shape.spreads[output];
            // In a lost reading's place: its prediction, the last value, or the training mean.
            let predicted = is_needed.then(|| stepper.values()[output] + belief.offsets[output]);
            let last = history.past[output].first().copied();
            let mut candidates = [Some(value), predicted, last].into_iter().flatten();
            let usable = candidates.find(|it| it.abs() <= MAX_MAGNITUDE);
            history.push(output, usable.unwrap_or(spread.mean));

            let ceiling = spread.scale().powi(2);

            let variance = &mut belief.lost_variances[output];
            *variance = if value.is_nan() {
                let added = if is_needed {
                    stepper.variance(dynamics, output)
                } else {
                    ceiling
                };
                (*variance + added).min(ceiling)
            } else {
                0.0
            };
        }
        write_state(dynamics, history.past, 0, &mut belief.state);
        if is_needed && belief.real_rows >= self.window {
            let is_seen = |value: usize| {
                readings
                    .get(value)
                    .map_or(is_whole, |it| !it.value.is_nan())
            };
            for value in (0..shape.values).filter(|&value| is_seen(value)) {
                self.correct_offset(shape, &mut belief, value, stepper.values()[value]);
            }
        }
        // Until one sample has had every reading, the past is made up.
        if is_whole || belief.real_rows > 0 {
            belief.real_rows = self.window.min(belief.real_rows + 1);
        }
        belief
    }

    /// `d ← d + gain·(y − f(x) − d)`, where `mean` is `f(x)`.
    fn correct_offset(&self, shape: &Shape, belief: &mut Belief, value: usize, mean: f64) {
        if mean.is_finite() {
            let largest = SETTINGS.largest_error * shape.scale(value);
            let error = belief.state[shape.head(value)] - mean - belief.offsets[value];
            belief.offsets[value] += self.gain * error.clamp(-largest, largest);
        }
    }

    /// Each past reading has its own noise, and the offset has `gain·(1 − gain)ᵏ` of the noise `k`
    /// samples back. The `matrix` is zero at first.
    pub(super) fn fill_covariance(&self, shape: &Shape, belief: &Belief, matrix: &mut Matrix) {
        let gain = self.gain;
        let of_older = (1.0 - gain).powi(2) * gain / (2.0 - gain);

        for (output, std) in self.noise_stds.iter().enumerate() {
            let noise = std * std;
            let newest = noise + belief.lost_variances[output];
            let head = shape.head(output);
            let offset = shape.uncertain_size() + output;
            shape
                .register(output)
                .for_each(|entry| matrix[(entry, entry)] = noise);
            matrix[(head, head)] = newest;
            matrix[(head, offset)] = gain * newest;
            matrix[(offset, head)] = gain * newest;
            matrix[(offset, offset)] = gain * gain * newest + of_older * noise;
        }
    }
}
