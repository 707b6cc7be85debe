//! NARX models: one GP for each output's next value, given the latest values of all signals.

mod auto;
mod band;
mod calibrate;
mod fit;
mod formula;
mod free_run;
mod info;
mod latency;
mod option_forms;
mod options;
mod output;
mod plain;
mod record;
mod regression;
mod runs;
mod saved;
mod selection;
mod simulate;
mod structure;
mod warnings;

pub use info::{Linearization, ModelInfo, OutputInfo, Prediction, RegressorInfo, SignalInfo};
pub use options::{FitOptions, InputTiming, KernelChoice, LagChoice, Lags, MeanChoice};
pub use runs::Columns;
pub use selection::{Candidate, Selection, Training};
pub use simulate::{Simulation, Validation};
pub use structure::Role;

pub(crate) use latency::Latency;
pub(crate) use output::{Output, Predictor};
pub(crate) use runs::Run;
pub(crate) use saved::SavedModel;
pub(crate) use structure::Structure;

use std::sync::Arc;

/// A plant's dynamics, learned from a log. Clones share the fitted GPs.
#[derive(Clone, Debug)]
pub struct Model {
    pub(crate) structure: Structure,
    pub(crate) outputs: Arc<[Output]>,
    /// Training pairs.
    rows: usize,
    warnings: Vec<String>,
    selection: Option<Selection>,
}
