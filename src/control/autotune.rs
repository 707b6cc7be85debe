//! Making a controller that starts with no model.

use super::controller::Controller;
use super::learn::{Adaptation, Probe};
use crate::base::error::{ErrorCode, Result, refuse};
use crate::base::json::Json;
use crate::base::limits::MAX_SIGNALS;
use crate::model::Model;
use crate::problem::{Allowed, ControllerOptions, InputOptions};
use crate::signals::{Lags, Role, Signal, Spread};

/// What [`Controller::autotune`] can be told.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct AutotuneOptions {
    /// Its `inputs` and `outputs` name the signals, and each input needs limits or levels. `learning` is
    /// switched on.
    pub controller: ControllerOptions,
    /// The names of what is measured, and cannot be moved.
    pub disturbances: Vec<String>,
    /// The seconds between steps. It is saved with the models.
    pub sample_time: Option<f64>,
}

impl AutotuneOptions {
    /// From a controller's options with the keys `disturbances` and `sampleTime` among them.
    pub fn from_json(text: &str) -> Result<Self> {
        let (what, code) = ("the controller's options", ErrorCode::InvalidOption);
        let mut tree = Json::parse(text, what, code)?;
        let mut take = |key: &str| {
            let value = tree.get(key).cloned()?;
            tree.merge(Json::Object(vec![(key.into(), Json::Null)]));
            Some(value)
        };
        let disturbances = take("disturbances").map(|it| it.read("disturbances", code));
        let sample_time = take("sampleTime").map(|it| it.read("sampleTime", code));
        Ok(Self {
            disturbances: disturbances.transpose()?.unwrap_or_default(),
            sample_time: sample_time.transpose()?,
            controller: ControllerOptions::from_tree(&tree, what, code)?,
        })
    }

    fn signals(&self) -> Result<Vec<Signal>> {
        let ControllerOptions {
            inputs, outputs, ..
        } = &self.controller;
        if inputs.is_empty() || outputs.is_empty() {
            refuse!(
                InvalidOption,
                "With no model, the options must name the signals, as in {{ inputs: {{ heater: {{ min: 0, max: 100 }} }}, outputs: {{ temp: {{}} }} }}."
            );
        }
        let signal = |name: &String, role, [min, max]: [f64; 2]| Signal {
            name: name.clone(),
            role,
            spread: Spread::of([min, max].into_iter()),
            lags: Lags::latest(1),
        };
        // So wide that no limit is taken for none.
        let unknown = [-1e6, 1e6];
        let mut signals =
            Vec::from_iter(outputs.keys().map(|it| signal(it, Role::Output, unknown)));
        for (name, input) in inputs {
            signals.push(signal(name, Role::Input, range_of(name, input)?));
        }
        signals.extend(
            self.disturbances
                .iter()
                .map(|it| signal(it, Role::Disturbance, [-1.0, 1.0])),
        );
        if signals.len() > MAX_SIGNALS {
            refuse!(
                TooLarge,
                "There are more than {MAX_SIGNALS} signals, which is the limit."
            );
        }
        Ok(signals)
    }
}

fn range_of(name: &str, input: &InputOptions) -> Result<[f64; 2]> {
    let ends = input
        .levels
        .and_then(|it| Some((*it.first()?, *it.last()?)));
    match ends.or(input.min.zip(input.max)) {
        Some((min, max)) if max - min > 1e-9 && min.abs().max(max.abs()) < 1e9 => Ok([min, max]),
        _ => refuse!(
            InvalidOption,
            "To be probed, inputs.{name} needs a finite min and a larger max, or levels."
        ),
    }
}

impl Controller {
    /// A controller for a stable or integrating plant of which there is no log. Its steps probe the plant
    /// from each input's `initial`, within the inputs' and the outputs' limits, until a model's verdict
    /// allows it to take control. It then goes on learning.
    pub fn autotune(options: AutotuneOptions) -> Result<Self> {
        let sample_time =
            Allowed::Between(0.0, 1e12).check_given("sampleTime", options.sample_time)?;
        let signals = options.signals()?;
        if let Some((_, twice)) = signals
            .iter()
            .enumerate()
            .find(|(at, it)| signals[..*at].iter().any(|other| other.name == it.name))
        {
            refuse!(
                InvalidOption,
                "\"{}\" is named twice among inputs, outputs and disturbances.",
                twice.name
            );
        }
        let options = ControllerOptions {
            learning: true,
            ..options.controller
        };
        let mut controller = Self::new(&Model::blank(signals, sample_time)?, options)?;
        let mut adaptation = Adaptation::new(&controller.model);
        (adaptation.probe, adaptation.was_autotuned) =
            (Some(Probe::new(controller.problem())), true);
        controller.adaptation = Some(adaptation);
        Ok(controller)
    }
}
