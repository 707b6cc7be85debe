//! The priors and the tuning constants of the process models. Signals are in standard deviations,
//! and times in samples. A prior is a mean and a standard deviation.

crate::base::settings::settings! {
    // Priors.
    /// Of a time's logarithm, about the middle between one sample and the whole log.
    time_std: f64 = 2.0,
    /// Of the damping ratio's logarithm: most plants do not ring.
    damping: [f64; 2] = [0.3, 0.9],
    /// Of the logarithm of a sensor's noise.
    sensor: [f64; 2] = [-3.5, 3.0],
    /// Of the logarithm of a load's effect.
    load: [f64; 2] = [-1.5, 2.0],
    /// Of the logarithm of a load's lead, over the plant's own time. Most loads have none, and
    /// one that enters ahead of a slow mode has a long one.
    load_lead: [f64; 2] = [-1.0, 2.5],
    /// Of a gain. It is wide, as feedback leaves an output far calmer than its causes.
    gain_std: f64 = 4.0,
    /// Of a stage's first state, in a gain's. A stage holds what all drives and zeros have put there,
    /// and a prior that is tight on it passes for evidence against a slow mode.
    start_std: f64 = 2.0,
    /// Of where the middle of the log lies on a bend's S.
    bend_place_std: f64 = 0.8,
    /// Of the logarithm of a bend's sharpness.
    bend_sharpness: [f64; 2] = [-1.5, 0.7],
    /// Twice the log odds against each feature beyond a lag and a dead time. Odds of 20 to 1 are
    /// what Kass and Raftery call strong evidence (Bayes Factors, JASA 90(430), 1995).
    feature_odds: f64 = 6.0,
    /// The same against a stable plant, an integrator and an unstable plant. About one in five is an
    /// integrator. Hardly any is unstable, and one that is leaves no doubt.
    stability_odds: [f64; 3] = [0.0, 3.0, 18.0],

    // Limits.
    /// A lag below this cannot be told from none, at any noise that a sensor has.
    shortest_time: f64 = 0.05,
    /// The longest time, in lengths of the log.
    longest_time: f64 = 20.0,
    /// The longest dead time. It is also at most a quarter of the log.
    longest_delay: usize = 150,
    /// The least noise of a sensor, which keeps the filter's covariance clear of rounding.
    least_noise: f64 = 1e-5,
    /// The share of an input's bend that is straight, so that it keeps some effect far from the log.
    straight_input: f64 = 0.1,
    /// The same for an output's losses. Far from the log, the gain is at most one over this.
    straight_losses: f64 = 0.4,
    /// A gain whose sign is stated stays this many of its standard errors clear of zero, which is
    /// about the mean of a posterior that is cut off there.
    stated_margin: f64 = 0.5,
    /// An effect shows at this many standard errors. Its dead time was picked to flatter it.
    clear_effect: f64 = 4.0,
    /// A side effect below this share of an output's main one does not matter, to the verdict either.
    least_side_effect: f64 = 0.07,

    // The search.
    /// Of forward differences. Every parameter is of order 1.
    difference_step: f64 = 1e-4,
    /// The most by which one iteration moves a parameter.
    longest_step: f64 = 1.5,
    /// An optimisation ends when twice the log likelihood gains less than this.
    tolerance: f64 = 0.2,
    /// Of one optimisation.
    iterations: usize = 25,
    /// Step responses that differ by less than this share are the same to a controller.
    same_response: f64 = 0.05,
    /// The filter is steady once its gains change by less than this share in a step.
    steady_gain: f64 = 1e-8,
    /// The most rows times columns that are filtered for all outputs, which take about 20 ns each.
    most_work: f64 = 2e8,
    /// In those units and for each row: proposing a dead time, and assembling an output's posterior.
    delay_work: f64 = 200.0,
    assembly_work: f64 = 150.0,
}
