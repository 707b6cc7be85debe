use crate::plants::{fit, log, noisy, respond, rmse, steps};
use lingp::{Columns, ErrorCode, Model, Random};
use serde_json::json;

/// A first-order lag that white noise drives, so that a free run's variance is known in closed
/// form.
fn driven(rows: usize, seed: u64) -> Columns {
    let u = steps(rows, 8, seed);
    let mut random = Random::seeded(seed + 100);
    log(
        &u,
        &respond(&u, |y, u| 0.8 * y[0] + 0.4 * u[0] + 0.05 * random.normal()),
    )
}

fn plain(data: &Columns, lags: usize) -> Model {
    fit(
        data,
        json!({ "lags": lags, "kernel": "squaredExponential", "mean": "linear" }),
    )
}

#[test]
fn a_free_run_repeats_predict_and_reads_only_the_warm_up() {
    let model = plain(&driven(200, 1), 2);
    let mut data = driven(80, 2);
    let run = &model.simulate(&data, Some(5)).unwrap()["y"];
    assert_eq!(
        (&run.mean[..5], &run.std[..5]),
        (&data["y"][..5], &[0.0; 5][..])
    );
    for k in 5..80 {
        let x = [
            run.mean[k - 1],
            run.mean[k - 2],
            data["u"][k - 1],
            data["u"][k - 2],
        ];
        assert_eq!(run.mean[k], model.predict(&x).unwrap()["y"].mean);
    }
    let scores = model.validate(&data, Some(5)).unwrap()["y"];
    assert!((scores.free_run_rmse - rmse(&run.mean[5..], &data["y"][5..])).abs() < 1e-12);
    data["y"][5..].fill(f64::INFINITY);
    assert_eq!(&model.simulate(&data, Some(5)).unwrap()["y"], run);
    data["y"].truncate(5);
    assert_eq!(&model.simulate(&data, Some(5)).unwrap()["y"], run);
    assert_eq!(model.simulate(&data, None), model.simulate(&data, Some(2)));
}

#[test]
fn the_band_grows_as_theory_says() {
    let model = plain(&driven(1500, 1), 1);
    let data = driven(3000, 2);
    let std = &model.simulate(&data, None).unwrap()["y"].std;
    for step in [1, 2, 5, 50] {
        let truth = 0.05 * ((1.0 - 0.64_f64.powi(step)) / 0.36).sqrt();
        assert!(
            (std[step as usize] / truth - 1.0).abs() < 0.12,
            "step {step}: {}",
            std[step as usize]
        );
    }
    let scores = model.validate(&data, None).unwrap()["y"];
    assert!(
        (scores.one_step_rmse - 0.05).abs() < 0.003 && (scores.coverage - 0.95).abs() < 0.03,
        "{scores:?}"
    );
}

#[test]
fn the_band_is_honest_when_the_noise_is_the_sensors() {
    let sensed = |seed| {
        let u = steps(1000, 20, seed);
        log(
            &u,
            &noisy(
                &respond(&u, |y, u| 0.95 * y[0] + 0.1 * u[0]),
                0.02,
                seed + 100,
            ),
        )
    };
    let coverage = plain(&sensed(1), 1).validate(&sensed(2), None).unwrap()["y"].coverage;
    assert!((0.88..0.99).contains(&coverage), "{coverage}");
}

#[test]
fn holes_are_bridged_and_a_gap_restarts_validation() {
    let model = plain(&driven(200, 1), 2);
    let mut data = driven(100, 2);
    (data["y"][0], data["y"][3], data["y"][40], data["u"][20]) =
        (f64::NAN, f64::NAN, f64::NAN, f64::NAN);
    let run = &model.simulate(&data, Some(5)).unwrap()["y"];
    assert!(
        run.mean
            .iter()
            .chain(&run.std)
            .all(|value| value.is_finite())
            && run.std[3] > 0.0
    );

    // The plant moved far while the logger was off.
    let u = vec![0.0; 30];
    let after: Vec<f64> = (0..30).map(|k| 1.8 * 0.8_f64.powi(k)).collect();
    let joined = log(
        &[&u[..], &[f64::NAN], &u].concat(),
        &[&u[..], &[f64::NAN], &after].concat(),
    );
    assert!(model.validate(&joined, None).unwrap()["y"].free_run_rmse < 0.06);
}

#[test]
fn unusable_logs_are_refused() {
    let model = plain(&driven(100, 1), 1);
    let data = driven(20, 2);
    for warmup in [0, 21, usize::MAX] {
        assert_eq!(
            model.simulate(&data, Some(warmup)).unwrap_err().code,
            ErrorCode::InvalidOption
        );
    }
    assert!(
        model
            .validate(&data, Some(20))
            .unwrap_err()
            .message
            .contains("longer log")
    );
    let unknown = [f64::NAN; 20];
    for bad in [
        log(&[], &[]),
        log(&unknown, &data["y"]),
        log(&data["u"], &unknown),
        Columns::new(),
    ] {
        assert_eq!(
            model.simulate(&bad, None).unwrap_err().code,
            ErrorCode::InvalidData
        );
        assert_eq!(
            model.validate(&bad, None).unwrap_err().code,
            ErrorCode::InvalidData
        );
    }
}

#[test]
fn a_state_space_has_a_bent_plants_slopes_and_dead_time_at_each_level() {
    let u = crate::plants::steps(600, 8, 1);
    let y = crate::plants::respond(&u, |y, u| 0.8 * y[0] + 0.2 * (2.0 * u[2]).tanh());
    let model = crate::plants::fit(&crate::plants::log(&u, &y), serde_json::json!({}));
    for level in [0.0_f64, 0.4] {
        let at = [("u".to_string(), level)].into();
        let system = model.state_space(&lingp::StateSpaceOptions { at }).unwrap();
        assert!((system.at["y"] - (2.0 * level).tanh()).abs() < 0.02);
        let dot =
            |row: &[f64], state: &[f64]| row.iter().zip(state).map(|(a, x)| a * x).sum::<f64>();
        let mut state = vec![0.0; system.a.len()];
        for sample in 0..30 {
            let gain = 2.0 / (2.0 * level).cosh().powi(2);
            let truth = gain * (1.0 - 0.8_f64.powi((sample - 2).max(0)));
            let found = dot(&system.c[0], &state) + system.d[0][0];
            assert!(
                (found - truth).abs() < 0.05 * gain,
                "{level}, {sample}: {found} for {truth}"
            );
            let rows = system.a.iter().zip(&system.b);
            state = rows.map(|(a, b)| dot(a, &state) + b[0]).collect();
        }
    }
    let at = [("v".to_string(), 0.0)].into();
    let misspelt = model
        .state_space(&lingp::StateSpaceOptions { at })
        .unwrap_err();
    assert_eq!(misspelt.code, lingp::ErrorCode::InvalidOption);
}
