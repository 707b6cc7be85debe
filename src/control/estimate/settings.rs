//! The estimators' constants. Those that suit one plant and not another are tuned instead.

crate::base::settings::settings! {
    /// How far a stop may throw an output from its prediction.
    stop_std: f64 = 0.3,
    /// No model is finer than this share of an output's spread, however clean its log was.
    least_noise: f64 = 1e-3,
    /// A first guess is off by this many standard deviations: of an input for the loads, and of its
    /// own for a hidden state.
    initial_std: f64 = 0.3,
    /// Samples of rest that a first guess is taken to follow. Without them, the differences of the
    /// first noisy readings would pass for the plant's speed.
    initial_rest: usize = 10,
    /// Readings that a plant at rest would miss by this many standard deviations say that it is not.
    restless_misfit: f64 = 0.1,
    /// Without readings, no value grows more uncertain than this many of its standard deviations.
    largest_std: f64 = 10.0,
    /// The variance of the offsets' walk in every direction, as a share of the inputs' typical
    /// effect. It covers loads that do not act as an input does.
    other_loads: f64 = 0.05,
    /// One error moves the offset filter as if it were at most this many of the value's standard
    /// deviations, so a wild reading is soon forgotten.
    largest_error: f64 = 2.0,
}
