//! linGP-SCP, the paper's Algorithm 1.
//!
//! Each iteration replaces the GP along a nominal plan by its linGPs, solves the convex subproblem
//! inside a trust region, and lets the GP itself judge the result. What it returns is a local
//! optimum of the penalised cost, with inputs and variables inside their hard limits and the GP's
//! own means and standard deviations. `descent.rs` holds the algorithm, and `starts.rs` the plans
//! from which it runs.

mod bending;
mod deadline;
mod descent;
mod duals;
mod enough;
mod propagation;
mod report;
mod screening;
mod settings;
mod simulator;
mod starts;
mod stopping;
mod subproblem;
mod trajectory;
mod trial;
mod trust_region;
mod workspace;

pub use report::{Outcome, SolvedBy, Status};

pub(crate) use descent::Scp;
pub(crate) use duals::Duals;
pub(crate) use propagation::Propagation;
pub(crate) use report::{Iteration, Report};
pub(crate) use simulator::Simulator;
pub(crate) use trajectory::{Trajectory, Wiring};
pub(crate) use workspace::Workspace;
