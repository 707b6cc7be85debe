use js_sys::{Array, Function};
use wasm_bindgen::prelude::*;

use super::convert::{columns_from_js, columns_to_js, listener, record, to_js};
use crate::base::{error::Result, limits, named::Named};
use crate::bindings::common::{parse_options, warmup};
use crate::model::{Columns, FitOptions, Model, SimulatedPlant, Simulation};

const FIT_OPTIONS: &str = "the fit's options";

#[wasm_bindgen(js_name = maxRows)]
pub fn max_rows() -> usize {
    limits::MAX_ROWS
}

#[wasm_bindgen(js_name = maxValues)]
pub fn max_values() -> usize {
    limits::MAX_TRAINING_VALUES
}

/// The columns that a fit with these options reads.
#[wasm_bindgen(js_name = signalsOfFit)]
pub fn signals_of_fit(options: &str) -> Result<Vec<String>> {
    let options: FitOptions = parse_options(options, FIT_OPTIONS)?;
    Ok([options.outputs, options.inputs, options.disturbances].concat())
}

#[wasm_bindgen]
pub struct CoreModel(pub(super) Model);

#[wasm_bindgen]
impl CoreModel {
    pub fn fit(logs: &Array, options: &str, report: &Function) -> Result<CoreModel> {
        let (logs, options) = (logs_from_js(logs), parse_options(options, FIT_OPTIONS)?);
        Model::fit_with_progress(&logs, &options, &mut listener(report)).map(Self)
    }

    pub fn load(saved: &str) -> Result<CoreModel> {
        Model::from_json(saved).map(Self)
    }

    pub fn save(&self) -> String {
        self.0.to_json()
    }

    pub fn info(&self) -> Result<JsValue> {
        Ok(to_js(&self.0.info()))
    }

    pub fn diagnosis(&self) -> Result<JsValue> {
        Ok(to_js(&self.0.diagnosis()))
    }

    pub fn predict(&self, x: &[f64]) -> Result<JsValue> {
        Ok(to_js(&self.0.predict(x)?))
    }

    pub fn linearize(&self, x: &[f64]) -> Result<JsValue> {
        Ok(to_js(&self.0.linearize(x)?))
    }

    pub fn covers(&self, x: &[f64]) -> Result<bool> {
        self.0.covers(x)
    }

    pub fn simulate(&self, log: &Array, options: &str) -> Result<JsValue> {
        let runs = self.0.simulate(&columns_from_js(log), warmup(options)?)?;
        Ok(simulations_to_js(runs))
    }

    pub fn validate(&self, logs: &Array, options: &str) -> Result<JsValue> {
        let options = parse_options(options, "the validation's options")?;
        Ok(to_js(&self.0.validate_runs(&logs_from_js(logs), &options)?))
    }

    #[wasm_bindgen(js_name = stateSpace)]
    pub fn state_space(&self, options: &str) -> Result<JsValue> {
        let options = parse_options(options, "the state space's options")?;
        Ok(to_js(&self.0.state_space(&options)?))
    }

    #[wasm_bindgen(js_name = stepResponse)]
    pub fn step_response(&self, options: &str) -> Result<JsValue> {
        let options = parse_options(options, "the step response's options")?;
        let response = self.0.step_response(&options)?;
        Ok(record([
            ("input", response.input.into()),
            ("size", response.size.into()),
            ("at", to_js(&response.at)),
            ("outputs", simulations_to_js(response.outputs)),
        ]))
    }
}

#[wasm_bindgen]
pub struct CorePlant(SimulatedPlant);

#[wasm_bindgen]
impl CorePlant {
    #[wasm_bindgen(constructor)]
    pub fn new(model: &CoreModel, history: &Array, draw: Option<u32>) -> Result<CorePlant> {
        SimulatedPlant::new(&model.0, &columns_from_js(history), draw.map(u64::from)).map(Self)
    }

    pub fn signals(&self) -> Result<JsValue> {
        Ok(to_js(&self.0.signals()))
    }

    pub fn outputs(&self) -> Vec<f64> {
        self.0.outputs()
    }

    pub fn step(&mut self, acting: &[f64]) -> Result<()> {
        self.0.step(acting)
    }
}

fn logs_from_js(logs: &Array) -> Vec<Columns> {
    logs.iter()
        .map(|log| columns_from_js(log.unchecked_ref()))
        .collect()
}

fn simulations_to_js(runs: Named<Simulation>) -> JsValue {
    record(runs.map_values(|run| columns_to_js([("mean", run.mean), ("std", run.std)])))
}
