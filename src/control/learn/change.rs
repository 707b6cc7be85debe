//! What a step says when it has another model than the last.

use serde::Serialize;

/// Learning has changed the model, or the tuning that follows from it.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[non_exhaustive]
pub struct ModelChange {
    /// For programs. Later releases may add reasons.
    pub reason: ChangeReason,
    /// For people. It may change between releases.
    pub message: String,
}

/// Why learning made a change.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub enum ChangeReason {
    /// The plant did not answer as the last model said.
    PlantChanged,
    /// The loop has left the range of the model's log, so that range and the tuning have widened.
    NewRange,
    /// The last model rested on few rows, or its verdict was not good.
    MoreData,
    /// An earlier model predicts better again.
    WayBack,
    /// The model has set the loop swinging. It stays, with more caution, until a better one is found.
    Swinging,
    /// Probing has given the first model.
    Autotuned,
}

impl ModelChange {
    /// `rows` are those that the new model was fitted to.
    pub(super) fn new(reason: ChangeReason, rows: usize) -> Self {
        let refitted = |cause: &str| {
            format!(
                "{cause} A model of {rows} recent samples has proved itself on later ones, and takes over."
            )
        };
        let message = match reason {
            ChangeReason::PlantChanged => refitted("The plant does not answer as the model said."),
            ChangeReason::NewRange => "The loop moves further than the model's log did. The model predicts as before, and its range and the tuning are now the loop's.".into(),
            ChangeReason::MoreData => refitted("The model rested on too little."),
            ChangeReason::WayBack => "An earlier model predicts the plant better, and takes over again.".into(),
            ChangeReason::Swinging => "The model no longer fits, and has set the loop swinging. The loop is more cautious until a better one is found.".into(),
            ChangeReason::Autotuned => format!("Probing has given a model from {rows} samples, which takes control."),
        };
        Self { reason, message }
    }
}
