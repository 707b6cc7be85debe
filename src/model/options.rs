//! What `Model::fit` can be told.

use crate::base::json::Named;
use crate::dynamics::Stability;
use crate::models::gp::{Approximation, Hyperparameters, Kernel, Trend};
use crate::signals::{Family, InputTiming, Lags};
use serde::{Deserialize, Serialize};

/// Which columns to fit, and what is not to be left to the fit.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase", deny_unknown_fields, default)]
pub struct FitOptions {
    /// The columns that a controller will move. Default `["u"]`.
    pub inputs: Vec<String>,
    /// The columns to predict. Default `["y"]`.
    pub outputs: Vec<String>,
    /// Measured, but not ours to move: the weather, a load.
    pub disturbances: Vec<String>,
    /// The family of model. Default "auto": the simplest that the log supports.
    pub structure: StructureChoice,
    /// How many of each signal's latest values predict the next output. 1 gives
    /// `y[k+1] = f(y[k], u[k])`. Default "auto".
    pub lags: LagChoice,
    /// "same": the logger wrote each input beside the output that it had already produced. Default
    /// "next".
    pub input_timing: InputTiming,
    /// The GP's kernel. Default "auto".
    pub kernel: KernelChoice,
    /// The GP's prior mean. Given by output, it is a first-principles formula for the next value,
    /// and the GP learns the rest. Default "auto".
    pub mean: MeanChoice,
    /// Per output; used as given instead of learned.
    pub hyperparameters: Named<Hyperparameters>,
    /// Whether the posterior may be compressed. "none" keeps it dense. Default "auto".
    pub approximation: Approximation,
    /// Of the rows on which an exact GP's training begins. No other fit makes a random choice. Default 0.
    pub seed: u64,
    /// Fit spikes, fault codes and stuck stretches too, instead of leaving them out. Default false.
    pub keep_faults: bool,
    /// The seconds between rows. It is saved with the model, and puts its responses into seconds.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sample_time: Option<f64>,
    /// For an input or a disturbance: 1 if it raises the outputs in the end, or -1 if it lowers
    /// them, or that for each output. The fit keeps it.
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    pub signs: Named<SignChoice>,
    /// Whether the plant settles by itself, integrates or runs away, if that is known. The fit keeps
    /// it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub stability: Option<Stability>,
    /// For an output that wraps, as an angle does, its period.
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    pub periodic: Named<f64>,
}

impl Default for FitOptions {
    fn default() -> Self {
        Self {
            inputs: vec!["u".into()],
            outputs: vec!["y".into()],
            disturbances: Vec::new(),
            structure: StructureChoice::Auto,
            lags: LagChoice::Auto,
            input_timing: InputTiming::Next,
            kernel: KernelChoice::Auto,
            mean: MeanChoice::Auto,
            hyperparameters: Named::new(),
            approximation: Approximation::Auto,
            seed: 0,
            keep_faults: false,
            sample_time: None,
            signs: Named::new(),
            stability: None,
            periodic: Named::new(),
        }
    }
}

/// The [`Family`] to fit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub enum StructureChoice {
    /// The simplest that the log supports.
    Auto,
    /// [`Family::Linear`].
    Linear,
    /// [`Family::Narx`].
    Narx,
    /// [`Family::StateSpace`].
    StateSpace,
}

impl StructureChoice {
    /// The family, unless it is open.
    pub fn fixed(self) -> Option<Family> {
        match self {
            Self::Auto => None,
            Self::Linear => Some(Family::Linear),
            Self::Narx => Some(Family::Narx),
            Self::StateSpace => Some(Family::StateSpace),
        }
    }
}

/// The signals' lags.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "crate::base::json::Json", into = "crate::base::json::Json")]
pub enum LagChoice {
    /// Chosen by the fit.
    Auto,
    /// This many of every signal.
    Every(usize),
    /// A signal that is left out has one.
    BySignal(Named<Lags>),
}

/// The kernel.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
pub enum KernelChoice {
    /// The squared exponential, or none if the plant is linear.
    Auto,
    /// [`Kernel::SquaredExponential`].
    SquaredExponential,
    /// [`Kernel::Matern32`].
    Matern32,
    /// [`Kernel::Matern52`].
    Matern52,
}

impl KernelChoice {
    /// The kernel, unless it is open.
    pub fn fixed(self) -> Option<Kernel> {
        match self {
            Self::Auto => None,
            Self::SquaredExponential => Some(Kernel::SquaredExponential),
            Self::Matern32 => Some(Kernel::Matern32),
            Self::Matern52 => Some(Kernel::Matern52),
        }
    }
}

/// The prior mean.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "crate::base::json::Json", into = "crate::base::json::Json")]
pub enum MeanChoice {
    /// Linear, unless that makes an exact GP diverge.
    Auto,
    /// The same for every output.
    Trend(Trend),
    /// For each output, a formula for its next value. The GP learns the rest.
    Formulas(Named<String>),
}

/// The sign of a drive's lasting effect: 1 or -1.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "crate::base::json::Json", into = "crate::base::json::Json")]
#[non_exhaustive]
pub enum SignChoice {
    /// The same on every output.
    Every(i8),
    /// An output that is left out is open.
    ByOutput(Named<i8>),
}

impl SignChoice {
    /// The sign on an output, unless it is open.
    pub fn on(&self, output: &str) -> Option<i8> {
        match self {
            Self::Every(sign) => Some(*sign),
            Self::ByOutput(signs) => signs.get(output).copied(),
        }
    }
}
