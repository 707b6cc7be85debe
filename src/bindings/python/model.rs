use super::convert::{ColumnsIn, columns_in, logs_in, numbers};
use crate::base::json;
use crate::bindings::common::{parse_options, warmup};
use crate::model::{FitOptions, Model, SimulatedPlant};
use pyo3::prelude::*;
use pyo3::types::PyByteArray;

const FIT_OPTIONS: &str = "the fit's options";

#[pyclass(frozen, module = "lingp._core")]
pub struct CoreModel(pub Model);

/// An output's name, its means and its standard deviations.
type Run<'py> = (String, Bound<'py, PyByteArray>, Bound<'py, PyByteArray>);

#[pymethods]
impl CoreModel {
    /// The columns that a fit with these options reads.
    #[staticmethod]
    fn signals_of_fit(options: &str) -> PyResult<Vec<String>> {
        let options: FitOptions = parse_options(options, FIT_OPTIONS)?;
        Ok([options.outputs, options.inputs, options.disturbances].concat())
    }

    #[staticmethod]
    fn fit(
        py: Python,
        logs: Vec<ColumnsIn>,
        options: &str,
        threads: usize,
        report: &Bound<PyAny>,
    ) -> PyResult<Self> {
        let options = parse_options(options, FIT_OPTIONS)?;
        super::fit::fit(py, logs_in(py, logs)?, options, threads, report).map(Self)
    }

    #[staticmethod]
    fn load(py: Python, saved: &str) -> PyResult<Self> {
        Ok(Self(py.detach(|| Model::from_json(saved))?))
    }

    fn save(&self) -> String {
        self.0.to_json()
    }

    fn info(&self) -> String {
        json::write(&(self.0.info(), self.0.diagnosis()))
    }

    fn predict(&self, x: Vec<f64>) -> PyResult<String> {
        Ok(json::write(&self.0.predict(&x)?))
    }

    fn linearize(&self, x: Vec<f64>) -> PyResult<String> {
        Ok(json::write(&self.0.linearize(&x)?))
    }

    fn covers(&self, x: Vec<f64>) -> PyResult<bool> {
        Ok(self.0.covers(&x)?)
    }

    fn simulate<'py>(
        &self,
        py: Python<'py>,
        log: ColumnsIn,
        options: &str,
    ) -> PyResult<Vec<Run<'py>>> {
        let (log, warmup) = (columns_in(py, log)?, warmup(options)?);
        let runs = py.detach(|| self.0.simulate(&log, warmup))?.into_iter();
        Ok(Vec::from_iter(runs.map(|(name, run)| {
            (name, numbers(py, &run.mean), numbers(py, &run.std))
        })))
    }

    fn validate(&self, py: Python, logs: Vec<ColumnsIn>, options: &str) -> PyResult<String> {
        let (logs, options) = (
            logs_in(py, logs)?,
            parse_options(options, "the validation's options")?,
        );
        Ok(json::write(
            &py.detach(|| self.0.validate_runs(&logs, &options))?,
        ))
    }

    fn step_response(&self, py: Python, options: &str) -> PyResult<String> {
        let options = parse_options(options, "the step response's options")?;
        Ok(json::write(&py.detach(|| self.0.step_response(&options))?))
    }

    fn state_space(&self, options: &str) -> PyResult<String> {
        let options = parse_options(options, "the state space's options")?;
        Ok(json::write(&self.0.state_space(&options)?))
    }
}

#[pyclass(module = "lingp._core")]
pub struct CorePlant(SimulatedPlant);

#[pymethods]
impl CorePlant {
    #[staticmethod]
    fn of_model(
        py: Python,
        model: &CoreModel,
        history: ColumnsIn,
        draw: Option<u32>,
    ) -> PyResult<Self> {
        let (history, draw) = (columns_in(py, history)?, draw.map(u64::from));
        Ok(Self(SimulatedPlant::new(&model.0, &history, draw)?))
    }

    fn outputs(&self) -> Vec<f64> {
        self.0.outputs()
    }

    fn step(&mut self, acting: Vec<f64>) -> PyResult<()> {
        Ok(self.0.step(&acting)?)
    }
}
