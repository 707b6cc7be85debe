//! The constants that decide which model is chosen.

crate::base::settings::settings! {
    /// The weights of one step, of a controller's horizon and of a free run, for each `Reach`.
    horizon_weights: [[f64; 3]; 3] = [[1.0, 0.0, 0.0], [0.4, 0.6, 0.0], [0.2, 0.3, 0.5]],
    /// The share of a free run's error below which nearer errors no longer matter.
    dwarfed: f64 = 0.1,
    /// A lead of less than this share of the errors is not worth a larger model, however certain.
    tie: f64 = 0.03,
    /// Nor is any lead in errors below this share of the spread, a 12-bit sensor's. On a log with no noise,
    /// hidden states would otherwise win by digits that no loop can use.
    negligible_error: f64 = 3e-4,
    /// The standard errors by which a higher rung must lead: the usual level of significance.
    errors_between_rungs: f64 = 2.0,
    /// The same for a larger model on one rung.
    errors_within_rung: f64 = 0.5,
    /// The further lead that a model needs if it comes to rest, if it may end anywhere or at a false
    /// equilibrium, and if it may run away. It is called unstable only if a stable one's errors are
    /// half as large again.
    handicaps: [f64; 3] = [0.0, 0.1, 0.4],
    /// A model has more than one rest if it ends this many of an output's ranges apart.
    ambiguous_rest: f64 = 0.5,
    /// A regression finds something if its test is this many standard deviations above chance.
    significance: f64 = 3.0,
    /// Feedback counts once the outputs explain this share of an input's unforeseen moves. The bias
    /// of a free run grows with it, and on a long log any trace is significant.
    least_feedback: f64 = 0.02,
    /// Under feedback, an input has no excitation if less than this share of those moves is its own.
    least_excitation: f64 = 0.03,
    /// The most training pairs on which the exact GP is scored. It costs their cube.
    exact_rows: usize = 1_000,
    /// The fewest, for each signal.
    exact_rows_a_signal: usize = 20,
    /// It starts from raw readings, so its one-step errors may be √2 times a filter's, and it may
    /// still win further ahead.
    raw_readings: f64 = 0.35,

    /// What a process model's posterior takes for each row and parameter, in a journal's units.
    conclusion_work: f64 = 4.0,

    // The joint posterior.
    /// The prior of the logarithm of the residual GP's size, in standard deviations of a signal: its
    /// mean and its own standard deviation.
    residual_size: [f64; 2] = [-1.0, 1.0],
    /// A parameter makes up for the residual where the log gave over this share of what is known of it.
    prior_share: f64 = 0.05,
    /// The fewest and the most rows from which the residual is learned,
    residual_rows: [usize; 2] = [200, 3_000],
    /// and the most multiplications. They take about half a second.
    residual_work: usize = 1_000_000_000,
    /// The most independent errors of the parameters that are kept, for each output.
    errors_per_output: usize = 24,
    /// Those are chosen on runs that see so many rows of every so many: free runs of a horizon's length.
    residual_runs: [usize; 2] = [10, 40],
}
