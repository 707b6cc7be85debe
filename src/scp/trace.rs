//! A record of one iteration, for those who ask.

use serde::Serialize;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "camelCase")]
pub enum Outcome {
    Rejected,
    /// Accepted, with a smaller trust region.
    Shrunk,
    /// Accepted, with the same trust region.
    Kept,
    /// Accepted, with a larger trust region.
    Grown,
    Converged,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "camelCase")]
pub enum SolvedBy {
    ActiveSet,
    Clarabel,
}

/// Plans are values by slot.
#[derive(Clone, Debug)]
pub(crate) struct Iteration {
    pub start: usize,
    pub radius: f64,
    pub penalty: f64,
    pub penalised_cost: f64,
    pub predicted_reduction: f64,
    pub actual_reduction: Option<f64>,
    pub outcome: Outcome,
    pub solver: SolvedBy,
    pub nominal: Vec<f64>,
    pub predicted: Vec<f64>,
    pub trial: Option<Vec<f64>>,
}
