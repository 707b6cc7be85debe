//! The convex subproblem, and its solvers.
//!
//! Two take Newton steps with one stage-wise factorisation, whose cost is linear in the horizon: a
//! dual active-set method where few rows bind, and an interior-point method where many do. Clarabel
//! solves what they cannot, and is their oracle in the tests.

mod active_set;
#[cfg(feature = "clarabel")]
mod cone_program;
#[cfg(feature = "clarabel")]
mod conic;
mod curvature;
mod definition;
mod dual_qp;
mod front;
mod interior;
mod lagrangian;
mod riccati;
mod settings;
mod solvers;
mod stages;

pub(super) use curvature::Curvature;
pub(super) use definition::{Failure, Subproblem};
pub(super) use solvers::{Proposal, Solvers};
pub(super) use stages::{Anchored, NodeKind, Stages};
