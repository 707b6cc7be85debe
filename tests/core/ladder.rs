//! The fit gives the simplest model that the log supports, and is right about cause and effect.

use crate::plants::{fit, heated_room, log, noisy, pi_control, respond, setback, steps};
use crate::reference::read;
use lingp::{Columns, ErrorCode, Family, Grade, Model, Random, ResponseInfo, Stability, Uncertain};
use serde_json::json;

fn response(model: &Model) -> ResponseInfo {
    model.diagnosis().responses.remove(0)
}

#[track_caller]
fn assert_near(estimate: Option<Uncertain>, truth: f64, share: f64) {
    let Uncertain { value, .. } = estimate.unwrap();
    assert!(
        (value / truth - 1.0).abs() < share,
        "{estimate:?} for {truth}"
    );
}

#[test]
fn a_lag_with_dead_time_is_reported_as_it_is() {
    let (u, pole) = (steps(400, 25, 1), (-1.0_f64 / 12.0).exp());
    let y = respond(&u, |y, u| pole * y[0] - 3.0 * (1.0 - pole) * u[7]);
    let model = fit(&log(&u, &noisy(&y, 0.02, 2)), json!({ "sampleTime": 10 }));
    let (found, diagnosis) = (response(&model), model.diagnosis());
    assert_near(found.gain, -3.0, 0.01);
    assert_near(found.time_constant, 120.0, 0.02);
    assert_near(found.dead_time, 70.0, 0.02);
    assert_near(found.slope, -0.3 * (1.0 - pole), 0.02);
    assert_eq!(
        (diagnosis.structure, diagnosis.hidden_states),
        (Family::Linear, 0)
    );
    assert_eq!(diagnosis.verdict.grade, Grade::Good);

    let loaded = Model::from_json(&model.to_json()).unwrap().diagnosis();
    assert_eq!(json!(loaded), json!(diagnosis));
    assert_eq!(loaded.sample_time, Some(10.0));
}

#[test]
fn the_stated_uncertainty_is_that_of_repeated_experiments() {
    let errors = Vec::from_iter((0..24).map(|seed| {
        let u = steps(150, 15, seed);
        let y = respond(&u, |y, u| 0.9 * y[0] + 0.2 * u[0]);
        let found = response(&fit(&log(&u, &noisy(&y, 0.1, 50 + seed)), json!({})));
        let [gain, time, delay] =
            [found.gain, found.time_constant, found.dead_time].map(Option::unwrap);
        let late = time.value + delay.value + 1.0 / 0.9_f64.ln();
        [(gain.value - 2.0) / gain.std, late / time.std]
    }));
    for which in 0..2 {
        let rms = (errors.iter().map(|each| each[which].powi(2)).sum::<f64>() / 24.0).sqrt();
        assert!((0.6..1.6).contains(&rms), "{which}: {rms}");
    }
}

#[test]
fn a_thermostats_log_gives_the_plant_and_not_the_thermostat() {
    for seed in 1..=4 {
        let mut is_on = false;
        let relay = move |row: usize, reading: f64| {
            let error = setback(row) - reading;
            is_on = if error.abs() > 0.03 {
                error > 0.0
            } else {
                is_on
            };
            f64::from(is_on)
        };
        for data in [
            heated_room(1200, seed, pi_control(setback)),
            heated_room(1200, seed, relay),
        ] {
            let model = fit(&data, json!({}));
            let found = response(&model);
            assert_eq!(model.diagnosis().structure, Family::Linear, "{seed}");
            assert_eq!(model.diagnosis().verdict.grade, Grade::Good, "{seed}");
            assert_near(found.gain, 2.0, 0.25);
            // The steepest slope of these two lags.
            assert_near(found.slope, 0.0489, 0.15);
        }
    }
}

/// The logger gives the relay's duty over three samples, and the mean of the readings around each row.
#[test]
fn the_duty_of_a_relay_makes_no_bend() {
    for seed in 1..=3 {
        let mut is_on = false;
        let fine = heated_room(3600, seed, |row, reading| {
            let error = setback(row / 3) - reading;
            is_on = if error.abs() > 0.04 {
                error > 0.0
            } else {
                is_on
            };
            f64::from(is_on)
        });
        let means = |values: &[f64]| {
            Vec::from_iter(
                values
                    .chunks_exact(3)
                    .map(|it| it.iter().sum::<f64>() / 3.0),
            )
        };
        let model = fit(
            &log(&means(&fine["u"][3..]), &means(&fine["y"][2..])),
            json!({}),
        );
        assert_eq!(model.diagnosis().structure, Family::Linear, "{seed}");
        assert_near(response(&model).gain, 2.0, 0.25);
    }
}

