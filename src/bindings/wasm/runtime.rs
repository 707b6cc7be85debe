use wasm_bindgen::prelude::*;

use super::controller::{CoreController, news};
use super::convert::{columns_to_js, record, to_js};
use super::model::CoreModel;
use crate::base::error::{ErrorCode, Result};
use crate::base::json;
use crate::bindings::common::{model_of, options_of, parse_options};
use crate::control::{Controller, StepResult};
use crate::runtime::Loop;

const OPTIONS: &str = "the loop's options";

#[wasm_bindgen]
pub struct CoreLoop(Loop);

#[wasm_bindgen]
impl CoreLoop {
    #[wasm_bindgen(constructor)]
    pub fn new(options: &str) -> Result<CoreLoop> {
        Loop::new(None, parse_options(options, OPTIONS)?).map(Self)
    }

    pub fn restore(saved: &str, options: Option<String>) -> Result<CoreLoop> {
        let options = options.map(|text| parse_options(&text, OPTIONS));
        Loop::from_json(saved, options.transpose()?).map(Self)
    }

    pub fn save(&self) -> String {
        self.0.to_json()
    }

    pub fn load(&mut self, controller: &CoreController) -> Result<()> {
        self.0.load(controller.controller.clone())
    }

    pub fn options(&self) -> String {
        json::write(self.0.options())
    }

    #[wasm_bindgen(js_name = controllerOptions)]
    pub fn controller_options(&self) -> Option<String> {
        self.0.controller().map(options_of)
    }

    pub fn model(&self) -> Option<CoreModel> {
        model_of(self.0.controller()?).map(CoreModel)
    }

    #[wasm_bindgen(js_name = autotuneStatus)]
    pub fn autotune_status(&self) -> Result<JsValue> {
        Ok(to_js(
            &self.0.controller().and_then(Controller::autotune_status),
        ))
    }

    pub fn configure(&mut self, changes: &str) -> Result<()> {
        self.0.configure_json(changes)
    }

    pub fn mode(&self) -> Result<JsValue> {
        Ok(to_js(&self.0.mode()))
    }

    #[wasm_bindgen(js_name = isDriving)]
    pub fn is_driving(&self) -> bool {
        self.0.is_driving()
    }

    /// Takes the mode as JSON.
    #[wasm_bindgen(js_name = setMode)]
    pub fn set_mode(&mut self, mode: &str) -> Result<JsValue> {
        let mode = json::parse(mode, "the mode", ErrorCode::InvalidRequest)?;
        Ok(to_js(&self.0.set_mode(mode)))
    }

    #[wasm_bindgen(js_name = handOver)]
    pub fn hand_over(&mut self) -> Result<JsValue> {
        Ok(to_js(&self.0.hand_over()))
    }

    pub fn suspend(&mut self) -> Result<JsValue> {
        Ok(to_js(&self.0.suspend()))
    }

    #[wasm_bindgen(js_name = setManual)]
    pub fn set_manual(&mut self, input: &str, value: f64) -> Result<()> {
        self.0.set_manual(input, value)
    }

    pub fn overhear(&mut self, input: &str, value: f64) -> Result<()> {
        self.0.overhear(input, value)
    }

    pub fn read(&mut self, name: &str, value: f64, time_ms: f64) -> Result<()> {
        self.0.read(name, value, time_ms)
    }

    pub fn schedule(&mut self, name: &str, times_ms: &[f64], values: &[f64]) -> Result<()> {
        let points = times_ms.iter().copied().zip(values.iter().copied());
        self.0.schedule(name, &Vec::from_iter(points))
    }

    #[wasm_bindgen(js_name = waitMs)]
    pub fn wait_ms(&self, now_ms: f64) -> Result<f64> {
        self.0.wait_ms(now_ms)
    }

    pub fn tick(&mut self, now_ms: f64, utc_offset: i32) -> Result<JsValue> {
        self.0.set_utc_offset(utc_offset);
        let Some(sample) = self.0.tick(now_ms)? else {
            return Ok(JsValue::UNDEFINED);
        };
        let stepped = sample.result.as_ref().zip(self.0.controller());
        Ok(record([
            ("time", sample.time_ms.into()),
            ("mode", to_js(&sample.mode)),
            ("inputs", to_js(&sample.inputs)),
            ("obstacle", sample.obstacle.into()),
            ("alerts", to_js(&sample.alerts)),
            ("result", stepped.map(step_result).into()),
        ]))
    }
}

/// As `Controller.step` returns it.
fn step_result((result, controller): (&StepResult, &Controller)) -> JsValue {
    let (plan, timing) = (&result.plan, &result.timing);
    let parts = [
        ("inputs", &plan.inputs),
        ("mean", &plan.mean),
        ("std", &plan.std),
        ("variables", &plan.variables),
    ];
    let plan = parts.map(|(key, part)| (key, columns_to_js(part.clone())));
    let estimate = controller.estimate().map(|(name, it)| (name, to_js(&it)));
    let timing = [
        ("totalMs", timing.total_ms.into()),
        ("modelMs", timing.model_ms.into()),
        ("subproblemMs", timing.subproblem_ms.into()),
    ];
    let always = [
        ("inputs", to_js(&result.inputs)),
        ("estimate", record(estimate)),
        ("status", to_js(&result.status)),
        ("plan", record(plan)),
        ("cost", result.cost.into()),
        ("violations", to_js(&result.violations)),
        ("warnings", to_js(&result.warnings)),
        ("alerts", to_js(&controller.alerts())),
        ("iterations", result.iterations.into()),
        ("timing", record(timing)),
    ];
    record(always.into_iter().chain(news(controller)))
}
