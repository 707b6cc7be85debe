//! Values and errors on their way in and out.

use crate::base::error::{Error, ErrorCode};
use crate::model::Columns;
use pyo3::buffer::PyBuffer;
use pyo3::prelude::*;
use pyo3::types::PyByteArray;

pyo3::import_exception!(lingp._errors, LingpError);

impl From<Error> for PyErr {
    fn from(error: Error) -> Self {
        let (formula, position) = error.formula.unzip();
        LingpError::new_err((error.code.as_str(), error.message, formula, position))
    }
}

pub fn refusal(code: ErrorCode, message: String) -> PyErr {
    Error::new(code, message).into()
}

pub type ColumnsIn = Vec<(String, PyBuffer<f64>)>;
pub type ColumnsOut<'py> = Vec<(String, Bound<'py, PyByteArray>)>;

pub fn columns_in(py: Python, columns: ColumnsIn) -> PyResult<Columns> {
    let each = columns.into_iter();
    each.map(|(name, values)| Ok((name, values.to_vec(py)?)))
        .collect()
}

pub fn logs_in(py: Python, logs: Vec<ColumnsIn>) -> PyResult<Vec<Columns>> {
    logs.into_iter().map(|log| columns_in(py, log)).collect()
}

/// What numpy makes an array of, with no further copy.
pub fn numbers<'py>(py: Python<'py>, values: &[f64]) -> Bound<'py, PyByteArray> {
    PyByteArray::new(py, bytemuck::cast_slice(values))
}

pub fn columns_out(
    py: Python<'_>,
    columns: impl IntoIterator<Item = (String, Vec<f64>)>,
) -> ColumnsOut<'_> {
    let each = columns.into_iter();
    each.map(|(name, values)| (name, numbers(py, &values)))
        .collect()
}
