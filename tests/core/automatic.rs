use crate::plants::{Plant, fit, log, noisy, respond, rmse, steps};
use crate::reference::{self, SIZES, read};
use lingp::{ApproximationKind, Columns, ErrorCode, Kernel, Lags, Model, Random, Result};
use serde_json::{Value, json};

const LAG: Plant = |y, u| 0.8 * y[0] + 0.2 * u[0];
const BENT: Plant = |y, u| 0.8 * y[0] + 0.2 * (2.0 * u[0]).tanh();

fn measured(plant: Plant, rows: usize, noise: f64) -> Columns {
    let u = steps(rows, 8, 1);
    log(&u, &noisy(&respond(&u, plant), noise, 2))
}

/// Of a free run with inputs that the model has not seen, against the plant's true output.
fn true_error(model: &Model, plant: Plant) -> f64 {
    let u = steps(400, 8, 3);
    let truth = respond(&u, plant);
    rmse(
        &model.simulate(&log(&u, &truth), Some(40)).unwrap()["y"].mean[40..],
        &truth[40..],
    )
}

fn chosen_kernel(model: &Model) -> Option<Kernel> {
    model.info().selection.unwrap().candidates[0].kernel
}

fn try_fit(data: &Columns, options: Value) -> Result<Model> {
    Model::fit(std::slice::from_ref(data), &read(&options))
}

#[test]
fn a_linear_plant_gets_the_smallest_linear_model() {
    let u = steps(500, 8, 1);
    let mut random = Random::seeded(2);
    let model = fit(
        &log(&u, &respond(&u, |y, u| LAG(y, u) + 0.01 * random.normal())),
        json!({}),
    );
    let info = model.info();
    assert_eq!(
        (
            chosen_kernel(&model),
            info.regressors.len(),
            info.outputs["y"].approximation.rank
        ),
        (None, 2, 1)
    );
    let slopes = &model.linearize(&[0.3, -0.5]).unwrap()["y"].mean[1..];
    assert!(
        (slopes[0] - 0.8).abs() < 0.01
            && (slopes[1] - 0.2).abs() < 0.01
            && info.warnings.is_empty(),
        "{info:?}"
    );
}

#[test]
fn dead_time_is_found_even_without_a_linear_effect() {
    let plants: [(Plant, usize); 2] = [
        (|y, u| LAG(y, &u[23..]), 23),
        (|y, u| 0.7 * y[0] + 0.3 * u[5] * u[5], 5),
    ];
    for (plant, delay) in plants {
        let model = fit(&measured(plant, 400, 0.01), json!({}));
        assert_eq!(
            model.info().signals["u"].lags.delay,
            delay,
            "{:?}",
            model.info().selection
        );
        assert!(true_error(&model, plant) < 0.01);
    }
}

#[test]
fn many_step_training_removes_the_bias_of_noisy_regressors() {
    let slow: Plant = |y, u| 0.95 * y[0] + 0.1 * u[0];
    let data = measured(slow, 400, 0.15);
    let one_step = fit(
        &data,
        json!({ "lags": 1, "kernel": "squaredExponential", "mean": "linear" }),
    );
    assert!(one_step.info().selection.is_none());
    assert!(
        true_error(&fit(&data, json!({ "lags": 1 })), slow) < 0.6 * true_error(&one_step, slow)
    );
}

#[test]
fn the_papers_plant_is_learned_at_every_size() {
    for size in SIZES {
        let model = fit(&read(&reference::load(size)["data"]), json!({}));
        let error = true_error(&model, |y, u| y[0] - 0.5 * (y[0] + u[0].powi(3)).tanh());
        assert!(
            chosen_kernel(&model).is_some() && error < 0.025,
            "N = {size}: {error}"
        );
        assert!(
            model.info().regressors.len() == 2 && model.info().warnings.is_empty(),
            "{:?}",
            model.info()
        );
    }
}

