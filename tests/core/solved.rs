//! "Solved" means solved: whatever the weights, units and limits, and with either solver.

use crate::loops::*;
use crate::plants::{fit, log, noisy, respond, steps};
use crate::reference::request;
use lingp::{Model, Random, Status, StepResult};
use serde_json::{Value, json};
use std::sync::LazyLock;

const SOLVERS: [&str; 2] = ["auto", "clarabel"];

fn oven(y: f64, u: f64) -> f64 {
    20.0 + 0.9 * (y - 20.0) + 0.06 * u
}

fn plain_fit(u: &[f64], y: &[f64], mean: Value) -> Model {
    let options = json!({ "lags": 1, "kernel": "squaredExponential", "mean": mean });
    fit(&log(u, y), options)
}

static OVEN: LazyLock<Model> = LazyLock::new(|| {
    let u: Vec<f64> = steps(600, 12, 1).iter().map(|u| 50.0 + 50.0 * u).collect();
    let rise = respond(&u, |y, u| oven(20.0 + y[0], u[0]) - 20.0);
    let y: Vec<f64> = rise.iter().map(|rise| 20.0 + rise).collect();
    plain_fit(&u, &noisy(&y, 0.02, 1), json!("linear"))
});

fn toward_fifty(measured: f64) -> Value {
    json!({ "measured": { "y": measured }, "reference": { "y": 50 } })
}

fn oven_step(options: Value) -> StepResult {
    step(&mut controller(&OVEN, options).unwrap(), toward_fifty(40.0))
}

fn distance(a: &[f64], b: &[f64]) -> f64 {
    let each = a.iter().zip(b).map(|(a, b)| (a - b).abs());
    each.fold(0.0, f64::max)
}

#[test]
fn a_heavy_term_that_never_binds_leaves_the_tracking_alone() {
    let with_slack = |cost: &str| json!({ "variables": { "s": { "min": 0 } }, "constraints": ["y <= 75 + s"], "cost": cost });
    let cases = [
        json!({}),
        with_slack("1e6*s"),
        with_slack("1e6*s^2"),
        json!({ "cost": "1e6*max(0, y - 75)" }),
    ];
    for (mut options, solver) in cases.iter().flat_map(|c| SOLVERS.map(|s| (c.clone(), s))) {
        options["solver"] = json!({ "subproblem": solver });
        let mut controller = controller(&OVEN, options.clone()).unwrap();
        let mut y = 30.0;
        for _ in 0..80 {
            let result = step(&mut controller, toward_fifty(y));
            assert_eq!(result.status, Status::Solved, "{options}");
            y = oven(y, result.inputs["u"]);
        }
        assert!((y - 50.0).abs() < 0.02, "{y} for {options}");
    }
}

#[test]
fn a_limit_in_joules_holds() {
    for solver in SOLVERS {
        let result = oven_step(json!({
            "variables": { "stored": { "min": 0, "max": 3.6e9 }, "power": { "min": 0, "max": 5e5 } },
            "constraints": ["stored == stored[-1] + 3600*power"],
            "cost": "-1e-5*power",
            "solver": { "subproblem": solver },
        }));
        let stored = &result.plan.variables["stored"];
        assert_eq!(result.status, Status::Solved, "{solver}");
        assert!(stored.iter().all(|&joules| joules <= 3.6e9));
        assert!(stored[11] > 3.6e9 * (1.0 - 1e-6), "{stored:?}");
    }
}

#[test]
fn a_far_limit_is_reached_and_the_tracking_stays() {
    let plain = oven_step(json!({}));
    for (solver, far) in SOLVERS.into_iter().flat_map(|s| [(s, 1e8), (s, 3e9)]) {
        let by_bound = (json!(far), "z >= 0.01*y".to_owned());
        let by_formula = (json!(null), format!("0.01*y <= z <= {far}"));
        for (max, constraint) in [by_bound, by_formula] {
            let result = oven_step(json!({
                "variables": { "z": { "min": 0, "max": max, "perStep": false } },
                "constraints": [constraint],
                "terminalCost": "-z",
                "solver": { "subproblem": solver },
            }));
            let z = result.plan.variables["z"][0];
            assert_eq!(result.status, Status::Solved, "{solver} {constraint}");
            assert!((z / far - 1.0).abs() < 1e-9, "{solver} {constraint}: {z}");
            assert!(distance(&result.plan.inputs["u"], &plain.plan.inputs["u"]) < 0.3);
        }
    }
}

