//! The closed loop with model error, lost readings, deadlines, infeasibility and changes on the
//! run.

use crate::loops::*;
use crate::plants::{fit, log, noisy, respond, rmse, steps};
use crate::reference::request;
use lingp::{ErrorCode, Random, Status, StepRequest};
use serde_json::json;

#[test]
fn a_lasting_load_leaves_no_offset() {
    let final_error = |changes| {
        let mut run = PaperLoop::new(changes, 0.0);
        run.run(50, -0.5);
        run.load = 0.08;
        run.run(50, -0.5);
        (run.state + 0.5).abs()
    };
    let with = final_error(json!({ "offsetFree": null }));
    let without = final_error(json!({}));
    println!("offset {with:.1e}, and without the estimate {without:.1e}");
    assert!(with < 1e-3 && without > 0.05);

    let mut plant = TwoByTwo::default();
    let mut controller = controller(&TWO_BY_TWO_MODEL, json!({})).unwrap();
    for k in 0..110 {
        plant.control(&mut controller, if k < 50 { 0.0 } else { 0.08 });
    }
    println!("two by two: {:?}", plant.y);
    assert!((plant.y[0] - 0.4).abs() < 1e-3 && (plant.y[1] + 0.2).abs() < 1e-3);
}

#[test]
fn the_offset_does_not_wind_up_and_adds_little_noise() {
    let mut run = PaperLoop::new(
        json!({ "offsetFree": true, "outputs": { "y": { "terminalBand": null } } }),
        0.0,
    );
    assert!(run.run(500, -1.15).inputs["u"] > 1.0 - 1e-9);
    run.run(10, -0.5);
    assert!((run.state + 0.5).abs() < 0.02, "{}", run.state);

    let [with, without] = [true, false].map(|is_on| {
        let mut run = PaperLoop::new(json!({ "offsetFree": is_on }), 0.025);
        run.run(30, -0.5);
        let states: Vec<f64> = (0..2000).map(|_| (run.step(-0.5), run.state).1).collect();
        rmse(&states, &[-0.5; 2000])
    });
    println!("noise {with:.4} with the estimate, {without:.4} without");
    assert!(with < 1.4 * without);
}

#[test]
fn propagated_chance_constraints_hold() {
    let outcome = |uncertainty: &str, offset_free: bool, seed: u64| {
        let changes = json!({ "uncertainty": uncertainty, "offsetFree": offset_free, "outputs": { "y": { "min": -0.45, "terminalBand": null } } });
        let mut run = PaperLoop::with(paper_controller(&paper_model(400, seed), changes), 0.025);
        let states: Vec<f64> = (0..5000).map(|_| (run.step(-0.5), run.state).1).collect();
        let share = states.iter().filter(|&&state| state < -0.45).count() as f64 / 5000.0;
        let mean = states.iter().sum::<f64>() / 5000.0;
        println!(
            "{uncertainty}, offsetFree {offset_free}, seed {seed}: {:.2}% below, mean {mean:.3}",
            100.0 * share
        );
        (share, mean)
    };
    for (offset_free, seed) in [
        (true, 1),
        (false, 1),
        (true, 2),
        (false, 2),
        (true, 3),
        (false, 3),
    ] {
        let (share, mean) = outcome("propagated", offset_free, seed);
        assert!(share <= 0.03 && mean < -0.35);
    }
    assert!(outcome("zeroVariance", false, 1).0 > 0.05);
}

#[test]
fn propagation_follows_the_variance_recursion_of_a_linear_plant() {
    let u = steps(600, 5, 1);
    let data = log(
        &u,
        &noisy(&respond(&u, |y, u| 0.9 * y[0] + 0.1 * u[0]), 0.01, 2),
    );
    let model = fit(
        &data,
        json!({ "lags": 1, "kernel": "squaredExponential", "mean": "linear" }),
    );
    let mut controller = controller(
        &model,
        json!({ "uncertainty": "propagated", "offsetFree": false }),
    )
    .unwrap();
    let plan = step(
        &mut controller,
        json!({ "measured": { "y": 0.1 }, "reference": { "y": 0.3 } }),
    )
    .plan;
    let (mut y, mut variance) = (
        0.1,
        model.info().outputs["y"].hyperparameters.noise_std.powi(2),
    );
    for k in 0..12 {
        let at = &model.linearize(&[y, plan.inputs["u"][k]]).unwrap()["y"];
        (y, variance) = (
            at.mean[0],
            at.mean[1].powi(2) * variance + at.covariance[0][0],
        );
        assert!((plan.std["y"][k] - variance.sqrt()).abs() < 1e-9);
    }
}

