//! What `Model::fit` can be told.

use crate::gp::{Approximation, Hyperparameters, Kernel, Trend};
use crate::json::Named;
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "camelCase", deny_unknown_fields, default)]
pub struct FitOptions {
    pub inputs: Vec<String>,
    pub outputs: Vec<String>,
    /// Measured, but not ours to move.
    pub disturbances: Vec<String>,
    pub lags: LagChoice,
    pub input_timing: InputTiming,
    pub kernel: KernelChoice,
    pub mean: MeanChoice,
    /// Per output; used as given instead of learned.
    pub hyperparameters: Named<Hyperparameters>,
    pub approximation: Approximation,
    /// Picks the rows that the hyperparameter search starts on.
    pub seed: u64,
}

impl Default for FitOptions {
    fn default() -> Self {
        Self {
            inputs: vec!["u".into()],
            outputs: vec!["y".into()],
            disturbances: Vec::new(),
            lags: LagChoice::Auto,
            input_timing: InputTiming::Next,
            kernel: KernelChoice::Auto,
            mean: MeanChoice::Auto,
            hyperparameters: Named::new(),
            approximation: Approximation::Auto,
            seed: 0,
        }
    }
}

impl FitOptions {
    pub(super) fn leaves_mean_open(&self) -> bool {
        self.outputs
            .iter()
            .any(|output| self.mean.trend_of(output).is_none())
    }
}

/// Which row of a log holds the input that produced an output.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub enum InputTiming {
    /// An input shows in the next row's output.
    Next,
    /// The logger wrote each input beside the output that it had already produced.
    Same,
}

/// A signal's values from `delay` to `delay + count − 1` samples ago predict the next output.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Lags {
    pub count: usize,
    pub delay: usize,
}

impl Lags {
    pub fn latest(count: usize) -> Self {
        Self { count, delay: 0 }
    }

    /// The fewest lags that cover both.
    pub(crate) fn spanning(self, other: Self) -> Self {
        if self.count == 0 || other.count == 0 {
            return if self.count == 0 { other } else { self };
        }
        let delay = self.delay.min(other.delay);
        Self {
            count: self.depth().max(other.depth()) - delay,
            delay,
        }
    }

    /// How many of the signal's latest values must be at hand.
    pub fn depth(self) -> usize {
        if self.count == 0 {
            0
        } else {
            self.delay + self.count
        }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "crate::json::Json", into = "crate::json::Json")]
pub enum LagChoice {
    Auto,
    /// This many of every signal.
    Every(usize),
    /// A signal that is left out has one.
    BySignal(Named<Lags>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub enum KernelChoice {
    Auto,
    SquaredExponential,
    Matern32,
    Matern52,
}

impl KernelChoice {
    pub fn fixed(self) -> Option<Kernel> {
        match self {
            Self::Auto => None,
            Self::SquaredExponential => Some(Kernel::SquaredExponential),
            Self::Matern32 => Some(Kernel::Matern32),
            Self::Matern52 => Some(Kernel::Matern52),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "crate::json::Json", into = "crate::json::Json")]
pub enum MeanChoice {
    Auto,
    Trend(Trend),
    /// For each output, a formula for its next value. The GP learns the rest.
    Formulas(Named<String>),
}

impl MeanChoice {
    /// The trend that this gives an output, unless it is open. A formula takes the trend's place.
    pub(super) fn trend_of(&self, output: &str) -> Option<Trend> {
        match self {
            Self::Auto => None,
            Self::Trend(trend) => Some(*trend),
            Self::Formulas(formulas) => formulas.contains_key(output).then_some(Trend::Zero),
        }
    }
}
