//! Saved controllers.

use crate::loops::*;
use crate::reference::{read, request};
use lingp::{Controller, ErrorCode, InputOptions, Model, Random};
use serde_json::{Value, json};

fn busy_controller() -> Controller {
    let changes = json!({
        "offsetFree": true,
        "learning": true,
        "uncertainty": "propagated",
        "outputs": { "y": { "terminalBand": null, "min": -0.55 } },
        "variables": { "z": { "max": 0.7 }, "a": { "perStep": false } },
        "parameters": ["p"],
        "constraints": ["z == 0.8*z[-1] + 0.2*u[-2]", "u <= a"],
        "terminalCost": "p[-1]*a",
    });
    let mut controller = paper_controller(&paper_model(100, 3), changes);
    let mut options = controller.options().clone();
    options.inputs["u"] = InputOptions {
        min: Some(f64::NEG_INFINITY),
        ..options.inputs["u"]
    };
    controller.configure(options).unwrap();
    controller
}

fn requests(count: usize) -> Vec<Value> {
    let mut random = Random::seeded(1);
    let each = (0..count).map(|k| {
        let measured = (k % 9 != 4).then(|| -0.3 + 0.2 * (k as f64 / 4.0).sin() + 0.02 * random.normal());
        json!({ "measured": { "y": measured }, "reference": { "y": -0.4 }, "parameters": { "p": random.uniform(0.1, 1.0) } })
    });
    each.collect()
}

#[test]
fn a_restored_controller_gives_the_same_bits() {
    let mut original = busy_controller();
    let mut restored = busy_controller();
    for given in requests(60) {
        restored = Controller::from_json(&restored.to_json()).unwrap();
        assert_eq!(
            step(&mut restored, given.clone()).plan,
            step(&mut original, given).plan
        );
    }
    assert_eq!(restored.options().inputs["u"].min, Some(f64::MIN));
}

fn fixture() -> Value {
    serde_json::from_str(include_str!("../fixtures/saved/controller-v1.json")).unwrap()
}

#[test]
fn version_1_opens_and_continues() {
    let fixture = fixture();
    let mut controller = Controller::from_json(&fixture["saved"].to_string()).unwrap();
    for next in fixture["next"].as_array().unwrap() {
        let plan = step(&mut controller, next["request"].clone()).plan;
        let mut pairs = plan.inputs["u"].iter().zip(read::<Vec<f64>>(&next["u"]));
        assert!(pairs.all(|(ours, then)| (ours - then).abs() < 1e-5));
    }
}

#[test]
fn a_newer_or_foreign_file_is_refused_clearly() {
    let saved = &fixture()["saved"];
    let refusal = |text: String| Controller::from_json(&text).unwrap_err().message;
    let mut newer = saved.clone();
    newer["version"] = json!(4);
    assert!(refusal(newer.to_string()).contains("newer"));
    assert!(refusal(saved["model"].to_string()).contains("not a saved lingp controller"));
    assert!(refusal(saved.to_string()[..5000].into()).contains("damaged"));
    assert!(
        Model::from_json(&saved.to_string())
            .unwrap_err()
            .message
            .contains("not a saved lingp model")
    );
}

/// Replaces, removes or repeats one part at a random depth.
fn damage(value: &mut Value, random: &mut Random) {
    let replacements = json!([
        null,
        0,
        -1,
        1,
        2.5,
        1e300,
        -1e40,
        1e-300,
        4_000_000_000_u32,
        "y",
        [],
        {},
        [[]],
        true
    ]);
    let goes_deeper = random.below(12) > 0;
    match value {
        Value::Object(fields) if goes_deeper && !fields.is_empty() => {
            let index = random.below(fields.len());
            damage(fields.values_mut().nth(index).unwrap(), random);
        }
        Value::Array(items) if goes_deeper && !items.is_empty() => {
            let index = random.below(items.len());
            match random.below(8) {
                0 => drop(items.remove(index)),
                1 => items.push(items[index].clone()),
                _ => damage(&mut items[index], random),
            }
        }
        _ => *value = replacements[random.below(14)].clone(),
    }
}

#[test]
fn a_damaged_file_is_refused_or_still_gives_inputs_within_the_limits() {
    let fixture = fixture();
    let mut random = Random::seeded(2);
    let mut refused = 0;
    for _ in 0..3000 {
        let mut saved = fixture["saved"].clone();
        damage(&mut saved, &mut random);
        match Controller::from_json(&saved.to_string()) {
            Err(error) => {
                assert_eq!(error.code, ErrorCode::InvalidSave, "{error}");
                refused += 1;
            }
            Ok(mut controller) => {
                let max = controller
                    .options()
                    .inputs
                    .get("u")
                    .and_then(|input| input.max)
                    .unwrap_or(f64::MAX);
                let result = controller.step(&request(&fixture["next"][0]["request"]));
                assert!(result.is_err() || result.is_ok_and(|result| result.inputs["u"] <= max));
            }
        }
    }
    assert!(refused > 1500);
}
