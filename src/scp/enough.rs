//! Stopping once the gain that is left is small beside what the model can know.

use super::descent::Scp;
use super::settings::SETTINGS;
use super::stopping::PredictedStep;
use super::trust_region::TrustRegion;

impl Scp<'_> {
    /// Whether a step that has gained so much leaves nothing worth another. That is so if it promised
    /// little, or went all the way and kept its promise.
    pub(super) fn is_enough(&self, step: PredictedStep, actual: f64, region: &TrustRegion) -> bool {
        let (negligible, is_whole) = (self.negligible_gain(), !region.binds(step.length));
        let is_small = (is_whole || region.has_shrunk) && step.reduction <= negligible;
        let is_foreseen = is_whole && (actual - step.reduction).abs() <= negligible;
        (is_small || is_foreseen) && step.gap < negligible
    }

    /// The duality gap up to which a subproblem's solution is as good as its optimum.
    pub(super) fn rough_gap(&self) -> f64 {
        SETTINGS.subproblem_share * self.negligible_gain()
    }

    /// A share of the standard deviation that the model's errors give the cost, to first order.
    fn negligible_gain(&self) -> f64 {
        let Some(errors) = self.errors else {
            return 0.0;
        };
        let (layout, costates) = (&self.problem.layout, self.work.solvers.costates());
        let mut variance = 0.0;
        for step in (0..layout.horizon).filter(|_| !costates.is_empty()) {
            for (costate, error) in costates[layout.means_at(step)].iter().zip(errors) {
                variance += (costate * error).powi(2);
            }
        }
        // On an unstable plant that deviation can dwarf the cost, and feedback will undo most of it.
        let steps = layout.horizon as f64 + self.penalty * self.work.nominal.merit.violation;
        let most = SETTINGS.most_negligible * steps * self.program.cost_scale;
        (SETTINGS.negligible_share * variance.sqrt()).min(most)
    }
}