#[test]
fn limits_that_no_plan_reaches_do_no_harm() {
    for (solver, far) in SOLVERS.into_iter().flat_map(|s| [(s, 1e8), (s, 1e15)]) {
        let with_limits = |far: Option<f64>| {
            let limits = json!({ "min": far.map(|far| -far), "max": far });
            oven_step(json!({
                "outputs": { "y": limits },
                "variables": { "used": limits, "flow": { "min": 0, "max": 1 } },
                "constraints": ["used == used[-1] + flow", "used <= 2.5"],
                "cost": "-0.1*flow",
                "solver": { "subproblem": solver },
            }))
        };
        let result = with_limits(Some(far));
        assert_eq!(result.status, Status::Solved);
        assert!((result.cost - with_limits(None).cost).abs() < 1e-5);
        assert!((result.plan.variables["flow"].iter().sum::<f64>() - 2.5).abs() < 1e-4);
    }
}

#[test]
fn a_limit_of_1e9_holds_on_a_signal_of_that_order() {
    let u: Vec<f64> = steps(300, 6, 1).iter().map(|u| 5e6 * u).collect();
    let y = respond(&u, |y, u| 0.5 * y[0] + 1e-7 * u[0]);
    let model = plain_fit(&u, &noisy(&y, 1e-3, 1), json!("linear"));
    let options = json!({ "inputs": { "u": { "max": 1e9, "moveWeight": 0 } }, "outputs": { "y": { "weight": 0 } }, "cost": "-1e-6*u" });
    let given = json!({ "measured": { "y": 0 } });
    let result = step(&mut controller(&model, options).unwrap(), given);
    assert_eq!((result.status, result.inputs["u"]), (Status::Solved, 1e9));
}

#[test]
fn a_tiny_trust_region_proves_nothing() {
    let result = oven_step(json!({ "solver": { "trustRadius": 1e-7 } }));
    assert_eq!(result.status, Status::Solved);
    assert!((result.cost - oven_step(json!({})).cost).abs() < 1e-5);
}

#[test]
fn a_trust_region_that_collapses_at_a_kink_is_not_called_solved() {
    // The output peaks at a kink in the input, below its reference.
    let u = steps(300, 3, 1);
    let y = respond(&u, |y, u| 0.5 * y[0] - (u[0] - 0.3).abs());
    let model = plain_fit(&u, &y, json!({ "y": "0.5*y - abs(u - 0.3)" }));
    let options = json!({ "solver": { "maxIterations": 2000 } });
    let given = json!({ "measured": { "y": -1 }, "reference": { "y": 1 } });
    let result = step(&mut controller(&model, options).unwrap(), given);
    assert_eq!(result.status, Status::IterationLimit);
    assert!(result.warnings.concat().contains("kink"), "{result:?}");
}

#[test]
fn a_tank_fills_from_a_reading_below_empty() {
    let u: Vec<f64> = (0..400)
        .map(|k| f64::from(k / 10 * 7 % 11) / 10.0)
        .collect();
    let y = respond(&u, |y, u| (y[0] - 0.1 * y[0].sqrt() + 0.2 * u[0]).max(0.0));
    let model = plain_fit(&u, &y, json!({ "y": "y - 0.1*sqrt(y) + 0.2*u" }));
    let given = json!({ "measured": { "y": -0.001 }, "reference": { "y": 1 } });
    let result = step(&mut controller(&model, json!({})).unwrap(), given);
    let warnings = result.warnings.concat();
    assert!(result.status == Status::Solved && result.inputs["u"] > 0.1);
    assert!(warnings.contains("sqrt") && warnings.contains("\"y\""));
}

/// A saturating lag, with the input and the output in these units.
fn model_in([input, output]: [f64; 2]) -> Model {
    let u = steps(200, 4, 3);
    let y = noisy(&respond(&u, |y, u| 0.7 * y[0] + 0.4 * u[0].tanh()), 0.01, 4);
    let scaled = |values: &[f64], unit: f64| Vec::from_iter(values.iter().map(|v| v * unit));
    let hyperparameters = json!({ "y": { "lengthScales": [4.0 * output, 1.5 * input], "signalStd": 0.3 * output, "noiseStd": 0.01 * output } });
    let options = json!({ "lags": 1, "kernel": "squaredExponential", "mean": "linear", "hyperparameters": hyperparameters });
    fit(&log(&scaled(&u, input), &scaled(&y, output)), options)
}

/// A strictly convex cost, with limits, kinks and a store that each may bind or not.
struct RandomProblem {
    options: Value,
    request: Value,
}

