//! The stage-wise solvers on several signals, long horizons and linear costs, against Ipopt and
//! Clarabel.

use crate::loops::*;
use crate::plants::{fit, log, noisy, respond, steps};
use crate::reference::{read, request};
use lingp::{Columns, ErrorCode, Model, Random, SolvedBy, Status};
use serde_json::{Value, json};

#[test]
fn everyday_problems_reach_ipopts_cost() {
    for name in ["tanks", "boiler"] {
        let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/reference");
        let text = std::fs::read_to_string(format!("{folder}/everyday-{name}.json")).unwrap();
        let reference: Value = serde_json::from_str(&text).unwrap();
        let model = Model::from_json(&reference["model"].to_string()).unwrap();
        let mut controller = controller(&model, reference["options"].clone()).unwrap();
        let history: Columns = read(&reference["history"]);
        controller.reset(Some(&history)).unwrap();
        let mut worst = 0.0_f64;
        for entry in reference["steps"].as_array().unwrap() {
            let given = request(&entry["request"]).traced();
            let result = controller.step(&given).unwrap();
            let optimum: f64 = read(&entry["optimum"]["cost"]);
            assert_eq!(result.status, Status::Solved);
            assert!(result.trace.iter().all(|i| i.solver == SolvedBy::ActiveSet));
            worst = worst.max((result.cost - optimum).abs() / (1.0 + optimum));
        }
        println!("{name}: {worst:.1e}");
        assert!(worst < 1e-4);
    }
}

/// Two inputs and two outputs under a tariff, with any of a store, a peak charge, a budget over the
/// horizon, limits that may not be attainable, and curved terms.
fn economic_options(random: &mut Random) -> Value {
    let mut cost = vec!["price*(p + q)".to_owned()];
    let mut constraints = Vec::new();
    let level = random.uniform(0.1, 0.6);
    let optional = [
        (true, "0.3*abs(a - 0.2)".to_owned()),
        (true, "2*max(0, -b)^2".into()),
        (true, "0.2*norm(p - p[-3], q, 0.1)".into()),
        (true, "0.5*peak".into()),
        (true, "-price*(stored - stored[-1])".into()),
        (false, format!("sum(p + 0.5*a) >= {}", 10.0 * level)),
        (false, "stored == 0.95*stored[-1] + 0.2*q".into()),
        (false, "abs(p) + abs(q) <= peak".into()),
        (false, format!("a - 2*std(a) >= {level}")),
    ];
    for (is_cost, text) in optional {
        if random.below(2) == 0 {
            if is_cost { &mut cost } else { &mut constraints }.push(text);
        }
    }
    let mut input = || json!({ "min": -1, "max": 1, "maxMove": random.uniform(0.1, 3.0), "moveWeight": ([0.0, 0.1][random.below(2)]) });
    let inputs = json!({ "p": input(), "q": input() });
    json!({
        "horizon": 10 + random.below(50),
        "inputs": inputs,
        "outputs": { "a": { "weight": random.below(2) }, "b": { "weight": 0, "min": -level } },
        "variables": { "stored": { "min": -1, "max": 1 }, "peak": { "min": 0, "perStep": false } },
        "parameters": ["price"],
        "constraints": constraints,
        "cost": cost.join(" + "),
    })
}

