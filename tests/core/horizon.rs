//! The default horizon, and the warning about one that is too short.

use crate::loops::{PAPER_MODEL, controller, step};
use crate::plants::{Plant, fit, log, noisy, respond, steps};
use lingp::{Model, StepResult};
use serde_json::{Value, json};

/// A slow lag of gain 2 less a fast one of gain 1: the output dips before it rises.
fn inverse(slow: f64, fast: f64, delay: usize) -> impl Fn(&[f64], &[f64]) -> f64 + Copy {
    let a = 2.0 * (1.0 - slow);
    let b = 1.0 - fast;
    move |y, u| {
        (slow + fast) * y[0] - slow * fast * y[1]
            + (a - b) * u[delay]
            + (b * slow - a * fast) * u[delay + 1]
    }
}

fn model_of(plant: impl Fn(&[f64], &[f64]) -> f64, noise: f64, options: Value) -> Model {
    let u = steps(800, 20, 1);
    fit(&log(&u, &noisy(&respond(&u, plant), noise, 2)), options)
}

/// The last output and result of 400 steps toward 0.5.
fn run(model: &Model, plant: impl Fn(&[f64], &[f64]) -> f64, options: Value) -> (f64, StepResult) {
    let mut controller = controller(model, options).unwrap();
    let mut y = vec![0.0; 2];
    let mut u = vec![0.0; 20];
    let mut last = None;
    for _ in 0..400 {
        let result = step(
            &mut controller,
            json!({ "measured": { "y": y[0] }, "reference": { "y": 0.5 } }),
        );
        u.insert(0, result.inputs["u"]);
        y.insert(0, plant(&y, &u));
        last = Some(result);
    }
    (y[0], last.unwrap())
}

#[test]
fn default_options_control_a_plant_with_an_inverse_response() {
    for (slow, fast, delay) in [(0.9, 0.5, 0), (0.96, 0.8, 0), (0.9, 0.5, 6)] {
        let plant = inverse(slow, fast, delay);
        let model = model_of(plant, 0.005, json!({}));
        let (y, result) = run(&model, plant, json!({}));
        assert!((y - 0.5).abs() < 0.02, "{slow}, {fast}, {delay}: y = {y}");
        assert_eq!(result.warnings, [""; 0]);

        let (y, result) = run(&model, plant, json!({ "horizon": delay + 5 }));
        assert!(
            y < 0.0,
            "a short horizon drives it the wrong way, but y = {y}"
        );
        assert!(
            result.warnings[0].contains("horizon is too short"),
            "{:?}",
            result.warnings
        );
    }
}

#[test]
fn the_default_horizon_sees_past_the_dead_time_and_the_true_inverse_response() {
    let plant = inverse(0.96, 0.8, 3);
    let wrong_way = respond(&[1.0; 100], plant)
        .iter()
        .filter(|&&y| y < 0.0)
        .count();
    let lags = json!({ "y": 2, "u": { "count": 2, "delay": 3 } });
    let model = model_of(
        plant,
        0.0,
        json!({ "lags": lags, "kernel": "squaredExponential", "mean": "linear" }),
    );
    let (y, result) = run(&model, plant, json!({}));
    assert!(result.plan.inputs["u"].len() > 3 + 2 * wrong_way);
    assert!((y - 0.5).abs() < 1e-3, "{y}");
}

#[test]
fn lags_oscillators_and_integrators_keep_twelve_steps() {
    let plants: [Plant; 3] = [
        |y, u| 0.9 * y[0] + 0.1 * u[0],
        |y, u| 1.7 * y[0] - 0.9 * y[1] + 0.2 * u[0],
        |y, u| y[0] + 0.1 * u[0],
    ];
    for model in plants
        .map(|plant| model_of(plant, 0.02, json!({})))
        .iter()
        .chain([&*PAPER_MODEL])
    {
        let request = json!({ "measured": { "y": 0 }, "reference": { "y": 0.5 } });
        let result = step(&mut controller(model, json!({})).unwrap(), request);
        assert_eq!(
            result.plan.inputs["u"].len(),
            12 + model.info().signals["u"].lags.delay
        );
    }
}

#[test]
fn a_horizon_inside_the_dead_time_is_warned_of() {
    let plant = |y: &[f64], u: &[f64]| 0.8 * y[0] + 0.2 * u[10];
    let model = model_of(plant, 0.005, json!({}));
    let warnings = |horizon: usize| run(&model, plant, json!({ "horizon": horizon })).1.warnings;
    assert!(
        warnings(10)[0].contains("takes 11 steps"),
        "{:?}",
        warnings(10)
    );
    assert_eq!(warnings(11), [""; 0]);
}
