//! The constants of linear analysis.

crate::base::settings::settings! {
    /// Of a Hessian's differences, in a signal's scale. An exact GP's slopes have few more digits.
    difference_step: f64 = 1e-3,
    /// In a Riccati equation, costs this many steps ahead count for 1/e. That keeps the sum finite
    /// over modes that neither decay nor can be moved, such as a constant load.
    foresight: f64 = 1e6,
    /// Each pass doubles the steps that are summed, and these pass the foresight many times over.
    max_doublings: usize = 26,
    /// Steps in which an upset turns to its fastest mode, and as many in which its growth is measured.
    power_iterations: usize = 1_000,
    /// One regulator suits two tangents whose slopes by the values, and so poles, are this near,
    near_slope: f64 = 0.02,
    /// and whose inputs' effects differ by at most this share.
    near_effect: f64 = 0.1,
}
