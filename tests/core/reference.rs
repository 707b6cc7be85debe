//! Right answers from an independent implementation: NumPy, and Ipopt through CasADi.

use lingp::{Columns, Field, FitOptions, Model, StepRequest};
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

pub const SIZES: [usize; 3] = [100, 500, 1500];

pub fn load(size: usize) -> Value {
    let path = format!(
        "{}/tests/fixtures/reference/paper-n{size}.json",
        env!("CARGO_MANIFEST_DIR")
    );
    serde_json::from_str(&std::fs::read_to_string(path).unwrap()).unwrap()
}

pub fn read<T: DeserializeOwned>(value: &Value) -> T {
    serde_json::from_value(value.clone()).unwrap()
}

pub fn paper_options(extra: Value) -> FitOptions {
    let mut options = json!({ "lags": 1, "mean": "zero", "kernel": "squaredExponential" });
    options
        .as_object_mut()
        .unwrap()
        .extend(extra.as_object().unwrap().clone());
    read(&options)
}

pub fn model(reference: &Value, approximation: &str) -> Model {
    let options = paper_options(
        json!({ "hyperparameters": reference["hyperparameters"], "approximation": approximation }),
    );
    Model::fit(&[read::<Columns>(&reference["data"])], &options).unwrap()
}

/// A request as JavaScript writes it.
pub fn request(value: &Value) -> StepRequest {
    use Field::*;
    let mut request = StepRequest::new();
    for field in [
        Measured,
        Reference,
        Applied,
        Disturbances,
        Variables,
        Parameters,
    ] {
        for (name, given) in value[field.name()].as_object().into_iter().flatten() {
            let values = if given.is_array() {
                read(given)
            } else {
                vec![given.as_f64().unwrap_or(f64::NAN)]
            };
            request = request.with(field, name, &values);
        }
    }
    request
}