#[test]
fn one_step_of_a_heater_gives_its_gain() {
    for seed in 1..=3 {
        let u = Vec::from_iter((0..600).map(|row| if row < 10 { 0.0 } else { 50.0 }));
        let heater = respond(&u, |y, u| y[0] + (0.6 * u[0] - y[0]) / 150.0);
        let sensor = respond(&heater, |y, heater| y[0] + (heater[0] - y[0]) / 20.0);
        let read = noisy(&sensor, 0.09, seed).into_iter();
        let read = Vec::from_iter(read.map(|y| 0.32 * ((21.0 + y) / 0.32).round()));
        let found = response(&fit(&log(&u, &read), json!({})));
        assert_near(found.gain, 0.6, 0.03);
        assert_near(found.time_constant, 150.0, 0.08);
    }
}

#[test]
fn an_integrator_is_exact_and_has_a_slope() {
    let u = steps(300, 10, 3);
    let y = respond(&u, |y, u| y[0] + 0.05 * u[2]);
    let model = fit(&log(&u, &noisy(&y, 0.01, 4)), json!({}));
    let found = response(&model);
    assert_eq!(model.diagnosis().stability, Stability::Integrating);
    assert_eq!((found.gain, found.time_constant), (None, None));
    assert_near(found.slope, 0.05, 0.02);
    assert_near(found.dead_time, 2.0, 0.1);
}

#[test]
fn a_bent_valve_is_found_and_never_turns_round() {
    let u = steps(400, 15, 5);
    let y = respond(&u, |y, u| 0.9 * y[0] + 0.1 * u[0].exp());
    let model = fit(&log(&u, &noisy(&y, 0.01, 6)), json!({}));
    for (level, share) in [
        (-0.8_f64, 0.1),
        (0.0, 0.1),
        (0.8, 0.1),
        (-3.0, 10.0),
        (3.0, 1.0),
    ] {
        let step = read(&json!({ "size": 0.01, "steps": 200, "at": { "u": level } }));
        let mean = &model.step_response(&step).unwrap().outputs["y"].mean;
        let gain = (mean[200] - mean[0]) / 0.01;
        assert!(
            gain > 0.0 && (gain / level.exp() - 1.0).abs() < share,
            "{gain} at {level}"
        );
    }
}

#[test]
fn each_path_of_a_coupled_plant_has_its_own_gain_and_dead_time() {
    let [u, v] = [1, 2].map(|seed| steps(600, 20, seed));
    let path = |signal: &[f64], gain: f64, pole: f64, delay: usize| {
        respond(signal, |y, u| pole * y[0] + gain * (1.0 - pole) * u[delay])
    };
    let sum = |a: Vec<f64>, b: Vec<f64>, seed| {
        noisy(
            &Vec::from_iter(a.iter().zip(b).map(|(a, b)| a + b)),
            0.02,
            seed,
        )
    };
    let top = sum(path(&u, 1.3, 0.94, 1), path(&v, -1.9, 0.9, 3), 3);
    let bottom = sum(path(&u, 0.7, 0.91, 7), path(&v, -2.0, 0.85, 3), 4);
    let columns = [("u", u), ("v", v), ("top", top), ("bottom", bottom)];
    let data = Columns::from(columns.map(|(name, values)| (name.to_string(), values)));
    let model = fit(
        &data,
        json!({ "inputs": ["u", "v"], "outputs": ["top", "bottom"] }),
    );
    let truths = [
        ("u", "top", 1.3, 1.0),
        ("u", "bottom", 0.7, 7.0),
        ("v", "top", -1.9, 3.0),
        ("v", "bottom", -2.0, 3.0),
    ];
    for (found, (input, output, gain, delay)) in model.diagnosis().responses.iter().zip(truths) {
        assert_eq!([&found.input, &found.output], [input, output]);
        assert_near(found.gain, gain, 0.03);
        assert!(
            (found.dead_time.unwrap().value - delay).abs() < 0.5,
            "{found:?}"
        );
    }
}

