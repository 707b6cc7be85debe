//! The closed loop in good conditions.

use crate::loops::*;
use crate::plants::{fit, log, noisy, respond, rmse, steps};
use crate::reference::{read, request};
use lingp::experiment::{ExperimentOptions, paper, run_experiment};
use lingp::{Model, Outcome, Random, Status};
use serde_json::json;

fn tracking_error(options: &ExperimentOptions) -> f64 {
    let run = run_experiment(options, &mut |_| true).unwrap();
    let settled = |values: &[f64]| [&values[15..=50], &values[65..]].concat();
    rmse(&settled(&run.state), &settled(&run.reference))
}

#[test]
fn the_printed_algorithm_stalls_on_some_models_and_alternative_starts_cure_them() {
    let mut stalls = 0;
    for seed in 0..16 {
        let mut options = ExperimentOptions {
            training_size: 200,
            seed: Some(seed),
            ..Default::default()
        };
        assert!(tracking_error(&options) < 0.03, "seed {seed}");
        let model = paper_model(200, seed);
        let first = json!({ "measured": { "y": 0 }, "reference": { "y": -0.5 } });
        options.solver.alternative_starts = false;
        let printed = step(
            &mut paper_controller(&model, json!({ "solver": options.solver })),
            first.clone(),
        );
        let screened = step(&mut paper_controller(&model, json!({})), first);
        assert!(screened.cost < 2.5, "seed {seed}");
        stalls += usize::from(printed.cost > 10.0);
    }
    assert!(stalls > 0);
}

#[test]
fn a_two_by_two_plant_with_lags_tracks() {
    let mut controller = controller(&TWO_BY_TWO_MODEL, json!({ "offsetFree": false })).unwrap();
    let mut plant = TwoByTwo::default();
    for _ in 0..30 {
        assert_eq!(plant.control(&mut controller, 0.0).status, Status::Solved);
    }
    assert!(
        (plant.y[0] - 0.4).abs() < 0.01 && (plant.y[1] + 0.2).abs() < 0.01,
        "{:?}",
        plant.y
    );
}

/// The plan's outputs by `Model::predict` alone, from rest, as `[mean, std]` for each step and
/// output.
fn rolled_out(model: &Model, p: &[f64], q: &[f64]) -> Vec<[[f64; 2]; 2]> {
    let mut y = [0.0; 2];
    let mut previous = [0.0; 2];
    let mut result = Vec::new();
    for k in 0..p.len() {
        let before = |u: &[f64]| if k == 0 { 0.0 } else { u[k - 1] };
        let next = model
            .predict(&[
                y[0],
                previous[0],
                y[1],
                previous[1],
                p[k],
                before(p),
                q[k],
                before(q),
            ])
            .unwrap();
        (previous, y) = (y, [next["a"].mean, next["b"].mean]);
        result.push(["a", "b"].map(|name| [next[name].mean, next[name].std]));
    }
    result
}

#[test]
fn finite_differences_confirm_the_sensitivities_of_a_two_by_two_model() {
    let model = &*TWO_BY_TWO_MODEL;
    let options = json!({ "horizon": 6, "cost": "std(a) + std(b)", "solver": { "trustRadius": 1e-4, "maxIterations": 1 } });
    let given = json!({ "measured": { "a": 0, "b": 0 }, "reference": { "a": 0.4, "b": -0.2 } });
    let result = controller(model, options)
        .unwrap()
        .step(&request(&given).traced())
        .unwrap();
    let nominal = &result.trace[0].nominal;
    let predicted = &result.trace[0].predicted;
    let [from, to] =
        [nominal, predicted].map(|plan| rolled_out(model, &plan.inputs["p"], &plan.inputs["q"]));
    for (k, (output, name)) in (0..6).flat_map(|k| [(k, (0, "a")), (k, (1, "b"))]) {
        for (part, [ours_from, ours_to]) in [
            [&nominal.mean, &predicted.mean],
            [&nominal.std, &predicted.std],
        ]
        .into_iter()
        .enumerate()
        {
            let ours = ours_to[name][k] - ours_from[name][k];
            let truth = to[k][output][part] - from[k][output][part];
            assert!((ours_from[name][k] - from[k][output][part]).abs() < 1e-9);
            assert!(
                truth != 0.0 && (ours - truth).abs() < 2e-3 * truth.abs() + [3e-9, 1e-9][part],
                "{name}[{k}] {part}: {ours} {truth}"
            );
        }
    }
}

