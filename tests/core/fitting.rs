use crate::reference::{self, SIZES, paper_options, read};
use lingp::{ApproximationKind, Columns, ErrorCode, Model, Random};
use serde_json::json;

#[test]
fn the_lingp_matches_the_reference() {
    for size in SIZES {
        let reference = reference::load(size);
        let model = reference::model(&reference, "none");
        assert!(
            (model.info().outputs["y"].log_likelihood - read::<f64>(&reference["logLikelihood"]))
                .abs()
                < 1e-5
        );
        for point in reference["points"].as_array().unwrap() {
            let ours = &model.linearize(&read::<Vec<f64>>(&point["x"])).unwrap()["y"];
            let truth = [
                read::<Vec<f64>>(&point["mean"]),
                read::<Vec<Vec<f64>>>(&point["covariance"]).concat(),
            ]
            .concat();
            let mut pairs = ours
                .mean
                .iter()
                .chain(ours.covariance.iter().flatten())
                .zip(truth);
            assert!(
                pairs.all(|(a, b)| (a - b).abs() < 1e-8),
                "N = {size}: {ours:?}"
            );
        }
    }
}

#[test]
fn training_reaches_the_reference_likelihood() {
    for (size, seed) in SIZES
        .into_iter()
        .flat_map(|size| (0..4).map(move |seed| (size, seed)))
    {
        let reference = reference::load(size);
        let model = Model::fit(
            &[read(&reference["data"])],
            &paper_options(json!({ "seed": seed })),
        )
        .unwrap();
        let found = model.info().outputs["y"].clone();
        // At N = 500 the reference is a local optimum. Started from long length scales,
        // scikit-learn finds this one.
        let best_known = if size == 500 {
            1041.3612
        } else {
            read(&reference["logLikelihood"])
        };
        assert!(
            (found.log_likelihood - best_known).abs() < 0.05,
            "N = {size}, seed {seed}: {found:?}"
        );
    }
}

#[test]
fn compressed_equals_dense_over_the_operating_box() {
    for size in SIZES {
        let reference = reference::load(size);
        let small = reference::model(&reference, "auto");
        let dense = reference::model(&reference, "none");
        let info = small.info();
        assert_eq!(
            info.outputs["y"].approximation.kind,
            ApproximationKind::Compressed
        );
        let mut worst = 0.0_f64;
        for (i, j) in (0..=24).flat_map(|i| (0..=24).map(move |j| (i, j))) {
            let x = [0, 1].map(|k| {
                let range = &info.regressors[k];
                let share = f64::from([i, j][k]) / 24.0;
                range.min + (range.max - range.min) * share
            });
            let ours = small.predict(&x).unwrap()["y"];
            let truth = dense.predict(&x).unwrap()["y"];
            worst = worst
                .max((ours.mean - truth.mean).abs())
                .max((ours.std - truth.std).abs());
        }
        println!(
            "N = {size}: {:?}, true error {worst:e}",
            info.outputs["y"].approximation
        );
        assert!(worst < 1e-6 && worst < 2.0 * info.outputs["y"].approximation.error);
        assert!(small.covers(&[0.0, 0.0]).unwrap() && !small.covers(&[5.0, 0.0]).unwrap());
    }
}

fn noise_free_log(rows: usize, levels: f64) -> Columns {
    let mut random = Random::seeded(2);
    let u: Vec<f64> = (0..rows)
        .map(|_| (random.uniform(-levels, levels)).round() / levels)
        .collect();
    let y = [0.0]
        .into_iter()
        .chain(u[..rows - 1].iter().map(|u| (2.0 * u).sin()))
        .collect();
    Columns::from([("u".into(), u), ("y".into(), y)])
}

#[test]
fn repeated_rows_and_noise_free_data_fit() {
    for levels in [2.0, 1e6] {
        let data = [noise_free_log(300, levels)];
        let learned = Model::fit(&data, &paper_options(json!({}))).unwrap();
        assert!((learned.predict(&[0.0, 0.5]).unwrap()["y"].mean - 1f64.sin()).abs() < 1e-3);

        let given = json!({ "hyperparameters": { "y": { "lengthScales": [5, 1], "signalStd": 1, "noiseStd": 0 } } });
        let exact = Model::fit(&data, &paper_options(given)).unwrap();
        assert!((exact.predict(&[0.0, 0.5]).unwrap()["y"].mean - 1f64.sin()).abs() < 1e-3);
        assert!(
            exact.info().outputs["y"].jitter > 0.0
                && exact.info().warnings.iter().any(|w| w.contains("jitter"))
        );
    }
}

#[test]
fn a_formula_as_the_mean_extrapolates_with_exact_derivatives() {
    let options = paper_options(json!({ "mean": { "y": "sin(2*u)" } }));
    let model = Model::fit(&[noise_free_log(100, 1e6)], &options).unwrap();
    let mean = &model.linearize(&[0.0, 7.0]).unwrap()["y"].mean;
    assert!((mean[0] - 14f64.sin()).abs() < 1e-9 && (mean[2] - 2.0 * 14f64.cos()).abs() < 1e-9);
}

#[test]
fn progress_rises_to_one_and_can_cancel() {
    let data = [read(&reference::load(500)["data"])];
    let options = paper_options(json!({}));
    let mut heard = Vec::new();
    let mut listen = |fraction| {
        heard.push(fraction);
        true
    };
    Model::fit_with_progress(&data, &options, &mut listen).unwrap();
    assert!(heard.len() > 10 && heard.is_sorted() && heard.last() == Some(&1.0));
    let error =
        Model::fit_with_progress(&data, &options, &mut |fraction| fraction < 0.2).unwrap_err();
    assert_eq!(error.code, ErrorCode::Cancelled);
}

#[test]
fn a_saved_model_predicts_the_same_bits() {
    let reference = reference::load(100);
    for approximation in ["auto", "none"] {
        let model = reference::model(&reference, approximation);
        let loaded = Model::from_json(&model.to_json()).unwrap();
        assert_eq!(
            loaded.linearize(&[0.2, -0.4]).unwrap(),
            model.linearize(&[0.2, -0.4]).unwrap()
        );
        assert_eq!(loaded.to_json(), model.to_json());
    }
}

#[test]
fn no_training_window_reaches_across_a_gap() {
    let mut data = noise_free_log(100, 1e6);
    data.values_mut().for_each(|column| column[50] = f64::NAN);
    let options = paper_options(json!({ "lags": { "u": { "count": 1, "delay": 5 } } }));
    let info = Model::fit(&[data], &options).unwrap().info();
    assert!(
        info.rows == 94 - 7 && info.warnings[0].starts_with("7 of 94"),
        "{info:?}"
    );
}
