//! The outer loop's constants. Those of the paper's Algorithm 1 are the user's, in `SolverOptions`.

crate::base::settings::settings! {
    // The trust region.
    /// Growth stops here, far past any signal's range, so that the radius stays a usable number.
    largest_radius: f64 = 1e4,
    /// The linGP of an affine model holds everywhere. This is past any plan that makes sense.
    affine_radius: f64 = 100.0,
    /// A step of over this share of the radius was cut short, as a solver may stop just inside.
    binding_share: f64 = 0.9,

    // Stopping.
    /// Where the model has forced the trust region below 1e-4, its curvature is above 100 of the
    /// cost's scale. This slope then leaves no more to gain than the default ε.
    flat_slope: f64 = 1e-2,
    /// The subproblem's share of ε, or of a negligible gain, so that its gap does not decide when to stop.
    subproblem_share: f64 = 0.1,
    /// As a share of the tolerances. Mending so little would move the plan by less than ε.
    tolerable_violation: f64 = 0.1,
    /// A gain is negligible at this share of the cost's own standard deviation.
    negligible_share: f64 = 0.02,
    /// It is never above this share of what the horizon costs when everything is off by its scale.
    most_negligible: f64 = 1e-3,

    // The model's curvature.
    /// A step whose ratio is further from 1 has left over a twentieth of its gain, for want of curvature.
    slow_ratio: f64 = 0.25,
    /// From this ratio on, over half of the curvature was not there,
    held_back_ratio: f64 = 1.5,
    /// and without it the next step may be this many times as long.
    freed_reach: f64 = 8.0,
    /// Such a step is doubled up to so many times.
    most_doublings: usize = 6,

    // The penalty.
    /// λ stays this far above the largest multiplier, which changes from step to step.
    penalty_margin: f64 = 2.0,
    /// A larger λ that removes less than this share of the violation is not worth a descent, and the
    /// same where a descent stops early.
    noticeable_shares: [f64; 2] = [1e-3, 0.02],

    // Standard deviations.
    /// A standard deviation is seldom above this share of its scale.
    likely_std: f64 = 0.25,
    /// The error allowed in the slope of a `V̂` that is handed on, over √ε. It costs its square.
    slope_error: f64 = 0.3,
    /// A `V̂` is handed on only over a step this short. Over a longer one, a good forecast could be
    /// chance.
    short_step: f64 = 0.1,
    /// Covariances between two looks at the clock: enough to share the passes over the posterior's
    /// factor.
    steps_at_once: usize = 32,

    // Other starts.
    /// A plan that ends further from its reference than this share of the output's spread may be
    /// stuck.
    stuck_error: f64 = 0.1,
    /// A shifted plan that costs this many of the cost's scale more than it did has met a jump of
    /// some kind.
    jump_cost: f64 = 2.0,
    /// Levels tried across an input's range: for a single input, and for each of several. Each
    /// costs a rollout.
    ramp_levels: [usize; 2] = [9, 5],
}
