//! Updates a model's weights from the running loop: which samples to learn from, and when to forget.
//!
//! While the plant stays the same, learning is plain Bayesian updating. Two rules keep it sound for
//! ever:
//!
//! - One neighbourhood of the regressors teaches only so many samples. At a setpoint they differ
//!   by noise alone, and a million such samples would teach a false slope.
//! - Old data is forgotten only on evidence of change: prediction errors that persist from one step
//!   to the next and exceed the posterior's own uncertainty. Forgetting widens the covariance and
//!   keeps the mean.

use super::Model;
use super::settings::SETTINGS;
use crate::base::error::Result;
use crate::dynamics::{Rescaled, Stability};
use crate::models::Online;
use crate::saved::model::{each, mirror, v2};
use crate::signals::Spread;

#[derive(Clone, Debug)]
pub(crate) struct Learner {
    online: Box<dyn Online>,
    /// Of each argument, in the training data.
    spreads: Vec<Spread>,
    /// For each output, the variance of its fitted one-step error.
    noise_variances: Vec<f64>,
    /// Oldest first.
    visited: Vec<Neighbourhood>,
    /// For each output.
    errors: Vec<ErrorStatistics>,
}

/// The arguments near `x`, and how many samples were taken there.
#[derive(Clone, Debug)]
struct Neighbourhood {
    x: Vec<f64>,
    samples: usize,
}

/// Running statistics of one output's prediction errors.
#[derive(Clone, Debug, Default)]
struct ErrorStatistics {
    last: f64,
    /// The mean square.
    power: f64,
    /// The autocovariance at lag 1: the square of the errors' systematic part.
    persistence: f64,
    /// Where this output last forgot. It does not forget again before the plant has moved.
    forgot_at: Vec<f64>,
}

mirror!(struct Neighbourhood, v2::Place { x, samples });
mirror!(struct ErrorStatistics, v2::Errors { last, power, persistence, forgot_at });

impl Model {
    /// Whether learning replaces it by refits, and does not update its weights. A process model cannot
    /// stand in for a form that was stated, nor for what falls over or turns right round.
    pub(crate) fn learns_by_refits(&self) -> bool {
        let is_plain = self.stability != Stability::Unstable && !self.shape.is_periodic();
        cfg!(feature = "fit") && (self.is_automatic || self.kind.is_network()) && is_plain
    }

    #[cfg(not(feature = "fit"))]
    pub(crate) fn refit(
        &self,
        _: Vec<super::Run>,
        _: &[Spread],
        _: bool,
        _: &mut crate::base::journal::Journal,
    ) -> Result<Option<Self>> {
        Ok(None)
    }

    /// The model's dynamics, with what a `learner` has added since the fit.
    pub(crate) fn dynamics<'a>(&'a self, learner: Option<&'a Learner>) -> Rescaled<'a> {
        let inner = learner.map_or_else(|| self.kind.dynamics(), |it| it.online.dynamics());
        let shape = match self.fitted_spreads {
            Some(_) => &self.shape,
            None => inner.shape(),
        };
        Rescaled { inner, shape }
    }
}

impl Learner {
    pub fn new(model: &Model) -> Result<Self> {
        Ok(Self::around(model.kind.start_learning()?, model))
    }

    fn around(online: Box<dyn Online>, model: &Model) -> Self {
        let stds = model.one_step_stds();
        Self {
            spreads: online.argument_spreads(),
            online,
            noise_variances: stds.iter().map(|std| std.powi(2)).collect(),
            visited: Vec::new(),
            errors: vec![ErrorStatistics::default(); stds.len()],
        }
    }

    pub fn save(&self) -> v2::Learner {
        let attention = v2::Attention {
            places: each(self.visited.clone()),
            outputs: each(self.errors.clone()),
        };
        let mut saved = v2::Learner {
            gps: Vec::new(),
            network: None,
            attention,
        };
        self.online.save(&mut saved);
        saved
    }

    /// None if it is damaged, or of another model.
    pub fn load(mut saved: v2::Learner, model: &Model) -> Option<Self> {
        let online = model.kind.resume_learning(&model.structure, &mut saved)?;
        let v2::Attention { places, outputs } = saved.attention;
        let fits =
            outputs.len() == model.shape.outputs && places.len() <= SETTINGS.max_neighbourhoods;
        fits.then(|| Self {
            visited: each(places),
            errors: each(outputs),
            ..Self::around(online, model)
        })
    }