#[test]
fn it_tracks_with_two_readings_in_seven_lost() {
    let mut run = PaperLoop::new(json!({ "offsetFree": true }), 0.0);
    let mut random = Random::seeded(1);
    run.load = 0.04;
    let mut states = Vec::new();
    let mut predicted = 0.0;
    for k in 0..300 {
        let is_lost = k % 7 < 2;
        let offsets = |run: &PaperLoop| {
            serde_json::from_str::<serde_json::Value>(&run.controller.to_json()).unwrap()["state"]
                .clone()
        };
        let before = offsets(&run);
        let result = run.step_with_reading(
            if is_lost {
                f64::NAN
            } else {
                run.state + 0.025 * random.normal()
            },
            -0.5,
        );
        assert_eq!(
            result
                .warnings
                .iter()
                .any(|warning| warning.contains("was lost")),
            is_lost
        );
        if is_lost && k > 0 {
            let after = offsets(&run);
            assert_eq!(after["offsets"], before["offsets"]);
            assert!((after["past"][0][0].as_f64().unwrap() - predicted).abs() < 1e-12);
        }
        predicted = result.plan.mean["y"][0];
        states.push(run.state);
    }
    assert!(rmse(&states[40..], &[-0.5; 260]) < 0.03);
}

#[test]
fn it_recovers_from_steps_without_time() {
    let mut run = PaperLoop::new(json!({}), 0.0);
    let mut plan = run.run(20, -0.5).plan.inputs["u"].clone();
    run.controller
        .configure_json(r#"{ "solver": { "timeBudgetMs": 0 } }"#)
        .unwrap();
    for _ in 0..20 {
        let result = run.step(0.3);
        assert_eq!(
            (result.status, result.inputs["u"]),
            (Status::TimeLimit, plan[1])
        );
        plan.clone_from(&result.plan.inputs["u"]);
    }
    run.controller
        .configure_json(r#"{ "solver": { "timeBudgetMs": null } }"#)
        .unwrap();
    assert_eq!(run.run(20, 0.3).status, Status::Solved);
    assert!((run.state - 0.3).abs() < 0.02);
}

#[test]
fn the_iteration_cap_is_not_called_solved() {
    let mut run = PaperLoop::new(json!({ "solver": { "maxIterations": 1 } }), 0.0);
    assert_eq!(run.step(-0.5).status, Status::IterationLimit);
    run.run(20, -0.5);
    assert!((run.state + 0.5).abs() < 0.02);
}

#[test]
fn a_start_far_outside_the_limits_is_reported_and_left() {
    for start in [0.9, 3.0, -4.0] {
        let mut run = PaperLoop::new(
            json!({ "offsetFree": true, "outputs": { "y": { "min": -0.6, "max": 0.2 } } }),
            0.0,
        );
        run.state = start;
        let first = run.step(-0.3);
        assert_eq!(first.status, Status::Infeasible, "{start}");
        let violation = &first.violations[0];
        let mean = first.plan.mean["y"][0];
        let std = first.plan.std["y"][0];
        let excess = if violation.constraint == "outputs.y.max" {
            mean + 2.0 * std - 0.2
        } else {
            -0.6 - mean + 2.0 * std
        };
        assert!(violation.step == 0 && (violation.amount - excess).abs() < 1e-12);
        assert_eq!(
            first
                .warnings
                .iter()
                .any(|warning| warning.contains("outside the training data")),
            start.abs() > 1.0
        );
        if first.violations.len() == 1 {
            let each = (-50..=50)
                .map(|u| PAPER_MODEL.predict(&[start, f64::from(u) / 100.0]).unwrap()["y"]);
            let least = each
                .map(|next| (next.mean - 0.2).max(-0.6 - next.mean) + 2.0 * next.std)
                .fold(f64::MAX, f64::min);
            assert!(
                violation.amount < 1.005 * least,
                "{violation:?} against {least}"
            );
        }
        assert_eq!(run.run(70, -0.3).status, Status::Solved);
        assert!((run.state + 0.3).abs() < 0.01);
    }
}

#[test]
fn a_wild_reading_is_survived_and_a_bad_request_changes_nothing() {
    let mut run = PaperLoop::new(json!({ "offsetFree": true, "learning": true }), 0.0);
    run.run(20, -0.5);
    let before = run.controller.to_json();
    let good = || {
        StepRequest::new()
            .measured("y", 0.0)
            .reference("y", &[0.0])
            .applied("u", 0.1)
    };
    let bad = [
        good().measured("y", f64::INFINITY),
        good().reference("y", &[0.0, f64::NAN]),
        good().reference("y", &[]),
        good().applied("u", f64::NAN),
        good().measured("why", 0.0),
        StepRequest::new().reference("y", &[0.0]),
    ];
    for request in bad {
        assert_eq!(
            run.controller.step(&request).unwrap_err().code,
            ErrorCode::InvalidRequest
        );
    }
    assert!(
        run.controller
            .configure_json(r#"{ "horizon": 5, "cost": "u*y" }"#)
            .is_err()
    );
    assert_eq!(run.controller.to_json(), before);

    for wild in [1e6, -1e40] {
        assert!(run.step_with_reading(wild, -0.5).inputs["u"].abs() <= 1.0);
        assert_eq!(run.run(40, -0.5).status, Status::Solved);
        assert!((run.state + 0.5).abs() < 0.005);
    }
}

#[test]
fn limits_win_over_the_rate_limit() {
    let mut run = PaperLoop::new(json!({}), 0.0);
    assert!(run.run(20, -0.5).inputs["u"] > 0.7);
    run.controller
        .configure_json(r#"{ "inputs": { "u": { "max": 0.1 } } }"#)
        .unwrap();
    let result = run.step(0.3);
    assert!(result.inputs["u"] == 0.1 && result.warnings[0].contains("limits win"));
    assert!(
        result.plan.inputs["u"]
            .windows(2)
            .all(|pair| (pair[1] - pair[0]).abs() <= 0.5)
    );
}

#[test]
fn configuring_causes_no_bump() {
    let mut run = PaperLoop::new(json!({ "offsetFree": true }), 0.0);
    run.load = 0.05;
    let steady = run.run(150, -0.5).inputs["u"];
    let changes = [
        json!({ "horizon": 30 }),
        json!({ "horizon": 4, "outputs": { "y": { "weight": 3 } } }),
        json!({ "variables": { "z": {} }, "constraints": ["z == u - u[-5]"], "cost": "z^2" }),
        json!({ "variables": { "z": null }, "constraints": [], "cost": null, "uncertainty": "propagated", "outputs": { "y": { "terminalBand": 1 } } }),
        json!({ "learning": true }),
    ];
    for change in changes {
        run.controller.configure_json(&change.to_string()).unwrap();
        assert!(
            (run.step(-0.5).inputs["u"] - steady).abs() < 2e-3,
            "{change}"
        );
    }
    assert_eq!(run.controller.options().inputs["u"].max_move, Some(0.5));
}

#[test]
fn a_null_restores_defaults_twice_but_hides_no_misspelt_option() {
    let mut controller = paper_controller(&PAPER_MODEL, json!({}));
    for _ in 0..2 {
        controller
            .configure_json(r#"{ "inputs": { "u": null }, "variables": { "z": null } }"#)
            .unwrap();
        assert!(controller.options().inputs.is_empty());
    }
    assert!(
        controller
            .configure_json(r#"{ "solver": { "timeBudget": null } }"#)
            .is_err()
    );
    assert!(
        controller
            .configure_json(r#"{ "inputs": { "uu": null } }"#)
            .unwrap_err()
            .message
            .contains("uu")
    );
}

#[test]
fn a_history_gives_a_bumpless_start_from_manual_control() {
    let held = 0.85_f64;
    let load = 0.05_f64;
    let state = (2.0 * load).atanh() - held.powi(3);
    let given = json!({ "measured": { "y": state }, "reference": { "y": state } });
    let mut controller = paper_controller(&PAPER_MODEL, json!({ "offsetFree": true }));
    controller
        .reset(Some(&log(&[held; 60], &[state; 60])))
        .unwrap();
    assert!((step(&mut controller, given.clone()).inputs["u"] - held).abs() < 1e-3);

    controller.reset(None).unwrap();
    let moved = controller
        .step(&request(&given).applied("u", -0.8))
        .unwrap()
        .inputs["u"];
    assert!((moved + 0.3).abs() < 1e-9);
}
