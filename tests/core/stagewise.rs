//! The stage-wise solvers on several signals, long horizons and linear costs, against Ipopt and
//! Clarabel.

use crate::loops::*;
use crate::reference::{read, request};
use lingp::{Columns, Model, Random, SolvedBy, Status};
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
