//! Gaussian-process model predictive control by linearized GPs and sequential convex programming.

pub mod clock;
mod error;
mod excitation;
mod expr;
mod gp;
pub mod json;
pub mod limits;
mod linalg;
pub mod log;
mod model;
mod progress;
mod random;
#[cfg(target_arch = "wasm32")]
mod wasm;

pub use error::{Error, ErrorCode, Result};
pub use excitation::{ExcitationOptions, ExcitedInput, excitation};
pub use gp::{Approximation, ApproximationInfo, ApproximationKind, Hyperparameters, Kernel, Trend};
pub use json::Named;
pub use model::*;
pub use random::Random;
