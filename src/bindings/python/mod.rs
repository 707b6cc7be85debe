//! The module `lingp._core`, for the typed layer in `python/lingp`, whose `_core.pyi` declares it.
//!
//! Options, results and saved state cross as JSON text, and columns as buffers of doubles. Only a step's
//! request is read from Python's own objects, since that is quicker.

mod controller;
mod convert;
mod fit;
mod model;
mod request;
mod runtime;

use crate::base::json;
use crate::bindings::common::{LogFormat, parse_options};
use crate::experiment::excitation::excite;
use crate::log::{self, Content};
use convert::{ColumnsOut, columns_out};
use pyo3::prelude::*;
use pyo3::pybacked::{PyBackedBytes, PyBackedStr};

#[derive(FromPyObject)]
enum File {
    Bytes(PyBackedBytes),
    Text(PyBackedStr),
}

/// The columns, the sample time, the warnings, and the format as JSON.
#[pyfunction]
fn read_logs<'py>(
    py: Python<'py>,
    files: Vec<File>,
    options: &str,
) -> PyResult<(ColumnsOut<'py>, Option<f64>, Vec<String>, String)> {
    let options = parse_options(options, "readLog's options")?;
    let contents = Vec::from_iter(files.iter().map(|file| match file {
        File::Bytes(bytes) => Content::Bytes(bytes),
        File::Text(text) => Content::Text(text),
    }));
    let (log, details) = py.detach(|| log::read_with_details(&contents, &options))?;
    let format = json::write(&LogFormat::new(log.format, details));
    Ok((
        columns_out(py, log.columns),
        log.sample_time,
        log.warnings,
        format,
    ))
}

#[pyfunction]
fn check_log_size(size: usize) -> PyResult<()> {
    Ok(log::check_size(size)?)
}

#[pyfunction]
fn excitation<'py>(py: Python<'py>, options: &str) -> PyResult<ColumnsOut<'py>> {
    let plan = parse_options(options, "the excitation's options")?;
    Ok(columns_out(py, excite(&plan)?))
}

#[pyfunction]
fn suggestion(unknown: &str, known: Vec<String>) -> String {
    crate::base::error::suggestion(unknown, &Vec::from_iter(known.iter().map(String::as_str)))
}

#[pymodule]
mod _core {
    #[pymodule_export]
    use super::controller::CoreController;
    #[pymodule_export]
    use super::model::{CoreModel, CorePlant};
    #[pymodule_export]
    use super::runtime::CoreLoop;
    #[pymodule_export]
    use super::{check_log_size, excitation, read_logs, suggestion};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
