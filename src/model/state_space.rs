//! The linear model that holds near an operating point, as other control software takes it.

use super::Model;
use crate::base::error::{Result, check_names, refuse};
use crate::base::json::Named;
use crate::base::limits::{MAX_MAGNITUDE, is_sized};
use crate::base::linalg::Matrix;
use crate::dynamics::{LinearSystem, Stepper};
use serde::{Deserialize, Serialize};

/// What [`Model::state_space`] can be told.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(deny_unknown_fields, default)]
pub struct StateSpaceOptions {
    /// The operating point: levels of any signals. The others are those of the nearest steady
    /// state to the middle of the log.
    pub at: Named<f64>,
}

/// `x[k+1] = A·x[k] + B·u[k]` and `y[k] = C·x[k] + D·u[k]`, where each signal counts from its level at
/// the operating point, in its own units. A matrix is a list of its rows.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct StateSpace {
    /// The state holds the model's own states, and past values of its signals.
    #[serde(rename = "A")]
    pub a: Vec<Vec<f64>>,
    /// A column for each of `inputs`.
    #[serde(rename = "B")]
    pub b: Vec<Vec<f64>>,
    /// A row for each of `outputs`.
    #[serde(rename = "C")]
    pub c: Vec<Vec<f64>>,
    /// All zeros, since an input first shows in the next sample.
    #[serde(rename = "D")]
    pub d: Vec<Vec<f64>>,
    /// The names of the inputs, and then of the disturbances.
    pub inputs: Vec<String>,
    /// The names of the outputs.
    pub outputs: Vec<String>,
    /// Every signal's level at the operating point.
    pub at: Named<f64>,
    /// The seconds between samples, if the model knows them.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sample_time: Option<f64>,
}

impl Model {
    /// The mean's slopes at an operating point, as a state-space model in discrete time.
    pub fn state_space(&self, options: &StateSpaceOptions) -> Result<StateSpace> {
        let (names, shape, dynamics) = (self.structure.names(), &self.shape, self.kind.dynamics());
        check_names(&mut options.at.keys(), &names, "at", "signal")?;
        if !options
            .at
            .values()
            .all(|level| level.abs() <= MAX_MAGNITUDE)
        {
            refuse!(
                InvalidOption,
                "The levels in at must be finite numbers within ±1e50."
            );
        }
        let mut levels = self.steady_state(&options.at);
        let mut stepper = Stepper::new(dynamics);
        stepper.evaluate(dynamics, &|argument| levels[shape.channel_read(argument)]);
        stepper.differentiate(dynamics);
        if !is_sized(&stepper.jacobian) {
            refuse!(
                InvalidOption,
                "The model has no slopes at these levels. Choose some within its log."
            );
        }
        let LinearSystem { a, b } = LinearSystem::from_jacobian(shape, &stepper.jacobian);
        let reads = |output: usize| {
            let mut row = vec![0.0; shape.size()];
            row[shape.head(output)] = 1.0;
            row
        };
        let mut outputs = Vec::from_iter(names.into_iter().map(String::from));
        levels.drain(shape.outputs..shape.values);
        Ok(StateSpace {
            a: rows(&a),
            b: rows(&b),
            c: (0..shape.outputs).map(reads).collect(),
            d: vec![vec![0.0; shape.drives]; shape.outputs],
            inputs: outputs.split_off(shape.outputs),
            outputs,
            at: self.structure.named(levels),
            sample_time: self.sample_time,
        })
    }
}

fn rows(matrix: &Matrix) -> Vec<Vec<f64>> {
    let row = |i: usize| (0..matrix.ncols()).map(|j| matrix[(i, j)]).collect();
    (0..matrix.nrows()).map(row).collect()
}