#[test]
fn plants_that_share_no_input_are_fitted_as_if_each_were_alone() {
    let (u, v) = (steps(500, 15, 1), steps(500, 20, 2));
    let swings = |y: &[f64], u: &[f64]| 1.2 * y[0] - 0.5 * y[1] + 0.3 * u[0] * (1.0 + 0.3 * y[1]);
    let a = noisy(&respond(&u, swings), 0.005, 3);
    let b = noisy(&respond(&v, |y, v| 0.9 * y[0] + 0.1 * v[4]), 0.03, 4);
    let names = ["u", "v", "a", "b"].map(String::from);
    let data = Columns::from_iter(names.into_iter().zip([u, v, a, b]));
    let both = fit(
        &data,
        json!({ "inputs": ["u", "v"], "outputs": ["b", "a"] }),
    );
    let saved = Model::from_json(&both.to_json()).unwrap();
    let together = saved.simulate(&data, Some(60)).unwrap();
    for (input, output) in [("u", "a"), ("v", "b")] {
        let alone = fit(&data, json!({ "inputs": [input], "outputs": [output] }));
        let run = alone.simulate(&data, Some(60)).unwrap();
        for (one, other) in run[output].mean.iter().zip(&together[output].mean) {
            assert!((one - other).abs() < 1e-6, "{one} {other}");
        }
        let own = response(&alone).gain.unwrap();
        let mut responses = both.diagnosis().responses;
        responses.retain(|each| each.output == output);
        for each in responses {
            let (gain, share) = (each.gain.unwrap(), f64::from(each.input == input));
            assert!((gain.value - share * own.value).abs() < 0.01 * own.value);
            assert!((gain.std - share * own.std).abs() < 0.2 * own.std);
        }
    }
}

#[test]
fn what_is_stated_is_kept_even_against_the_log() {
    let u = steps(300, 15, 1);
    let data = log(
        &u,
        &noisy(&respond(&u, |y, u| 0.9 * y[0] + 0.1 * u[0]), 0.02, 2),
    );
    for signs in [json!({ "u": -1 }), json!({ "u": { "y": -1 } })] {
        let model = fit(&data, json!({ "signs": signs, "stability": "stable" }));
        let found = response(&model);
        assert!(found.gain.or(found.slope).unwrap().value < 0.0, "{found:?}");
        assert_ne!(model.diagnosis().verdict.grade, Grade::Good);
    }
    assert_near(
        response(&fit(&data, json!({ "signs": { "u": 1 } }))).gain,
        1.0,
        0.02,
    );

    let level = log(&u, &noisy(&respond(&u, |y, u| y[0] + 0.05 * u[0]), 0.01, 4));
    let settled = fit(&level, json!({ "stability": "stable" }));
    assert_eq!(settled.diagnosis().stability, Stability::Stable);
    assert_near(response(&settled).slope, 0.05, 0.05);

    let exact = json!({ "lags": 1, "kernel": "squaredExponential", "mean": "linear", "signs": { "u": -1 } });
    let error = Model::fit(std::slice::from_ref(&data), &read(&exact)).unwrap_err();
    assert!(error.message.contains("against its stated sign"), "{error}");
    for (options, cause) in [
        (json!({ "signs": { "v": 1 } }), "\"v\""),
        (json!({ "signs": { "u": { "z": 1 } } }), "signs.u"),
        (json!({ "periodic": { "u": 1 } }), "periodic"),
        (json!({ "periodic": { "y": 0 } }), "periodic.y is 0"),
        (json!({ "sampleTime": -1 }), "sampleTime is -1"),
    ] {
        let error = Model::fit(std::slice::from_ref(&data), &read(&options)).unwrap_err();
        assert_eq!(error.code, ErrorCode::InvalidOption);
        assert!(error.message.contains(cause), "{error}");
    }
}

#[test]
fn a_test_at_the_start_of_a_long_quiet_log_is_found() {
    let mut u = steps(1000, 20, 1);
    u.resize(40_000, 0.0);
    let y = respond(&u, |y, u| 0.9 * y[0] + 0.1 * u[5]);
    let found = response(&fit(&log(&u, &noisy(&y, 0.005, 2)), json!({})));
    assert_near(found.gain, 1.0, 0.01);
    assert_near(found.dead_time, 5.0, 0.02);
}

/// Runs of a pendulum that is read as a sine, a cosine and a rate, with hardly any noise.
#[test]
fn a_pendulum_whose_whole_state_is_read_is_predicted_through_its_swings() {
    let run = |seed: u64| {
        let (torque, mut random) = (steps(100, 4, seed), Random::seeded(seed));
        let (mut angle, mut rate) = (random.uniform(-3.1, 3.1), random.uniform(-1.0, 1.0));
        let mut data =
            Columns::from(["cos", "sin", "rate"].map(|name| (name.to_string(), Vec::new())));
        for torque in &torque {
            for (name, value) in [("cos", angle.cos()), ("sin", angle.sin()), ("rate", rate)] {
                data[name].push(value + 1e-3 * random.normal());
            }
            rate += 0.05 * (15.0 * angle.sin() + 6.0 * torque - 0.3 * rate);
            angle += 0.05 * rate;
        }
        data.insert("u".into(), torque);
        data
    };
    let options = read(&json!({ "outputs": ["cos", "sin", "rate"] }));
    let model = Model::fit(&[1, 2, 3, 4, 5].map(run), &options).unwrap();
    let errors = model
        .validate_runs(&[11, 12].map(run), &Default::default())
        .unwrap();
    assert!(
        errors["cos"].rmse_by_steps[11] < 0.05,
        "{:?}",
        errors["cos"]
    );
}

