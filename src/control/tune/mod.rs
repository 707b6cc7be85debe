//! What the controller chooses for itself, from the model alone.
//!
//! [`survey`] finds steady states across the log's range. At each, a linear-quadratic regulator and
//! a Kalman filter stand in for the controller, and [`search`] picks the move weights and the loads'
//! drift under which that loop costs least. The horizon follows from how fast it settles. While the
//! controller runs, [`steady`] gives each step's target and [`regulator`] its cost to go.

mod choices;
mod latency;
mod linear_loop;
mod regulator;
mod search;
mod settings;
mod steady;
mod survey;

pub(crate) use choices::{Choices, Criteria, block_lengths, has_settled};
pub(crate) use latency::Latency;
pub(crate) use regulator::{Regulator, Weights};
pub(crate) use search::FilterKind;
pub(crate) use steady::{SoftRange, SteadyProblem, SteadyState, SteadyWork, levels_of};

#[cfg(test)]
mod tests;
