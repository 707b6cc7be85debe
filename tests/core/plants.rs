//! Logs of simulated plants, whose truth is known.

use crate::reference::read;
use lingp::{Columns, Model, Random, excitation};
use serde_json::{Value, json};

/// As [`respond`] takes it.
pub type Plant = fn(&[f64], &[f64]) -> f64;

/// Random levels from −1 to 1.
pub fn steps(rows: usize, hold: usize, seed: u64) -> Vec<f64> {
    let options = json!({ "rows": rows, "seed": seed, "inputs": { "u": { "min": -1, "max": 1, "hold": hold } } });
    excitation(&read(&options)).unwrap().remove("u").unwrap()
}

/// The response from rest. `next` is given the outputs so far and the inputs up to now, both newest
/// first.
pub fn respond(u: &[f64], mut next: impl FnMut(&[f64], &[f64]) -> f64) -> Vec<f64> {
    const REST: usize = 64;
    let inputs: Vec<f64> = u.iter().rev().copied().chain([0.0; REST]).collect();
    let mut outputs = vec![0.0; inputs.len()];
    for k in (1..u.len()).rev() {
        outputs[k - 1] = next(&outputs[k..], &inputs[k..]);
    }
    outputs[..u.len()].iter().rev().copied().collect()
}

pub fn noisy(values: &[f64], std: f64, seed: u64) -> Vec<f64> {
    let mut random = Random::seeded(seed);
    values
        .iter()
        .map(|value| value + std * random.normal())
        .collect()
}

pub fn log(u: &[f64], y: &[f64]) -> Columns {
    Columns::from([("u".into(), u.to_vec()), ("y".into(), y.to_vec())])
}

pub fn fit(data: &Columns, options: Value) -> Model {
    Model::fit(std::slice::from_ref(data), &read(&options)).unwrap()
}

pub fn rmse(a: &[f64], b: &[f64]) -> f64 {
    (a.iter().zip(b).map(|(a, b)| (a - b).powi(2)).sum::<f64>() / a.len() as f64).sqrt()
}
