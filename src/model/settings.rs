//! The tuning constants of a model, its fit and its learning.

crate::base::settings::settings! {
    // Stops.
    /// An output arrives at a stop at least this many times as often as at another value,
    stop_arrivals: usize = 3,
    /// mostly with over this share of its usual speed,
    stop_speed: f64 = 0.25,
    /// and with over this many of its sensor's steps a sample.
    stop_resolutions: f64 = 2.5,
    /// Twice will do where only one in so many of its other values is a repeat.
    rare_repeats: usize = 500,
    /// Or it halts there once, this many times harder than it ever brakes elsewhere.
    stop_braking: f64 = 1.5,
    /// The fewest rows that must be left for the fit.
    rows_between_stops: usize = 50,

    // Answers.
    /// The shortest and the longest time scale on which stability is judged, however long the log.
    stability_steps: [f64; 2] = [10.0, 2_000.0],
    /// Predictions of more than one step in a validation, over all runs. It bounds the call's time.
    max_forecasts: usize = 100_000,
    /// A step response runs until it has settled, but within these.
    response_steps: [usize; 2] = [20, 2_000],
    /// Before the step, from which a filter finds the hidden states.
    rows_at_rest: usize = 200,
    /// A response has settled within this share of the largest output's move, so outputs that
    /// hardly move are held to the others' standard.
    settled_share: f64 = 0.02,
    /// Steps toward a steady state. Each goes at most half a standard deviation.
    steady_iterations: usize = 50,

    // Learning.
    /// Regressor vectors within this root-mean-square distance, in standard deviations, teach the
    /// same.
    neighbourhood_radius: f64 = 0.3,
    /// More would teach a slope from the noise on the regressors.
    samples_per_neighbourhood: usize = 25,
    /// That are remembered. A sample searches them all, and saved controllers have this many, so it
    /// must not shrink.
    max_neighbourhoods: usize = 256,
    /// The weight of the newest error in the running statistics.
    error_smoothing: f64 = 0.08,
    /// Of successive errors, as evidence of change. Noise alone gives zero or less.
    change_correlation: f64 = 0.55,
    /// The smallest share of the fitted noise variance that a sample is taken to have.
    least_noise_share: f64 = 0.02,
    /// An error past this many of the output's standard deviations is a fault of the sensor.
    outlier_stds: f64 = 3.0,

    // Faults in a log.
    /// A jump is this many times the size that 95% of a signal's changes stay under: for white
    /// noise, eight standard deviations.
    jump_factor: f64 = 3.0,
    /// The most rows of a burst whose readings differ.
    longest_burst: usize = 30,
    /// A fault code lies this many ranges of the other values away from them.
    fault_code_ranges: f64 = 3.0,
    /// Readings that differ by less than this share of a jump repeat each other, as the averages of
    /// a stuck signal do.
    repeat_share: f64 = 1e-8,
    /// An output has answered a drive's pulses if it then moves by this many standard errors.
    answer_errors: f64 = 4.5,
    /// A stuck stretch has at least so many rows, and so many times those of a usual repeat.
    shortest_stuck: f64 = 10.0,
    /// The longest dead time after which a move of a drive may explain a jump.
    longest_delay: usize = 100,
    /// More than this are a habit of the sensor, and checking each against the drives would take
    /// long.
    max_checked_faults: usize = 200,

    // Calibration of a free run's band.
    /// The most by which held-out errors widen the band.
    max_optimism: f64 = 4.0,
    /// The length of the free runs that an exact GP's band is fitted to.
    calibration_steps: usize = 500,
    /// The least rows that are run, and the most unless that is under six runs.
    calibration_rows: [usize; 2] = [500, 3_000],
    /// Bounds the work for a dense GP, whose variance costs its rank squared.
    calibration_work: usize = 1_000_000_000,

    // The verdict.
    /// The most samples of a response that gives a gain.
    longest_response: usize = 16_384,
    /// The shares of an input's range at which a nonlinear model is judged, beside the middle.
    judged_levels: [f64; 4] = [0.05, 0.3, 0.7, 0.95],
    /// The moments of the log at which a nonlinear network's input is stepped.
    judged_moments: usize = 15,
    /// The size of that step, in standard deviations.
    judged_step: f64 = 0.5,
    /// The most independent errors of its parameters that are followed. They give a standard
    /// deviation to about a tenth.
    most_errors: usize = 40,
    /// A controller is taken to look at most one of so many parts of the log ahead.
    reaches_in_log: usize = 10,
    /// An effect is clear if it is this many of its standard deviations from none.
    clear_effect: f64 = 2.0,
    /// A side effect's sign is sure at so many. A shared form fits it less well than a main effect.
    sure_sign: f64 = 3.0,
    /// One that is surely below this share of an output's main effect does not matter.
    side_effect: f64 = 0.05,
    /// The relative errors of an input's effect past which a model is doubtful, and unfit. A loop is
    /// tuned to bear 30% more or less gain, which is two of the first. At the second, the sign is in
    /// doubt.
    uncertain_effect: [f64; 2] = [0.15, 0.4],

    // A refit's pieces, in a journal's units.
    /// For each row and value: a pass for the posterior, and one for the band.
    band_work: f64 = 80.0,
    /// For each error and value: the responses at one moment of the log.
    moment_work: f64 = 700.0,
    /// For each value and output: a response at one operating point.
    response_work: f64 = 1e4,
    /// For each row and drive: the verdict, and as much for the warnings.
    assessment_work: f64 = 60.0,

    // Warnings.
    /// An input with fewer moves, each a tenth of its range, shows too little of the plant.
    fewest_moves: usize = 5,
    /// A signal is tied to another that leaves less than this share of its variance.
    collinear_share: f64 = 0.01,
    /// The same for its own last two values, which determine a ramp or a single sine.
    foreseeable_share: f64 = 1e-8,
    /// Twice the log likelihood that a term or two must gain for their effect to be beyond doubt.
    evidence: f64 = 25.0,
    /// Steps ahead at which the model must beat doing nothing: the paper's horizon.
    skill_steps: usize = 12,
    /// The ratio of errors by which it must.
    skill_ratio: f64 = 0.9,
    /// The most rows that are examined, which bounds the time.
    examined_rows: usize = 3_000,
    /// The most of them on which the model is run.
    probed_rows: usize = 600,
}
