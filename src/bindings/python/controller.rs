use super::convert::{ColumnsIn, columns_in, numbers};
use super::model::CoreModel;
use super::request::{self, Fields};
use crate::base::json;
use crate::bindings::common::{model_of, new_controller, options_of, probing_news};
use crate::control::{
    Alert, AutotuneOptions, AutotuneStatus, Controller, Estimate, ModelChange, PlanPart, Timing,
    TraceIteration, Violation,
};
use crate::scp::Status;
use pyo3::prelude::*;
use pyo3::types::{PyByteArray, PyDict};
use serde::Serialize;

#[pyclass(module = "lingp._core")]
pub struct CoreController(pub Controller);

/// The inputs, the plan's numbers, and all the rest as JSON, which Python parses only when asked.
pub type Stepped<'py> = (Bound<'py, PyDict>, Bound<'py, PyByteArray>, String);

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Details<'a> {
    status: Status,
    /// What the plan's numbers are, with as many for each.
    plan: &'a [(PlanPart, &'a str)],
    sample_time: Option<f64>,
    cost: f64,
    violations: &'a [Violation],
    alerts: &'a [Alert],
    estimate: Vec<(&'a str, Estimate)>,
    iterations: usize,
    timing: Timing,
    trace: &'a [TraceIteration],
    model_change: Option<&'a ModelChange>,
    autotune: Option<AutotuneStatus>,
}

/// The result of the controller's last step.
pub fn stepped<'py>(py: Python<'py>, controller: &Controller) -> PyResult<Stepped<'py>> {
    let (result, plan) = (controller.packed_result(), &controller.plan_slots());
    let inputs = PyDict::new(py);
    for (&(part, name), series) in plan.iter().zip(result.plan.chunks(controller.horizon())) {
        if part == PlanPart::Inputs {
            inputs.set_item(name, series[0])?;
        }
    }
    let details = Details {
        status: result.status,
        plan,
        sample_time: controller.model().sample_time,
        cost: result.cost,
        violations: &result.violations,
        alerts: controller.alerts(),
        estimate: controller.estimate().collect(),
        iterations: result.iterations,
        timing: result.timing,
        trace: &result.trace,
        model_change: controller.model_change(),
        autotune: probing_news(controller),
    };
    Ok((inputs, numbers(py, &result.plan), json::write(&details)))
}

#[pymethods]
impl CoreController {
    #[staticmethod]
    fn of_model(py: Python, model: &CoreModel, options: &str) -> PyResult<Self> {
        Ok(Self(py.detach(|| new_controller(&model.0, options))?))
    }

    #[staticmethod]
    fn autotune(options: &str) -> PyResult<Self> {
        Ok(Self(Controller::autotune(AutotuneOptions::from_json(
            options,
        )?)?))
    }

    #[staticmethod]
    fn load(py: Python, saved: &str) -> PyResult<Self> {
        Ok(Self(py.detach(|| Controller::from_json(saved))?))
    }

    fn save(&self) -> String {
        self.0.to_json()
    }

    fn options(&self) -> String {
        options_of(&self.0)
    }

    fn tuning(&self) -> String {
        json::write(self.0.tuning())
    }

    fn signals(&self) -> Vec<&str> {
        self.0.model().structure.names()
    }

    fn sample_time(&self) -> Option<f64> {
        self.0.model().sample_time
    }

    fn model(&self) -> Option<CoreModel> {
        model_of(&self.0).map(CoreModel)
    }

    fn autotune_status(&self) -> String {
        json::write(&self.0.autotune_status())
    }

    fn eased_limits(&self) -> String {
        json::write(&self.0.eased_limits())
    }

    fn set_model(&mut self, model: &CoreModel) -> PyResult<()> {
        Ok(self.0.set_model(&model.0)?)
    }

    fn configure(&mut self, changes: &str) -> PyResult<()> {
        Ok(self.0.configure_json(changes)?)
    }

    fn reset(&mut self, py: Python, history: Option<ColumnsIn>) -> PyResult<()> {
        let history = history.map(|columns| columns_in(py, columns)).transpose()?;
        Ok(self.0.reset(history.as_ref())?)
    }

    /// It keeps the GIL: under contention, getting that back would take far longer than a step.
    fn step<'py>(
        &mut self,
        py: Python<'py>,
        fields: Fields<'py>,
        steps_left: Option<f64>,
        trace: bool,
    ) -> PyResult<Stepped<'py>> {
        let mut packed = request::read(&fields, self.0.horizon())?.pack(&self.0.request_slots())?;
        packed.extend(steps_left);
        self.0.step_packed(&packed, trace)?;
        stepped(py, &self.0)
    }
}
