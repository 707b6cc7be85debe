//! NARX models: one GP for each output's next value, given the latest values of all signals.

mod auto;
mod band;
mod calibrate;
mod fit;
mod formula;
mod free_run;
mod info;
mod learner;
mod narx;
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

pub(crate) use learner::{Learner, SavedLearner};
pub(crate) use output::Output;
pub(crate) use runs::Run;
pub(crate) use saved::SavedModel;
pub(crate) use structure::Structure;

use crate::dynamics::{Dynamics, Noise, Shape};
use crate::linalg::Matrix;
use std::sync::Arc;

/// A plant's dynamics, learned from a log. Clones share the fitted GPs.
#[derive(Clone, Debug)]
pub struct Model {
    pub(crate) structure: Structure,
    shape: Shape,
    outputs: Arc<[Output]>,
    /// Training pairs.
    rows: usize,
    warnings: Vec<String>,
    selection: Option<Selection>,
}

impl Model {
    pub(crate) fn shape(&self) -> &Shape {
        &self.shape
    }

    /// The model behind the seam, with what a `learner` has added since the fit.
    pub(crate) fn dynamics<'a>(&'a self, learner: Option<&'a Learner>) -> Box<dyn Dynamics + 'a> {
        let predictors = self.outputs.iter().enumerate().map(|(index, output)| {
            let mut predictor = output.predictor();
            if let Some(learner) = learner {
                predictor.posterior = &learner.gps[index].posterior;
            }
            predictor
        });
        Box::new(narx::Narx {
            structure: &self.structure,
            shape: &self.shape,
            predictors: predictors.collect(),
        })
    }

    /// For each output, the standard deviation of a prediction one step on from raw readings.
    pub(crate) fn one_step_stds(&self) -> Vec<f64> {
        self.outputs
            .iter()
            .map(|output| output.gp.prior().hyperparameters.noise_std)
            .collect()
    }

    /// A one-step fit cannot tell the sensor's noise from the plant's. Most is taken to be the
    /// sensor's, which reaches the error through the new reading and through each one before it.
    pub(crate) fn noise(&self) -> Noise {
        const PLANT_SHARE: f64 = 0.1;
        let stds = self.one_step_stds();
        let middle: Vec<f64> = self
            .shape
            .spreads
            .iter()
            .map(|spread| spread.mean)
            .collect();
        let (tangent, _) = crate::dynamics::Tangent::at_rest(&*self.dynamics(None), &middle);
        let slopes: Vec<&[f64]> = tangent.jacobian.chunks(self.shape.arguments()).collect();
        let sensor_std = |output: usize| {
            let own = self
                .structure
                .regressors
                .iter()
                .zip(slopes[output])
                .filter(|(read, _)| read.signal == output);
            stds[output] / own.fold(1.0, |sum, (_, slope)| sum + slope * slope).sqrt()
        };
        let count = stds.len();
        Noise {
            sensor_stds: (0..count).map(sensor_std).collect(),
            resolutions: vec![0.0; count],
            process: Matrix::from_fn(count, count, |i, j| {
                f64::from(i == j) * (PLANT_SHARE * stds[i]).powi(2)
            }),
        }
    }
}
