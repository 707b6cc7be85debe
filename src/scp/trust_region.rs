//! ρ, and the paper's four cases.

use super::report::Outcome;
use crate::problem::SolverOptions;

/// Growth stops here, far past any signal's range, so that the radius stays a usable number.
const LARGEST_RADIUS: f64 = 1e4;
/// The linGP of an affine model holds everywhere. This is past any plan that makes sense.
const AFFINE_RADIUS: f64 = 100.0;

pub(super) struct TrustRegion {
    pub radius: f64,
    /// Whether the model has shown that a larger region is too large.
    pub has_shrunk: bool,
    /// The predicted reduction of the latest step that the region did not cut short.
    pub free_promise: f64,
}

impl TrustRegion {
    pub fn new(options: &SolverOptions, is_affine: bool) -> Self {
        let is_stated = options.trust_radius != SolverOptions::default().trust_radius;
        Self {
            radius: if is_affine && !is_stated {
                AFFINE_RADIUS
            } else {
                options.trust_radius
            },
            has_shrunk: false,
            free_promise: f64::INFINITY,
        }
    }

    /// Whether a step of this length was cut short by the region.
    pub fn binds(&self, length: f64) -> bool {
        length > 0.9 * self.radius
    }

    /// Judges a step by its ratio of actual to predicted reduction.
    ///
    /// The radius shrinks from the step's `length` where that was shorter: any larger one would
    /// give the same step again.
    pub fn update(
        &mut self,
        actual: f64,
        predicted: f64,
        length: f64,
        options: &SolverOptions,
    ) -> Outcome {
        let ratio = actual / predicted;
        if !self.binds(length) {
            self.free_promise = predicted;
        }
        if ratio >= options.grow_ratio {
            let grown = (options.grow_factor * self.radius).min(LARGEST_RADIUS);
            self.radius = self.radius.max(grown);
            return Outcome::Grown;
        } else if ratio >= options.shrink_ratio {
            return Outcome::Kept;
        }
        self.radius = options.shrink_factor * self.radius.min(length);
        self.has_shrunk = true;
        if ratio >= options.reject_ratio {
            Outcome::Shrunk
        } else {
            Outcome::Rejected
        }
    }
}
