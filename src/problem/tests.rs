use super::*;
use crate::base::error::{ErrorCode, Result};
use crate::base::linalg::Matrix;
use crate::base::random::Random;
use crate::dynamics::fixtures::{LinearPlant, UNIT_SPREAD};
use crate::signals::{InputTiming, Lags, Role, Signal, Structure};
use serde_json::{Value, json};

const HORIZON: usize = 6;

/// With the outputs `a` and `b`, and the inputs `u` and `v`.
pub(crate) fn problem(options: Value) -> Result<Problem> {
    let signals = [
        ("a", Role::Output),
        ("b", Role::Output),
        ("u", Role::Input),
        ("v", Role::Input),
    ];
    let signals = signals.map(|(name, role)| Signal {
        name: name.into(),
        role,
        spread: UNIT_SPREAD,
        lags: Lags::latest(2),
    });
    let structure = Structure::new(signals.into(), InputTiming::Next)?;
    let options = serde_json::from_value(options).unwrap();
    let weights = CostWeights::stated(&structure, &options)?;
    Problem::new(
        &structure,
        &LinearPlant::coupled(0).shape,
        HORIZON,
        &weights,
        &options,
    )
}

/// A problem lowered in a random situation, and a random plan.
struct Case {
    problem: Problem,
    situation: Situation,
    program: Program,
    plan: Vec<f64>,
}

impl Case {
    fn new(problem: Problem, terminal: Option<&TerminalCost>, random: &mut Random) -> Self {
        let mut draw = |count: usize| Vec::from_iter((0..count).map(|_| random.uniform(0.1, 2.0)));
        let situation = Situation {
            steps_left: None,
            past: problem.depths.iter().map(|&depth| draw(depth)).collect(),
            ahead: (0..problem.setpoint_of(4)).map(|_| draw(HORIZON)).collect(),
        };
        let mut program = Program::default();
        problem.lower(&situation, terminal, &mut program).unwrap();
        Self {
            plan: draw(problem.layout.size()),
            problem,
            situation,
            program,
        }
    }

    /// The value of a name at a step, which may be in the past.
    fn at(&self, name: &str, step: isize) -> f64 {
        let name = self.problem.names.iter().position(|it| it == name).unwrap();
        match usize::try_from(step).map(|step| (step, self.problem.layout.slot(name, step))) {
            Ok((_, Some(slot))) => self.plan[slot],
            Ok((step, None)) => self.situation.ahead[name][step],
            Err(_) => self.situation.past[name][step.unsigned_abs() - 1],
        }
    }

    fn std(&self, output: usize, step: isize) -> f64 {
        self.plan[self.problem.layout.std(step as usize, output)]
    }

    fn setpoint(&self, name: usize, step: isize) -> f64 {
        self.situation.ahead[self.problem.setpoint_of(name)][step as usize]
    }

    /// The cost, and the sum of the violations in their own units.
    fn judge(&self) -> (f64, f64) {
        let mut values = self.plan.clone();
        let cost = self.program.evaluate(&mut values).cost;
        (
            cost,
            self.program
                .rows
                .iter()
                .map(|row| self.program.violation(row, &values))
                .sum(),
        )
    }
}

fn over_horizon(term: impl Fn(isize) -> f64) -> f64 {
    (0..HORIZON as isize).map(term).sum()
}

fn assert_close(found: f64, expected: f64) {
    assert!(
        (found - expected).abs() < 1e-10 * (1.0 + expected.abs()),
        "{found} for {expected}"
    );
}

#[test]
fn shorthand_lowers_to_the_documented_cost_and_limits_with_and_without_blocks() {
    let random = &mut Random::seeded(1);
    let options = json!({
        "sigmas": 0.5,
        "outputs": { "a": { "weight": 3, "min": 0.4, "max": 1.8 }, "b": { "weight": 0, "terminalBand": 0.3 } },
        "inputs": { "u": { "moveWeight": 0.7 }, "v": { "target": 1, "targetWeight": 0.2 } },
    });
    for blocks in [&[1; HORIZON][..], &[1, 2, 3]].repeat(10) {
        let mut problem = problem(options.clone()).unwrap();
        problem.block_moves(blocks, &LinearPlant::coupled(0).shape);
        let case = Case::new(problem, None, random);
        let moved = |name: &str, k: isize| (case.at(name, k) - case.at(name, k - 1)).powi(2);
        let cost = over_horizon(|k| {
            3.0 * (case.at("a", k) - case.setpoint(0, k)).powi(2)
                + 0.7 * moved("u", k)
                + 0.1 * moved("v", k)
                + 0.2 * (case.at("v", k) - case.setpoint(3, k)).powi(2)
        });
        let limits = over_horizon(|k| {
            let (mean, margin) = (case.at("a", k), 0.5 * case.std(0, k));
            (0.4 - mean + margin).max(0.0) + (mean + margin - 1.8).max(0.0)
        });
        let error = case.at("b", 5) - case.situation.ahead[1][5];
        let band = [error, -error].map(|error| (error + 0.5 * case.std(1, 5) - 0.3).max(0.0));
        assert_close(case.judge().0, cost);
        assert_close(case.judge().1, limits + band[0] + band[1]);
    }
}

