//! Which behaviours are on. This is the only place that decides it.

use super::design::Design;
use super::estimate::Estimator;
use crate::model::Model;
use crate::problem::{ControllerOptions, Problem, SolverOptions, Uncertainty};
use serde::Serialize;

/// Which of its behaviours a controller has on. It follows from the options and the model, and
/// changes only with those.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct Policy {
    /// Offsets are estimated, so that a lasting load leaves no lasting error.
    pub offsets: bool,
    /// The model learns from the running loop.
    pub learning: bool,
    /// Wild readings are discounted, and a frozen sensor is treated as lost.
    pub sensor_checks: bool,
    /// An output that does not answer the inputs is noticed, and they are pushed no further.
    pub response_checks: bool,
    /// An output that stays away from its reference raises an alert.
    pub reference_checks: bool,
    /// A signal that keeps swinging raises an alert.
    pub oscillation_checks: bool,
    /// A reference beyond an output's hard limit is moved inside it.
    pub reference_clamping: bool,
    /// Each step finds the steady state that is nearest to the references.
    pub steady_target: bool,
    /// A target that misses is looked for across the whole range at every step, and not only when a
    /// reference has changed.
    pub target_search: bool,
    /// Where the gain has a peak, the target keeps to the side on which the loop began.
    pub branch_keeping: bool,
    /// A cost to go stands for all that comes after the horizon, and its regulator offers a start.
    pub terminal_cost: bool,
    /// The optimiser holds the inputs through blocks of steps.
    pub move_blocking: bool,
    /// Constraints are waived until the inputs can move an output by more than its noise. Otherwise
    /// they are waived only through the dead time.
    pub weak_response_easing: bool,
    /// When noise pushes a plan past an output's limit, it has the horizon to come back.
    pub noise_easing: bool,
    /// Uncertainty is propagated along the plan.
    pub propagation: bool,
    /// The propagated variance is capped at what feedback will hold it to.
    pub variance_cap: bool,
    /// The margins allow for the model's errors along the plan, and follow how far the readings
    /// really stray.
    pub running_margins: bool,
    /// The plant is treated as unstable: plans are simulated under feedback.
    pub stabilising: bool,
    /// A plan leaves a share of its later inputs unused.
    pub input_reserve: bool,
    /// The optimiser stops once the gain that is left is small beside what the model can know.
    pub early_stopping: bool,
    /// A loop that is stuck searches for a way round, such as a swing-up, with a longer horizon.
    pub detours: bool,
    /// Under a cost formula, an output of which nothing is stated is kept within its log.
    pub log_keeping: bool,
    /// Some inputs have levels, so a continuous plan is made first and then rounded.
    pub rounding: bool,
}

impl Policy {
    pub(super) fn resolve(
        model: &Model,
        options: &ControllerOptions,
        design: &Design,
        problem: &Problem,
    ) -> Self {
        let choices = design.choices.as_ref();
        let is_unstable = choices.is_some_and(|choices| choices.is_unstable);
        let has_peak = choices.is_some_and(|choices| choices.branch_weight > 0.0);
        // A given horizon asks for the paper's plain problem.
        let is_tuned = choices.is_some() && options.horizon.is_none();
        let has_filter = matches!(design.estimator, Estimator::Kalman(_));
        let is_tracking = problem.is_tracked.contains(&true);
        // Tuning has then simulated the very loop, and knows its noise.
        let knows_noise = has_filter && is_tracking;
        let terminal_cost = is_tuned && design.settling.is_some();
        let mut inputs = problem.inputs.iter().zip(&design.scaled_weights.inputs);
        let pulls_to_steady = inputs.any(|(input, &weight)| weight > 0.0 && input.target.is_none());
        let can_hold_limits = model.is_automatic && has_filter;
        // A formula that reads `std` states a margin of its own, so it changes no default.
        let propagation = options.uncertainty == Uncertainty::Propagated
            || options.open_uncertainty && can_hold_limits && problem.has_output_limits();
        let is_nonlinear = !model.dynamics(None).is_affine();
        let running_margins = propagation && can_hold_limits;
        Self {
            offsets: design.estimator.has_offsets(),
            learning: options.learning,
            sensor_checks: has_filter,
            // An unstable plant that stands still is answering, wherever it stands.
            response_checks: has_filter && !is_unstable && !problem.has_formula_cost,
            // A formula's cost may ask for any compromise.
            reference_checks: !problem.has_formula_cost,
            // A relay swings by design, and a parameter may ask for anything.
            oscillation_checks: !problem.has_levels() && !problem.has_parameters(),
            reference_clamping: is_tuned,
            steady_target: terminal_cost || pulls_to_steady,
            target_search: (terminal_cost || pulls_to_steady) && (has_peak || is_unstable),
            branch_keeping: is_tuned && has_peak,
            terminal_cost,
            // Feedback along a plan needs an input at every step.
            move_blocking: is_tuned && is_tracking && !is_unstable && !problem.needs_free_inputs()
                || design.tail > 0 && !problem.constrains_free_inputs(),
            weak_response_easing: is_tuned,
            noise_easing: is_tuned && knows_noise,
            propagation,
            variance_cap: propagation && knows_noise || running_margins,
            running_margins,
            stabilising: is_tuned && is_unstable,
            input_reserve: is_tuned && is_unstable,
            detours: terminal_cost && is_nonlinear && !problem.has_levels(),
            log_keeping: is_tuned && is_nonlinear && model.is_automatic && problem.has_formula_cost,
            early_stopping: model.is_automatic
                && (is_nonlinear || problem.has_formula_cost)
                && options.solver.tolerance == SolverOptions::default().tolerance,
            rounding: problem.has_levels(),
        }
    }
}
