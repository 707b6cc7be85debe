//! Gaussian-process model predictive control by linearized GPs and sequential convex programming.
//!
//! Record a log of a plant, with [`excitation()`] to move it or `log::read_log` to read a file.
//! [`Model::fit`] learns the dynamics from it, and a [`Controller`] steers the plant under
//! constraints, one [`Controller::step`] a sample. A [`Loop`] adds what it needs to be left running.
//! Every number is in the plant's own units.
//!
//! ```
//! use lingp::experiment::paper;
//! use lingp::{Controller, Model, Random, StepRequest};
//!
//! // Or columns of your own, one a signal.
//! let log = paper::log(200, &mut Random::seeded(1))?;
//! let preset = paper::Preset::default();
//! let model = Model::fit(&[log], &preset.fit)?;
//!
//! let mut controller = Controller::new(&model, preset.controller)?;
//! let mut y = 0.0;
//! for _ in 0..40 {
//!     let request = StepRequest::new().measured("y", y).reference("y", &[-0.3]);
//!     y = paper::plant(y, controller.step(&request)?.inputs["u"]);
//! }
//! assert!((y + 0.3_f64).abs() < 0.05);
//!
//! // A service saves its controller, and goes on from there after a restart.
//! let restored = Controller::from_json(&controller.to_json())?;
//! assert_eq!(restored.options(), controller.options());
//! # Ok::<(), lingp::Error>(())
//! ```
//!
//! Bad input gives an [`Error`] that names the cause, and changes nothing. How a solve ended is no
//! error but a [`Status`], and the inputs that come with it are always within their limits.
//!
//! # Features
//!
//! All but `parallel` are on by default.
//!
//! - `fit`: `Model::fit`, `Controller::autotune`, learning by refits, and the paper's experiment. Without it, a model comes from
//!   [`Model::from_json`].
//! - `log`: the module `log`, which reads loggers' files and workbooks.
//! - `clarabel`: the general conic solver. Without it, [`SubproblemSolver::Clarabel`] is an invalid
//!   option, and a subproblem that lingp's own solvers give up on ends the step in
//!   [`Status::Fallback`], with a warning that names the feature.
//! - `parallel`: a fit that is called inside a rayon pool, as by `ThreadPool::install`, uses its threads.
//!   It gives the same model as on one.

#![warn(missing_docs)]

mod base;
mod bindings;
mod control;
mod dynamics;
pub mod experiment;
#[cfg(feature = "fit")]
mod identify;
#[cfg(feature = "log")]
pub mod log;
mod model;
mod models;
mod problem;
mod runtime;
mod saved;
mod scp;
mod signals;

#[doc(hidden)]
pub use base::clock;
pub use base::error::{Error, ErrorCode, Result};
pub use base::named::Named;
pub use base::random::Random;
pub use base::{json, limits};
pub use control::*;
pub use experiment::excitation::{
    ExcitationOptions, ExcitationPlan, ExcitedInput, InputExcitation, excitation, excite,
};
pub use model::*;
pub use models::gp::{
    Approximation, ApproximationInfo, ApproximationKind, Hyperparameters, Kernel, Trend,
};
pub use problem::{
    BandOptions, ControllerOptions, InputOptions, Levels, OutputOptions, SolverOptions,
    SubproblemSolver, Uncertainty, VariableOptions,
};
pub use runtime::{Loop, LoopAlert, LoopAlertCode, LoopMode, LoopOptions, LoopSample};
pub use scp::{Outcome, SolvedBy, Status};
pub use signals::{InputTiming, Lags, Role};
