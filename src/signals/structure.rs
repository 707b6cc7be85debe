//! A model's signals, and which of their past values are its regressors.

use super::{InputTiming, Lags, Spread};
use crate::base::error::{Result, refuse};
use crate::base::limits::{MAX_LAG, MAX_REGRESSORS};
use crate::base::named::Named;
use serde::{Deserialize, Serialize};
use std::ops::Range;

/// What a signal is to a controller.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
pub enum Role {
    /// Measured and predicted.
    Output,
    /// Moved by the controller.
    Input,
    /// Measured, but not ours to move.
    Disturbance,
}

impl Role {
    /// As in JSON.
    pub fn name(self) -> &'static str {
        match self {
            Self::Output => "output",
            Self::Input => "input",
            Self::Disturbance => "disturbance",
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Signal {
    pub name: String,
    pub role: Role,
    pub spread: Spread,
    pub lags: Lags,
}

/// To predict sample `k + 1`, the signal's value at `k − lag`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Regressor {
    pub signal: usize,
    pub lag: usize,
}

#[derive(Clone, Debug)]
pub(crate) struct Structure {
    /// Outputs, then inputs, then disturbances.
    pub signals: Vec<Signal>,
    pub regressors: Vec<Regressor>,
    pub input_timing: InputTiming,
    /// For each output, the two values that it cannot pass, which may be infinite. Or empty.
    pub stops: Vec<[f64; 2]>,
}

impl Structure {
    pub fn new(signals: Vec<Signal>, input_timing: InputTiming) -> Result<Self> {
        let depth = |signal: &Signal| signal.lags.count.saturating_add(signal.lags.delay);
        if let Some(signal) = signals.iter().find(|signal| depth(signal) > MAX_LAG) {
            refuse!(
                TooLarge,
                "The lags of \"{}\" reach back too far. The limit is {MAX_LAG} samples.",
                signal.name
            );
        }
        let count: usize = signals.iter().map(|signal| signal.lags.count).sum();
        if count == 0 {
            refuse!(
                InvalidOption,
                "lags leaves the model without regressors. Give at least 1."
            );
        } else if count > MAX_REGRESSORS {
            refuse!(
                TooLarge,
                "lags gives {count} regressors. The limit is {MAX_REGRESSORS}."
            );
        }
        let mut regressors = Vec::with_capacity(count);
        for (signal, Signal { lags, .. }) in signals.iter().enumerate() {
            regressors.extend((lags.delay..lags.depth()).map(|lag| Regressor { signal, lag }));
        }
        Ok(Self {
            signals,
            regressors,
            input_timing,
            stops: Vec::new(),
        })
    }

    pub fn stops_of(&self, output: usize) -> [f64; 2] {
        let none = [f64::NEG_INFINITY, f64::INFINITY];
        self.stops.get(output).copied().unwrap_or(none)
    }

    /// An output's prediction, held between its stops.
    pub fn stopped(&self, output: usize, value: f64) -> f64 {
        let [low, high] = self.stops_of(output);
        value.clamp(low, high)
    }

    /// The indices of the signals with this role.
    pub fn range(&self, role: Role) -> Range<usize> {
        let roles = self.signals.iter().map(|signal| signal.role);
        let before = roles.clone().filter(|other| *other < role).count();
        before..before + roles.filter(|other| *other == role).count()
    }

    pub fn with_role(&self, role: Role) -> &[Signal] {
        &self.signals[self.range(role)]
    }

    pub fn spreads(&self) -> Vec<Spread> {
        self.signals.iter().map(|signal| signal.spread).collect()
    }

    pub fn lags(&self) -> Vec<Lags> {
        self.signals.iter().map(|signal| signal.lags).collect()
    }

    pub fn names(&self) -> Vec<&str> {
        Vec::from_iter(self.signals.iter().map(|signal| signal.name.as_str()))
    }

    /// A value for each of the first signals, under its name.
    pub fn named<T>(&self, values: impl IntoIterator<Item = T>) -> Named<T> {
        let names = self.signals.iter().map(|signal| signal.name.clone());
        names.zip(values).collect()
    }

    /// How many samples a regressor vector spans.
    pub fn depth(&self) -> usize {
        let depths = self.signals.iter().map(|signal| signal.lags.depth());
        depths.max().unwrap_or(1)
    }

    /// As in "y" or "u[-2]".
    pub fn regressor_name(&self, regressor: Regressor) -> String {
        let name = &self.signals[regressor.signal].name;
        if regressor.lag == 0 {
            name.clone()
        } else {
            format!("{name}[-{}]", regressor.lag)
        }
    }
}
