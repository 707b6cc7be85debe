use super::*;
use crate::base::json::Json;
use crate::base::random::Random;
use crate::dynamics::Recursion;
use crate::dynamics::fixtures::LinearPlant;
use crate::problem::Program;
use crate::{Columns, Model, Status};
use serde_json::{Value, json};
use std::sync::LazyLock;

/// A plant with the outputs `a` and `b` and the inputs `u` and `v`, under a controller.
struct Loop {
    plant: LinearPlant,
    truth: Recursion,
    controller: Controller,
    random: Random,
}

const NOISE: f64 = 0.01;
const LOADS: [f64; 2] = [0.02, -0.03];
const DEAD_TIME: usize = 2;

/// From a log in which feedback of this gain holds the first output.
fn fit(plant: &LinearPlant, feedback: f64) -> Model {
    let (random, mut run) = (&mut Random::seeded(1), Recursion::new(&plant.shape));
    let (mut columns, mut levels) = ([const { Vec::new() }; 4], [0.0; 2]);
    for row in 0..400 {
        if row % 4 == 0 {
            levels = [(); 2].map(|_| random.uniform(-1.0, 1.0));
        }
        let [a, b] = [0, 1].map(|output| run.values[output] + NOISE * random.normal());
        let inputs = [levels[0] - feedback * a, levels[1]];
        columns
            .iter_mut()
            .zip([a, b, inputs[0], inputs[1]])
            .for_each(|(column, it)| column.push(it));
        plant.advance(&mut run, &inputs, &[]);
    }
    let log: Columns = ["a", "b", "u", "v"]
        .map(String::from)
        .into_iter()
        .zip(columns)
        .collect();
    let late = json!({ "count": 1, "delay": plant.shape.dead_time() });
    let lags = json!({ "a": 2, "b": 1, "u": late, "v": late });
    let options =
        json!({ "inputs": ["u", "v"], "outputs": ["a", "b"], "structure": "linear", "lags": lags });
    Model::fit(&[log], &serde_json::from_value(options).unwrap()).unwrap()
}

impl Loop {
    fn stable(options: Value) -> Self {
        static MODEL: LazyLock<Model> =
            LazyLock::new(|| fit(&LinearPlant::coupled(DEAD_TIME), 0.0));
        Self::new(LinearPlant::coupled(DEAD_TIME), &MODEL, options)
    }

    fn unstable(options: Value) -> Self {
        let taps = [(0, 0), (1, 0), (2, 0), (3, 0)];
        let plant = LinearPlant::new(2, &taps, &[&[1.1, 0.0, 0.2, 0.0], &[0.1, 0.7, 0.0, 0.3]]);
        let model = fit(&plant, 1.5);
        Self::new(plant, &model, options)
    }

    fn new(plant: LinearPlant, model: &Model, options: Value) -> Self {
        let controller = Controller::new(model, serde_json::from_value(options).unwrap()).unwrap();
        Self {
            truth: Recursion::new(&plant.shape),
            plant,
            controller,
            random: Random::seeded(2),
        }
    }

    fn request(&mut self, references: [f64; 2]) -> StepRequest {
        let each = ["a", "b"]
            .into_iter()
            .zip(references)
            .zip(&self.truth.values);
        each.fold(StepRequest::new(), |request, ((name, reference), value)| {
            request
                .measured(name, value + NOISE * self.random.normal())
                .reference(name, &[reference])
        })
    }

    fn apply(&mut self, result: &StepResult) {
        let inputs = [result.inputs["u"], result.inputs["v"]];
        self.plant.advance(&mut self.truth, &inputs, &LOADS);
    }

    fn step(&mut self, references: [f64; 2]) -> StepResult {
        let request = self.request(references);
        let result = self.controller.step(&request).unwrap();
        self.apply(&result);
        result
    }

    /// The names of the behaviours that are on.
    fn behaviours(&self) -> String {
        let Json::Object(flags) =
            serde_json::from_str(&serde_json::to_string(&self.controller.tuning().policy).unwrap())
                .unwrap()
        else {
            unreachable!()
        };
        let on = flags
            .into_iter()
            .filter(|(_, is_on)| *is_on == Json::Bool(true));
        Vec::from_iter(on.map(|(name, _)| name)).join(" ")
    }
}

fn two_relays() -> Value {
    json!({ "u": { "levels": [-1, 1], "minHold": 2 }, "v": { "levels": [-1, 0, 1], "minHold": 3, "maxMove": 1 } })
}

