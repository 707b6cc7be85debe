//! Gaussian-process model predictive control by linearized GPs and sequential convex programming.

pub mod clock;
mod controller;
mod dynamics;
mod error;
mod estimator;
mod excitation;
pub mod experiment;
mod expr;
mod gp;
pub mod json;
pub mod limits;
mod linalg;
pub mod log;
mod model;
mod named;
mod problem;
mod progress;
mod random;
mod scp;
mod tuning;
#[cfg(all(target_arch = "wasm32", target_os = "unknown"))]
mod wasm;

pub use controller::*;
pub use error::{Error, ErrorCode, Result};
pub use excitation::{ExcitationOptions, ExcitedInput, excitation};
pub use gp::{Approximation, ApproximationInfo, ApproximationKind, Hyperparameters, Kernel, Trend};
pub use model::*;
pub use named::Named;
pub use problem::{
    ControllerOptions, InputOptions, Levels, OutputOptions, SolverOptions, SubproblemSolver,
    Uncertainty, VariableOptions,
};
pub use random::Random;
pub use scp::{Outcome, SolvedBy, Status};
