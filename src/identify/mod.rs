//! The automatic fit: from logs to the simplest model that they support.
//!
//! The candidates stand on a ladder: `process/` models in continuous time, then linear models of
//! higher order, then networks. All are a [`crate::models::network::Network`]. The upper rungs are
//! searched only if the process model leaves a `misfit`. One `score` measures all on held-out
//! stretches of the log, as far ahead as its `feedback` allows, and the `ladder` takes a higher rung
//! only where it clearly wins. The model that is returned is the one that was scored.
//! Separate `plants` climb each their own ladder. docs/fitting.md has more.

mod algebra;
mod behaviour;
mod climb;
mod delays;
mod estimate;
mod exact;
mod feedback;
mod finish;
mod first_rung;
mod growth;
mod held_out;
mod ladder;
mod lattice;
mod linear;
mod marquardt;
mod merge;
mod misfit;
mod moves;
mod normal_equations;
mod pass;
mod plants;
mod prior;
mod process;
mod record;
mod request;
mod residual;
mod sample;
mod score;
mod search;
mod sensitivities;
mod settings;
mod smoother;
mod train;

pub(crate) use climb::identify;
pub(crate) use feedback::Feedback;
pub(crate) use finish::{Identified, Ranked};
pub(crate) use first_rung::identify_process;
pub(crate) use record::{Log, Record};
pub(crate) use request::{Knowledge, Request};
pub(crate) use residual::joint_posterior;
