//! The paper's four cases.

use super::Outcome;
use crate::problem::SolverOptions;

/// Growth stops here, far past any signal's range, so that the radius stays a usable number.
const LARGEST_RADIUS: f64 = 1e4;

/// What becomes of a step with this ratio of actual to predicted reduction, and the next radius.
///
/// The radius shrinks from the step's `length` where that was shorter: any larger one would give
/// the same step again.
pub(super) fn judge(
    ratio: f64,
    radius: f64,
    length: f64,
    options: &SolverOptions,
) -> (Outcome, f64) {
    let shrunk = options.shrink_factor * radius.min(length);
    if ratio.is_nan() || ratio < options.reject_ratio {
        (Outcome::Rejected, shrunk)
    } else if ratio < options.shrink_ratio {
        (Outcome::Shrunk, shrunk)
    } else if ratio < options.grow_ratio {
        (Outcome::Kept, radius)
    } else {
        (
            Outcome::Grown,
            (options.grow_factor * radius)
                .min(LARGEST_RADIUS)
                .max(radius),
        )
    }
}