#[test]
fn the_policy_follows_from_the_options_and_the_model() {
    let checks = "responseChecks referenceChecks oscillationChecks";
    let target = "referenceClamping steadyTarget";
    let easing = "weakResponseEasing noiseEasing";
    let tuned = format!("{target} terminalCost moveBlocking {easing}");
    for (options, expected) in [
        (json!({}), format!("offsets sensorChecks {checks} {tuned}")),
        (
            json!({ "horizon": 9 }),
            format!("offsets sensorChecks {checks}"),
        ),
        (
            json!({ "horizon": 9, "offsetFree": false }),
            "referenceChecks oscillationChecks".into(),
        ),
        (
            json!({ "horizon": 9, "learning": true, "uncertainty": "propagated", "cost": "u" }),
            "offsets learning sensorChecks oscillationChecks propagation varianceCap runningMargins earlyStopping".into(),
        ),
        (
            json!({ "inputs": two_relays() }),
            format!("offsets sensorChecks responseChecks referenceChecks {tuned} rounding"),
        ),
    ] {
        assert_eq!(Loop::stable(options).behaviours(), expected);
    }
    assert_eq!(
        Loop::unstable(json!({})).behaviours(),
        format!(
            "offsets sensorChecks referenceChecks oscillationChecks {target} targetSearch terminalCost {easing} stabilising inputReserve"
        )
    );
}

#[test]
fn two_outputs_reach_their_references_under_a_load_with_no_alert() {
    for mut each in [
        Loop::stable(json!({})),
        Loop::stable(json!({ "horizon": 15 })),
        Loop::unstable(json!({})),
    ] {
        let mut errors = [0.0; 2];
        for step in 0..200 {
            assert_eq!(each.step([0.3, -0.2]).status, Status::Solved);
            assert_eq!(each.controller.alerts(), []);
            errors[0] += f64::from(step >= 100) * (each.truth.values[0] - 0.3) / 100.0;
            errors[1] += f64::from(step >= 100) * (each.truth.values[1] + 0.2) / 100.0;
        }
        assert!(errors.iter().all(|error| error.abs() < 0.005), "{errors:?}");
    }
}

/// The cycles of this length that a relay can follow.
fn cycles(levels: &[f64], hold: usize, period: u32) -> Vec<Vec<f64>> {
    let count = levels.len();
    let each = (0..count.pow(period))
        .map(|code| Vec::from_iter((0..period).map(|at| levels[code / count.pow(at) % count])));
    each.filter(|cycle| can_follow(&cycle.repeat(3), levels, hold))
        .collect()
}

fn can_follow(inputs: &[f64], levels: &[f64], hold: usize) -> bool {
    let runs = Vec::from_iter(inputs.chunk_by(|a, b| a == b));
    inputs.iter().all(|input| levels.contains(input))
        && runs
            .iter()
            .rev()
            .skip(1)
            .rev()
            .skip(1)
            .all(|run| run.len() >= hold)
        && inputs
            .windows(2)
            .all(|pair| (pair[1] - pair[0]).abs() <= levels[1] - levels[0])
}

#[test]
fn two_relays_keep_their_levels_and_holds_and_come_near_the_best_pair_of_cycles() {
    let outputs = json!({ "a": { "weight": 1 }, "b": { "weight": 1 } });
    let mut each = Loop::stable(json!({ "inputs": two_relays(), "outputs": outputs }));
    let (two, three) = (&[-1.0, 1.0], &[-1.0, 0.0, 1.0]);
    let error = |outputs: &[f64]| (outputs[0] - 0.3).powi(2) + (outputs[1] + 0.6).powi(2);
    let (mut u, mut v, mut ours) = (Vec::new(), Vec::new(), 0.0);
    for step in 0..400 {
        let inputs = each.step([0.3, -0.6]).inputs;
        u.push(inputs["u"]);
        v.push(inputs["v"]);
        ours += f64::from(step >= 100) * error(&each.truth.values) / 300.0;
    }
    assert!(can_follow(&u, two, 2) && can_follow(&v, three, 3));

    let mut best = f64::INFINITY;
    for period in 1..=10 {
        let fans = cycles(three, 3, period);
        for (u, v) in cycles(two, 2, period)
            .iter()
            .flat_map(|u| fans.iter().map(move |v| (u, v)))
        {
            let mut run = Recursion::new(&each.plant.shape);
            let inputs = u.iter().zip(v).cycle();
            let outputs = inputs.map(|(&u, &v)| each.plant.advance(&mut run, &[u, v], &LOADS));
            let settled = outputs
                .skip(60)
                .take(u.len())
                .map(|outputs| error(&outputs));
            best = best.min(settled.sum::<f64>() / u.len() as f64);
        }
    }
    assert!(ours < 1.1 * best, "{ours} for {best}");
}

