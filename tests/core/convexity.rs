//! Seeded properties of random formulas. Each comes with a closure that computes it, written
//! without the library.

use crate::loops::*;
use crate::reference::request;
use lingp::{Plan, Random, SolvedBy, Status};
use serde_json::{Value, json};

/// The values of u, u[-1], y, std(y) and z at a step.
type Point = [f64; 5];
type Combine = fn(f64, f64, f64) -> f64;
const LEAVES: [&str; 5] = ["u", "u[-1]", "y", "std(y)", "z"];
const PARAMETER: f64 = 0.7;
const HORIZON: usize = 5;

struct Formula {
    text: String,
    value: Box<dyn Fn(&Point) -> f64>,
}

fn formula(random: &mut Random, depth: usize) -> Formula {
    let number = (random.uniform(-1.0, 2.0) * 8.0).round() / 8.0;
    if depth == 0 {
        return match random.below(6) {
            5 => Formula {
                text: format!("({number})"),
                value: Box::new(move |_| number),
            },
            leaf => Formula {
                text: LEAVES[leaf].into(),
                value: Box::new(move |point| point[leaf]),
            },
        };
    }
    let [a, b] = [depth - 1, random.below(depth)].map(|depth| formula(random, depth));
    let (text, combine): (&str, Combine) = match random.below(11) {
        0 | 1 => ("(A + B)", |a, b, _| a + b),
        2 => ("(A - B)", |a, b, _| a - b),
        3 => ("(N*A)", |a, _, n| n * a),
        4 => ("(A/p - N)", |a, _, n| a / PARAMETER - n),
        5 => ("abs(A)", |a, _, _| a.abs()),
        6 => ("(A^2)", |a, _, _| a * a),
        7 => ("max(A, B)", |a, b, _| a.max(b)),
        8 => ("min(A, B)", |a, b, _| a.min(b)),
        9 => ("max(A, B, N)", |a, b, n| a.max(b).max(n)),
        _ => ("norm(A, B)", |a, b, _| a.hypot(b)),
    };
    let text = text
        .replace('N', &format!("({number})"))
        .replace('A', &a.text)
        .replace('B', &b.text);
    Formula {
        text,
        value: Box::new(move |point| combine((a.value)(point), (b.value)(point), number)),
    }
}

fn base_options() -> Value {
    json!({
        "horizon": HORIZON,
        "inputs": { "u": { "min": -1, "max": 1, "moveWeight": 0, "initial": 0.2 } },
        "outputs": { "y": { "weight": 0 } },
        "variables": { "z": { "min": -1, "max": 1 } },
        "parameters": ["p"],
    })
}

fn given(measured: f64) -> lingp::StepRequest {
    request(&json!({ "measured": { "y": measured }, "reference": { "y": -0.4 }, "parameters": { "p": PARAMETER } }))
        .traced()
}

/// A random formula that the library takes as a convex cost.
fn accepted(random: &mut Random) -> Formula {
    loop {
        let depth = 1 + random.below(4);
        let formula = formula(random, depth);
        let mut options = base_options();
        (options["cost"], options["solver"]) = (json!(formula.text), json!({ "timeBudgetMs": 0 }));
        if controller(&PAPER_MODEL, options)
            .and_then(|mut controller| controller.step(&given(0.0)))
            .is_ok()
        {
            return formula;
        }
    }
}

fn total(formula: &Formula, plan: &Plan) -> f64 {
    let u = &plan.inputs["u"];
    let point = |k: usize| {
        [
            u[k],
            if k == 0 { 0.2 } else { u[k - 1] },
            plan.mean["y"][k],
            plan.std["y"][k],
            plan.variables["z"][k],
        ]
    };
    (0..HORIZON).map(|k| (formula.value)(&point(k))).sum()
}

