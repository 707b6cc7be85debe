//! Carries uncertainty along a free run, through the model's slopes.

use super::structure::Regressor;
use super::{Role, Structure};
use crate::error::{Result, refuse};
use crate::linalg::{Matrix, axpy, column, column_mut};

/// Past outputs whose joint covariance is kept.
const MAX_STATES: usize = 2_000;

/// The errors of the outputs' latest values. Noise is new at every step, so it adds up as a
/// variance. The GP's error is nearly the same from one step to the next, so it adds up as a
/// standard deviation.
pub(super) struct Band {
    /// The regressors that are outputs. They come first.
    feedback: Vec<Regressor>,
    /// Each output has a ring of places in the state: its first place, and how many.
    rings: Vec<(usize, usize)>,
    /// The variance at which an output's error stops growing: far more than its whole range.
    ceilings: Vec<f64>,
    /// Of the errors that noise causes.
    covariance: Matrix,
    /// Column `o`: the errors if output `o`'s GP is off by one standard deviation all along.
    drift: Matrix,
    steps: usize,
}

impl Band {
    pub fn new(structure: &Structure) -> Result<Self> {
        let outputs = structure.with_role(Role::Output);
        let mut rings = Vec::new();
        let mut states = 0;
        for output in outputs {
            // One place more than the lags need, so that a new value overwrites none that is still
            // read.
            rings.push((states, output.lags.depth() + 1));
            states += output.lags.depth() + 1;
        }
        if states > MAX_STATES {
            refuse!(
                TooLarge,
                "The outputs' lags span {states} values, and a simulation is limited to \
                 {MAX_STATES}."
            );
        }
        Ok(Self {
            feedback: structure.feedback().to_vec(),
            rings,
            ceilings: outputs
                .iter()
                .map(|output| (10.0 * (output.spread.max - output.spread.min)).powi(2))
                .collect(),
            covariance: Matrix::zeros(states, states),
            drift: Matrix::zeros(states, outputs.len()),
            steps: 0,
        })
    }

    /// Starts a row. [`Self::predicted`] or [`Self::measured`] follows for each output.
    pub fn advance(&mut self) {
        self.steps += 1;
    }

    fn place(&self, output: usize, age: usize) -> usize {
        let (first, length) = self.rings[output];
        first + (self.steps + length - age) % length
    }

    pub fn measured(&mut self, output: usize) {
        self.predicted(output, &[], 0.0, 0.0);
    }

    /// The variance that the new value inherits from earlier steps. `slopes` are by the regressors
    /// that are outputs.
    pub fn predicted(&mut self, output: usize, slopes: &[f64], noise: f64, latent: f64) -> f64 {
        let places: Vec<usize> = self
            .feedback
            .iter()
            .map(|read| self.place(read.signal, read.lag + 1))
            .collect();
        let through = |values: &[f64]| {
            places
                .iter()
                .zip(slopes)
                .map(|(&at, slope)| slope * values[at])
                .sum::<f64>()
        };
        let new = self.place(output, 0);
        let ceiling = self.ceilings[output];

        let mut shared = vec![0.0; self.covariance.nrows()];
        for (&at, &slope) in places.iter().zip(slopes) {
            axpy(&mut shared, slope, column(&self.covariance, at));
        }
        let unlimited = through(&shared).max(0.0);
        let of_noise = unlimited.min(ceiling);
        let shrink = if unlimited > ceiling {
            (ceiling / unlimited).sqrt()
        } else {
            1.0
        };
        for (other, value) in shared.iter().enumerate() {
            let value = if other == new {
                of_noise + noise
            } else {
                shrink * value
            };
            (self.covariance[(new, other)], self.covariance[(other, new)]) = (value, value);
        }

        let mut of_drift = 0.0;
        for source in 0..self.rings.len() {
            let drift = column_mut(&mut self.drift, source);
            let inherited = through(drift).clamp(-ceiling.sqrt(), ceiling.sqrt());
            of_drift += inherited * inherited;
            drift[new] = inherited + if source == output { latent.sqrt() } else { 0.0 };
        }
        (of_noise + of_drift).min(ceiling)
    }
}