#[test]
fn coupled_outputs_and_a_disturbance_are_learned() {
    let run = |seed: u64, noise: f64| {
        let u = steps(400, 8, seed);
        let d = steps(400, 15, seed + 1);
        let mut a = vec![0.0; 400];
        let mut b = vec![0.0; 400];
        for k in 3..399 {
            a[k + 1] = 0.9 * a[k] - 0.2 * b[k] + 0.2 * u[k];
            b[k + 1] = 0.8 * b[k] + 0.2 * a[k] + 0.1 * d[k - 3];
        }
        let a = noisy(&a, noise, 8);
        let b = noisy(&b, noise, 9);
        Columns::from([
            ("u".into(), u),
            ("d".into(), d),
            ("a".into(), a),
            ("b".into(), b),
        ])
    };
    let model = fit(
        &run(1, 0.02),
        json!({ "outputs": ["a", "b"], "disturbances": ["d"] }),
    );
    assert!(
        model
            .validate(&run(5, 0.0), Some(20))
            .unwrap()
            .values()
            .all(|scores| scores.free_run_rmse < 0.012)
    );
}

#[test]
fn units_change_neither_the_choice_nor_the_predictions() {
    let data = measured(BENT, 300, 0.02);
    let scaled = |name: &str, offset: f64, unit: f64| {
        data[name]
            .iter()
            .map(|v| offset + unit * v)
            .collect::<Vec<_>>()
    };
    let other = log(&scaled("u", 1e-6, 1e-7), &scaled("y", 101_325.0, 3.0));
    let ours = fit(&data, json!({}));
    let theirs = fit(&other, json!({}));
    let choice = |model: &Model| model.info().selection.unwrap().candidates.swap_remove(0);
    assert!(choice(&ours).kernel.is_some());
    assert_eq!(
        (choice(&ours).lags, choice(&ours).score),
        (choice(&theirs).lags, choice(&theirs).score)
    );
    let ours = &ours.simulate(&data, None).unwrap()["y"];
    let theirs = &theirs.simulate(&other, None).unwrap()["y"];
    for k in 0..300 {
        assert!((ours.mean[k] - (theirs.mean[k] - 101_325.0) / 3.0).abs() < 1e-7);
        assert!((ours.std[k] - theirs.std[k] / 3.0).abs() < 1e-6);
    }
}

#[test]
fn each_choice_can_be_fixed_alone() {
    let data = measured(BENT, 200, 0.01);
    let fixed = |options: Value| {
        let model = fit(&data, options);
        assert!(true_error(&model, BENT) < 0.02, "{:?}", model.info());
        model.info()
    };
    assert_eq!(
        fixed(json!({ "lags": { "y": 3, "u": 2 } }))
            .regressors
            .len(),
        5
    );
    assert_eq!(
        fixed(json!({ "kernel": "matern32" })).outputs["y"].kernel,
        Kernel::Matern32
    );
    for mean in ["zero", "constant", "linear"] {
        assert_eq!(fixed(json!({ "mean": mean })).outputs["y"].mean, mean);
    }
    let info = fixed(json!({ "mean": { "y": "0.8*y + 0.2*u + 0*u[-3]" } }));
    assert!(info.signals["u"].lags.delay == 0 && info.signals["u"].lags.count >= 4);
}

#[test]
fn a_dense_posterior_has_the_same_mean() {
    let data = measured(BENT, 200, 0.01);
    let small = fit(&data, json!({}));
    let dense = fit(&data, json!({ "approximation": "none" }));
    assert_eq!(
        dense.info().outputs["y"].approximation.kind,
        ApproximationKind::Dense
    );
    let x = vec![0.3; small.info().regressors.len()];
    let small = small.predict(&x).unwrap()["y"];
    let dense = dense.predict(&x).unwrap()["y"];
    assert!(
        (small.mean - dense.mean).abs() < 1e-8 && (small.std / dense.std - 1.0).abs() < 0.1,
        "{small:?} {dense:?}"
    );
}

#[test]
fn given_hyperparameters_are_used_as_they_are() {
    let data = measured(BENT, 100, 0.01);
    let given = |scales: &[f64]| json!({ "y": { "lengthScales": scales, "signalStd": 0.5, "noiseStd": 0.02 } });
    let info = fit(&data, json!({ "hyperparameters": given(&[3.0, 1.0]) })).info();
    assert_eq!(
        info.outputs["y"].hyperparameters,
        read(&given(&[3.0, 1.0])["y"])
    );
    assert_eq!(
        (info.outputs["y"].kernel, info.signals["u"].lags),
        (Kernel::SquaredExponential, Lags::latest(1))
    );
    assert!(
        try_fit(&data, json!({ "hyperparameters": given(&[1.0; 4]) }))
            .unwrap_err()
            .message
            .contains("Give lags")
    );
}

