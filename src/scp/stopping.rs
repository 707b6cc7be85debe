//! When a descent may stop, and whether it has then proved an optimum.

use super::settings::SETTINGS;
use super::trust_region::TrustRegion;
use crate::problem::{Merit, Program, SolverOptions};

const COLLAPSED: &str = "The plan may not be optimal: the cost still falls in some direction, but \
    the model fails every step that way. Look for a kink or a jump in a mean formula, or for weights \
    that differ by many orders of magnitude.";
const INEXACT: &str = "The plan may not be optimal, because the subproblem could only be solved \
    roughly. Bring the cost's weights, and the variables' limits, closer to the sizes that matter.";

/// The step to a subproblem's solution.
#[derive(Clone, Copy, Debug)]
pub(super) struct PredictedStep {
    /// The predicted reduction δ̃, the paper's (18).
    pub reduction: f64,
    /// By how much the subproblem's optimum could be better still.
    pub gap: f64,
    /// The step in the trust region's norm.
    pub length: f64,
    /// The same with the variables.
    pub full_length: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Verdict {
    Continue,
    Converged,
    /// No further step would help, and yet nothing is proved. It holds the warning.
    Stalled(&'static str),
}

/// In the cost's units, at one nominal plan.
#[derive(Clone, Copy, Debug)]
pub(super) struct Tolerances {
    /// ε, which even the lightest term can tell.
    pub fine: f64,
    /// ε for the cost as a whole. It suffices where the step is short as well.
    coarse: f64,
    short_step: f64,
    /// The largest duality gap that still proves anything.
    pub proof: f64,
    flat_slope: f64,
    least_radius: f64,
}

impl Tolerances {
    pub fn new(
        program: &Program,
        options: &SolverOptions,
        penalty: f64,
        merit: Merit,
        horizon: usize,
    ) -> Self {
        // A penalty that stays is a term like any other.
        let lasting = 0.01 * penalty * merit.violation * program.cost_scale;
        let size = program.penalised(merit, penalty).abs();
        let rounding = 1e-14 * size;
        let fine = options.tolerance * (program.fine_scale + lasting) + rounding;
        // What double precision can show in a solver's residuals, whatever ε asks for.
        let attainable = (1e-6 + 1e-9 * penalty) * (program.fine_scale + lasting) + 1e-9 * size;
        let whole = program.cost_scale + lasting;
        Self {
            fine,
            coarse: options.tolerance * whole + rounding,
            short_step: options.tolerance.sqrt(),
            proof: fine
                .max(attainable)
                .max((1e-6 * whole).min(1e-3 * program.fine_scale)),
            flat_slope: SETTINGS.flat_slope * whole.max(merit.cost.abs() / horizon as f64),
            least_radius: options.min_trust_radius,
        }
    }

    /// With a duality gap of up to `rough` as proof too.
    pub fn allowing(self, rough: f64) -> Self {
        let proof = self.proof.max(rough);
        Self { proof, ..self }
    }

    /// The duality gap that a subproblem's solver aims at.
    pub fn aim(&self) -> f64 {
        SETTINGS.subproblem_share * self.fine
    }

    /// Algorithm 1's test `|δ̃| ≤ ε`, where that proves an optimum.
    pub fn judge(&self, step: PredictedStep, region: &TrustRegion) -> Verdict {
        // Not its absolute value: rounding can make it negative, and a ratio of two negatives
        // accepts a worse plan.
        let reduction = step.reduction;
        let is_collapsed = region.has_shrunk && region.radius < self.least_radius;
        // Where an unhindered step promised next to nothing, only rounding has shrunk the region.
        let is_flat =
            reduction <= self.flat_slope * region.radius || region.interior_reduction <= self.proof;
        let is_small = if !region.binds(step.length) {
            let is_short = step.full_length <= self.short_step;
            reduction <= if is_short { self.coarse } else { self.fine }
        } else if region.has_shrunk {
            reduction <= self.fine && is_flat
        } else {
            // By convexity, a larger region promises at most in proportion.
            reduction <= self.fine * region.radius.min(1.0)
        };
        if !is_small && !is_collapsed {
            Verdict::Continue
        } else if step.gap > self.proof + (-reduction).max(0.0) {
            Verdict::Stalled(INEXACT)
        } else if is_small || is_flat {
            Verdict::Converged
        } else {
            Verdict::Stalled(COLLAPSED)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn verdict(reduction: f64, gap: f64, length: f64, radius: f64, has_shrunk: bool) -> Verdict {
        let mut program = Program::default();
        program.cost_scale = 1.0;
        program.fine_scale = 0.01;
        let options = SolverOptions::default();
        let step = PredictedStep {
            reduction,
            gap,
            length,
            full_length: length,
        };
        let region = TrustRegion {
            radius,
            has_shrunk,
            interior_reduction: 1.0,
        };
        Tolerances::new(&program, &options, 10.0, Merit::default(), 12).judge(step, &region)
    }

    #[test]
    fn a_long_step_must_be_negligible_for_the_lightest_term() {
        assert_eq!(verdict(1e-7, 0.0, 1e-4, 1.0, false), Verdict::Converged);
        assert_eq!(verdict(1e-7, 0.0, 0.1, 1.0, false), Verdict::Continue);
        assert_eq!(verdict(1e-9, 0.0, 0.1, 1.0, false), Verdict::Converged);
    }

    #[test]
    fn a_small_region_proves_nothing_while_the_cost_is_steep() {
        assert_eq!(verdict(1e-9, 0.0, 1e-8, 1e-8, false), Verdict::Continue);
        assert_eq!(
            verdict(1e-9, 0.0, 1e-8, 1e-8, true),
            Verdict::Stalled(COLLAPSED)
        );
        assert_eq!(verdict(1e-12, 0.0, 1e-8, 1e-8, true), Verdict::Converged);
    }

    #[test]
    fn a_rough_solution_proves_nothing() {
        assert_eq!(
            verdict(0.0, 5e-5, 0.0, 1.0, false),
            Verdict::Stalled(INEXACT)
        );
    }
}
