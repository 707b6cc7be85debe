//! What JavaScript and Python see alike.

use crate::base::error::{ErrorCode, Result};
use crate::base::json::{self, Json};
use crate::control::{AutotunePhase, AutotuneStatus, ChangeReason, Controller};
use crate::log::{Details, Format, SheetChoice};
use crate::model::Model;
use crate::problem::ControllerOptions;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

pub fn parse_options<T: DeserializeOwned>(text: &str, what: &str) -> Result<T> {
    json::parse(text, what, ErrorCode::InvalidOption)
}

pub fn new_controller(model: &Model, options: &str) -> Result<Controller> {
    let (what, code) = ("the controller's options", ErrorCode::InvalidOption);
    let options = ControllerOptions::from_tree(&Json::parse(options, what, code)?, what, code)?;
    Controller::new(model, options)
}

/// As JSON. An open `uncertainty` is left out only where it can follow from the model.
pub fn options_of(controller: &Controller) -> String {
    match controller.model().is_automatic || is_probing(controller) {
        true => json::write(&controller.options().to_tree()),
        false => json::write(controller.options()),
    }
}

pub fn model_of(controller: &Controller) -> Option<Model> {
    (!is_probing(controller)).then(|| controller.model().clone())
}

pub fn is_probing(controller: &Controller) -> bool {
    let status = controller.autotune_status();
    status.is_some_and(|it| it.phase != AutotunePhase::Controlling)
}

/// What a step's result says of probing, up to the step that ends it.
pub fn probing_news(controller: &Controller) -> Option<AutotuneStatus> {
    let change = controller.model_change();
    let has_ended = change.is_some_and(|it| it.reason == ChangeReason::Autotuned);
    controller
        .autotune_status()
        .filter(|_| has_ended || is_probing(controller))
}

/// `Format`, with the details that it has no field for.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct LogFormat {
    #[serde(flatten)]
    format: Format,
    #[serde(flatten)]
    sheets: Option<SheetChoice>,
    #[serde(skip_serializing_if = "Option::is_none")]
    start: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    is_utc: Option<bool>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    switches: Vec<String>,
}

impl LogFormat {
    pub fn new(format: Format, details: Details) -> Self {
        let (start, is_utc) = details.start.unzip();
        Self {
            format,
            sheets: details.sheets,
            start,
            is_utc,
            switches: details.switches,
        }
    }
}

pub fn warmup(options: &str) -> Result<Option<usize>> {
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct SimulationOptions {
        warmup: Option<usize>,
    }
    parse_options(options, "the free run's options").map(|SimulationOptions { warmup }| warmup)
}
