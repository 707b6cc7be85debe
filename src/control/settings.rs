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
    /// The share of an unstable plant's inputs that a plan leaves unused at its end. A plan that
    /// saves the plant only with all that the inputs have is lost to the first error.
    input_reserve: f64 = 0.2,
    /// An input with less than this share of the strongest one's effect on an output is not in its
    /// loop. A fit finds about so much between plants that have nothing in common.
    least_coupling: f64 = 0.1,
    /// The steps after the dead time over which that effect is taken: several of the longest horizons.
    coupling_steps: usize = 200,
    /// The weight that holds a spare input near its steady value, over the heaviest output's.
    spare_weight: f64 = 0.01,
    /// The same for drawing that steady value toward off. It leaves no error that could be measured.
    idle_weight: f64 = 1e-3,
    /// Lengths that a push of a swing-up may have, as eighths of the horizon.
    pushes: [usize; 4] = [1, 2, 3, 4],
}