/// Each constraint's label, step and constant, and then each bound, as a limit `x ≤ constant`.
fn limits(controller: &Controller, program: &Program) -> Vec<(String, usize, f64)> {
    let problem = controller.problem();
    let rows = program.rows.iter().filter(|row| row.is_penalised());
    let mut limits = Vec::from_iter(rows.map(|row| {
        (
            problem.label(row.statement).into(),
            row.step,
            -row.form.constant,
        )
    }));
    for (step, (input, name)) in
        (0..controller.horizon()).flat_map(|step| [(step, (0, "u")), (step, (1, "v"))])
    {
        let (low, high) = program.bounds[problem.layout.input(step, input)];
        limits.extend(
            [("min", -low), ("max", high)]
                .map(|(side, it)| (format!("inputs.{name}.{side}"), step, it)),
        );
    }
    limits
}

#[test]
fn the_stated_program_is_never_edited_and_every_change_to_the_solved_one_is_reported() {
    let mut reasons = Vec::new();
    let options =
        json!({ "outputs": { "b": { "max": 0.1 } }, "inputs": { "u": { "min": -1, "max": 1 } } });
    for mut each in [Loop::stable(options.clone()), Loop::unstable(options)] {
        for _ in 0..60 {
            each.step([0.3, 0.5]);
            let (controller, stated) = (&each.controller, &each.controller.formulations.stated);
            let mut expected = limits(controller, &stated.program);
            let of = |label: &str| {
                Vec::from_iter(expected.iter().filter(|it| it.0 == label).map(|it| it.2))
            };
            assert_eq!(of("outputs.b.max"), vec![0.1; controller.horizon()]);
            assert_eq!(of("inputs.u.max"), vec![1.0; controller.horizon()]);
            for eased in controller.eased_limits() {
                let at = expected
                    .iter()
                    .position(|it| it.0 == eased.constraint && it.1 == eased.step);
                match eased.amount {
                    Some(amount) => expected[at.unwrap()].2 += amount,
                    None => drop(expected.remove(at.unwrap())),
                }
                reasons.push(eased.reason);
            }
            let solved = limits(controller, &stated.eased.program);
            assert_eq!(solved.len(), expected.len());
            assert!(
                solved
                    .iter()
                    .zip(&expected)
                    .all(|(a, b)| (a.2 - b.2).abs() < 1e-12)
            );
        }
    }
    for reason in [
        EasingReason::TooSoon,
        EasingReason::Noise,
        EasingReason::Reserve,
    ] {
        assert!(reasons.contains(&reason), "{reason:?}");
    }
}

#[test]
fn a_waived_limit_that_the_plan_breaks_is_still_a_violation() {
    let mut each = Loop::stable(json!({ "outputs": { "b": { "max": -0.1 } } }));
    let result = each.step([0.0, -0.3]);
    let broken = Vec::from_iter(result.violations.iter().map(|it| it.step));
    let waived = Vec::from_iter(each.controller.eased_limits().iter().map(|it| it.step));
    assert_eq!((broken, waived), (vec![0, 1], vec![0, 1]));
}

#[test]
fn a_request_that_the_last_stage_of_preparation_refuses_changes_nothing() {
    let options =
        json!({ "parameters": ["p"], "cost": "u/p", "learning": true, "inputs": two_relays() });
    let mut each = Loop::stable(options);
    let mut twin = each.controller.clone();
    for _ in 0..30 {
        let request = each.request([0.3, -0.2]).parameter("p", &[100.0]);
        let bad = request
            .clone()
            .measured("a", 9.0)
            .reference("b", &[1.0])
            .parameter("p", &[0.0]);
        assert!(each.controller.step(&bad).is_err());
        let result = each.controller.step(&request).unwrap();
        assert_eq!(result.plan, twin.step(&request).unwrap().plan);
        each.apply(&result);
    }
    assert_eq!(each.controller.to_json(), twin.to_json());
}

#[test]
fn a_controller_that_is_restored_at_every_step_gives_the_same_bits_through_faults() {
    for options in [
        json!({ "learning": true }),
        json!({ "inputs": two_relays() }),
        json!({ "offsetGain": 0.2 }),
    ] {
        let mut each = Loop::stable(options);
        for step in 0..60 {
            let mut restored = Controller::from_json(&each.controller.to_json()).unwrap();
            let request = match (step, each.request([f64::from(step / 15) * 0.2, -0.2])) {
                (10, request) => request.measured("a", 9.0),
                (12, request) => request.measured("b", f64::NAN),
                (25..45, request) => request.measured("a", 0.2),
                (_, request) => request,
            };
            let result = each.controller.step(&request).unwrap();
            assert_eq!(restored.step(&request).unwrap().plan, result.plan);
            assert_eq!(restored.alerts(), each.controller.alerts());
            each.apply(&result);
        }
    }
}
