//! The constants of the subproblem's solvers.

crate::base::settings::settings! {
    // Every solver.
    /// A row further than this from binding, in its scale, would stall an interior-point method. It
    /// is left out, and checked at the solution.
    out_of_reach: f64 = 1e6,
    /// A hard row that is broken by less, in its scale, is mended by the projection.
    mendable: f64 = 1e-9,
    /// A slot within this share of its scale from a limit is put on it. A heavy term would
    /// otherwise charge for the rounding.
    on_limit: f64 = 1e-11,
    /// A row within this share of its scale from zero counts as binding, as no solver is exact.
    binding: f64 = 1e-6,

    // Both stage-wise solvers.
    /// Past this front, a general sparse solver does better.
    max_front: usize = 256,
    /// And past this many numbers in the factor.
    max_entries: usize = 8_000_000,
    /// A norm below this share of its scale has no direction.
    apex: f64 = 1e-9,
    /// A variable has no trust region. Its distance from the optimum is taken to be at most this
    /// many of its scales, or its own size.
    variable_reach: f64 = 10.0,
    /// A gain of this share of a norm's cost moves its arguments by at most a tenth of its value.
    trusted_share: f64 = 0.005,

    // The active-set method.
    /// Newton's method converges in a few steps, or not at all.
    max_newton_steps: usize = 10,
    /// The interior-point method costs about as much as this many changes of the working set.
    most_changes: usize = 64,
    /// Up to this many unknowns, a change is so cheap that their number does not matter.
    few_unknowns: usize = 48,

    // The interior-point method.
    /// Three times what a cold start usually takes.
    max_iterations: usize = 60,
    /// A warm start that takes longer than a hard cold one has gone wrong.
    max_warm_iterations: usize = 30,
    /// The share of the way to the boundary that a step takes at least.
    boundary_share: f64 = 0.995,
    /// A row within this many of its scales may come to bind, so its standard deviations are cones.
    near_binding: f64 = 0.25,
    /// No row is stiffer than this, relative to its multiplier. Stiffer ones would leave only
    /// rounding of the rest of the Hessian.
    stiffest: f64 = 1e9,
    /// The least curvature of an unknown, in the cost's scale. It stays above that rounding.
    flattest: f64 = 1e-6,
    /// With products above this many of the cost's scale, a warm start saves nothing.
    warmest: f64 = 10.0,
    /// It starts this many times further back along the path than its multipliers miss by.
    warm_caution: f64 = 10.0,
    /// Most of the Lagrangian's slope goes into the multipliers, and only the rest moves the plan.
    warm_slope_share: f64 = 1e-3,

    // Clarabel.
    /// Clarabel's residuals are relative to the largest cost. So an unknown that would cost more
    /// than this many units of the cost gets a smaller unit.
    heaviest: f64 = 1e3,
    /// Clarabel cannot be interrupted before its first iteration ends, which takes about this many
    /// times as long as writing the program.
    start_over_writing: f64 = 30.0,
}
