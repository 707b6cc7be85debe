//! The controller. `step.rs` lists the stages of a step, and `policy.rs` says which behaviours are on.
//!
//! What follows from the model and the options is in `setup.rs`, and what lasts from one step to the
//! next in `memory.rs`.

mod adapt;
#[cfg(feature = "fit")]
mod autotune;
mod controller;
mod design;
mod detour;
mod easing;
mod estimate;
mod fence;
mod learn;
mod loops;
mod margin_stages;
mod margins;
mod memory;
mod planner;
mod plans;
mod plausible;
mod policy;
mod preparation;
mod probing;
mod request;
mod reserve;
mod result;
mod rows;
mod sample;
mod save;
mod settings;
mod setup;
mod starts;
mod step;
mod supervise;
mod switching;
mod target;
mod tune;

#[cfg(feature = "fit")]
pub use autotune::AutotuneOptions;
pub use controller::Controller;
pub use easing::{EasedLimit, EasingReason};
pub use learn::{AutotunePhase, AutotuneStatus, ChangeReason, ModelChange};
pub use policy::Policy;
pub use request::{Field, StepRequest};
pub use result::{
    Estimate, PackedResult, Plan, PlanPart, StepResult, Timing, TraceIteration, Violation,
};
pub use setup::Tuning;
pub use supervise::{Alert, AlertCode};

#[cfg(all(test, feature = "fit"))]
mod tests;
