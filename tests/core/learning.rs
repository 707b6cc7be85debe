//! Online learning in the closed loop.

use crate::loops::*;
use crate::plants::{fit, log, rmse};
use lingp::experiment::paper;
use lingp::{Controller, Random};
use serde_json::json;

fn moving_reference(step: usize) -> f64 {
    0.55 * (step as f64 / 12.0).sin() + 0.15 * (step as f64 / 5.0).sin()
}

#[test]
fn learning_at_least_halves_the_prediction_error_after_a_change_of_gain() {
    for (gain, offset_free, noise) in [
        (1.3, true, 0.0),
        (1.3, false, 0.0),
        (0.7, true, 0.0),
        (0.7, false, 0.025),
        (1.3, false, 0.025),
        (1.3, true, 0.01),
    ] {
        let [learned, fixed] = [true, false].map(|learning| {
            let changes = json!({ "learning": learning, "offsetFree": offset_free, "outputs": { "y": { "terminalBand": null } } });
            let mut run = PaperLoop::new(changes, noise);
let mut predicted = Vec::new();
let mut states = Vec::new();
            for k in 0..500 {
                run.gain = if k < 100 { 1.0 } else { gain };
                predicted.push(run.step(moving_reference(k)).plan.mean["y"][0]);
                states.push(run.state);
            }
            rmse(&predicted[250..], &states[250..])
        });
        println!(
            "gain {gain}, offsetFree {offset_free}, noise {noise}: {learned:.4} against {fixed:.4}"
        );
        assert!(learned < 0.5 * fixed);
    }
}

#[test]
fn learning_halves_even_errors_below_the_fitted_noise() {
    for (gain, offset_free) in [(1.3, true), (1.3, false), (0.7, true), (0.7, false)] {
        let [learned, fixed] = [true, false].map(|learning| {
            // The Kalman filter would hide most of the change from the model that does not learn.
            let changes = json!({ "learning": learning, "offsetFree": offset_free, "offsetGain": 0.15, "outputs": { "y": { "terminalBand": null } } });
            let mut controller = paper_controller(&PAPER_MODEL, changes);
            let mut state = 0.0;
let mut predicted = Vec::new();
let mut states = Vec::new();
            for k in 0..400 {
                let reference = 0.4 * (f64::from(k) / 8.0).sin();
                let result = step(&mut controller, json!({ "measured": { "y": state }, "reference": { "y": reference } }));
                state += gain * (paper::plant(state, result.inputs["u"]) - state);
                predicted.push(result.plan.mean["y"][0]);
                states.push(state);
            }
            rmse(&predicted[200..], &states[200..])
        });
        println!("speed {gain}, offsetFree {offset_free}: {learned:.4} against {fixed:.4}");
        assert!(learned < 0.5 * fixed);
    }
}

/// What a controller believes of `y[k+1]` at a regressor vector, without changing it.
fn belief(controller: &Controller, y: f64, u: f64) -> (f64, f64) {
    let mut probe = controller.clone();
    probe
        .configure_json(&json!({ "inputs": { "u": { "min": u, "max": u } } }).to_string())
        .unwrap();
    probe.reset(None).unwrap();
    let plan = step(
        &mut probe,
        json!({ "measured": { "y": y }, "reference": { "y": 0 } }),
    )
    .plan;
    (plan.mean["y"][0], plan.std["y"][0])
}

const PROBES: [(f64, f64); 5] = [
    (-0.5, 0.8),
    (-0.4, 0.6),
    (0.0, 0.0),
    (0.5, -0.8),
    (0.2, -0.5),
];

#[test]
fn incremental_equals_batch_and_lost_readings_stay_out() {
    let first = paper::log(300, &mut Random::seeded(1)).unwrap();
    let mut options = json!(paper::Preset::default().fit);
    options["hyperparameters"] =
        json!({ "y": { "lengthScales": [1.3, 0.9], "signalStd": 1.0, "noiseStd": 0.028 } });
    let mut controller = paper_controller(
        &fit(&first, options.clone()),
        json!({ "learning": true, "offsetFree": true }),
    );
    let mut second = paper::log(60, &mut Random::seeded(2)).unwrap();
    second["y"][20] = f64::NAN;
    for k in 0..=60_usize {
        let applied = second["u"][k.saturating_sub(1)];
        step(
            &mut controller,
            json!({ "measured": { "y": second["y"][k] }, "reference": { "y": 0 }, "applied": { "u": applied } }),
        );
    }
    let batch = lingp::Model::fit(
        &[first, log(&second["u"], &second["y"])],
        &crate::reference::read(&options),
    )
    .unwrap();
    for (y, u) in PROBES {
        let ours = belief(&controller, y, u);
        let truth = batch.predict(&[y, u]).unwrap()["y"];
        assert!((ours.0 - truth.mean).abs() < 1e-6 && (ours.1 - truth.std).abs() < 1e-6);
    }
}

#[test]
fn a_long_stay_at_one_setpoint_neither_corrupts_nor_erases() {
    let mut run = PaperLoop::new(json!({ "learning": true, "offsetFree": true }), 0.025);
    let before = PROBES.map(|(y, u)| belief(&run.controller, y, u));
    run.run(30_000, -0.5);
    for ((y, u), (mean, std)) in PROBES.into_iter().zip(before) {
        let after = belief(&run.controller, y, u);
        let truth = paper::plant(y, u);
        assert!(
            (after.0 - truth).abs() < (mean - truth).abs() + 0.005 && after.1 < 1.5 * std,
            "at {y}, {u}: {after:?} after {mean}, {std}"
        );
    }
    run.run(15, 0.4);
    assert!((run.state - 0.4).abs() < 0.06);
}

#[test]
fn a_dense_model_learns_too() {
    let options = json!({ "learning": true });
    let mut plant = TwoByTwo::default();
    let mut controller = controller(&TWO_BY_TWO_MODEL, options).unwrap();
    for k in 0..110 {
        plant.control(&mut controller, if k < 30 { 0.0 } else { 0.05 });
    }
    assert!(
        (plant.y[0] - 0.4).abs() < 1e-3 && (plant.y[1] + 0.2).abs() < 1e-3,
        "{:?}",
        plant.y
    );
}
