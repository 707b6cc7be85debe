//! Whole loops around an oven, on a simulated clock.

use super::{Loop, LoopAlertCode, LoopMode, LoopOptions, LoopSample};
use crate::base::error::ErrorCode;
use crate::base::random::Random;
use crate::{AlertCode, Columns, Controller, Model};
use serde_json::{Value, from_value, json};
use std::sync::LazyLock;

const PERIOD_MS: f64 = 10_000.0;
const NOISE: f64 = 0.03;

fn warmed(temp: f64, heater: f64, outside: f64) -> f64 {
    temp + 0.1 * (outside + 0.6 * heater - temp)
}

fn model() -> &'static Model {
    static MODEL: LazyLock<Model> = LazyLock::new(|| {
        let (mut random, mut columns) = (Random::seeded(1), [const { Vec::new() }; 3]);
        let (mut temp, mut heater, mut outside) = (40.0, 0.0, 0.0);
        for row in 0..300 {
            if row % 10 == 0 {
                (heater, outside) = (random.uniform(0.0, 100.0), random.uniform(10.0, 30.0));
            }
            let values = [temp + NOISE * random.normal(), heater, outside];
            for (column, value) in columns.iter_mut().zip(values) {
                column.push(value);
            }
            temp = warmed(temp, heater, outside);
        }
        let names = ["temp", "heater", "outside"].map(String::from);
        let log: Columns = names.into_iter().zip(columns).collect();
        let options = json!({
            "inputs": ["heater"], "outputs": ["temp"], "disturbances": ["outside"],
            "structure": "linear", "lags": 1, "sampleTime": 10
        });
        Model::fit(&[log], &from_value(options).unwrap()).unwrap()
    });
    &MODEL
}

fn controller(model: &Model) -> Option<Controller> {
    let options = json!({ "inputs": { "heater": { "min": 0, "max": 100, "maxMove": 20 } } });
    Some(Controller::new(model, from_value(options).unwrap()).unwrap())
}

fn options(changes: Value) -> LoopOptions {
    let mut all = json!({ "period": 10, "safe": { "heater": 0 }, "initial": { "temp": 45 } });
    for (key, value) in changes.as_object().unwrap() {
        all[key] = value.clone();
    }
    from_value(all).unwrap()
}

#[derive(Clone)]
struct Oven {
    running: Loop,
    temp: f64,
    heater: f64,
    now_ms: f64,
    random: Random,
}

impl Oven {
    /// At its reference.
    fn settled(changes: Value) -> Self {
        let mut oven = Self {
            running: Loop::new(controller(model()), options(changes)).unwrap(),
            temp: 30.0,
            heater: 0.0,
            now_ms: 1e12,
            random: Random::seeded(2),
        };
        oven.run(60, Some);
        assert!((oven.temp - 45.0).abs() < 0.3, "{}", oven.temp);
        oven
    }

    /// `sensor` turns the temperature into what is reported, if anything is.
    fn run(&mut self, samples: usize, sensor: impl Fn(f64) -> Option<f64>) -> Vec<LoopSample> {
        let sample = |_| {
            if let Some(reading) = sensor(self.temp + NOISE * self.random.normal()) {
                self.running.read("temp", reading, self.now_ms).unwrap();
            }
            self.running.read("outside", 20.0, self.now_ms).unwrap();
            let sample = self.running.tick(self.now_ms).unwrap().unwrap();
            self.heater = *sample.inputs.get("heater").unwrap_or(&self.heater);
            self.pass(1);
            sample
        };
        (0..samples).map(sample).collect()
    }

    fn pass(&mut self, samples: usize) {
        for _ in 0..samples {
            self.temp = warmed(self.temp, self.heater, 20.0);
            self.now_ms += PERIOD_MS;
        }
    }

    fn restart(&mut self, options: Option<LoopOptions>) {
        self.running = Loop::from_json(&self.running.to_json(), options).unwrap();
    }
}

