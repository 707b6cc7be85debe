use super::controller::{CoreController, Stepped, stepped};
use super::model::CoreModel;
use crate::base::error::ErrorCode;
use crate::base::json;
use crate::bindings::common::{model_of, options_of, parse_options};
use crate::control::Controller;
use crate::runtime::Loop;
use pyo3::prelude::*;

const OPTIONS: &str = "the loop's options";

/// The inputs that its calls return are JSON.
#[pyclass(module = "lingp._core")]
pub struct CoreLoop(Loop);

#[pymethods]
impl CoreLoop {
    #[staticmethod]
    fn empty(options: &str) -> PyResult<Self> {
        Ok(Self(Loop::new(None, parse_options(options, OPTIONS)?)?))
    }

    #[staticmethod]
    fn restore(saved: &str, options: Option<&str>) -> PyResult<Self> {
        let options = options.map(|text| parse_options(text, OPTIONS));
        Ok(Self(Loop::from_json(saved, options.transpose()?)?))
    }

    fn save(&self) -> String {
        self.0.to_json()
    }

    fn load(&mut self, controller: &CoreController) -> PyResult<()> {
        Ok(self.0.load(controller.0.clone())?)
    }

    fn options(&self) -> String {
        json::write(self.0.options())
    }

    fn controller_options(&self) -> Option<String> {
        self.0.controller().map(options_of)
    }

    fn model(&self) -> Option<CoreModel> {
        model_of(self.0.controller()?).map(CoreModel)
    }

    fn autotune_status(&self) -> String {
        json::write(&self.0.controller().and_then(Controller::autotune_status))
    }

    fn configure(&mut self, changes: &str) -> PyResult<()> {
        Ok(self.0.configure_json(changes)?)
    }

    fn mode(&self) -> String {
        json::write(&self.0.mode())
    }

    fn is_driving(&self) -> bool {
        self.0.is_driving()
    }

    /// Takes the mode as JSON.
    fn set_mode(&mut self, mode: &str) -> PyResult<String> {
        let mode = json::parse(mode, "the mode", ErrorCode::InvalidRequest)?;
        Ok(json::write(&self.0.set_mode(mode)))
    }

    fn hand_over(&mut self) -> String {
        json::write(&self.0.hand_over())
    }

    fn suspend(&mut self) -> String {
        json::write(&self.0.suspend())
    }

    fn set_manual(&mut self, name: &str, value: f64) -> PyResult<()> {
        Ok(self.0.set_manual(name, value)?)
    }

    fn overhear(&mut self, name: &str, value: f64) -> PyResult<()> {
        Ok(self.0.overhear(name, value)?)
    }

    fn read(&mut self, name: &str, value: f64, time_ms: f64) -> PyResult<()> {
        Ok(self.0.read(name, value, time_ms)?)
    }

    fn schedule(&mut self, name: &str, points: Vec<(f64, f64)>) -> PyResult<()> {
        Ok(self.0.schedule(name, &points)?)
    }

    fn wait_ms(&self, now_ms: f64) -> PyResult<f64> {
        Ok(self.0.wait_ms(now_ms)?)
    }

    /// The sample's time, mode, inputs, obstacle and alerts as JSON, and the controller's step.
    fn tick<'py>(
        &mut self,
        py: Python<'py>,
        now_ms: f64,
        utc_offset: i32,
    ) -> PyResult<Option<(String, Option<Stepped<'py>>)>> {
        self.0.set_utc_offset(utc_offset);
        let Some(sample) = self.0.tick(now_ms)? else {
            return Ok(None);
        };
        let controller = self.0.controller().filter(|_| sample.result.is_some());
        let result = controller.map(|it| stepped(py, it)).transpose()?;
        let fields = (
            sample.time_ms,
            sample.mode,
            sample.inputs,
            sample.obstacle,
            sample.alerts,
        );
        Ok(Some((json::write(&fields), result)))
    }
}
