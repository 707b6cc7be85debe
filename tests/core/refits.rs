//! Probing, learning by refits and changing a model, from Rust.

use lingp::{
    AutotuneOptions, AutotunePhase, ChangeReason, Controller, ControllerOptions, Random,
    StepRequest,
};
use serde_json::{Value, json};

const OPTIONS: &str = r#"{ "inputs": { "u": { "min": 0, "max": 100, "initial": 50 } }, "outputs": { "y": { "max": 90 } } }"#;

/// A lag whose gain is 1 at first, and references that move every 40 samples.
struct Lag {
    level: f64,
    gain: f64,
    sample: usize,
    random: Random,
}

impl Lag {
    fn new() -> Self {
        Self {
            level: 50.0,
            gain: 1.0,
            sample: 0,
            random: Random::seeded(1),
        }
    }

    fn step(&mut self, controller: &mut Controller) -> Option<ChangeReason> {
        let (reading, reference) = (
            self.level + 0.2 * self.random.normal(),
            [42.0, 58.0][self.sample / 40 % 2],
        );
        let request = StepRequest::new()
            .measured("y", reading)
            .reference("y", &[reference]);
        let input = controller.step(&request).unwrap().inputs["u"];
        assert!((0.0..=100.0).contains(&input));
        self.level += 0.15 * (50.0 + self.gain * (input - 50.0) - self.level);
        self.sample += 1;
        controller.model_change().map(|change| change.reason)
    }

    fn run(&mut self, controller: &mut Controller, steps: usize) -> Vec<ChangeReason> {
        (0..steps).filter_map(|_| self.step(controller)).collect()
    }
}

fn autotuned() -> Controller {
    Controller::autotune(AutotuneOptions::from_json(OPTIONS).unwrap()).unwrap()
}

fn gain(controller: &Controller) -> f64 {
    controller.model().diagnosis().responses[0]
        .gain
        .unwrap()
        .value
}

#[test]
fn it_finds_the_gain_with_no_log_and_follows_a_change() {
    let (mut plant, mut controller) = (Lag::new(), autotuned());
    assert_eq!(plant.run(&mut controller, 600)[0], ChangeReason::Autotuned);
    assert_eq!(
        controller.autotune_status().unwrap().phase,
        AutotunePhase::Controlling
    );
    assert!((gain(&controller) - 1.0).abs() < 0.05);
    plant.gain = 0.5;
    assert!(!plant.run(&mut controller, 500).is_empty());
    assert!((gain(&controller) - 0.5).abs() < 0.05);

    // A struct cannot leave `uncertainty` out, so its default stays a statement.
    for open_uncertainty in [false, true] {
        let options = ControllerOptions {
            open_uncertainty,
            ..controller.options().clone()
        };
        let other = Controller::new(controller.model(), options).unwrap();
        assert_eq!(other.tuning().policy.running_margins, open_uncertainty);
    }
}

/// Replaces one value somewhere inside.
fn damage(value: &mut Value, random: &mut Random) {
    let goes_on = random.below(12) > 0;
    match value {
        Value::Array(items) if goes_on && !items.is_empty() => {
            let at = random.below(items.len());
            match random.below(6) {
                0 => drop(items.remove(at)),
                _ => damage(&mut items[at], random),
            }
        }
        Value::Object(fields) if goes_on && !fields.is_empty() => {
            let at = random.below(fields.len());
            damage(fields.values_mut().nth(at).unwrap(), random);
        }
        _ => {
            *value = json!([null, 0, 1, -1, 2.5, 1e300, -1e40, 4e9, 9e15, "y", [], true])
                [random.below(12)]
            .clone()
        }
    }
}

#[test]
fn damage_to_what_it_has_learned_is_refused_or_does_no_harm() {
    let (mut plant, mut controller, random) = (Lag::new(), autotuned(), &mut Random::seeded(2));
    let mut opened = 0;
    for _ in 0..1_500 {
        if plant.sample >= 300 {
            (plant, controller) = (Lag::new(), autotuned());
        }
        plant.step(&mut controller);
        let mut saved: Value = serde_json::from_str(&controller.to_json()).unwrap();
        damage(
            &mut saved[["learning", "learning", "margins", "history"][random.below(4)]],
            random,
        );
        match Controller::from_json(&saved.to_string()) {
            Ok(mut restored) => {
                Lag {
                    level: plant.level,
                    sample: plant.sample,
                    ..Lag::new()
                }
                .run(&mut restored, 12);
                opened += 1;
            }
            Err(error) => assert_eq!(error.code, lingp::ErrorCode::InvalidSave),
        }
    }
    assert!((100..1_400).contains(&opened), "{opened}");
}