fn has(sample: &LoopSample, code: AlertCode) -> bool {
    let code = LoopAlertCode::Controller(code);
    sample.alerts.iter().any(|alert| alert.code == code)
}

/// The first sample at the safe value. All after it must be there too.
fn first_safe(samples: &[LoopSample]) -> usize {
    let first = samples.iter().position(|it| it.obstacle.is_some()).unwrap();
    for sample in &samples[first..] {
        assert_eq!(sample.inputs["heater"], 0.0);
        assert_eq!(sample.alerts[0].code, LoopAlertCode::SafeOutput);
    }
    first
}

#[test]
fn a_healthy_loop_has_no_alert() {
    for sample in Oven::settled(json!({})).run(200, Some) {
        assert_eq!((sample.obstacle, sample.alerts), (None, Vec::new()));
    }
}

#[test]
fn a_lost_or_false_reading_is_bridged_until_it_is_safe_after() {
    for (reading, code) in [
        (None, AlertCode::LostReading),
        (Some(f64::NAN), AlertCode::LostReading),
        (Some(-127.0), AlertCode::ImplausibleReading),
    ] {
        let mut oven = Oven::settled(json!({}));
        let samples = oven.run(40, |_| reading);
        assert_eq!(first_safe(&samples), 13, "{reading:?}");
        assert!(samples[3..].iter().all(|it| has(it, code)), "{reading:?}");
        assert!((samples[12].inputs["heater"] - 41.7).abs() < 5.0);
        oven.run(60, Some);
        assert!((oven.temp - 45.0).abs() < 0.3, "{reading:?}");
    }
}

#[test]
fn a_frozen_reading_ends_at_the_safe_value() {
    let mut oven = Oven::settled(json!({}));
    oven.running.schedule("temp", &[(0.0, 55.0)]).unwrap();
    let samples = oven.run(60, |_| Some(45.0));
    let first = first_safe(&samples);
    assert!(first < 30 && has(&samples[first], AlertCode::FrozenSensor));
}

#[test]
fn a_restart_does_not_make_a_false_reading_good() {
    let mut oven = Oven::settled(json!({}));
    oven.run(20, |_| Some(-127.0));
    oven.pass(100);
    oven.restart(None);
    let samples = oven.run(30, |_| Some(-127.0));
    assert_eq!(first_safe(&samples), 0);
    assert!(has(&samples[0], AlertCode::ImplausibleReading));
    assert_eq!(oven.run(1, Some)[0].obstacle, None);
}

#[test]
fn a_sensor_that_reports_on_change_may_be_silent_but_not_unavailable() {
    let settled = Oven::settled(json!({ "onChange": { "temp": 300 } }));
    let samples = settled.clone().run(60, |_| None);
    for code in [AlertCode::LostReading, AlertCode::FrozenSensor] {
        assert!(!samples[..33].iter().any(|it| has(it, code)), "{code:?}");
    }
    assert!((33..=43).contains(&first_safe(&samples)));
    let mut stuck = settled.clone();
    stuck.running.schedule("temp", &[(0.0, 55.0)]).unwrap();
    assert!((43..60).contains(&first_safe(&stuck.run(80, |_| Some(45.0)))));
    assert_eq!(first_safe(&settled.clone().run(20, |_| Some(f64::NAN))), 13);
}

#[test]
fn a_restored_loop_sends_the_same_inputs() {
    let mut oven = Oven::settled(json!({}));
    let later = oven.now_ms + 5.0 * PERIOD_MS;
    let forecast = [(0.0, 20.0), (later, f64::NAN), (later + PERIOD_MS, 25.0)];
    oven.running.schedule("outside", &forecast).unwrap();
    let mut restored = oven.clone();
    restored.restart(None);
    let inputs =
        |oven: &mut Oven| Vec::from_iter(oven.run(9, Some).into_iter().map(|it| it.inputs));
    assert_eq!(inputs(&mut oven), inputs(&mut restored));
}

