//! The exact GP's tuning constants.

crate::base::settings::settings! {
    // The posterior.
    /// The largest basis of a GP that is not dense. A variance costs its square. Saved models have
    /// this many points, so it must not shrink.
    max_rank: usize = 512,
    /// The share of the prior variance that the finest basis leaves unexplained: as close to the
    /// dense GP as rounding allows.
    finest_residual: f64 = 2e-13,
    /// The error allowed in a compressed mean and standard deviation, in standard deviations of the
    /// output.
    compression_tolerance: f64 = 7e-7,
    /// The automatic fit thins a basis until the mean moves by this share of its own standard deviation,
    /// which adds an eighth to its error.
    error_share: f64 = 0.5,
    /// It takes no error to be smaller than this share of the output's spread. A horizon adds up a hundred.
    least_error: f64 = 1e-4,
    /// The smallest basis that it tries.
    least_rank: usize = 10,
    /// The least noise variance, as a share of the prior's, that keeps the weights' precision
    /// representable.
    least_noise_share: f64 = 1e-11,
    /// A mean that bends by less than this share of the output's spread is affine. It is the order
    /// of the optimiser's default tolerance.
    negligible_bend: f64 = 1e-5,
    /// The basis that a dense GP learns on. Forgetting costs its cube.
    online_rank: usize = 300,
    /// The share of the one-step error that is taken for the plant's noise, since a one-step fit
    /// cannot tell that from the sensor's.
    process_noise_share: f64 = 0.1,
    /// Past outputs whose joint covariance a free run keeps. A step costs their square.
    max_band_states: usize = 2_000,

    // Sizes of the work done at once.
    /// Rows turned into features at a time: enough for fast products, few enough for the cache.
    chunk_rows: usize = 128,
    /// Rows whose variances share one pass over the factor.
    batch_rows: usize = 32,
    /// Derivatives that share one. More would only cost memory.
    columns_per_pass: usize = 256,

    // The search for hyperparameters.
    /// Rows on which every start is tried.
    screening_rows: usize = 200,
    /// Rows on which the best start and its rivals go on.
    refining_rows: usize = 2_000,
    /// Rows of the last stage. More would move the hyperparameters by less than a percent.
    final_rows: usize = 20_000,
    /// A kernel of high rank is trained exactly up to this many rows, and beyond that in
    /// independent blocks.
    exact_rows: usize = 1_500,
    /// The rows of such a block, whose exact likelihood takes a few milliseconds.
    block_rows: usize = 250,
    /// The largest basis for which the low-rank likelihood beats blocks of the dense one.
    max_training_rank: usize = 220,
    /// After this many evaluations in a row at which the low-rank bound is not tight, the search
    /// has left its reach. One line search takes fewer.
    max_loose_evaluations: usize = 10,
    /// Of one optimisation.
    max_iterations: u64 = 100,
    /// Steps that L-BFGS-B remembers. An evaluation costs far more than the algebra on them.
    lbfgs_memory: usize = 20,
    /// In the regressor's spread. It switches a regressor off, where dozens that stayed faintly on
    /// would hold signalStd down and the kernel's rank up.
    longest_length_scale: f64 = 1e5,
    /// A regressor that few rows dismiss must stay within reach of a search on more.
    longest_on_few_rows: f64 = 1e3,
    /// The precision of the search in the log likelihood. Fitting a length scale to mere noise
    /// gains fifty times as much.
    tolerance_per_regressor: f64 = 0.01,
}
