//! What a model says about itself, and about one regressor vector.

use super::{InputTiming, Lags, Model, Output, Role, Selection};
use crate::error::{Result, refuse};
use crate::gp::{ApproximationInfo, Hyperparameters, Kernel, Spread};
use crate::json::Named;
use crate::limits::MAX_MAGNITUDE;
use serde::Serialize;

#[derive(Clone, Debug, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct ModelInfo {
    pub outputs: Named<OutputInfo>,
    pub signals: Named<SignalInfo>,
    pub regressors: Vec<RegressorInfo>,
    pub input_timing: InputTiming,
    /// Training pairs used.
    pub rows: usize,
    pub warnings: Vec<String>,
    /// None if nothing was left to choose.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub selection: Option<Selection>,
}

#[derive(Clone, Debug, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct OutputInfo {
    pub hyperparameters: Hyperparameters,
    pub log_likelihood: f64,
    pub kernel: Kernel,
    /// "zero", "constant", "linear", or the formula.
    pub mean: String,
    /// The variance that had to be added to the noise's to factorise the kernel matrix.
    pub jitter: f64,
    pub approximation: ApproximationInfo,
}

/// A signal in the training data.
#[derive(Clone, Debug, Serialize)]
pub struct SignalInfo {
    pub role: Role,
    pub min: f64,
    pub max: f64,
    pub mean: f64,
    pub std: f64,
    pub lags: Lags,
}

/// The signal's value `lag` samples ago. `min` and `max` bound the operating box.
#[derive(Clone, Debug, Serialize)]
pub struct RegressorInfo {
    pub signal: String,
    pub lag: usize,
    pub min: f64,
    pub max: f64,
}

/// Of the latent function, without noise.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct Prediction {
    pub mean: f64,
    pub std: f64,
}

/// The linGP: the joint posterior of `[f, ∇f]`.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Linearization {
    pub mean: Vec<f64>,
    pub covariance: Vec<Vec<f64>>,
}

impl Model {
    pub fn info(&self) -> ModelInfo {
        let describe = |Output { gp, formula, .. }: &Output| OutputInfo {
            hyperparameters: gp.prior().hyperparameters.clone(),
            log_likelihood: gp.log_likelihood,
            kernel: gp.prior().kernel,
            mean: formula
                .as_ref()
                .map_or(gp.prior().trend.name(), |formula| &formula.text)
                .into(),
            jitter: gp.jitter,
            approximation: gp.approximation,
        };
        let signals = &self.structure.signals;
        let signal_infos = signals.iter().map(|signal| {
            let Spread {
                min,
                max,
                mean,
                std,
            } = signal.spread;
            (
                signal.name.clone(),
                SignalInfo {
                    role: signal.role,
                    min,
                    max,
                    mean,
                    std,
                    lags: signal.lags,
                },
            )
        });
        let regressors = self
            .structure
            .regressors
            .iter()
            .zip(self.operating_box())
            .map(|(regressor, (min, max))| RegressorInfo {
                signal: signals[regressor.signal].name.clone(),
                lag: regressor.lag,
                min,
                max,
            });
        ModelInfo {
            outputs: signals
                .iter()
                .zip(self.outputs.iter())
                .map(|(signal, output)| (signal.name.clone(), describe(output)))
                .collect(),
            signals: signal_infos.collect(),
            regressors: regressors.collect(),
            input_timing: self.structure.input_timing,
            rows: self.rows,
            warnings: self.warnings.clone(),
            selection: self.selection.clone(),
        }
    }

    /// Each output's next value at one regressor vector.
    pub fn predict(&self, x: &[f64]) -> Result<Named<Prediction>> {
        let each = self.query(x, &[])?.into_iter();
        Ok(each
            .map(|(name, at)| {
                (
                    name,
                    Prediction {
                        mean: at.mean[0],
                        std: at.covariance[0][0].sqrt(),
                    },
                )
            })
            .collect())
    }

    /// Each output's linGP at one regressor vector.
    pub fn linearize(&self, x: &[f64]) -> Result<Named<Linearization>> {
        self.query(x, &(0..self.structure.regressors.len()).collect::<Vec<_>>())
    }

    /// Whether `x` lies in the operating box, where a compressed posterior's error was measured.
    pub fn covers(&self, x: &[f64]) -> Result<bool> {
        self.check_point(x)?;
        Ok(x.iter()
            .zip(self.operating_box())
            .all(|(value, (min, max))| (min..=max).contains(value)))
    }

    fn operating_box(&self) -> impl Iterator<Item = (f64, f64)> {
        self.outputs[0]
            .gp
            .prior()
            .frame
            .regressors
            .iter()
            .map(Spread::operating_range)
    }

    /// The value, and the derivatives by the first regressors, as many as `free` lists.
    fn query(&self, x: &[f64], free: &[usize]) -> Result<Named<Linearization>> {
        self.check_point(x)?;
        let mut results = Named::new();
        for (signal, output) in self.structure.signals.iter().zip(self.outputs.iter()) {
            let predictor = output.predictor();
            let batch = &mut predictor.posterior.batch(1);
            let mut mean = vec![predictor.mean(x, batch, 0)];
            if !mean[0].is_finite() {
                refuse!(
                    InvalidData,
                    "The formula in mean.{} has no finite value at this x.",
                    signal.name
                );
            }
            mean.extend(free.iter().map(|&i| predictor.slope(x, batch, 0, i)));
            let mut block = vec![0.0; (1 + x.len()).pow(2)];
            predictor.posterior.variances(batch, &mut [0.0]);
            predictor
                .posterior
                .covariances(batch, &[(0, free)], &mut block);
            let covariance = block
                .chunks(1 + x.len())
                .take(mean.len())
                .map(|row| row[..mean.len()].to_vec())
                .collect();
            results.insert(signal.name.clone(), Linearization { mean, covariance });
        }
        Ok(results)
    }

    fn check_point(&self, x: &[f64]) -> Result<()> {
        let regressors = &self.structure.regressors;
        if x.len() != regressors.len() {
            let names: Vec<String> = regressors
                .iter()
                .map(|&regressor| self.structure.regressor_name(regressor))
                .collect();
            refuse!(
                InvalidData,
                "x has length {}, but the model has {} regressors: {}.",
                x.len(),
                names.len(),
                names.join(", ")
            );
        }
        if let Some(i) = x
            .iter()
            .position(|value| value.is_nan() || value.abs() > MAX_MAGNITUDE)
        {
            refuse!(
                InvalidData,
                "x[{i}] ({}) must be a finite number within ±1e50.",
                self.structure.regressor_name(regressors[i])
            );
        }
        Ok(())
    }
}