#[test]
fn long_economic_subproblems_agree_with_clarabel() {
    const PROBLEMS: usize = 60;
    let random = &mut Random::seeded(1);
    let mut by_stages = 0;
    for _ in 0..PROBLEMS {
        let mut options = economic_options(random);
        let price = Vec::from_iter((0..60).map(|_| random.uniform(-0.2, 1.0)));
        let given = json!({ "measured": { "a": random.uniform(-0.3, 0.6), "b": 0 }, "reference": { "a": 0.4, "b": 0 }, "parameters": { "price": price } });
        let radius = random.uniform(0.2, 3.0);
        let [ours, oracle] = ["auto", "clarabel"].map(|solver| {
            options["solver"] = json!({ "subproblem": solver, "maxIterations": 1, "trustRadius": radius, "maxPenalty": 10, "alternativeStarts": false, "secondOrderCorrection": false });
            let mut controller = controller(&TWO_BY_TWO_MODEL, options.clone()).unwrap();
            let result = controller.step(&request(&given).traced());
            result.unwrap().trace.remove(0)
        });
        let difference = ours.predicted_reduction - oracle.predicted_reduction;
        assert!(
            difference.abs() < 1e-6 * (1.0 + oracle.penalised_cost.abs()),
            "{difference} for {options}"
        );
        by_stages += usize::from(ours.solver == SolvedBy::ActiveSet);
    }
    println!("{by_stages} of {PROBLEMS} by stages");
    assert!(by_stages >= PROBLEMS * 9 / 10);
}

#[test]
fn formulas_with_too_many_kinks_are_refused_at_once() {
    let with_constraints = |count: usize| {
        let kinks = (0..70).map(|j| format!(" + 0.001*abs(u - {j}/100)"));
        let constraint = format!("y{} <= -0.2", kinks.collect::<String>());
        controller(
            &PAPER_MODEL,
            json!({ "constraints": vec![constraint; count] }),
        )
    };
    let error = with_constraints(256).unwrap_err();
    assert!(error.code == ErrorCode::TooLarge && error.message.contains("25000"));
    let given = json!({ "measured": { "y": -0.4 }, "reference": { "y": 0.5 } });
    let result = step(&mut with_constraints(3).unwrap(), given);
    assert_eq!(result.status, Status::Solved);
}

#[test]
fn an_affine_model_needs_one_solve() {
    let u = steps(300, 5, 1);
    let y = noisy(&respond(&u, |y, u| 0.9 * y[0] + 0.1 * u[0]), 0.01, 2);
    let negligible =
        json!({ "y": { "lengthScales": [1e3, 1e3], "signalStd": 1e-3, "noiseStd": 0.01 } });
    let options = json!({ "lags": 1, "kernel": "squaredExponential", "mean": "linear", "hyperparameters": negligible });
    let model = fit(&log(&u, &y), options);
    let options =
        json!({ "horizon": 80, "outputs": { "y": { "max": 0.5 } }, "cost": "0.1*abs(u)" });
    let given = json!({ "measured": { "y": -0.5 }, "reference": { "y": 0.7 } });
    let mut cautious = options.clone();
    cautious["solver"] = json!({ "trustRadius": 0.1, "subproblem": "clarabel" });
    let [direct, stepwise] = [options, cautious]
        .map(|options| step(&mut controller(&model, options).unwrap(), given.clone()));
    assert_eq!((direct.status, direct.iterations), (Status::Solved, 1));
    assert!(stepwise.iterations > 3 && (direct.cost - stepwise.cost).abs() < 1e-4);
}

#[test]
fn standard_deviations_that_are_put_off_change_nothing() {
    // A traced step computes them for every plan. With 40 samples they are large.
    let random = &mut Random::seeded(2);
    for model in [&*PAPER_MODEL, &paper_model(40, 1)] {
        for _ in 0..40 {
            let limits =
                json!({ "min": random.uniform(-0.8, -0.3), "max": random.uniform(0.3, 0.8) });
            let options = json!({ "outputs": { "y": limits }, "sigmas": random.uniform(1.0, 6.0), "solver": { "alternativeStarts": false } });
            let given = request(
                &json!({ "measured": { "y": 0 }, "reference": { "y": random.uniform(0.2, 0.6) }, "applied": { "u": -0.7 } }),
            );
            let [lazy, eager] = [given.clone(), given.traced()].map(|given| {
                let mut controller = controller(model, options.clone()).unwrap();
                controller.step(&given).unwrap()
            });
            assert_eq!(lazy.status, eager.status);
            assert!((lazy.cost - eager.cost).abs() < 1e-4 * (1.0 + eager.cost));
            assert!(lazy.plan.std["y"].iter().all(|&std| std > 0.0));
        }
    }
}
