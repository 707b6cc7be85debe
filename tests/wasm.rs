//! What differs in a browser: SIMD128 arithmetic, 32-bit sizes, and JavaScript's clock and entropy.
#![cfg(all(target_arch = "wasm32", target_os = "unknown"))]

use lingp::{Columns, ErrorCode, FitOptions, Model, Random, clock};
use serde::de::DeserializeOwned;
use serde_json::{Value, json};
use wasm_bindgen_test::{wasm_bindgen_test, wasm_bindgen_test_configure};

wasm_bindgen_test_configure!(run_in_browser);

fn reference() -> Value {
    serde_json::from_str(include_str!("fixtures/reference/paper-n100.json")).unwrap()
}

fn read<T: DeserializeOwned>(value: &Value) -> T {
    T::deserialize(value).unwrap()
}

fn fit(reference: &Value, hyperparameters: &Value) -> Model {
    let options = json!({
        "lags": 1, "mean": "zero", "kernel": "squaredExponential", "approximation": "none",
        "hyperparameters": hyperparameters,
    });
    Model::fit(&[read(&reference["data"])], &read(&options)).unwrap()
}

fn assert_close(found: &[f64], expected: &[f64], tolerance: f64) {
    assert_eq!(found.len(), expected.len());
    assert!(
        found
            .iter()
            .zip(expected)
            .all(|(a, b)| (a - b).abs() <= tolerance),
        "{found:?} is not {expected:?}"
    );
}

#[wasm_bindgen_test]
fn the_lingp_matches_the_reference() {
    let reference = reference();
    let model = fit(&reference, &reference["hyperparameters"]);
    for point in reference["points"].as_array().unwrap() {
        let found = &model.linearize(&read::<Vec<f64>>(&point["x"])).unwrap()["y"];
        assert_close(&found.mean, &read::<Vec<f64>>(&point["mean"]), 1e-8);
        assert_close(
            &found.covariance.concat(),
            &read::<Vec<Vec<f64>>>(&point["covariance"]).concat(),
            1e-8,
        );
    }
}

#[wasm_bindgen_test]
fn training_reaches_the_reference_likelihood() {
    let reference = reference();
    let found = fit(&reference, &json!({})).info().outputs["y"].log_likelihood;
    let expected = &reference["logLikelihood"];
    assert_close(
        &[found],
        &[read(expected.get("y").unwrap_or(expected))],
        0.5,
    );
}

#[wasm_bindgen_test]
fn sizes_that_overflow_32_bits_are_refused() {
    let data: Columns = read(&reference()["data"]);
    for lags in [
        json!(u32::MAX),
        json!({ "u": { "count": 2, "delay": u32::MAX } }),
        json!((1_u64 << 32) + 1),
    ] {
        let options = json!({ "lags": lags }).to_string();
        let fitted =
            lingp::json::parse::<FitOptions>(&options, "options", ErrorCode::InvalidOption)
                .and_then(|options| Model::fit(std::slice::from_ref(&data), &options));
        assert!(fitted.is_err(), "{options} was accepted");
    }
}

#[wasm_bindgen_test]
fn unseeded_runs_differ() {
    let draw = || Random::new(None).uniform(0.0, 1.0);
    assert_ne!(draw(), draw());
}

#[wasm_bindgen_test]
fn the_clock_is_the_browsers() {
    let earlier = clock::now_ms();
    let later = clock::now_ms();
    assert!(0.0 < earlier && earlier <= later);
}
