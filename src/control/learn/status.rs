//! What a controller that began with no model says of itself.

use serde::Serialize;

/// How far a controller that began with no model has come.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[non_exhaustive]
pub struct AutotuneStatus {
    /// What it is doing.
    pub phase: AutotunePhase,
    /// A guess from 0 to 1, which never falls. It is 1 once it is in control.
    pub progress: f64,
    /// For people. After a failure, it gives the reason.
    pub message: String,
}

/// Later releases may add phases.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub enum AutotunePhase {
    /// It holds the inputs, and watches the outputs.
    Listening,
    /// It moves the inputs up and down, and follows no reference.
    Probing,
    /// It has a model, follows the references, and goes on learning.
    Controlling,
    /// It has given up, and holds the inputs at their initial values.
    Failed,
}