#[test]
fn accepted_formulas_are_midpoint_convex() {
    let mut random = Random::seeded(1);
    for _ in 0..1500 {
        let formula = accepted(&mut random);
        for _ in 0..30 {
            // As in the paper's assumption: the others are affine in the unknowns, and the std is a
            // norm of them.
            let [a, b] = [(); 2].map(|()| [(); 5].map(|()| random.uniform(-2.0, 2.0)));
            let at = |x: Point| (formula.value)(&[x[0], x[1], x[2], x[3].hypot(0.01), x[4]]);
            let middle = at(std::array::from_fn(|i| (a[i] + b[i]) / 2.0));
            let chord = (at(a) + at(b)) / 2.0;
            assert!(
                middle <= chord + 1e-9 * (1.0 + chord.abs()),
                "{}",
                formula.text
            );
        }
    }
}

/// With u held, z is the only unknown, and direct evaluation on a grid finds the optimum.
#[test]
fn the_cone_forms_optimum_equals_direct_evaluation() {
    let mut random = Random::seeded(2);
    for index in 0..400 {
        let formula = accepted(&mut random);
        let mut options = base_options();
        options["inputs"]["u"] = json!({ "min": 0.6, "max": 0.6, "moveWeight": 0, "initial": 0.2 });
        options["cost"] = json!(formula.text);
        options["solver"] =
            json!({ "tolerance": 1e-9, "subproblem": (["auto", "clarabel"][index % 2]) });
        let result = controller(&PAPER_MODEL, options)
            .unwrap()
            .step(&given(0.1))
            .unwrap();
        let allowed = 1e-6 * (1.0 + result.cost.abs());
        assert_eq!(result.status, Status::Solved, "{}", formula.text);
        assert!(
            (total(&formula, &result.plan) - result.cost).abs() < 1e-3 * allowed,
            "{}",
            formula.text
        );

        let mut plan = result.plan.clone();
        for (k, z) in
            (0..HORIZON).flat_map(|k| (-200..=200).map(move |z| (k, f64::from(z) / 200.0)))
        {
            plan.variables["z"].clone_from(&result.plan.variables["z"]);
            plan.variables["z"][k] = z;
            assert!(
                total(&formula, &plan) > result.cost - allowed,
                "{}: z[{k}] = {z}",
                formula.text
            );
        }
    }
}

#[test]
fn the_active_set_solver_agrees_with_clarabel() {
    let mut random = Random::seeded(3);
    let mut fast = 0;
    const PROBLEMS: usize = 600;
    for index in 0..PROBLEMS {
        let mut options = base_options();
        options["cost"] = json!(accepted(&mut random).text);
        options["constraints"] = (0..random.below(3))
            .map(|_| {
                format!(
                    "{} <= {}",
                    accepted(&mut random).text,
                    random.uniform(-0.2, 1.0)
                )
            })
            .collect();
        if index % 2 == 0 {
            options["inputs"]["u"] = json!({ "maxMove": random.uniform(0.05, 0.8), "moveWeight": 0.1, "initial": random.uniform(-1.0, 1.0) });
            options["outputs"]["y"] = json!({ "weight": 10, "min": random.uniform(-0.6, -0.1), "terminalBand": random.uniform(0.0, 0.5) });
            options["uncertainty"] = json!(["zeroVariance", "propagated"][random.below(2)]);
        }
        let measured = random.uniform(-0.6, 0.6);
        let radius = random.uniform(0.05, 2.0);
        let [ours, oracle] = ["auto", "clarabel"].map(|solver| {
            options["solver"] = json!({ "subproblem": solver, "maxIterations": 1, "trustRadius": radius, "maxPenalty": 10, "secondOrderCorrection": false, "tolerance": 1e-8 });
            controller(&PAPER_MODEL, options.clone()).unwrap().step(&given(measured)).unwrap().trace.remove(0)
        });
        let difference = ours.predicted_reduction - oracle.predicted_reduction;
        assert!(
            difference.abs() < 1e-6 * (1.0 + oracle.penalised_cost.abs()),
            "{difference} for {options}"
        );
        fast += usize::from(ours.solver == SolvedBy::ActiveSet);
    }
    println!("{fast} of {PROBLEMS} by the active-set solver");
    assert!(fast > PROBLEMS * 3 / 4);
}
