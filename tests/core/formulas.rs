//! The general problem: variables, parameters, and costs and constraints as formulas.

use crate::loops::*;
use crate::reference::{self, read, request};
use lingp::{ErrorCode, Random, Status};
use serde_json::{Value, json};

fn with_formulas(formulas: Value) -> lingp::Result<lingp::Controller> {
    let mut options = json!({ "parameters": ["p"], "offsetFree": false });
    options
        .as_object_mut()
        .unwrap()
        .extend(formulas.as_object().unwrap().clone());
    controller(&PAPER_MODEL, options)
}

fn at_rest(p: Value) -> Value {
    json!({ "measured": { "y": 0 }, "reference": { "y": -0.5 }, "parameters": { "p": p } })
}

#[test]
fn the_papers_problem_as_formulas_gives_the_shorthands_plan() {
    let reference = reference::load(500);
    let model = reference::model(&reference, "auto");
    let case = &reference["cases"]["tracking"];
    let mut options = case["options"].clone();
    options["solver"] = json!({ "tolerance": 1e-12 });
    let mut shorthand = controller(&model, options).unwrap();
    let options = json!({
        "inputs": { "u": { "min": -1e9, "max": 1e9, "moveWeight": 0 } },
        "outputs": { "y": { "weight": 0 } },
        "parameters": ["r"],
        "cost": "10*(y - r)^2 + 0.1*(u - u[-1])^2",
        "constraints": ["-1 <= u <= 1", "abs(u - u[-1]) <= 0.5", "-1.2 <= y - 2*std(y)", "y + 2*std(y) <= 1.2"],
        "terminalConstraints": ["abs(y - r) + 2*std(y) <= 0.075"],
        "offsetFree": false,
        "solver": { "tolerance": 1e-12 },
    });
    let mut formulas = controller(&model, options).unwrap();
    for entry in case["steps"].as_array().unwrap() {
        let mut given = entry["request"].clone();
        let expected = step(&mut shorthand, given.clone());
        given["parameters"] = json!({ "r": given["reference"]["y"] });
        let found = step(&mut formulas, given);
        assert_eq!(found.status, Status::Solved);
        let mut pairs = found.plan.inputs["u"]
            .iter()
            .zip(&expected.plan.inputs["u"]);
        assert!(
            pairs.all(|(a, b)| (a - b).abs() < 1e-5),
            "{found:?} {expected:?}"
        );
    }
}

#[test]
fn what_is_not_convex_is_refused_with_the_formula_the_position_and_the_reason() {
    let cases = [
        ("constraints", "std(y) >= 0.01", 0, "wrong way"),
        ("cost", "(std(y) - 0.1)^2", 14, "change sign"),
        ("cost", "u*y", 1, "product"),
        ("cost", "-u^2", 2, "wrong way"),
        ("constraints", "abs(u) == 0.5", 0, "equality"),
        ("cost", "1/u", 1, "dividing"),
        ("cost", "u^3", 1, "^2"),
        ("cost", "max(u, -abs(y))", 8, "max"),
        ("cost", "p*(abs(u) - abs(y))", 12, "wrong way"),
        ("constraints", "0 <= u^2 <= 1", 6, "wrong way"),
        ("cost", "exp(u)", 0, "only numbers and parameters"),
    ];
    for (option, text, at, reason) in cases {
        let given = if option == "cost" {
            json!(text)
        } else {
            json!([text])
        };
        let error = with_formulas(json!({ option: given })).unwrap_err();
        assert_eq!(
            (error.code, error.formula.clone()),
            (ErrorCode::NotConvex, Some((text.into(), at))),
            "{error}"
        );
        assert!(
            error.message.contains(text) && error.message.contains(reason),
            "{error}"
        );
    }
    assert!(
        with_formulas(json!({ "cost": "stdd(y)" }))
            .unwrap_err()
            .message
            .contains("Did you mean \"std\"")
    );
    for text in [
        "(std(y) + 0.1)^2",
        "-min(u, -abs(y), 1)",
        "norm(std(y), u - y, 1)/p",
        "(-abs(u) - 1)^2",
        "exp(p)*max(u, 0)^2",
    ] {
        with_formulas(json!({ "cost": text })).unwrap();
    }
}

#[test]
fn a_parameter_that_breaks_convexity_is_refused_at_that_step_and_changes_nothing() {
    for cost in ["p*abs(u)", "(std(y) + p)^2", "u^2/p", "p*std(y)"] {
        let mut controller = with_formulas(json!({ "cost": cost })).unwrap();
        step(&mut controller, at_rest(json!(1)));
        let before = controller.to_json();
        let error = controller
            .step(&request(&at_rest(json!([1, 1, -2, 1]))))
            .unwrap_err();
        assert!(
            error.code == ErrorCode::NotConvex
                && error.message.contains("p = -2")
                && error.message.contains("step 2"),
            "{error}"
        );
        assert_eq!(controller.to_json(), before);
    }
    let error = with_formulas(json!({ "cost": "u/p" }))
        .unwrap()
        .step(&request(&at_rest(json!(0))))
        .unwrap_err();
    assert!(error.message.contains("no finite value"), "{error}");
}

