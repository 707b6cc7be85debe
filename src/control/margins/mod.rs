//! What an output keeps clear of its limits, beyond what the fit's noise asks for: the [`Doubt`] in
//! the model along the plan, and a [`Tally`] of how far the readings really strayed.

mod doubt;
mod settings;
mod tally;

pub(crate) use doubt::{Doubt, Runner};
pub(crate) use tally::{Pressure, Tally};
