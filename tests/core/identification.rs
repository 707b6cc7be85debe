//! What the automatic fit finds out about plants whose truth is known.

use crate::plants::{Plant, fit, log, noisy, respond, steps};
use crate::reference::read;
use lingp::{Columns, Controller, ErrorCode, Family, Model, Random, Stability};
use serde_json::{Value, json};
use std::sync::LazyLock;

/// A resonance behind a saturating actuator.
const SPRING: Plant = |y, u| 1.6 * y[0] - 0.8 * y[1] + 0.2 * (1.5 * u[0]).tanh();

fn measured(plant: Plant, rows: usize, noise: f64, seed: u64) -> Columns {
    let u = steps(rows, 8, seed);
    log(&u, &noisy(&respond(&u, plant), noise, seed + 100))
}

static LATENT: LazyLock<Model> = LazyLock::new(|| {
    fit(
        &measured(SPRING, 400, 0.03, 1),
        json!({ "structure": "stateSpace" }),
    )
});

/// Of the first output, from its level before the step.
fn step_response(model: &Model, options: Value) -> Vec<f64> {
    let mean = &model.step_response(&read(&options)).unwrap().outputs["y"].mean;
    mean.iter().map(|value| value - mean[0]).collect()
}

#[test]
fn a_latent_state_model_finds_the_plant_and_the_sensors_noise() {
    let found = LATENT.diagnosis();
    assert_eq!(
        (found.structure, found.stability),
        (Family::StateSpace, Stability::Stable)
    );
    assert!(
        (found.sensor_stds["y"] / 0.03 - 1.0).abs() < 0.15,
        "{found:?}"
    );
    let truth = respond(&[0.5; 61], SPRING);
    let ours = step_response(
        &LATENT,
        json!({ "at": { "u": 0 }, "size": 0.5, "steps": 60 }),
    );
    assert!(
        ours.iter()
            .zip(&truth)
            .all(|(ours, truth)| (ours - truth).abs() < 0.03),
        "{ours:?}"
    );
    let scores = LATENT
        .validate(&measured(SPRING, 1000, 0.03, 2), None)
        .unwrap()["y"];
    assert!(
        scores.free_run_rmse < 0.036 && scores.coverage > 0.88,
        "{scores:?}"
    );
}

#[test]
fn a_latent_state_model_predicts_from_its_regressors() {
    let data = measured(SPRING, 80, 0.03, 2);
    let regressors = LATENT.info().regressors;
    let depth = 1 + regressors.iter().map(|read| read.lag).max().unwrap();
    let x = Vec::from_iter(
        regressors
            .iter()
            .map(|read| data[&read.signal][depth - 1 - read.lag]),
    );
    let at = &LATENT.linearize(&x).unwrap()["y"];
    assert!((at.mean[0] - LATENT.simulate(&data, None).unwrap()["y"].mean[depth]).abs() < 1e-12);
    assert!((at.covariance[0][0].sqrt() - LATENT.predict(&x).unwrap()["y"].std).abs() < 1e-12);
    for i in 0..x.len() {
        let moved = |by: f64| {
            let mut x = x.clone();
            x[i] += by;
            LATENT.predict(&x).unwrap()["y"].mean
        };
        assert!(
            (at.mean[1 + i] - (moved(1e-4) - moved(-1e-4)) / 2e-4).abs() < 1e-5,
            "regressor {i}"
        );
    }
}

#[test]
fn a_latent_state_model_is_controlled_learns_and_is_saved() {
    let mut controller = Controller::new(&LATENT, read(&json!({ "learning": true }))).unwrap();
    let mut y = [0.0; 2];
    for step in 0..120 {
        let request = json!({ "measured": { "y": y[0] }, "reference": { "y": 0.4 } });
        let twin = (step == 60).then(|| Controller::from_json(&controller.to_json()).unwrap());
        let u = crate::loops::step(&mut controller, request.clone()).inputs["u"];
        if let Some(mut twin) = twin {
            assert_eq!(crate::loops::step(&mut twin, request).inputs["u"], u);
        }
        y = [SPRING(&y, &[1.2 * u]), y[0]];
    }
    assert!((y[0] - 0.4).abs() < 0.01, "{y:?}");

    let data = measured(SPRING, 80, 0.03, 2);
    let loaded = Model::from_json(&LATENT.to_json()).unwrap();
    assert_eq!(loaded.simulate(&data, None), LATENT.simulate(&data, None));
    assert_eq!(loaded.to_json(), LATENT.to_json());
}

