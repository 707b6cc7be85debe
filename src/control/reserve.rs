//! The share of its inputs that a plan leaves unused. A plan that saves an unstable plant only with all
//! that the inputs have is lost to the first error.

use super::settings::SETTINGS;
use crate::problem::Input;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Reserve {
    /// What it grows by a step, and up to.
    rate: f64,
    most: f64,
}

impl Reserve {
    /// It grows to the end of the usual `horizon`.
    pub fn usual(horizon: usize) -> Self {
        Self {
            rate: SETTINGS.input_reserve / horizon as f64,
            most: SETTINGS.input_reserve,
        }
    }

    /// All that a detour keeps back makes it longer, so it keeps what the model's `error` calls for.
    pub fn on_detour(horizon: usize, error: f64) -> Self {
        let [least, most] = SETTINGS.detour_reserve;
        Self {
            most: (SETTINGS.reserve_per_error * error).max(least).min(most),
            ..Self::usual(horizon)
        }
    }

    /// An input's limits at a step, around its `steady` value.
    pub fn limits(self, input: &Input, steady: f64, step: usize) -> (f64, f64) {
        // A rate limit may leave no way in.
        if input.is_rate_limited() {
            return (input.min, input.max);
        }
        let share = self.most.min(self.rate * step as f64);
        let (steady, half) = (
            steady.clamp(input.min, input.max),
            0.5 * (input.max - input.min),
        );
        let kept = |room: f64| {
            if room.is_finite() {
                share * room.min(half)
            } else {
                0.0
            }
        };
        (
            input.min + kept(steady - input.min),
            input.max - kept(input.max - steady),
        )
    }
}
