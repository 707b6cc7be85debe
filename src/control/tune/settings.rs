//! The constants of tuning. A size is in the signal's standard deviations in the training data.

crate::base::settings::settings! {
    /// The longest state that is tuned for, dead time aside. The Riccati equations cost its cube.
    largest_state: usize = 100,
    /// The operating points lie this far from the middle. An even spread of values ends at 1.73,
    /// where a model has data on one side only.
    reach: f64 = 1.3,
    /// The log has not been near a point where the model is this many times less sure than at another,
    unknown_ratio: f64 = 30.0,
    /// and unsure by this much a step.
    least_doubt: f64 = 1e-3,
    /// A mode is beyond the inputs if a regulator's slack cuts the root of the cost to go by this factor.
    false_mode_ratio: f64 = 3.0,
    /// A point whose loop is this many times slower than the fastest has next to no gain. No tuning
    /// helps there, so it has no say.
    sluggish: usize = 4,
    /// The time scale of stability. A plant that doubles an error within 30 steps cannot be run
    /// open-loop along a horizon.
    stability_steps: f64 = 30.0 / std::f64::consts::LN_2,
    /// Where the gain changes sign, this weight on the inputs' distance from their steady values
    /// keeps the plan on the target's side of the peak.
    branch_weight: f64 = 0.02,

    /// The fewest steps of a horizon after the dead time: the paper's.
    least_steps: usize = 12,
    /// The most. Past these, the cost to go stands in well for more steps.
    most_steps: usize = 60,
    /// The most where there is no cost to go, or a swing-up needs them.
    most_untracked_steps: usize = 100,
    /// The most by which a horizon may multiply an error. Its square conditions the subproblem.
    largest_growth: f64 = 1e4,
    /// Periods that a swing-up may take: back, forth, and up.
    swings: f64 = 1.5,

    /// Factors on the plant's gain, a little beyond the 30% that a loop should stand. It should also
    /// stand one more sample of delay.
    wrong_gains: [f64; 2] = [1.4, 0.7],
    /// A mismatch that multiplies the cost by this has broken the loop, and worse is no different.
    broken: f64 = 30.0,
    /// The worst mismatch's share of a score. The model's own loop has the rest.
    worst_case: f64 = 0.8,
    /// The size of a load on an input, beside a step of 1 in a reference.
    load: f64 = 0.5,
    /// Noise should move a settled input by no more than this a step: about 1% of its range.
    calm_move: f64 = 0.04,
    /// The search's grid has the move weights times each power of this,
    move_ratio: f64 = 2.0,
    /// on this many levels,
    move_levels: i32 = 13,
    /// and the fastest drift over each power of this,
    drift_ratio: f64 = 1.6,
    /// on this many.
    drift_levels: i32 = 20,
    /// A load that wanders by 1 in 600 samples. Any faster, and the offsets take a passing error of
    /// the model for a load that will last the horizon.
    fastest_drift: f64 = 0.04,
    /// The longest response that is simulated, in steps. It bounds the time that tuning takes.
    longest_response: usize = 3000,
    /// A response is over once a step adds only this share to its sum of squares,
    died_out: f64 = 1e-7,
    /// or once that sum has passed this, which no stable loop reaches.
    diverged: f64 = 1e12,
    /// In a journal's units: a design for each cube of its size, and a score for each response, entry of
    /// the state and step to settle.
    design_work: f64 = 1.5,
    response_work: f64 = 20.0,
    /// The Riccati equation needs moves to cost something.
    least_move_weight: f64 = 1e-6,

    /// The steps after the dead time in which an inverse response is looked for. One that changes
    /// sign after a quarter of them is an oscillation, and has no right direction.
    latency_steps: usize = 400,
    /// A wrong-way swing counts if it is this share of the response four times as late,
    swing_of_response: f64 = 0.05,
    /// and this large for a step of 1. Anything less can be the model's error.
    least_swing: f64 = 0.01,

    /// The longest step toward a steady state, over which a tangent still holds.
    longest_step: f64 = 1.0,
    /// After a step this short, the next would be rounding.
    last_step: f64 = 1e-4,
    /// Steps toward a steady state. A control step goes on from where the last one ended.
    steady_steps: usize = 25,
    /// Just enough damping to choose the shortest step among equally good ones.
    least_damping: f64 = 1e-7,
}
