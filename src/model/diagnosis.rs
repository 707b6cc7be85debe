//! What kind of model a fit gave, and what it found out about the plant and its sensors.

use super::saved::finite;
use super::{Fault, Model, ResponseInfo, Verdict};
use crate::base::json::Named;
use crate::dynamics::Stability;
use crate::signals::Family;
use serde::Serialize;

/// What a fit found, beside [`super::ModelInfo`].
#[derive(Clone, Debug, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct Diagnosis {
    /// Whether to trust the model.
    pub verdict: Verdict,
    /// For each input and disturbance, what it does to each output. Empty if the model was saved
    /// without them.
    pub responses: Vec<ResponseInfo>,
    /// The seconds between rows, if the fit was told.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sample_time: Option<f64>,
    /// For each output that wraps, its period.
    pub periodic: Named<f64>,
    /// For each output that stopped dead in the log, as a full or an empty store does: its lowest and
    /// its highest value, or null where it has no stop.
    pub stops: Named<[Option<f64>; 2]>,
    /// The model's family.
    pub structure: Family,
    /// The states that the model has beside the outputs.
    pub hidden_states: usize,
    /// Whether a small upset dies away, stays or grows, on average over the log.
    pub stability: Stability,
    /// The readings that were left out.
    pub faults: Vec<Fault>,
    /// For each output, the standard deviation of its sensor's noise, with its rounding.
    pub sensor_stds: Named<f64>,
}

impl Model {
    /// Whether to trust the model, what it says of the plant and its sensors, and the faults in its
    /// log.
    pub fn diagnosis(&self) -> Diagnosis {
        let signals = &self.structure.signals;
        let not_judged = || Verdict::not_judged(&signals[self.shape.outputs].name);
        let periods = self
            .structure
            .named(signals.iter().map(|signal| signal.spread.period));
        let stops = signals.iter().zip(&self.structure.stops);
        let stops = stops.map(|(signal, stops)| (signal.name.clone(), finite(stops)));
        Diagnosis {
            stops: stops.filter(|(_, stops)| *stops != [None; 2]).collect(),
            verdict: self.verdict.clone().unwrap_or_else(not_judged),
            responses: self.responses.clone(),
            sample_time: self.sample_time,
            periodic: periods
                .into_iter()
                .filter(|(_, period)| *period > 0.0)
                .collect(),
            structure: self.kind.family(),
            hidden_states: self.shape.values - self.shape.outputs,
            stability: self.stability,
            faults: self.faults.clone(),
            sensor_stds: self.structure.named(self.noise().sensor_stds),
        }
    }
}
