//! Decides which samples of the running loop to learn from, and when to forget.
//!
//! While the plant stays the same, learning is plain Bayesian updating. Two rules keep it sound for
//! ever:
//!
//! - One place teaches only so many samples. At a setpoint the regressors differ by noise alone,
//!   and a million such samples would teach a false slope.
//! - Old data is forgotten only on evidence of change: prediction errors that persist from one step
//!   to the next and exceed the posterior's own uncertainty. Forgetting widens the covariance and
//!   keeps the mean.

use crate::error::{Result, refuse};
use crate::gp::{OnlineGp, SavedOnlineGp, Spread};
use crate::model::Model;
use serde::{Deserialize, Serialize};

/// Regressor vectors within this root-mean-square distance, in standard deviations, are one place.
const PLACE_RADIUS: f64 = 0.3;
const SAMPLES_PER_PLACE: usize = 25;
const MAX_PLACES: usize = 256;
/// The weight of the newest error in the running statistics.
const SMOOTHING: f64 = 0.08;
/// Noise alone gives successive errors a correlation of zero or less.
const CHANGE_CORRELATION: f64 = 0.55;
/// The smallest share of the fitted noise variance that a sample is taken to have.
const LEAST_NOISE: f64 = 0.02;
/// An error past this many of the output's standard deviations is a fault of the sensor.
const WILD_ERROR: f64 = 3.0;

#[derive(Clone, Debug)]
pub(crate) struct Learner {
    pub(super) gps: Vec<OnlineGp>,
    attention: Attention,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
struct Attention {
    /// Oldest first.
    places: Vec<Place>,
    outputs: Vec<Errors>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
struct Place {
    x: Vec<f64>,
    samples: usize,
}

/// Running statistics of one output's prediction errors.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
struct Errors {
    last: f64,
    /// The mean square.
    power: f64,
    /// The mean product of successive errors: the square of their systematic part.
    persistence: f64,
    /// Where this output last forgot. It does not forget again before the plant has moved.
    forgot_at: Vec<f64>,
}

impl Learner {
    pub fn new(model: &Model) -> Result<Self> {
        let Some(gps) = model
            .outputs
            .iter()
            .map(|output| OnlineGp::new(&output.gp))
            .collect::<Option<Vec<_>>>()
        else {
            refuse!(
                InvalidOption,
                "learning cannot start from this model, whose kernel matrix is too \
                 ill-conditioned. Fit it with a larger noiseStd."
            );
        };
        Ok(Self {
            attention: Attention {
                places: Vec::new(),
                outputs: vec![Errors::default(); gps.len()],
            },
            gps,
        })
    }

    /// Learns from the newest sample, and returns by how much each value's prediction of it moved.
    ///
    /// `past` has each signal's measured values, newest first: an output's newest is that sample's
    /// reading, and a drive's is what led to it.
    pub fn observe(&mut self, model: &Model, past: &[Vec<f64>]) -> Option<Vec<f64>> {
        let outputs = model.outputs.len();
        let regressors = model.structure.regressors.iter();
        let x: Vec<f64> = regressors
            .map(|read| past[read.signal][read.lag + usize::from(read.signal < outputs)])
            .collect();
        let each = model.outputs.iter().zip(past);
        let targets: Vec<f64> = each
            .map(|(output, past)| past[0] - output.predictor().known_part(&x))
            .collect();
        self.observe_pair(&x, &targets)
    }

