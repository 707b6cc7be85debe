use js_sys::Array;
use wasm_bindgen::prelude::*;

use super::convert::{columns_from_js, record, to_js};
use super::model::CoreModel;
use crate::base::error::Result;
use crate::bindings::common::{is_probing, model_of, new_controller, options_of, probing_news};
use crate::control::{AutotuneOptions, Controller, PlanPart};
use crate::scp::Status;

/// A status crosses as its place in this list, which JavaScript gets with the layout.
const STATUSES: [Status; 5] = [
    Status::Solved,
    Status::Infeasible,
    Status::IterationLimit,
    Status::TimeLimit,
    Status::Fallback,
];

#[wasm_bindgen]
pub struct CoreController {
    pub(super) controller: Controller,
    /// The last step's numbers, which JavaScript reads in place.
    result: Vec<f64>,
}

impl From<Controller> for CoreController {
    fn from(controller: Controller) -> Self {
        Self {
            controller,
            result: Vec::new(),
        }
    }
}

/// The fields that a result has only at times: a change of model, and how probing goes until its end.
pub(super) fn news(controller: &Controller) -> Vec<(&'static str, JsValue)> {
    let (change, status) = (controller.model_change(), probing_news(controller));
    let change = change.map(|it| ("modelChange", to_js(it)));
    change
        .into_iter()
        .chain(status.map(|it| ("autotune", to_js(&it))))
        .collect()
}

#[wasm_bindgen]
impl CoreController {
    #[wasm_bindgen(constructor)]
    pub fn new(model: &CoreModel, options: &str) -> Result<CoreController> {
        new_controller(&model.0, options).map(Self::from)
    }

    pub fn autotune(options: &str) -> Result<CoreController> {
        Controller::autotune(AutotuneOptions::from_json(options)?).map(Self::from)
    }

    #[wasm_bindgen(js_name = autotuneStatus)]
    pub fn autotune_status(&self) -> Result<JsValue> {
        Ok(to_js(&self.controller.autotune_status()))
    }

    pub fn model(&self) -> Option<CoreModel> {
        model_of(&self.controller).map(CoreModel)
    }

    #[wasm_bindgen(js_name = setModel)]
    pub fn set_model(&mut self, model: &CoreModel) -> Result<()> {
        self.controller.set_model(&model.0)
    }

    pub fn load(saved: &str) -> Result<CoreController> {
        Controller::from_json(saved).map(Self::from)
    }

    pub fn save(&self) -> String {
        self.controller.to_json()
    }

    pub fn options(&self) -> String {
        options_of(&self.controller)
    }

    pub fn configure(&mut self, changes: &str) -> Result<()> {
        self.controller.configure_json(changes)
    }

    pub fn reset(&mut self, history: Option<Array>) -> Result<()> {
        self.controller
            .reset(history.as_ref().map(columns_from_js).as_ref())
    }

    /// What the buffers of [`Self::step`] hold, and the columns of a history.
    pub fn layout(&self) -> Result<JsValue> {
        let controller = &self.controller;
        let slots = controller.request_slots().into_iter();
        let slots = slots.map(|(field, name)| Array::of2(&field.name().into(), &name.into()));
        let names = |names: Vec<&str>| {
            names
                .into_iter()
                .map(JsValue::from)
                .collect::<Array>()
                .into()
        };
        let plan_slots = controller.plan_slots();
        let planned = |part| {
            let slots = plan_slots.iter().filter(|slot| slot.0 == part);
            names(slots.map(|slot| slot.1).collect())
        };
        Ok(record([
            ("slots", slots.collect::<Array>().into()),
            ("signals", names(controller.model().structure.names())),
            ("tuning", to_js(controller.tuning())),
            ("statuses", to_js(&STATUSES)),
            ("horizon", controller.horizon().into()),
            ("inputs", planned(PlanPart::Inputs)),
            ("outputs", planned(PlanPart::Mean)),
            ("variables", planned(PlanPart::Variables)),
        ]))
    }

    /// Returns the address of the numbers that `boundary/step-result.ts` reads.
    pub fn step(&mut self, request: &[f64], trace: bool) -> Result<*const f64> {
        self.controller.step_packed(request, trace)?;
        let packed = self.controller.packed_result();
        let status = STATUSES
            .iter()
            .take_while(|other| **other != packed.status)
            .count() as f64;
        let is_changed = self.controller.model_change().is_some();
        let has_details = trace
            || is_changed
            || is_probing(&self.controller)
            || !packed.violations.is_empty()
            || !packed.warnings.is_empty();
        let (result, timing) = (&mut self.result, &packed.timing);
        result.clear();
        result.push(f64::from(is_changed));
        result.extend(&packed.plan);
        for (_, estimate) in self.controller.estimate() {
            result.extend([estimate.mean, estimate.std]);
        }
        result.extend([status, packed.cost, packed.iterations as f64]);
        result.extend([timing.total_ms, timing.model_ms, timing.subproblem_ms]);
        result.push(f64::from(has_details));
        Ok(result.as_ptr())
    }

    #[wasm_bindgen(js_name = easedLimits)]
    pub fn eased_limits(&self) -> Result<JsValue> {
        Ok(to_js(&self.controller.eased_limits()))
    }

    /// The parts of the last result that are not numbers.
    pub fn details(&self) -> Result<JsValue> {
        let packed = self.controller.packed_result();
        let always = [
            ("violations", to_js(&packed.violations)),
            ("warnings", to_js(&packed.warnings)),
            ("alerts", to_js(&self.controller.alerts())),
            ("trace", to_js(&packed.trace)),
        ];
        Ok(record(always.into_iter().chain(news(&self.controller))))
    }
}
