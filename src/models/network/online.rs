//! A network that goes on learning. Its hidden states keep their dynamics: nothing measures them.

use super::posterior::NetworkGp;
use crate::base::linalg::{cholesky_with_jitter, column_dots, dot, gram};
use crate::dynamics::Dynamics;
use crate::models::gp::potter_update;
use crate::models::kind::Online;
use crate::saved::model::v2;
use crate::signals::Spread;

impl NetworkGp {
    /// An output's mean, and `Uᵀ·terms`.
    fn mean_and_spread(&self, output: usize, arguments: &[f64]) -> (f64, Vec<f64>) {
        let mut at = self.network.activations();
        let mut values = vec![0.0; self.roots.len()];
        self.activate(arguments, &mut at, &mut values);
        let mean = self.network.to_log_units(output, values[output]);
        (mean, column_dots(&self.roots[output], &at.terms))
    }
}

impl Online for NetworkGp {
    fn dynamics(&self) -> &dyn Dynamics {
        self
    }

    fn argument_spreads(&self) -> Vec<Spread> {
        let (taps, spreads) = (&self.network.taps, &self.network.shape.spreads);
        taps.iter().map(|tap| spreads[tap.channel]).collect()
    }

    fn predict(&self, output: usize, arguments: &[f64]) -> (f64, f64) {
        let (mean, spread) = self.mean_and_spread(output, arguments);
        let unit = self.network.units(output).1;
        (mean, dot(&spread, &spread) * unit.powi(2))
    }

    fn observe(&mut self, output: usize, arguments: &[f64], target: f64, noise_variance: f64) {
        let (mean, spread) = self.mean_and_spread(output, arguments);
        let unit = self.network.units(output).1;
        let noise = noise_variance / (unit * unit);
        let own = self.network.weights_of(output);
        let (weights, root) = (&mut self.network.parameters[own], &mut self.roots[output]);
        potter_update(weights, root, &spread, (target - mean) / unit, noise);
    }

    /// The weights never get wider than the output's own spread.
    fn forget(&mut self, output: usize, variance: f64) {
        let terms = self.network.terms();
        let share = (variance / self.network.units(output).1.powi(2)).min(0.5);
        let mut covariance = gram(&self.roots[output].transpose()) * (1.0 - share);
        for term in 0..terms {
            covariance[(term, term)] += share / terms as f64;
        }
        if let Some((factor, _)) = cholesky_with_jitter(&|| covariance.clone(), 0.0, share) {
            self.roots[output] = factor.transpose();
        }
    }

    fn save(&self, saved: &mut v2::Learner) {
        saved.network = Some(self.into());
    }

    fn duplicate(&self) -> Box<dyn Online> {
        Box::new(self.clone())
    }
}
