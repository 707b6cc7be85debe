//! The constants of the paper's Algorithm 1. They apply to the scaled problem, so they suit any
//! units.

use super::Allowed;
use crate::base::error::{Result, refuse};
use serde::{Deserialize, Serialize};

/// The constants of the paper's Algorithm 1. They apply to the scaled problem, so they suit any
/// units.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase", deny_unknown_fields, default)]
pub struct SolverOptions {
    /// ε: stop when the predicted reduction is below this share of the cost's scale. Default 1e-6.
    /// With the default, a descent on an automatic model may also stop at a gain that the model cannot
    /// tell from none.
    pub tolerance: f64,
    /// j_max, over all starts of one step. Default 100.
    pub max_iterations: usize,
    /// When it runs out, the step returns its best accepted plan. Default: none.
    pub time_budget_ms: Option<f64>,
    /// ρ₀, in standard deviations of each signal's training data. Default 1.
    pub trust_radius: f64,
    /// A radius that shrinks below this ends the descent. Default 1e-7.
    pub min_trust_radius: f64,
    /// r₀: a step with a lower ratio of actual to predicted reduction is rejected. Default 0.01.
    pub reject_ratio: f64,
    /// r₁: below it, the trust region shrinks. Default 0.25.
    pub shrink_ratio: f64,
    /// r₂: from it on, the trust region grows. Default 0.7.
    pub grow_ratio: f64,
    /// β_fail. Default 0.5.
    pub shrink_factor: f64,
    /// β_succ. Default 2.
    pub grow_factor: f64,
    /// λ: the first and smallest penalty weight. Far above the multipliers, it makes the steps
    /// along a constraint short. Default 10.
    pub penalty: f64,
    /// λ is raised up to this while that removes a violation. Default 1e6.
    pub max_penalty: f64,
    /// The factor by which λ is raised. Default 10.
    pub penalty_growth: f64,
    /// A constraint counts as broken beyond this share of its scale. Default 1e-6.
    pub feasibility_tolerance: f64,
    /// Screen other starting plans against stalls. Default true. False starts as the paper does.
    pub alternative_starts: bool,
    /// Correct a poor step for the curvature of the active constraints before judging it, and give
    /// the subproblem the model's curvature where that helps. Default true.
    pub second_order_correction: bool,
    /// "auto" (the default) tries the stage-wise solver and verifies its answer, before Clarabel.
    pub subproblem: SubproblemSolver,
}

impl Default for SolverOptions {
    fn default() -> Self {
        Self {
            tolerance: 1e-6,
            max_iterations: 100,
            time_budget_ms: None,
            trust_radius: 1.0,
            min_trust_radius: 1e-7,
            reject_ratio: 0.01,
            shrink_ratio: 0.25,
            grow_ratio: 0.7,
            shrink_factor: 0.5,
            grow_factor: 2.0,
            penalty: 10.0,
            max_penalty: 1e6,
            penalty_growth: 10.0,
            feasibility_tolerance: 1e-6,
            alternative_starts: true,
            second_order_correction: true,
            subproblem: SubproblemSolver::Auto,
        }
    }
}

/// The choice of solver for the convex subproblems.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
pub enum SubproblemSolver {
    /// The active-set solver where it can verify its answer, and otherwise Clarabel.
    Auto,
    /// Always Clarabel, the general conic solver. It needs the Cargo feature `clarabel`.
    Clarabel,
}

impl SolverOptions {
    pub(crate) fn check(&self) -> Result<()> {
        const BELOW_ONE: f64 = 0.9999;
        const MOST_ITERATIONS: usize = 100_000;
        let (positive, above_one) = (Allowed::Above(0.0), Allowed::Above(1.0));
        let up_to = |most: f64| Allowed::Between(0.0, most);
        let budget = self.time_budget_ms.unwrap_or(0.0);
        let check = |name, value, range: Allowed| range.check(&format!("solver.{name}"), value);
        check("tolerance", self.tolerance, positive)?;
        check("timeBudgetMs", budget, Allowed::Distance)?;
        let radius = check("trustRadius", self.trust_radius, up_to(1e6))?;
        check("minTrustRadius", self.min_trust_radius, up_to(radius))?;
        check("growRatio", self.grow_ratio, up_to(BELOW_ONE))?;
        check("shrinkRatio", self.shrink_ratio, up_to(self.grow_ratio))?;
        check("rejectRatio", self.reject_ratio, up_to(self.shrink_ratio))?;
        check("shrinkFactor", self.shrink_factor, up_to(BELOW_ONE))?;
        check("growFactor", self.grow_factor, above_one)?;
        check("penalty", self.penalty, up_to(1e12))?;
        check("maxPenalty", self.max_penalty, up_to(1e12))?;
        check("penaltyGrowth", self.penalty_growth, above_one)?;
        check("feasibilityTolerance", self.feasibility_tolerance, positive)?;
        if !(1..=MOST_ITERATIONS).contains(&self.max_iterations) {
            refuse!(
                InvalidOption,
                "solver.maxIterations must be from 1 to {MOST_ITERATIONS}, not {}.",
                self.max_iterations
            );
        }
        if self.subproblem == SubproblemSolver::Clarabel && !cfg!(feature = "clarabel") {
            refuse!(
                InvalidOption,
                "solver.subproblem is \"clarabel\", but lingp was built without its Cargo feature \
                 `clarabel`. Turn that on, or use \"auto\"."
            );
        }
        Ok(())
    }
}