impl RandomProblem {
    /// The same problem for one seed, in any units of the input, the output and the store.
    fn new(seed: u64, [input, output, store]: [f64; 3]) -> Self {
        let random = &mut Random::seeded(seed);
        let mut cost = vec![format!("0.01*(z/{store})^2")];
        let mut constraints = vec![format!("z == 0.9*z[-1] + {}*u", 0.2 * store / input)];
        let level = random.uniform(0.1, 0.6);
        let optional = [
            (true, format!("{}*u", random.uniform(-0.3, 0.3) / input)),
            (true, format!("{}*abs(u - u[-1])", 0.1 / input)),
            (
                true,
                format!("{}*max(0, y - {})", 1.0 / output, level * output),
            ),
            (false, format!("z <= {}", level * store)),
            (false, format!("y - 2*std(y) >= {}", -level * output)),
        ];
        for (is_cost, text) in optional {
            if random.below(2) == 0 {
                if is_cost { &mut cost } else { &mut constraints }.push(text);
            }
        }
        let horizon = [6, 12, 12, 40][random.below(4)];
        Self {
            options: json!({
                "horizon": horizon,
                "inputs": { "u": { "min": -input, "max": input, "maxMove": random.uniform(0.2, 1.0) * input } },
                "variables": { "z": {} },
                "constraints": constraints,
                "cost": cost.join(" + "),
                "solver": { "subproblem": SOLVERS[usize::from(seed.is_multiple_of(4))] },
            }),
            request: json!({
                "measured": { "y": random.uniform(-0.1, 0.5) * output },
                "reference": { "y": random.uniform(-0.8, 0.8) * output },
            }),
        }
    }

    /// Adds something that is idle at the optimum, as the output stays below 1.5.
    fn with_idle(mut self, kind: usize, weight: f64) -> Self {
        let options = &mut self.options;
        let (term, constraint) = [
            ("W*max(0, y - 1.5)", None),
            ("W*max(0, y - 1.5)^2", None),
            ("W*max(0, y - 1.5, -1.5 - y)", None),
            ("W*s", Some("y <= 1.5 + s")),
            ("W*s^2", Some("y + 2*std(y) <= 1.5 + s")),
            ("W*abs(s)", Some("abs(y) <= 1.5 + s")),
            ("0", Some("W*y <= 1.5*W")),
            ("0", Some("y <= 1.5 + W")),
        ][kind];
        let weighted = |text: &str| text.replace('W', &format!("{weight:e}"));
        options["cost"] = json!(format!(
            "{} + {}",
            options["cost"].as_str().unwrap(),
            weighted(term)
        ));
        if term.contains('s') {
            options["variables"]["s"] = json!({ "min": 0 });
        }
        let constraints = options["constraints"].as_array_mut().unwrap();
        constraints.extend(constraint.map(|text| json!(weighted(text))));
        self
    }

    fn solve(&self, model: &Model) -> StepResult {
        let mut controller = controller(model, self.options.clone()).unwrap();
        controller.step(&request(&self.request)).unwrap()
    }
}

/// Inputs agree to half a percent of their range.
const SAME_PLAN: f64 = 0.01;

#[test]
fn an_idle_term_of_any_weight_leaves_the_plan_as_it_was() {
    const PROBLEMS: u64 = 320;
    let model = model_in([1.0; 2]);
    let mut random = Random::seeded(1);
    let mut doubtful = 0;
    let mut worst = 0.0_f64;
    for seed in 0..PROBLEMS {
        let plain = RandomProblem::new(seed, [1.0; 3]).solve(&model);
        assert_eq!(plain.status, Status::Solved, "seed {seed}");
        let weight = 10f64.powi(random.below(16) as i32 - 6);
        let problem = RandomProblem::new(seed, [1.0; 3]).with_idle(random.below(8), weight);
        let result = problem.solve(&model);
        let error = distance(&result.plan.inputs["u"], &plain.plan.inputs["u"]);
        if result.status == Status::Solved {
            assert!(error < SAME_PLAN, "{error} for {}", problem.options);
            worst = worst.max(error);
        } else {
            println!("{:?}, {error:.0e} off: {}", result.status, problem.options);
            doubtful += 1;
        }
    }
    println!("{doubtful} of {PROBLEMS} are not called solved, and the rest are within {worst:.1e}");
    assert!(doubtful <= PROBLEMS / 50);
}

#[test]
fn units_leave_the_plan_as_it_was() {
    let plain_model = model_in([1.0; 2]);
    let mut random = Random::seeded(2);
    let mut worst = 0.0_f64;
    for group in 0..8 {
        let mut unit = || 10f64.powf(random.uniform(-7.0, 10.0));
        let signals = [unit(), unit()];
        let model = model_in(signals);
        for seed in 20 * group..20 * (group + 1) {
            let plain = RandomProblem::new(seed, [1.0; 3]).solve(&plain_model);
            let problem = RandomProblem::new(seed, [signals[0], signals[1], unit()]);
            let result = problem.solve(&model);
            let inputs = Vec::from_iter(result.plan.inputs["u"].iter().map(|u| u / signals[0]));
            let error = distance(&inputs, &plain.plan.inputs["u"]);
            assert_eq!(result.status, Status::Solved, "{}", problem.options);
            assert!(error < SAME_PLAN, "{error} for {}", problem.options);
            worst = worst.max(error);
        }
    }
    println!("the plans are within {worst:.1e}");
}
