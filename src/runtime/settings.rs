//! The loop's constants.

crate::base::settings::settings! {
    /// A sensor that reports once a period, on a clock of its own, may skip a report or two.
    stale_periods: f64 = 3.0,
    /// For so many periods after a reading goes stale, the model's prediction may stand in.
    blind_periods: f64 = 10.0,
    /// Missed samples that are stepped through. After more, the plant may have done anything.
    most_bridged: usize = 20,
    /// A timer may fire this long before the wall clock says that it is due.
    early_ms: f64 = 2.0,
    /// A log's sample time is measured, so a period may differ from it by this share.
    period_tolerance: f64 = 0.02,
    /// From what a wall clock resolves to three years, in seconds.
    periods: [f64; 2] = [1e-3, 1e8],
    /// The range of JavaScript's dates, within which whole milliseconds are exact.
    latest_ms: f64 = 8.64e15,
    /// Repeats of a safe value of which nothing is heard. More would fight whatever took over.
    unheard_repeats: usize = 10,
    /// Samples that a plant is given to report its safe value, before there is an alert.
    samples_to_confirm: usize = 2,
    /// An actuator's feedback is at a value within this share of its logged range.
    feedback_share: f64 = 0.02,
    /// Names that are remembered. Until there is a model, nothing else bounds them.
    most_names: usize = 1024,
}
