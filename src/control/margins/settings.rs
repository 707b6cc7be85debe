//! The margins' constants.

crate::base::settings::settings! {
    /// The samples at a limit that are remembered.
    tallied: usize = 240,
    /// Two standard deviations leave 5.5 of those outside. Successive errors are much alike, so fewer
    /// must do to be as sure.
    passing: usize = 2,
    /// The newest reading's weight in the smoothed one. It halves a sensor's noise.
    smoothing: f64 = 0.4,
    /// A sample tells of the margin if it is at most so many margins inside it.
    near_margins: f64 = 3.0,
    /// A plan leans on a limit if it comes within this share of its margin.
    leaning_share: f64 = 0.25,
    /// The readings never leave less than this share of the model's margin.
    least_widening: f64 = 0.1,
    /// Without readings, or after a bad first guess, the filter is very unsure, and a margin that followed
    /// it would take the output far from its reference. So it stops at so many times the usual one.
    blind_factor: f64 = 3.0,
    /// The readings never ask for a standard deviation of more than this share of the output's.
    largest_std: f64 = 0.5,
    /// What they or the doubt add takes at most this share of the room between two limits,
    largest_share: f64 = 0.5,
    /// and the doubt at most this share of the way from the output to a limit. It comes of moving, so it
    /// can slow a plan down, and never turn it back.
    approach_share: f64 = 0.8,
    /// The innovations that the doubt's own size is worth, against those that bear on it,
    prior_samples: f64 = 2.0,
    /// the most of those that are remembered,
    remembered_samples: f64 = 30.0,
    /// and the least and the most that they can make of its variance.
    doubt_factors: [f64; 2] = [0.02, 4.0],
    /// Feedback has begun to answer an error after this share of the loop's settling time.
    reaction_share: f64 = 0.25,
    /// That time after the dead time, where no output is tracked: the paper's horizon.
    plain_settling: usize = 12,
}
