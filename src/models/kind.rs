//! What every kind of model must answer.

use super::formula::MeanFormula;
use super::info::OutputInfo;
use super::lingp::LinGp;
use super::prediction::{Forecast, Horizons, Track};
use crate::base::error::Result;
use crate::dynamics::{Dynamics, Noise};
use crate::saved::model::{v2, v3};
use crate::signals::{Excerpt, Family, Run, Spread, Structure};
use std::fmt::Debug;
use std::panic::{RefUnwindSafe, UnwindSafe};

/// A fitted model of some kind. Every `structure` is the one that it was fitted or loaded with.
/// The auto traits are those that the public `Model` promises.
pub(crate) trait Kind: Debug + Send + Sync + RefUnwindSafe {
    fn dynamics(&self) -> &dyn Dynamics;

    fn family(&self) -> Family;

    /// Only the automatic fit makes one, in any release.
    fn is_network(&self) -> bool {
        false
    }

    /// For each output, the formula in its mean.
    fn formulas(&self) -> &[Option<MeanFormula>];

    /// For each output, the standard deviation of the error one step ahead.
    fn one_step_stds(&self) -> Vec<f64>;

    /// The noise that the fit found, with the sensors' `resolutions`.
    fn noise(&self, resolutions: Vec<f64>) -> Noise;

    /// Its `mean` names the trend, which a formula then takes the place of.
    fn describe(&self, structure: &Structure, output: usize) -> OutputInfo;

    /// Where each regressor lay in the training data.
    fn regressor_spreads(&self, structure: &Structure) -> Vec<Spread>;

    /// Each output's next value at the regressors `x`, and if asked its gradient by them.
    fn linearize(&self, structure: &Structure, x: &[f64], with_slopes: bool) -> Result<Vec<LinGp>>;

    /// Fills in each row that the outputs' `tracks` lack. They lack all after the `warmup`.
    fn free_run(
        &self,
        structure: &Structure,
        excerpt: &Excerpt,
        warmup: usize,
        tracks: &mut [Track],
    ) -> Result<()>;

    /// Visits the forecasts of the rows after the `warmup`.
    fn forecast(
        &self,
        structure: &Structure,
        run: &Run,
        warmup: usize,
        horizons: Horizons,
        visit: &mut dyn FnMut(Forecast),
    ) -> Result<()>;

    /// A copy that goes on learning.
    fn start_learning(&self) -> Result<Box<dyn Online>>;

    /// What [`Online::save`] wrote. None if that is damaged, or of another model.
    fn resume_learning(
        &self,
        structure: &Structure,
        saved: &mut v2::Learner,
    ) -> Option<Box<dyn Online>>;

    /// Adds its own keys to a saved model that has all the others.
    fn save(&self, saved: &mut v3::Model);
}

/// A model that takes one sample at a time. Each `x` holds the arguments of its dynamics.
pub(crate) trait Online: Debug + Send + Sync + UnwindSafe + RefUnwindSafe {
    /// With all that it has learned.
    fn dynamics(&self) -> &dyn Dynamics;

    /// Where each argument lay in the training data.
    fn argument_spreads(&self) -> Vec<Spread>;

    /// The part of an output's next value that [`Self::predict`] and [`Self::observe`] leave out.
    fn known_part(&self, _output: usize, _x: &[f64]) -> f64 {
        0.0
    }

    /// The mean, and the part of its variance that samples can reduce.
    fn predict(&self, output: usize, x: &[f64]) -> (f64, f64);

    /// Bayes' rule for one sample.
    fn observe(&mut self, output: usize, x: &[f64], target: f64, noise_variance: f64);

    /// Keeps the mean, and widens the posterior until the function could differ from it by about
    /// `variance` across the data.
    fn forget(&mut self, output: usize, variance: f64);

    /// Adds its own keys to a saved learner.
    fn save(&self, saved: &mut v2::Learner);

    fn duplicate(&self) -> Box<dyn Online>;
}

impl Clone for Box<dyn Online> {
    fn clone(&self) -> Self {
        self.duplicate()
    }
}
