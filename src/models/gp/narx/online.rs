//! A NARX model that goes on learning.

use super::dynamics::Narx;
use crate::dynamics::Dynamics;
use crate::models::formula::known_part;
use crate::models::gp::OnlineGp;
use crate::models::kind::Online;
use crate::saved::model::v2;
use crate::signals::Spread;

pub(super) type OnlineNarx = Narx<OnlineGp>;

impl Online for OnlineNarx {
    fn dynamics(&self) -> &dyn Dynamics {
        self
    }

    fn argument_spreads(&self) -> Vec<Spread> {
        self.gps[0].posterior.basis.prior.frame.regressors.clone()
    }

    fn known_part(&self, output: usize, x: &[f64]) -> f64 {
        known_part(self.formulas[output].as_ref(), x)
    }

    fn predict(&self, output: usize, x: &[f64]) -> (f64, f64) {
        self.gps[output].predict(x)
    }

    fn observe(&mut self, output: usize, x: &[f64], target: f64, noise_variance: f64) {
        self.gps[output].observe(x, target, noise_variance);
    }

    fn forget(&mut self, output: usize, variance: f64) {
        self.gps[output].forget(variance);
    }

    fn save(&self, saved: &mut v2::Learner) {
        saved.gps = self.gps.iter().map(OnlineGp::save).collect();
    }

    fn duplicate(&self) -> Box<dyn Online> {
        Box::new(self.clone())
    }
}
