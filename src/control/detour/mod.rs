//! Goals that can only be reached by first going away from them, as in a swing-up.
//!
//! A descent finds the nearest optimum within its horizon, and that may be to stay short of the goal.
//! `review.rs` notices this, `search.rs` finds a way of any length, and the optimiser refines that over a
//! longer horizon until the usual one suffices.

mod goal;
mod review;
mod scout;
mod search;
mod settings;

pub(super) use goal::Goal;
pub(super) use review::Detour;
pub(super) use scout::Scout;
