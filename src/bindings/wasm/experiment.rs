use js_sys::Function;
use serde::Deserialize;
use wasm_bindgen::prelude::*;

use super::convert::{columns_to_js, listener, numbers, record};
use crate::base::{error::Result, json, random::Random};
use crate::bindings::common::parse_options;
use crate::experiment::{self, ExperimentOptions, paper};

#[wasm_bindgen(js_name = runExperiment)]
pub fn run_experiment(options: &str, report: &Function) -> Result<JsValue> {
    let options = parse_options(options, "the experiment's options")?;
    let run = experiment::run_experiment(&options, &mut listener(report))?;
    Ok(record([
        ("reference", numbers(&run.reference)),
        ("state", numbers(&run.state)),
        ("measured", numbers(&run.measured)),
        ("input", numbers(&run.input)),
        ("mean", numbers(&run.mean)),
        ("std", numbers(&run.std)),
        ("stepMs", numbers(&run.step_ms)),
        ("subproblemMs", numbers(&run.subproblem_ms)),
        ("iterations", numbers(&run.iterations)),
        ("fitMs", run.fit_ms.into()),
    ]))
}

#[wasm_bindgen]
pub fn excitation(options: &str) -> Result<JsValue> {
    experiment::excitation::excite(&parse_options(options, "the excitation's options")?)
        .map(columns_to_js)
}

#[wasm_bindgen(js_name = paperPreset)]
pub fn paper_preset() -> String {
    json::write(&paper::Preset::default())
}

#[wasm_bindgen(js_name = paperPlant)]
pub fn paper_plant(state: f64, input: f64) -> f64 {
    paper::plant(state, input)
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
struct PaperLogOptions {
    training_size: Option<usize>,
    seed: Option<u64>,
}

#[wasm_bindgen(js_name = paperLog)]
pub fn paper_log(options: &str) -> Result<JsValue> {
    let options: PaperLogOptions = parse_options(options, "paperLog's options")?;
    let default = ExperimentOptions::default().training_size;
    let size = options.training_size.unwrap_or(default);
    paper::log(size, &mut Random::new(options.seed)).map(columns_to_js)
}
