use crate::plants::{fit, log, noisy, respond, steps};
use lingp::{Columns, Random};
use serde_json::{Value, json};

fn lag(u: &[f64]) -> Vec<f64> {
    noisy(&respond(u, |y, u| 0.8 * y[0] + 0.2 * u[0]), 0.005, 7)
}

/// The warnings of the automatic fit and of the plain one.
fn both(data: &Columns, options: Value) -> [String; 2] {
    let mut plain = json!({ "lags": 1, "kernel": "squaredExponential", "mean": "linear" });
    plain
        .as_object_mut()
        .unwrap()
        .extend(options.as_object().unwrap().clone());
    [options, plain].map(|options| fit(data, options).info().warnings.join("\n"))
}

fn assert_warns(data: &Columns, options: Value, words: &str) {
    for warnings in both(data, options) {
        assert!(warnings.contains(words), "no \"{words}\" in: {warnings}");
    }
}

#[test]
fn a_good_log_draws_none() {
    for hold in [1, 10] {
        let u = steps(200, hold, 1);
        assert_eq!(both(&log(&u, &lag(&u)), json!({})), ["", ""]);
    }
}

#[test]
fn poor_excitation() {
    let step: Vec<f64> = (0..150).map(|k| f64::from(k > 40)).collect();
    assert_warns(
        &log(&step, &lag(&step)),
        json!({}),
        "Poor excitation: the input \"u\" makes fewer",
    );
    let sine: Vec<f64> = (0..150).map(|k| (0.2 * f64::from(k)).sin()).collect();
    assert_warns(&log(&sine, &lag(&sine)), json!({}), "one sine");
    let u = steps(150, 6, 1);
    let mut twins = log(&u, &lag(&u));
    twins.insert("v".into(), noisy(&u, 0.01, 3));
    assert_warns(
        &twins,
        json!({ "inputs": ["u", "v"] }),
        "\"u\" only moves together with \"v\"",
    );
}

#[test]
fn an_input_with_no_effect() {
    let u = steps(200, 6, 1);
    let mut data = log(&u, &lag(&u));
    data.insert("idle".into(), steps(200, 6, 2));
    for warnings in both(&data, json!({ "inputs": ["u", "idle"] })) {
        assert!(
            warnings.contains("\"idle\" has no effect") && !warnings.contains("\"u\""),
            "{warnings}"
        );
    }
}

#[test]
fn no_better_than_holding_the_last_value() {
    let u = steps(300, 6, 1);
    let mut random = Random::seeded(2);
    let walk = respond(&u, |y, _| y[0] + random.normal());
    assert_warns(
        &log(&u, &walk),
        json!({}),
        "no better than holding its last value",
    );
    assert_warns(
        &log(&u, &noisy(&[0.0; 300], 1.0, 3)),
        json!({}),
        "no better than its average",
    );
}

#[test]
fn the_other_input_timing() {
    for hold in [1, 6] {
        let u = steps(200, hold, 1);
        let next = log(&u, &lag(&u));
        let same = log(&u[..199], &lag(&u)[1..]);
        assert_warns(&same, json!({}), "set inputTiming to \"same\"");
        assert_warns(
            &next,
            json!({ "inputTiming": "same" }),
            "set inputTiming to \"next\"",
        );
        assert_eq!(both(&same, json!({ "inputTiming": "same" })), ["", ""]);
    }
}

#[test]
fn feedback_is_not_mistaken_for_the_other_timing() {
    let target = steps(300, 25, 1);
    let mut random = Random::seeded(2);
    let mut u = Vec::new();
    let mut y = vec![0.0];
    for k in 0..300 {
        u.push(2.0 * (target[k] - y[k]));
        y.push(0.8 * y[k] + 0.2 * u[k] + 0.1 * random.normal());
    }
    assert!(
        both(&log(&u, &y[..300]), json!({}))
            .iter()
            .all(|warnings| !warnings.contains("inputTiming"))
    );
}