    /// Learns that `x` led to `targets`, and returns by how much each mean at `x` moved.
    fn observe_pair(&mut self, x: &[f64], targets: &[f64]) -> Option<Vec<f64>> {
        let spreads = self.gps[0].posterior.basis.prior.frame.regressors.clone();
        let before: Vec<(f64, f64)> = self.gps.iter().map(|gp| gp.predict(x)).collect();
        // The basis covers the operating box and no more.
        let is_covered = x
            .iter()
            .zip(&spreads)
            .all(|(&value, spread)| spread.covers(value));
        let is_tame = |((gp, (mean, _)), target): ((&OnlineGp, &(f64, f64)), &f64)| {
            (target - mean).abs() <= WILD_ERROR * gp.posterior.basis.prior.frame.output.scale()
        };
        if !is_covered || !self.gps.iter().zip(&before).zip(targets).all(is_tame) {
            return None;
        }
        for (output, (gp, errors)) in self
            .gps
            .iter_mut()
            .zip(&mut self.attention.outputs)
            .enumerate()
        {
            let (mean, variance) = before[output];
            errors.add(targets[output] - mean);
            let has_changed =
                errors.persistence > (CHANGE_CORRELATION * errors.power).max(4.0 * variance);
            if has_changed && !is_same_place(&errors.forgot_at, x, &spreads) {
                gp.forget(4.0 * errors.persistence);
                (errors.persistence, errors.forgot_at) = (0.0, x.to_vec());
                self.attention.places.clear();
            }
        }
        if !self.attention.admits(x, &spreads) {
            return None;
        }
        let each = self.gps.iter_mut().enumerate().map(|(output, gp)| {
            let noise = self.attention.outputs[output]
                .noise_variance(gp.posterior.basis.prior.noise_variance());
            gp.observe(x, targets[output], noise);
            gp.predict(x).0 - before[output].0
        });
        Some(each.collect())
    }

    pub fn save(&self) -> SavedLearner {
        SavedLearner {
            gps: self.gps.iter().map(OnlineGp::save).collect(),
            attention: self.attention.clone(),
        }
    }
}

impl Attention {
    /// Counts a sample at its place, unless that has had its share.
    fn admits(&mut self, x: &[f64], spreads: &[Spread]) -> bool {
        if let Some(place) = self
            .places
            .iter_mut()
            .find(|place| is_same_place(&place.x, x, spreads))
        {
            let has_room = place.samples < SAMPLES_PER_PLACE;
            place.samples += usize::from(has_room);
            return has_room;
        }
        if self.places.len() >= MAX_PLACES {
            self.places.remove(0);
        }
        self.places.push(Place {
            x: x.to_vec(),
            samples: 1,
        });
        true
    }
}

impl Errors {
    /// The fitted noise includes the old model's misfit. Once the plant has changed, what does not
    /// persist of the errors says how far a sample can be trusted.
    fn noise_variance(&self, fitted: f64) -> f64 {
        if self.forgot_at.is_empty() {
            fitted
        } else {
            (self.power - self.persistence)
                .max(LEAST_NOISE * fitted)
                .min(fitted)
        }
    }

    fn add(&mut self, error: f64) {
        self.power += SMOOTHING * (error * error - self.power);
        self.persistence += SMOOTHING * (error * self.last - self.persistence);
        self.last = error;
    }
}

fn is_same_place(a: &[f64], b: &[f64], spreads: &[Spread]) -> bool {
    let squares: f64 = a
        .iter()
        .zip(b)
        .zip(spreads)
        .map(|((a, b), spread)| ((a - b) / spread.scale()).powi(2))
        .sum();
    a.len() == b.len() && squares <= PLACE_RADIUS * PLACE_RADIUS * a.len() as f64
}

#[derive(Serialize, Deserialize)]
pub(crate) struct SavedLearner {
    gps: Vec<SavedOnlineGp>,
    attention: Attention,
}

impl SavedLearner {
    pub fn load(self, model: &Model) -> Option<Learner> {
        let Self { gps, attention } = self;
        let outputs = model.outputs.len();
        if gps.len() != outputs
            || attention.outputs.len() != outputs
            || attention.places.len() > MAX_PLACES
        {
            return None;
        }
        let gps = gps
            .into_iter()
            .zip(model.outputs.iter())
            .map(|(gp, output)| gp.load(&output.gp))
            .collect::<Option<_>>()?;
        Some(Learner { gps, attention })
    }
}
