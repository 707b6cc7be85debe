//! What a step tells the user beside its status.

use crate::base::error::shown;
use serde::Serialize;

/// Something that a service may need to act on.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[non_exhaustive]
pub struct Alert {
    /// What is wrong.
    pub code: AlertCode,
    /// The signal that it concerns, if one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub signal: Option<String>,
    /// For people. It may change between releases. The same text stands among the step's warnings.
    pub message: String,
}

/// These never change, and later releases may add more. `docs/control.md` says what each means.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub enum AlertCode {
    /// A reading or an entry of a forecast was NaN, and something else stands in.
    LostReading,
    /// A reading cannot be right, or is far from its prediction, and was discounted.
    ImplausibleReading,
    /// A reading has not changed at all while it should have, and is treated as lost.
    FrozenSensor,
    /// An output stays away from its reference and does not answer the inputs.
    NoResponse,
    /// An input stays at a limit while an output stays away from its reference.
    StuckAtLimit,
    /// The model has no steady state at an output's reference within the limits.
    UnreachableReference,
    /// An output stays away from a reference that it should be able to reach.
    OffReference,
    /// A signal keeps swinging although the reference is still.
    Oscillating,
    /// An output's predictions have long been much worse than the log's.
    ModelMismatch,
    /// A signal, or the state as a whole, is far from the training data.
    Extrapolating,
    /// A formula in the model's mean has no value at this signal's.
    FormulaDomain,
    /// An input was so far outside its limits that it jumps by more than `maxMove`.
    InputOutsideLimits,
    /// The given horizon ends before an input moves an output the right way.
    HorizonTooShort,
    /// Several steps in a row ran out of time before they improved the plan.
    TimeBudget,
    /// The optimiser could not finish. The message says why.
    SolverFailure,
    /// An output is past its `min` or `max`.
    PastLimit,
    /// Probing gave no model. The message says why.
    AutotuneFailed,
    /// Under a cost formula, the plan is held at the edge of the log, or goes far beyond it.
    EdgeOfLog,
}

impl Alert {
    pub(crate) fn new(code: AlertCode, signal: Option<&str>, message: String) -> Self {
        Self {
            code,
            signal: signal.map(Into::into),
            message,
        }
    }
}

/// A number for a message, to a thousandth of the signal's `scale` and at most six digits.
pub(super) fn brief(value: f64, scale: f64) -> String {
    let digits = (value.abs() / scale).log10().ceil().clamp(0.0, 2.0) as usize + 3;
    shown(format!("{value:.digits$e}").parse().unwrap_or(value))
}

#[test]
fn numbers_are_brief() {
    assert_eq!(brief(0.123_456_789, 1.0), "0.1235");
    assert_eq!(brief(351.234_567_8, 5.0), "351.235");
    assert_eq!(brief(85.0, 3.0), "85");
    assert_eq!(brief(-1.234_567_8e40, 1.0), "-1.23457e40");
}
