//! The constants of a step. A size is in the signal's standard deviations in the training data.

crate::base::settings::settings! {
    /// The offset's gain where no Kalman filter can be tuned. It settles within about 30 steps, and
    /// passes under a third of the noise on to the predictions.
    plain_offset_gain: f64 = 0.15,
    /// The offsets' pace where none was tuned, in the middle of those that tuning picks.
    plain_drift: f64 = 0.01,
    /// A horizon sees this many of a switched input's holds: a whole cycle, and what it leads to.
    holds_ahead: usize = 3,
    /// The longest hold that a switch's cost alone can ask for. Three of them fill a long horizon.
    longest_cheap_hold: usize = 60,
    /// Rows of a history that the estimator is run over. It has forgotten any before them.
    replayed_rows: usize = 100,
    /// Rows that a controller keeps for another model to start from: those, and the longest dead time.
    kept_rows: usize = 256,
    /// A hard limit outweighs the references by this in the steady-state target.
    limit_weight: f64 = 1e4,
    /// A target that misses by this mean square, a hundredth of the spread, may be on the wrong
    /// branch.
    near_miss: f64 = 1e-4,
    /// Noise moves a prediction by up to this many of the output's closed-loop standard deviations.
    noise_reach: f64 = 4.0,
    /// The share of a chance constraint's least margin by which the optimiser aims inside it.
    leeway: f64 = 0.02,
    /// The share of an unstable plant's inputs that a plan leaves unused at its end.
    input_reserve: f64 = 0.2,
    /// The least and the most of that share on a detour,
    detour_reserve: [f64; 2] = [0.02, 0.1],
    /// between which it is this many times the model's error one step ahead.
    reserve_per_error: f64 = 30.0,
    /// On a detour, the offsets move by this share of what the filter says. They would otherwise take a
    /// passing error of the model for a load that lasts all the way, and give up a good plan for it.
    detour_pace: f64 = 0.25,
    /// An input with less than this share of the strongest one's effect on an output is not in its
    /// loop. A fit finds about so much between plants that have nothing in common.
    least_coupling: f64 = 0.1,
    /// The steps after the dead time over which that effect is taken: several of the longest horizons.
    coupling_steps: usize = 200,
    /// The weight that holds a spare input near its steady value, over the heaviest output's.
    spare_weight: f64 = 0.01,
    /// The same for drawing that steady value toward off. It leaves no error that could be measured.
    idle_weight: f64 = 1e-3,
    /// What a step costs that is a standard deviation past the log's edge, in the cost's scale,
    fence_weight: f64 = 3.0,
    /// and past a stop, where no gain is real.
    stop_weight: f64 = 30.0,
    /// An economic plan looks this many of the plant's time constants ahead, which leaves out 5% of
    /// what an input does,
    valued_lags: usize = 3,
    /// but for that adds no step past this one.
    longest_tail: usize = 150,
    /// While nothing jumps, an optimiser that stops early, or that finds no feasible plan, looks for other
    /// starts once in so many steps.
    calm_steps: usize = 8,
}
