//! Gaussian-process model predictive control by linearized GPs and sequential convex programming.

mod error;
pub mod log;

pub use error::{Error, ErrorCode, Result};