/// A radiator, the air and the walls, a tenth of a sample on. The walls take about 300 samples.
fn house([radiator, air, walls]: [f64; 3], heater: f64, outside: f64, people: f64) -> [f64; 3] {
    let (given, stored) = (0.3 * (radiator - air), 1.2 * (air - walls));
    [
        radiator + (9.0 * heater - given) / 10.0,
        air + (given + people - stored - 0.09 * (air - outside)) / 60.0,
        walls + (stored - 0.11 * (walls - outside)) / 600.0,
    ]
}

#[test]
fn a_thermostats_log_shows_what_the_walls_of_a_house_store() {
    let day = (0..960).fold([0.0; 3], |state, _| house(state, 1.0, 0.0, 0.0))[1];
    let shares = Vec::from_iter((1..=5).map(|seed| {
        let mut random = Random::seeded(seed);
        let (mut state, mut heater, mut front, mut people) = ([20.0, 19.0, 18.0], 0.0, 0.0, 0.0);
        let mut data = Columns::from(["y", "u", "outside"].map(|name| (name.into(), Vec::new())));
        for row in 0..1344 {
            let reading = state[1] + 0.03 * random.normal();
            let error = if row % 96 < 32 { 17.5 } else { 20.3 } - reading;
            heater = if error.abs() > 0.25 {
                f64::from(error > 0.0)
            } else {
                heater
            };
            front = 0.995 * front + 0.3 * random.normal();
            people = 0.85 * people + 0.06 * random.normal();
            let outside = 4.0 + front - 3.0 * (f64::from(row) * std::f64::consts::TAU / 96.0).cos();
            let columns = data.values_mut().zip([reading, heater, outside]);
            columns.for_each(|(column, value)| column.push(value));
            state = (0..10).fold(state, |state, _| {
                house(state, heater, outside, 0.35 + people)
            });
        }
        let model = fit(&data, json!({ "disturbances": ["outside"] }));
        let step = model.step_response(&read(&json!({ "size": 1, "steps": 96 })));
        let mean = &step.unwrap().outputs["y"].mean;
        (mean[96] - mean[0]) / day
    }));
    // Without the walls it is a half.
    assert!(
        shares.iter().all(|share| (share - 1.0).abs() < 0.2),
        "{shares:?}"
    );
}

/// An input that is new on every row, and whose level is shifted once.
fn shifted_noise(seed: u64) -> Vec<f64> {
    let levels = Vec::from_iter((0..600).map(|row| f64::from(row >= 150)));
    noisy(&levels, 0.6, seed)
}

#[test]
fn an_input_that_was_logged_beside_its_effect_keeps_its_sign() {
    for seed in 1..=3 {
        let u = shifted_noise(seed);
        let y = respond(&u, |y, u| 0.8 * y[0] - 0.2 * (u[0] + u[1]));
        let model = fit(&log(&u[..599], &noisy(&y[1..], 0.04, 9)), json!({}));
        assert_near(response(&model).gain, -2.0, 0.1);
    }
}

#[test]
fn a_network_does_not_depend_on_the_seed_and_is_judged_where_its_log_has_been() {
    let u = shifted_noise(1);
    let plant = |y: &[f64], u: &[f64]| 0.9 * y[0] - 0.3 * y[0].powi(3) + 0.2 * u[0];
    let data = log(&u, &noisy(&respond(&u, plant), 0.005, 2));
    let [model, other] = [0, 7].map(|seed| fit(&data, json!({ "seed": seed })));
    assert_eq!(model.to_json(), other.to_json());
    assert_ne!(model.diagnosis().structure, Family::Linear);
    assert_eq!(model.diagnosis().verdict.grade, Grade::Good);
    for level in [-0.5, 0.5, 1.5] {
        let step = model.step_response(&read(&json!({ "at": { "u": level } })));
        let rest = step.unwrap().at["y"];
        assert!(
            (plant(&[rest], &[level]) - rest).abs() < 0.02,
            "{rest} at {level}"
        );
    }
}
