//! What a candidate must gain to be worth its cost to a controller, and to have won by more than
//! luck.
//!
//! Charges are in the score's units: 0.01 is one percent of the errors.

use super::dynamics::Dynamics;
use super::trial::mean_logarithm;

/// Times the square root of their number.
const REGRESSORS: f64 = 0.015;
const KERNEL: f64 = 0.02;
const FEATURE: f64 = 0.0003;
/// For reading a signal before its dead time is over, which would tell a controller that it can act
/// sooner. A kernel is spared it: the dead time comes from a simple regression, and its long window
/// starts early on purpose.
const EARLY: f64 = 0.008;
/// Features that do no more than bend the trend. Each further one can match part of an independent
/// error.
const FEW_FEATURES: usize = 15;
const MATCHED: f64 = 0.06;
/// With this many rows, scores are noisy enough to double the charges.
const FEW_ROWS: f64 = 300.0;

/// `errors` are the held-out ones, for each horizon and output.
pub(super) fn charge(
    dynamics: &Dynamics,
    errors: &[Vec<f64>],
    dead_times: &[usize],
    rows: usize,
) -> f64 {
    let structure = &dynamics.structure;
    let rows = rows.max(100) as f64;
    let over_outputs = |of_rank: &dyn Fn(usize) -> f64| {
        dynamics
            .laws
            .iter()
            .map(|law| of_rank(law.rank()))
            .sum::<f64>()
            / dynamics.laws.len() as f64
    };
    let early = structure
        .signals
        .iter()
        .zip(dead_times)
        .filter(|&(signal, &delay)| signal.lags.delay < delay)
        .count();
    let size = REGRESSORS * (structure.regressors.len() as f64).sqrt()
        + over_outputs(&|rank| {
            if rank == 0 {
                EARLY * early as f64
            } else {
                KERNEL + FEATURE * rank as f64
            }
        });

    // Errors that build up along a run leave the record only a few independent ones.
    let build_up = (mean_logarithm(&errors[2]) - mean_logarithm(&errors[0])).exp();
    let independent = (rows / (build_up * build_up)).max(7.0);
    let luck =
        MATCHED / independent * over_outputs(&|rank| rank.saturating_sub(FEW_FEATURES) as f64);
    (1.0 + FEW_ROWS / rows) * size + luck
}
