//! A step's request, from Python's mappings of names to numbers or sequences.

use super::convert::refusal;
use crate::base::error::ErrorCode;
use crate::control::{Field, StepRequest};
use pyo3::prelude::*;
use pyo3::types::{PyByteArray, PyBytes, PyDict, PyFloat, PyInt, PyList, PySet, PyString};

/// In the order in which `Controller.step` passes them.
const FIELDS: [Field; 6] = [
    Field::Measured,
    Field::Reference,
    Field::Disturbances,
    Field::Parameters,
    Field::Variables,
    Field::Applied,
];

pub type Fields<'py> = [Option<Bound<'py, PyAny>>; FIELDS.len()];

/// Entries of a series past the `horizon` have no effect, and are not read.
pub fn read(fields: &Fields, horizon: usize) -> PyResult<StepRequest> {
    let mut request = StepRequest::new();
    for (field, given) in FIELDS.into_iter().zip(fields) {
        let Some(given) = given else { continue };
        for (name, value) in items(field, given)? {
            let Ok(name) = name.extract::<&str>() else {
                return Err(wrong_type(
                    &format!("A name in {}", field.name()),
                    "text",
                    &name,
                ));
            };
            request = request.with(field, name, &values(field, name, &value, horizon)?);
        }
    }
    Ok(request)
}

type Item<'py> = (Bound<'py, PyAny>, Bound<'py, PyAny>);

/// Of a dict, or of anything else that has `items`, as a pandas row or frame does.
fn items<'py>(field: Field, given: &Bound<'py, PyAny>) -> PyResult<Vec<Item<'py>>> {
    if let Ok(dict) = given.cast::<PyDict>() {
        return Ok(dict.iter().collect());
    } else if !given.hasattr("items")? {
        return Err(wrong_type(
            field.name(),
            "a dict of names and values",
            given,
        ));
    }
    let items = given.call_method0("items")?.try_iter()?;
    items.map(|item| item?.extract()).collect()
}

fn values(field: Field, name: &str, value: &Bound<PyAny>, horizon: usize) -> PyResult<Vec<f64>> {
    let path = || format!("{}.{name}", field.name());
    let entries = (field.is_series() && may_be_series(value)).then(|| value.try_iter());
    let Some(Ok(entries)) = entries else {
        return Ok(vec![number(value, &path)?]);
    };
    let each = entries.take(horizon).enumerate();
    let values = each.map(|(index, entry)| number(&entry?, &|| format!("{}[{index}]", path())));
    let values = values.collect::<PyResult<Vec<_>>>()?;
    if values.is_empty() {
        let message = format!("{} is empty. Give at least one value.", path());
        return Err(refusal(ErrorCode::InvalidRequest, message));
    }
    Ok(values)
}

/// Text, dicts and sets can be iterated too, but give no numbers in order.
fn may_be_series(value: &Bound<PyAny>) -> bool {
    value.is_instance_of::<PyList>()
        || !(value.is_instance_of::<PyFloat>()
            || value.is_instance_of::<PyInt>()
            || value.is_instance_of::<PyString>()
            || value.is_instance_of::<PyBytes>()
            || value.is_instance_of::<PyByteArray>()
            || value.is_instance_of::<PySet>()
            || value.is_instance_of::<PyDict>())
}

/// None is a value that was lost, which the core knows as NaN.
fn number(value: &Bound<PyAny>, path: &dyn Fn() -> String) -> PyResult<f64> {
    if value.is_none() {
        return Ok(f64::NAN);
    }
    value
        .extract()
        .map_err(|_| wrong_type(&path(), "a number", value))
}

fn wrong_type(path: &str, wanted: &str, found: &Bound<PyAny>) -> PyErr {
    let kind = found
        .get_type()
        .name()
        .map_or(String::new(), |name| name.to_string());
    let message = format!("{path} must be {wanted}, but is of type {kind}.");
    refusal(ErrorCode::InvalidRequest, message)
}