#[test]
fn missed_samples_are_stepped_through() {
    let mut oven = Oven::settled(json!({}));
    oven.running.set_mode(LoopMode::Manual);
    oven.running.set_manual("heater", 90.0).unwrap();
    oven.heater = 90.0;
    oven.pass(15);
    // A controller that had fallen behind would take the reading for false.
    let sample = oven.run(1, Some).remove(0);
    assert!(oven.temp > 60.0 && sample.alerts.is_empty(), "{sample:?}");
}

#[test]
fn it_returns_to_auto_from_what_acted() {
    let mut oven = Oven::settled(json!({}));
    oven.running.set_mode(LoopMode::Manual);
    let held = oven.heater;
    assert_eq!(oven.run(30, |_| None)[29].inputs["heater"], held);
    assert!(oven.running.set_manual("heater", 101.0).is_err());
    oven.running.set_manual("heater", 100.0).unwrap();
    oven.run(10, Some);
    oven.running.set_mode(LoopMode::Auto);
    assert!((oven.run(1, Some)[0].inputs["heater"] - 80.0).abs() < 1e-6);

    oven.run(60, Some);
    assert_eq!(oven.running.suspend()["heater"], 0.0);
    oven.restart(None);
    let first = oven.run(1, Some)[0].inputs["heater"];
    assert!(first > 0.0 && first <= 20.0, "{first}");
}

#[test]
fn a_heat_pump_is_not_set_below_its_least_power_by_hand() {
    let mut running = Loop::new(controller(model()), options(json!({ "mode": "manual" }))).unwrap();
    let changes = r#"{ "inputs": { "heater": { "maxMove": null, "minRunning": 30 } } }"#;
    running.configure_json(changes).unwrap();
    let refusal = running.set_manual("heater", 10.0).unwrap_err();
    assert!(refusal.message.contains("minRunning"));
    running.set_manual("heater", 35.0).unwrap();
}

#[test]
fn a_changed_option_overrides_what_was_set_since() {
    let mut oven = Oven::settled(json!({}));
    oven.running.schedule("temp", &[(0.0, 50.0)]).unwrap();
    for (reference, expected) in [(45, 50.0), (40, 40.0)] {
        oven.restart(Some(options(json!({ "initial": { "temp": reference } }))));
        oven.run(50, Some);
        assert!((oven.temp - expected).abs() < 0.3, "{}", oven.temp);
    }
    oven.restart(Some(options(json!({ "mode": "off" }))));
    assert_eq!(oven.run(1, Some)[0].inputs["heater"], 0.0);
}

#[test]
fn options_that_do_not_suit_the_model_are_refused() {
    for (changes, cause) in [
        (json!({ "period": 60 }), "for a period of 10 s, not 60 s"),
        (json!({ "safe": {} }), "\"heater\" has no safe value"),
        (json!({ "onChange": { "tmp": 1 } }), "Did you mean \"temp\""),
        (json!({ "safeAfter": 20 }), "at least staleAfter, 30 s"),
    ] {
        let error = Loop::new(controller(model()), options(changes)).unwrap_err();
        assert_eq!(error.code, ErrorCode::InvalidOption);
        assert!(error.message.contains(cause), "{}", error.message);
    }
}

#[test]
fn an_unfit_model_runs_only_if_it_is_allowed() {
    let mut saved: Value = serde_json::from_str(&model().to_json()).unwrap();
    saved["findings"]["verdict"]["grade"] = "unfit".into();
    let unfit = Model::from_json(&saved.to_string()).unwrap();
    let error = Loop::new(controller(&unfit), options(json!({}))).unwrap_err();
    assert!(error.message.contains("allowUnfit"), "{}", error.message);
    assert!(Loop::new(controller(&unfit), options(json!({ "allowUnfit": true }))).is_ok());
}
