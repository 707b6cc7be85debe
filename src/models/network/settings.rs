//! The network's tuning constants.

crate::base::settings::settings! {
    /// A value stops at so many standard deviations, so that a run that diverges stays finite.
    largest_value: f64 = 1e9,
    /// An argument this few standard deviations past its logged range is there by rounding, and a
    /// formula such as `sqrt(x)` is taken at the range's end.
    range_rounding: f64 = 1e-4,
    /// Of central differences, in standard deviations. It balances rounding against curvature.
    difference_step: f64 = 1e-6,
    /// The length scale, in standard deviations, that is reported of a regressor that no ridge
    /// reads.
    straight_length_scale: f64 = 1e3,
    /// An innovation of more standard deviations than this counts as if its noise were larger, so
    /// that its pull stops growing (Huber's rule). Gaussian noise hardly ever gets there.
    ordinary_innovation: f64 = 4.0,
    /// The residual GP's length scale, in standard deviations. What is shorter would have shown in the
    /// log, or says nothing of what lies beyond it.
    residual_length: f64 = 3.0,
    /// In so many of those, its features turn from powers into lines.
    residual_reach: f64 = 2.0,
    /// A filter's variance past this says nothing more, and would soon overflow.
    largest_variance: f64 = 1e12,
}
