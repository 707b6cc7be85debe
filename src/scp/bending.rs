//! When a subproblem gets the model's curvature. It costs about as much as an iteration, and a tracking
//! cost seldom needs it.

use super::settings::SETTINGS;

#[derive(Clone, Copy, Debug)]
pub(super) struct Bending {
    is_allowed: bool,
    iterations: usize,
    pub is_wanted: bool,
    /// Where the curvature is not convex: whether to take its convex part, or none.
    pub takes_part: bool,
}

impl Bending {
    /// A cost formula with no tracking beside it may have no curvature of its own.
    pub fn new(is_allowed: bool, may_be_flat: bool) -> Self {
        Self {
            is_allowed,
            iterations: 0,
            is_wanted: is_allowed && may_be_flat,
            takes_part: may_be_flat,
        }
    }

    /// Whether a step with this ratio could have gone much further.
    pub fn is_held_back(&self, ratio: f64) -> bool {
        self.is_wanted && ratio > SETTINGS.held_back_ratio
    }

    /// Follows an iteration's ratio of actual to predicted reduction. Returns whether the convex part has
    /// held the step back, and is now dropped.
    pub fn follow(&mut self, ratio: f64, was_part: bool) -> bool {
        self.iterations += 1;
        let is_slow = self.iterations > 1 && (ratio - 1.0).abs() > SETTINGS.slow_ratio;
        self.is_wanted |= self.is_allowed && is_slow;
        let was_held_back = was_part && self.is_held_back(ratio);
        self.takes_part = (self.takes_part || is_slow && ratio < 1.0) && !was_held_back;
        was_held_back
    }
}
