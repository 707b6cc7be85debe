//! What a loop's tick returns.

use super::options::LoopMode;
use crate::base::json::Named;
use crate::control::{Alert, AlertCode, StepResult};
use serde::Serialize;

/// One sample of a [`Loop`](crate::Loop).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct LoopSample {
    /// When it was due.
    pub time_ms: f64,
    /// The loop's mode.
    pub mode: LoopMode,
    /// To send now. Once the loop is off and the plant is safe, there are none.
    pub inputs: Named<f64>,
    /// Why there is no plan to trust. In auto, `inputs` are then the safe values.
    pub obstacle: Option<String>,
    /// All that is wrong now.
    pub alerts: Vec<LoopAlert>,
    /// The controller's step, if it took one. It steps in every mode.
    pub result: Option<StepResult>,
}

/// Something that a loop's operator may need to act on.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct LoopAlert {
    /// What is wrong.
    pub code: LoopAlertCode,
    /// The signal that it concerns, if one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub signal: Option<String>,
    /// For people. It may change between releases.
    pub message: String,
}

/// These never change, and later releases may add more.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub enum LoopAlertCode {
    /// The mode is auto, but the inputs are at their safe values.
    SafeOutput,
    /// The mode is off, but the plant still reports an input away from its safe value.
    SafeUnconfirmed,
    /// One of the controller's codes.
    #[serde(untagged)]
    Controller(AlertCode),
}

impl LoopAlert {
    pub(super) fn new(code: LoopAlertCode, signal: Option<&str>, message: String) -> Self {
        Self {
            code,
            signal: signal.map(Into::into),
            message,
        }
    }

    pub(super) fn lost(signal: &str, message: String) -> Self {
        Self::new(
            LoopAlertCode::Controller(AlertCode::LostReading),
            Some(signal),
            message,
        )
    }
}

impl From<&Alert> for LoopAlert {
    fn from(alert: &Alert) -> Self {
        let code = LoopAlertCode::Controller(alert.code);
        Self::new(code, alert.signal.as_deref(), alert.message.clone())
    }
}