#[test]
fn formulas_lower_to_what_they_say() {
    let random = &mut Random::seeded(2);
    let options = json!({
        "outputs": { "a": { "weight": 0 }, "b": { "weight": 0 } },
        "inputs": { "u": { "moveWeight": 0 }, "v": { "moveWeight": 0 } },
        "variables": { "z": {} },
        "parameters": ["p"],
        "cost": "p*u + 2*abs(a - b) + max(u, v[-1]) + norm(a, z) + max(z, a, b)",
        "terminalCost": "(b - 1)^2",
        "constraints": ["abs(u) + v <= 2", "z == z[-1] + u"],
    });
    for _ in 0..20 {
        let case = Case::new(problem(options.clone()).unwrap(), None, random);
        let now = |k: isize| ["a", "b", "u", "v", "z", "p"].map(|name| case.at(name, k));
        let cost = over_horizon(|k| {
            let [a, b, u, _, z, p] = now(k);
            p * u + 2.0 * (a - b).abs() + u.max(case.at("v", k - 1)) + a.hypot(z) + z.max(a).max(b)
        });
        let violation = over_horizon(|k| {
            let [_, _, u, v, z, _] = now(k);
            (u.abs() + v - 2.0).max(0.0) + (z - case.at("z", k - 1) - u).abs()
        });
        assert_close(case.judge().0, cost + (case.at("b", 5) - 1.0).powi(2));
        assert_close(case.judge().1, violation);
    }
}

#[test]
fn a_terminal_cost_adds_its_quadratic_form_without_the_relays_and_changes_no_scale() {
    let (shape, target) = (&LinearPlant::coupled(0).shape, &[0.3, -0.2, 0.5, 0.1]);
    let random = &mut Random::seeded(3);
    let root = &Matrix::from_fn(5, 5, |_, _| random.normal());
    let terminal = TerminalCost {
        root,
        entries: &[0, 1, 2],
        target,
        start: &[0.0; 3],
        shape,
    };
    for (v, counts) in [(json!({}), 1.0), (json!({ "levels": [0, 1] }), 0.0)] {
        let problem = problem(json!({ "inputs": { "v": v } })).unwrap();
        let [with, without] = [Some(&terminal), None]
            .map(|it| Case::new(problem.clone(), it, &mut Random::seeded(4)));
        let z = [
            with.at("a", 5) - target[0],
            with.at("a", 4) - target[0],
            with.at("b", 5) - target[1],
            with.at("u", 5) - target[2],
            counts * (with.at("v", 5) - target[3]),
        ];
        let expected = (root * Matrix::from_column_slice(5, 1, &z)).norm_squared();
        assert_close(with.judge().0 - without.judge().0, expected);
        assert_eq!(with.program.cost_scale, without.program.cost_scale);
    }
}

#[test]
fn any_plan_is_projected_inside_the_limits_and_the_rate_limits() {
    let random = &mut Random::seeded(5);
    let options = json!({ "inputs": { "u": { "min": 0, "max": 2, "maxMove": 0.3 }, "v": { "levels": [0, 0.5, 2] } } });
    for _ in 0..100 {
        let mut case = Case::new(problem(options.clone()).unwrap(), None, random);
        case.plan
            .iter_mut()
            .for_each(|it| *it = [f64::NAN, 1e300, 3.0 * random.normal()][random.below(3)]);
        case.problem.project(&case.program, &mut case.plan);
        for k in 0..HORIZON as isize {
            assert!(
                ["u", "v"]
                    .iter()
                    .all(|name| (0.0..=2.0).contains(&case.at(name, k)))
            );
            assert!((case.at("u", k) - case.at("u", k - 1)).abs() <= 0.3);
        }
    }
}

#[test]
fn only_a_formula_that_can_differ_from_step_to_step_rules_out_blocks() {
    for (constraint, needs) in [
        ("u + v <= 1", false),
        ("a <= b", false),
        ("u == v", true),
        ("u <= v[-1]", true),
    ] {
        let problem = problem(json!({ "constraints": [constraint] })).unwrap();
        assert_eq!(problem.needs_free_inputs(), needs, "{constraint}");
    }
}

#[test]
fn a_bad_option_is_refused_by_its_path() {
    for (options, path) in [
        (
            json!({ "outputs": { "b": { "min": 2, "max": 1 } } }),
            "outputs.b.min",
        ),
        (
            json!({ "outputs": { "b": { "limitWeight": -1 } } }),
            "outputs.b.limitWeight",
        ),
        (
            json!({ "inputs": { "v": { "minHold": 2 } } }),
            "inputs.v.minHold",
        ),
        (
            json!({ "inputs": { "v": { "levels": [0, 1], "maxMove": 0.5 } } }),
            "inputs.v.maxMove",
        ),
        (
            json!({ "variables": { "z": { "initial": 1e60 } } }),
            "variables.z.initial",
        ),
    ] {
        let error = problem(options).unwrap_err();
        assert_eq!(error.code, ErrorCode::InvalidOption);
        assert!(error.message.starts_with(path), "{error}");
    }
}
