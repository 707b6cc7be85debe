//! What stands in for a model until there is one, so that options and requests can be checked.

use super::{Grade, Model, Reason, ReasonCode, Verdict};
use crate::base::error::Result;
use crate::models::network::FittedNetwork;
use crate::signals::{InputTiming, Signal, Structure};
use std::sync::Arc;

impl Model {
    /// It knows the signals, and nothing of the plant. Each has one lag.
    pub(crate) fn blank(signals: Vec<Signal>, sample_time: Option<f64>) -> Result<Self> {
        let structure = Structure::new(signals, InputTiming::Next)?;
        let kind = Arc::new(FittedNetwork::blank(&structure));
        let mut model = Self::new(structure, kind, 0);
        let reason = Reason {
            code: ReasonCode::NoExcitation,
            signal: model.structure.signals[model.shape.outputs].name.clone(),
            message: "There is no model yet: the controller is still probing the plant.".into(),
        };
        model.verdict = Some(Verdict::from_findings(vec![(Grade::Unfit, reason)]));
        model.sample_time = sample_time;
        Ok(model)
    }
}