#[test]
fn a_given_family_is_kept_and_what_it_cannot_keep_is_refused() {
    let data = measured(SPRING, 200, 0.03, 1);
    for (name, family) in [("linear", Family::Linear), ("narx", Family::Narx)] {
        assert_eq!(
            fit(&data, json!({ "structure": name }))
                .diagnosis()
                .structure,
            family
        );
    }
    for options in [
        json!({ "structure": "linear", "kernel": "matern32" }),
        json!({ "structure": "stateSpace", "mean": "zero" }),
        json!({ "structure": "stateSpace", "lags": 2 }),
    ] {
        let error = Model::fit(std::slice::from_ref(&data), &read(&options)).unwrap_err();
        assert!(error.code == ErrorCode::InvalidOption && error.message.contains("structure"));
    }
}

/// A lag behind a dead time, under a load that nobody logged.
fn fitted_under_a_drifting_load() -> Model {
    let u = steps(800, 10, 1);
    let mut time = 0.0_f64;
    let y = respond(&u, |y, u| {
        time += 1.0;
        0.8 * y[0] + 0.2 * (u[9] + 0.15 * (time / 47.0).sin() + 0.1 * (time / 19.0).sin())
    });
    fit(&log(&u, &noisy(&y, 0.02, 2)), json!({}))
}

#[test]
fn a_drifting_load_hides_neither_the_dead_time_nor_the_first_response() {
    let model = fitted_under_a_drifting_load();
    let response = step_response(&model, json!({ "size": 1, "steps": 300 }));
    assert!(
        response[9].abs() < 1e-6 && (response[10] - 0.2).abs() < 0.02,
        "{response:?}"
    );
}

#[test]
fn a_drifting_load_is_not_fitted_as_dynamics() {
    let model = fitted_under_a_drifting_load();
    let response = step_response(&model, json!({ "size": 1, "steps": 300 }));
    assert!((response[300] - 1.0).abs() < 0.06 && model.diagnosis().stability == Stability::Stable);
}

#[test]
fn plants_under_noisy_feedback_keep_their_poles() {
    for (pole, stability) in [(1.0, Stability::Integrating), (1.08, Stability::Unstable)] {
        let push = steps(600, 10, 1);
        let mut random = Random::seeded(2);
        let mut state = 0.0;
        let mut data = log(&[], &[]);
        for push in push {
            let reading = state + 0.03 * random.normal();
            data["y"].push(reading);
            data["u"].push(push - 1.5 * reading);
            state = pole * state + 0.2 * (push - 1.5 * reading);
        }
        let model = fit(&data, json!({}));
        assert_eq!(model.diagnosis().stability, stability);
        assert!(
            model
                .info()
                .warnings
                .iter()
                .all(|warning| warning.contains("unstable"))
        );
        let truth = respond(&[0.1; 11], |y, u| pole * y[0] + 0.2 * u[0]);
        let ours = step_response(&model, json!({ "size": 0.1, "steps": 10 }));
        assert!((ours[10] / truth[10] - 1.0).abs() < 0.05, "{ours:?}");
    }
}

#[test]
fn errors_by_steps_ahead_grow_as_theory_says() {
    let driven = |seed: u64| {
        let u = steps(1500, 8, seed);
        let mut random = Random::seeded(seed + 100);
        log(
            &u,
            &respond(&u, |y, u| 0.8 * y[0] + 0.4 * u[0] + 0.05 * random.normal()),
        )
    };
    let runs = [driven(2), driven(3)];
    let exact = json!({ "lags": 1, "kernel": "squaredExponential", "mean": "linear" });
    for options in [json!({ "structure": "linear" }), exact] {
        let model = fit(&driven(1), options);
        let scores = &model
            .validate_runs(&runs, &read(&json!({ "steps": 8 })))
            .unwrap()["y"];
        assert_eq!(scores.rmse_by_steps.len(), 8);
        for (steps, error) in (1..).zip(&scores.rmse_by_steps) {
            let truth = 0.05 * ((1.0 - 0.64_f64.powi(steps)) / 0.36).sqrt();
            assert!((error / truth - 1.0).abs() < 0.08, "{scores:?}");
        }
    }
}

#[test]
fn a_step_response_starts_where_it_is_told_and_refuses_nonsense() {
    let response = LATENT
        .step_response(&read(&json!({ "at": { "y": 0.5 } })))
        .unwrap();
    assert!(
        (response.at["u"] - 0.5_f64.atanh() / 1.5).abs() < 0.03,
        "{:?}",
        response.at
    );
    let run = &response.outputs["y"];
    assert!((20..150).contains(&run.mean.len()) && run.std[0] == 0.0 && run.std[5] > 0.02);
    for options in [
        json!({ "input": "y" }),
        json!({ "at": { "v": 0 } }),
        json!({ "steps": 0 }),
        json!({ "size": 1e60 }),
    ] {
        assert_eq!(
            LATENT.step_response(&read(&options)).unwrap_err().code,
            ErrorCode::InvalidOption
        );
    }
}