#[test]
fn a_sum_over_the_horizon_binds_once() {
    let mut controller = with_formulas(json!({ "constraints": ["sum(p*u) <= 6"] })).unwrap();
    let result = step(&mut controller, at_rest(json!([2, 1])));
    let u = &result.plan.inputs["u"];
    assert_eq!(result.status, Status::Solved);
    assert!((u[0] + u.iter().sum::<f64>() - 6.0).abs() < 1e-6);

    controller
        .configure_json(r#"{ "constraints": ["sum(u^2) <= -1"] }"#)
        .unwrap();
    let result = step(&mut controller, at_rest(json!(1)));
    assert_eq!(
        (result.status, result.violations.len()),
        (Status::Infeasible, 1)
    );
    assert!(
        result.violations[0].constraint == "sum(u^2) <= -1"
            && (result.violations[0].amount - 1.0).abs() < 0.01
    );
}

#[test]
fn the_penalty_is_large_enough_in_any_units() {
    for (weight, unit) in [(1e-8, 1.0), (1e8, 1e-6), (1.0, 1e6), (1e6, 1e6)] {
        // The multiplier of the last constraint is a thousand times that of a plain limit on u.
        let constraints = [
            format!("z == {unit}*u"),
            format!("z - 0.999*{unit}*u <= 0.0005*{unit}"),
        ];
        let options = json!({
            "inputs": { "u": { "moveWeight": 0.01 * weight } },
            "outputs": { "y": { "weight": weight } },
            "variables": { "z": {} },
            "constraints": constraints,
        });
        let result = step(&mut with_formulas(options).unwrap(), at_rest(json!(0)));
        assert_eq!(result.status, Status::Solved, "{weight} {unit}");
        assert!(
            result.plan.inputs["u"]
                .iter()
                .all(|u| (u - 0.5).abs() < 1e-3),
            "{weight} {unit}: {:?}",
            result.plan
        );
    }
}

#[test]
fn variables_carry_forward_unless_they_are_measured() {
    let options = json!({ "variables": { "total": { "initial": 5 } }, "constraints": ["total == total[-1] + u + p[-1]"] });
    let mut controller = with_formulas(options).unwrap();
    let mut total = 5.0;
    let mut last_p = 0.0;
    for k in 0..6 {
        let mut given = at_rest(json!(k));
        if k == 3 {
            (given["variables"], total) = (json!({ "total": -2 }), -2.0);
        }
        let result = step(&mut controller, given);
        total += result.inputs["u"] + std::mem::replace(&mut last_p, f64::from(k));
        assert!((result.plan.variables["total"][0] - total).abs() < 1e-6);
    }
}

#[test]
fn a_cost_without_a_lower_bound_falls_back_and_says_so() {
    let result = step(
        &mut with_formulas(json!({ "variables": { "z": {} }, "cost": "-z" })).unwrap(),
        at_rest(json!(0)),
    );
    assert!(
        result.status == Status::Fallback && result.warnings[0].contains("no lower bound"),
        "{result:?}"
    );
    assert_eq!(result.inputs["u"], 0.0);
}

#[test]
fn a_variable_that_starts_far_away_does_not_stall_the_solver() {
    for initial in [-1e9, 1e13] {
        let variables = json!({ "peak": { "perStep": false, "initial": initial } });
        let options = json!({ "variables": variables, "constraints": ["abs(u) <= peak"], "terminalCost": "0.1*max(peak, 0)" });
        let result = step(&mut with_formulas(options).unwrap(), at_rest(json!(0)));
        assert!(
            result.status == Status::Solved && result.plan.variables["peak"][0] <= 1.0 + 1e-6,
            "{result:?}"
        );
    }
}

#[test]
fn random_text_never_panics() {
    let pieces: Vec<String> = read(&json!([
        "u",
        "y",
        "p",
        "z",
        "std(y)",
        "abs(",
        "max(",
        "min(",
        "norm(",
        "sum(",
        "std(",
        "reference(y)",
        "(",
        ")",
        ")",
        ",",
        "+",
        "-",
        "*",
        "/",
        "^",
        "^2",
        "[-1]",
        "[",
        "<=",
        ">=",
        "==",
        "0",
        "2",
        "1e308",
        ".",
        "`",
        "é",
        "\u{0}",
        "💥",
        " "
    ]));
    let mut random = Random::seeded(5);
    let mut accepted = 0;
    for _ in 0..30_000 {
        let text: String = (0..=random.below(7))
            .map(|_| pieces[random.below(pieces.len())].as_str())
            .collect();
        let formula = if random.below(2) == 0 {
            json!({ "cost": text })
        } else {
            json!({ "constraints": [text] })
        };
        let mut options = json!({ "horizon": 3, "variables": { "z": { "min": -1, "max": 1 } } });
        options
            .as_object_mut()
            .unwrap()
            .extend(formula.as_object().unwrap().clone());
        let given = request(&at_rest(json!(random.below(3) as f64 - 1.0)));
        if let Ok(result) =
            with_formulas(options).and_then(|mut controller| controller.step(&given))
        {
            assert!(result.inputs["u"].abs() <= 1.0);
            accepted += 1;
        }
    }
    assert!(accepted > 300);
}
