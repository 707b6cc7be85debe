//! The seam between a model and all that uses one: simulation, training, the estimator, the tuning
//! and the optimiser.
//!
//! ```text
//! arguments = select(state, drives)            Shape::gather
//! values    = f(arguments) + offsets           Dynamics::evaluate
//! state⁺    = shift(state, values, drives)     Shape::advance
//! ```
//!
//! *Drives* are the inputs and then the disturbances. *Values* are the outputs' next values, and
//! then those of any hidden states. A NARX model has only outputs, and a latent-state model reads
//! only its hidden states. [`Recursion`] takes these three steps for everyone.

mod feedback;
mod interface;
mod kalman;
mod linear;
mod noise;
mod recursion;
mod rescaled;
mod riccati;
mod settings;
mod shape;
mod stability;
mod stepper;
mod tangent;

pub use stability::Stability;

pub(crate) use feedback::PathFeedback;
pub(crate) use interface::{
    Batch, Dynamics, Hessian, Weighted, central_jacobian, write_difference_hessian,
    write_own_errors,
};
pub(crate) use kalman::{Covariance, Disturbances, Transition};
pub(crate) use linear::LinearSystem;
pub(crate) use noise::Noise;
pub(crate) use recursion::Recursion;
pub(crate) use rescaled::Rescaled;
pub(crate) use riccati::solve_riccati;
pub(crate) use shape::{Origin, Shape, Tap};
pub(crate) use stability::central_growth_rate;
#[cfg(feature = "fit")]
pub(crate) use stability::growth_rate;
pub(crate) use stepper::Stepper;
pub(crate) use tangent::Tangent;

#[cfg(test)]
pub(crate) mod fixtures;
#[cfg(test)]
mod tests;