#[test]
fn an_unstable_plant_is_not_damped() {
    let push = steps(1200, 8, 1);
    let mut random = Random::seeded(2);
    let mut u = Vec::new();
    let mut y = vec![0.0];
    for k in 0..1200 {
        u.push(push[k] - 2.0 * y[k]);
        y.push(1.1 * y[k] + 0.2 * u[k] + 1e-4 * random.normal());
    }
    let data = log(&u, &y[..1200]);
    // Noise that drives the plant makes even the true model's free run diverge.
    let model = fit(&data, json!({}));
    let slopes = &model.linearize(&[0.0, 0.0]).unwrap()["y"].mean[1..];
    assert!(
        (slopes[0] - 1.1).abs() < 1e-3 && (slopes[1] - 0.2).abs() < 1e-3,
        "{slopes:?}"
    );
    assert_eq!(model.diagnosis().stability, lingp::Stability::Unstable);
    assert!(model.info().warnings[0].contains("unstable"));
    let wrong = try_fit(&data, json!({ "lags": 1, "mean": { "y": "3*y" } })).unwrap();
    assert!(
        wrong.validate(&data, None).unwrap()["y"]
            .free_run_rmse
            .is_finite()
    );
}

#[test]
fn holes_and_short_runs_are_no_obstacle() {
    let mut data = measured(BENT, 480, 0.01);
    let mut random = Random::seeded(4);
    let runs: Vec<Columns> = data["u"]
        .chunks(12)
        .zip(data["y"].chunks(12))
        .map(|(u, y)| log(u, y))
        .collect();
    assert!(true_error(&Model::fit(&runs, &read(&json!({}))).unwrap(), BENT) < 0.02);
    for name in ["y", "y", "u"].repeat(20) {
        data[name][random.below(480)] = f64::NAN;
    }
    let model = fit(&data, json!({}));
    assert!(true_error(&model, BENT) < 0.02 && model.info().warnings[0].contains("missing values"));
}

#[test]
fn a_long_log_is_sampled_and_can_be_cancelled() {
    let data = [measured(LAG, 20_000, 0.05)];
    let options = read(&json!({ "lags": 2 }));
    let mut heard = vec![0.0];
    let mut listen = |fraction| {
        heard.push(fraction);
        true
    };
    let model = Model::fit_with_progress(&data, &options, &mut listen).unwrap();
    assert!(model.info().rows == 19_998 && model.info().selection.unwrap().rows <= 3000);
    assert!(true_error(&model, LAG) < 0.01 && heard.is_sorted() && heard.len() > 10);
    let error =
        Model::fit_with_progress(&data, &options, &mut |fraction| fraction < 0.1).unwrap_err();
    assert_eq!(error.code, ErrorCode::Cancelled);
}

#[test]
fn odd_little_logs_give_a_usable_model_or_an_error() {
    let mut random = Random::seeded(1);
    for case in 0..150 {
        let rows = random.below(45);
        let mut column = || -> Vec<f64> {
            let kind = random.below(5);
            let holes = random.below(3) as f64 * 0.1;
            let value = |k: usize| match kind {
                _ if random.uniform(0.0, 1.0) < holes => f64::NAN,
                0 => random.normal(),
                1 => (k % 2) as f64,
                2 => 3_f64.powi(k as i32),
                3 => f64::from(k + 2 >= rows) * 1e40,
                _ => k as f64 * 1e-30,
            };
            (0..rows).map(value).collect()
        };
        let data = log(&column(), &column());
        let options = [
            json!({}),
            json!({ "mean": "zero" }),
            json!({ "lags": { "y": 0 } }),
            json!({ "mean": { "y": "sqrt(y)" } }),
        ];
        if let Ok(model) = try_fit(&data, options[case % 4].clone()) {
            assert_eq!(
                Model::from_json(&model.to_json()).unwrap().to_json(),
                model.to_json(),
                "case {case}"
            );
            let run = model.simulate(&data, None);
            assert!(
                run.iter().all(|run| run["y"]
                    .mean
                    .iter()
                    .chain(&run["y"].std)
                    .all(|v| v.is_finite())),
                "case {case}"
            );
        }
    }
    assert_eq!(
        fit(&measured(LAG, 12, 0.001), json!({})).info().outputs["y"]
            .approximation
            .rank,
        1
    );
}