    /// Learns from the newest sample, and returns by how much each value's prediction of it moved.
    ///
    /// `past` has each signal's measured values, newest first: an output's newest is that sample's
    /// reading, and a drive's is what led to it.
    pub fn observe(&mut self, model: &Model, past: &[Vec<f64>]) -> Option<Vec<f64>> {
        let shape = &model.shape;
        let mut state = vec![0.0; shape.size()];
        let mut x = vec![0.0; shape.arguments()];
        let before =
            |signal: usize, age: usize| past[signal][(age + 1).min(past[signal].len() - 1)];
        self.online.dynamics().start(&before, &mut state);
        let drives = Vec::from_iter((0..shape.drives).map(|drive| past[shape.outputs + drive][0]));
        shape.gather(&state, &drives, &mut x);
        let turns = shape.wrap(&mut x, &|_| (0.0, 1.0));
        let target =
            |output: usize| past[output][0] - turns[output] - self.online.known_part(output, &x);
        let targets = Vec::from_iter((0..shape.outputs).map(target));
        let mut moves = self.observe_pair(&x, &targets, &shape.spreads)?;
        moves.resize(shape.values, 0.0);
        Some(moves)
    }

    /// Learns that `x` led to `targets`, and returns by how much each mean at `x` moved.
    fn observe_pair(&mut self, x: &[f64], targets: &[f64], outputs: &[Spread]) -> Option<Vec<f64>> {
        let before = Vec::from_iter((0..targets.len()).map(|at| self.online.predict(at, x)));
        // The basis covers the operating box and no more.
        let is_covered = |(spread, &value): (&Spread, &f64)| spread.covers(value);
        let error = |output: usize| targets[output] - before[output].0;
        let is_plausible =
            |at: usize| error(at).abs() <= SETTINGS.outlier_stds * outputs[at].scale();
        if !self.spreads.iter().zip(x).all(is_covered) || !(0..targets.len()).all(is_plausible) {
            return None;
        }
        for (output, errors) in self.errors.iter_mut().enumerate() {
            errors.add(error(output));
            if errors.show_change(before[output].1)
                && !are_near(&errors.forgot_at, x, &self.spreads)
            {
                self.online.forget(output, 4.0 * errors.persistence);
                errors.persistence = 0.0;
                errors.forgot_at = x.to_vec();
                self.visited.clear();
            }
        }
        if !self.admits(x) {
            return None;
        }
        let learn = |output: usize| {
            let noise = self.errors[output].noise_variance(self.noise_variances[output]);
            self.online.observe(output, x, targets[output], noise);
            self.online.predict(output, x).0 - before[output].0
        };
        Some((0..targets.len()).map(learn).collect())
    }

    /// Counts a sample in its neighbourhood, unless that has had its share.
    fn admits(&mut self, x: &[f64]) -> bool {
        let mut visited = self.visited.iter_mut();
        if let Some(known) = visited.find(|known| are_near(&known.x, x, &self.spreads)) {
            let has_room = known.samples < SETTINGS.samples_per_neighbourhood;
            known.samples += usize::from(has_room);
            return has_room;
        }
        if self.visited.len() >= SETTINGS.max_neighbourhoods {
            self.visited.remove(0);
        }
        self.visited.push(Neighbourhood {
            x: x.to_vec(),
            samples: 1,
        });
        true
    }
}

impl ErrorStatistics {
    fn add(&mut self, error: f64) {
        self.power += SETTINGS.error_smoothing * (error * error - self.power);
        self.persistence += SETTINGS.error_smoothing * (error * self.last - self.persistence);
        self.last = error;
    }

    /// Whether they persist, and by more than two standard deviations of the posterior.
    fn show_change(&self, variance: f64) -> bool {
        self.persistence > (SETTINGS.change_correlation * self.power).max(4.0 * variance)
    }

    /// The fitted noise includes the old model's misfit. Once the plant has changed, what does not
    /// persist of the errors says how far a sample can be trusted.
    fn noise_variance(&self, fitted: f64) -> f64 {
        if self.forgot_at.is_empty() {
            return fitted;
        }
        let white = self.power - self.persistence;
        white.max(SETTINGS.least_noise_share * fitted).min(fitted)
    }
}

fn are_near(a: &[f64], b: &[f64], spreads: &[Spread]) -> bool {
    let radius = SETTINGS.neighbourhood_radius;
    let square = |((a, b), spread): ((&f64, &f64), &Spread)| ((a - b) / spread.scale()).powi(2);
    let squares: f64 = a.iter().zip(b).zip(spreads).map(square).sum();
    a.len() == b.len() && squares <= radius * radius * a.len() as f64
}
