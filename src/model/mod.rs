//! A plant's model: fitting it, saving it, and all that can be asked of it.

#[cfg(feature = "fit")]
mod blank;
mod definition;
mod diagnosis;
mod fault;
#[cfg(feature = "fit")]
mod fit;
mod info;
mod learner;
mod option_forms;
mod options;
mod plant;
mod query;
mod response;
mod saved;
mod selection;
mod settings;
mod simulate;
mod state_space;
mod steady_state;
mod step_response;
mod validate;
mod verdict;

pub use crate::dynamics::Stability;
pub use crate::models::OutputInfo;
pub use crate::signals::{Columns, Family, Training};
pub use definition::Model;
pub use diagnosis::Diagnosis;
pub use fault::{Fault, FaultKind};
pub use info::{ModelInfo, RegressorInfo, SignalInfo};
pub use options::{FitOptions, KernelChoice, LagChoice, MeanChoice, SignChoice, StructureChoice};
pub use plant::SimulatedPlant;
pub use query::{Linearization, Prediction};
pub use response::{ResponseInfo, Uncertain};
pub use selection::{Candidate, Selection};
pub use simulate::Simulation;
pub use state_space::{StateSpace, StateSpaceOptions};
pub use step_response::{StepResponse, StepResponseOptions};
pub use validate::{RunsValidation, Validation, ValidationOptions};
pub use verdict::{Grade, Reason, ReasonCode, Verdict};

pub(crate) use crate::signals::Run;
pub(crate) use learner::Learner;

#[cfg(all(test, feature = "fit"))]
mod tests;