#[test]
fn the_trace_follows_the_four_cases() {
    let mut outcomes = Vec::new();
    for reference in (-18..=18).map(|k| f64::from(k) / 20.0) {
        let solver =
            json!({ "alternativeStarts": false, "secondOrderCorrection": false, "trustRadius": 4 });
        let mut controller = paper_controller(&PAPER_MODEL, json!({ "solver": solver }));
        let given = json!({ "measured": { "y": 0 }, "reference": { "y": reference }, "applied": { "u": 0.3 } });
        let trace = controller.step(&request(&given).traced()).unwrap().trace;
        for [this, next] in trace.windows(2).map(|pair| [&pair[0], &pair[1]]) {
            let Some(ratio) = this.ratio else { continue };
            let expected = [
                (0.01, Outcome::Rejected),
                (0.25, Outcome::Shrunk),
                (0.7, Outcome::Kept),
                (f64::MAX, Outcome::Grown),
            ];
            assert_eq!(
                this.outcome,
                expected.iter().find(|(below, _)| ratio < *below).unwrap().1
            );
            let radius = this.trust_radius;
            let next_radius = next.trust_radius;
            match this.outcome {
                Outcome::Kept => assert_eq!(next_radius, radius),
                Outcome::Grown => assert_eq!(next_radius, (2.0 * radius).min(1e4)),
                _ => assert!(next_radius <= 0.5 * radius),
            }
            assert_eq!(
                &next.nominal,
                if ratio < 0.01 {
                    &this.nominal
                } else {
                    this.trial.as_ref().unwrap()
                }
            );
            outcomes.push(this.outcome);
        }
    }
    assert!(
        [
            Outcome::Rejected,
            Outcome::Shrunk,
            Outcome::Kept,
            Outcome::Grown
        ]
        .iter()
        .all(|case| outcomes.contains(case))
    );
}

#[test]
fn rescaling_the_signals_changes_nothing() {
    let data = paper::log(300, &mut Random::seeded(3)).unwrap();
    let run = |[y_scale, y_level, u_scale]: [f64; 3], options| {
        let u: Vec<f64> = data["u"].iter().map(|u| u * u_scale).collect();
        let y: Vec<f64> = data["y"].iter().map(|y| y * y_scale + y_level).collect();
        let mut controller = controller(&fit(&log(&u, &y), options), json!({})).unwrap();
        let mut state = 0.0;
        let each = (0..40).map(|k| {
            let [measured, reference] =
                [state, if k < 20 { -0.5 } else { 0.3 }].map(|y| y * y_scale + y_level);
            let result = step(
                &mut controller,
                json!({ "measured": { "y": measured }, "reference": { "y": reference } }),
            );
            state = paper::plant(state, result.inputs["u"] / u_scale);
            state
        });
        each.collect::<Vec<f64>>()
    };
    for options in [
        json!({}),
        json!({ "lags": 1, "kernel": "squaredExponential", "mean": "linear" }),
    ] {
        let plain = run([1.0, 0.0, 1.0], options.clone());
        let rescaled = run([200.0, 101_325.0, 1e-6], options);
        assert!(
            rmse(&plain, &rescaled) < 1e-4 && (plain[39] - 0.3).abs() < 0.02,
            "{}",
            rmse(&plain, &rescaled)
        );
    }
}

#[test]
fn previews_and_dead_time_are_acted_on_in_time() {
    // The input takes three more steps than the disturbance to arrive.
    let u = steps(400, 4, 1);
    let w = steps(400, 6, 2);
    let of_u = respond(&u, |y, u| 0.7 * y[0] + 0.3 * u[3]);
    let y: Vec<f64> = respond(&w, |y, w| 0.7 * y[0] + 0.2 * w[0])
        .iter()
        .zip(of_u)
        .map(|(a, b)| a + b)
        .collect();
    let mut data = log(&u, &noisy(&y, 0.002, 3));
    data.insert("w".into(), w);
    let lags = json!({ "y": 1, "w": 1, "u": { "count": 1, "delay": 3 } });
    let model = fit(
        &data,
        json!({ "disturbances": ["w"], "lags": lags, "kernel": "squaredExponential", "mean": "linear" }),
    );
    let mut controller = lingp::Controller::new(
        &model,
        read(&json!({ "inputs": { "u": { "moveWeight": 1e-4 } } })),
    )
    .unwrap();

    let weather = |k: usize| if k < 10 { 0.0 } else { 0.6 };
    let target = |k: usize| if k < 25 { 0.0 } else { 0.2 };
    let mut state = 0.0_f64;
    let mut inputs = vec![0.0; 3];
    for k in 0..40 {
        assert!((state - target(k)).abs() < 0.01, "step {k}: {state}");
        let (forecast, references): (Vec<f64>, Vec<f64>) =
            (k..k + 15).map(|k| (weather(k), target(k + 1))).unzip();
        let given = json!({ "measured": { "y": state }, "reference": { "y": references }, "disturbances": { "w": forecast } });
        inputs.push(step(&mut controller, given).inputs["u"]);
        state = 0.7 * state + 0.3 * inputs[k] + 0.2 * weather(k);
    }
}
