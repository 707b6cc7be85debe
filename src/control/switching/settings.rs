//! The constants of rounding.

crate::base::settings::settings! {
    /// Simulations that one step may spend on an input's switching times. The next step goes on
    /// from where this one ends.
    max_trials: usize = 8,
    /// Bounds a beam's width, in slots of plans that are evaluated. It is about a millisecond.
    beam_work: usize = 400_000,
    /// The narrowest beam, which a long horizon gets.
    least_beam: usize = 3,
    /// A narrower one is not worth its time, unless a constraint is broken.
    wide_beam: usize = 32,
    /// The best of a beam's plans that are simulated on the model itself.
    finalists: usize = 3,
    /// Standard deviations depend on the levels. So a search that mends a violation takes them to be
    /// this many times the last plan's.
    std_margin: f64 = 1.5,
    /// A violation below this share of its row's scale is rounding.
    rounding_error: f64 = 1e-9,
    /// An output that is only limited still has a say, with this share of the largest weight.
    least_weight: f64 = 1e-6,
    /// A pulse has had its effect on a limit once its answer has reached this share of its largest.
    peak_share: f64 = 0.9,
}
