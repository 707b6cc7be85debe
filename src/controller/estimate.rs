//! What a new reading tells: the offset, and where the reading was lost, a value to stand in for
//! it.

use super::Controller;
use super::memory::{Memory, push};
use super::setup::predictors;
use crate::error::{Result, refuse};
use crate::limits::MAX_MAGNITUDE;
use crate::model::{Prediction, Role, Run};
use crate::scp::Noise;

/// One prediction error moves the offset as if it were at most this many of the output's standard
/// deviations, so a wild reading is soon forgotten.
const LARGEST_ERROR: f64 = 2.0;
/// Rows of a history that the offset is estimated from.
const REPLAYED_ROWS: usize = 100;

/// What the model expected of the readings, before the offset.
pub(super) struct Expectation {
    /// The regressor vector that led to them.
    pub x: Vec<f64>,
    pub outputs: Vec<Prediction>,
}

impl Controller {
    /// `None` before the first sample, and where nothing would read it.
    pub(super) fn expect(&self, past: &[Vec<f64>], readings: &[f64]) -> Option<Expectation> {
        let is_needed = self.setup.offset_gain > 0.0
            || self.options.learning
            || readings.iter().any(|value| value.is_nan());
        if past[0].is_empty() || !is_needed {
            return None;
        }
        let x: Vec<f64> = self
            .model
            .structure
            .regressors
            .iter()
            .map(|read| past[read.signal][read.lag])
            .collect();
        let each = predictors(&self.model, self.learner.as_ref())
            .into_iter()
            .zip(readings)
            .map(|(predictor, reading)| {
                let batch = &mut predictor.posterior.batch(1);
                let mut variance = [0.0];
                let mean = predictor.mean(&x, batch, 0);
                if reading.is_nan() {
                    predictor.posterior.variances(batch, &mut variance);
                }
                Prediction {
                    mean,
                    std: variance[0].sqrt(),
                }
            });
        Some(Expectation {
            outputs: each.collect(),
            x,
        })
    }

    /// Takes the readings into `past`. A lost one is replaced by its prediction, or where there is
    /// no usable one, by the last value or the training mean.
    pub(super) fn take_readings(
        &self,
        past: &mut [Vec<f64>],
        readings: &[f64],
        expected: Option<&Expectation>,
        offsets: &[f64],
    ) {
        for (output, (past, &reading)) in past.iter_mut().zip(readings).enumerate() {
            let predicted =
                expected.map(|expected| expected.outputs[output].mean + offsets[output]);
            let usable = [Some(reading), predicted, past.first().copied()]
                .into_iter()
                .flatten()
                .find(|value| value.abs() <= MAX_MAGNITUDE);
            push(
                past,
                usable.unwrap_or(self.model.structure.signals[output].spread.mean),
                self.setup.problem.depths[output],
            );
        }
    }

    /// The offset filters the one-step prediction error for the inputs that really acted, so it
    /// cannot wind up.
    pub(super) fn update_estimates(
        &self,
        memory: &mut Memory,
        readings: &[f64],
        expected: Option<&Expectation>,
    ) {
        let depth = self.model.structure.depth();
        for (output, &reading) in readings.iter().enumerate() {
            let scale = self.setup.problem.output_scales[output];
            let expected = expected.map(|expected| expected.outputs[output]);
            if reading.is_nan() {
                let added = expected.map_or(scale, |expected| expected.std).powi(2);
                memory.doubts[output] = (memory.doubts[output] + added).min(scale * scale);
                continue;
            }
            memory.doubts[output] = 0.0;
            if let Some(expected) =
                expected.filter(|expected| expected.mean.is_finite() && memory.real_rows >= depth)
            {
                let error = reading - expected.mean - memory.offsets[output];
                memory.offsets[output] += self.setup.offset_gain
                    * error.clamp(-LARGEST_ERROR * scale, LARGEST_ERROR * scale);
            }
        }
        let is_whole = readings.iter().all(|reading| !reading.is_nan());
        // Until one sample has had every reading, the past is made up.
        memory.real_rows = if is_whole || memory.real_rows > 0 {
            depth.min(memory.real_rows + 1)
        } else {
            0
        };
        memory.whole_rows = if is_whole {
            (depth + 1).min(memory.whole_rows + 1)
        } else {
            0
        };
    }

    /// Runs a history through the estimator, as if the controller had been watching.
    pub(super) fn replay(&self, history: &Run, memory: &mut Memory) -> Result<()> {
        let structure = &self.model.structure;
        let depths = &self.setup.problem.depths;
        let outputs = structure.range(Role::Output).len();
        if history.len() == 0 {
            refuse!(
                InvalidData,
                "The history has no rows. Pass at least one, or no history."
            );
        }
        let kept = REPLAYED_ROWS + depths.iter().max().unwrap_or(&0);
        let rows = history.len().saturating_sub(kept)..history.len();
        for row in rows.clone() {
            let readings: Vec<f64> = history.columns[..outputs]
                .iter()
                .map(|column| column[row])
                .collect();
            let expected = self.expect(&memory.past, &readings);
            self.take_readings(
                &mut memory.past,
                &readings,
                expected.as_ref(),
                &memory.offsets,
            );
            self.update_estimates(memory, &readings, expected.as_ref());
            for (name, column) in history.columns.iter().enumerate().skip(outputs) {
                // A missing input is taken to have been held.
                let nearby = memory.past[name]
                    .first()
                    .into_iter()
                    .chain(&column[rows.clone()]);
                let Some(&value) = [&column[row]]
                    .into_iter()
                    .chain(nearby)
                    .find(|value| !value.is_nan())
                else {
                    refuse!(
                        InvalidData,
                        "The history has no recent value of \"{}\".",
                        structure.signals[name].name
                    );
                };
                push(&mut memory.past[name], value, depths[name]);
            }
        }
        Ok(())
    }

    /// What is uncertain about the past and the offset, for propagation.
    pub(super) fn noise(&self) -> Noise {
        let gain = self.setup.offset_gain;
        let stds: Vec<f64> = self
            .model
            .outputs
            .iter()
            .map(|output| output.gp.prior().hyperparameters.noise_std)
            .collect();
        let past = stds.iter().enumerate().map(|(output, &std)| {
            let mut past = vec![std; self.setup.problem.depths[output]];
            past[0] = (std * std + self.memory.doubts[output]).sqrt();
            past
        });
        // The filter leaves g·(1 − g)ᵏ of the error k samples back.
        let older = (1.0 - gain) * (gain / (2.0 - gain)).sqrt();
        Noise {
            past: past.collect(),
            offset_shares: vec![gain; stds.len()],
            offset_stds: stds.iter().map(|std| older * std).collect(),
        }
    }
}
