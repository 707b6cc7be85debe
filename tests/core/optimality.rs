//! Plans against Ipopt's.

use crate::reference::{self, SIZES, read, request};
use lingp::{Controller, ControllerOptions, SolvedBy, Status, SubproblemSolver};

struct Errors {
    plan: f64,
    cost: f64,
    most_iterations: usize,
    clarabel_share: f64,
}

fn errors(
    size: usize,
    case: &str,
    is_cold: bool,
    adjust: &dyn Fn(&mut ControllerOptions),
) -> Errors {
    let reference = reference::load(size);
    let mut options: ControllerOptions = read(&reference["cases"][case]["options"]);
    adjust(&mut options);
    let mut controller = Controller::new(&reference::model(&reference, "auto"), options).unwrap();
    let mut plan = 0.0_f64;
    let mut cost = 0.0_f64;
    let mut iterations = Vec::new();
    let mut by_clarabel = 0;
    for step in reference["cases"][case]["steps"].as_array().unwrap() {
        if is_cold {
            controller.reset(None).unwrap();
        }
        let result = controller
            .step(&request(&step["request"]).traced())
            .unwrap();
        assert_eq!(
            result.status,
            Status::Solved,
            "N = {size}, {case}: {:?}",
            result.violations
        );
        let (inputs, optimum): (Vec<f64>, f64) =
            (read(&step["optimum"]["u"]), read(&step["optimum"]["cost"]));
        plan = result.plan.inputs["u"]
            .iter()
            .zip(inputs)
            .fold(plan, |worst, (a, b)| worst.max((a - b).abs()));
        cost = cost.max((result.cost - optimum).abs() / (1.0 + optimum));
        iterations.push(result.iterations);
        by_clarabel += result
            .trace
            .iter()
            .filter(|iteration| iteration.solver == SolvedBy::Clarabel)
            .count();
    }
    let clarabel_share = by_clarabel as f64 / iterations.iter().sum::<usize>() as f64;
    iterations.sort_unstable();
    let median = iterations[iterations.len() / 2];
    let most_iterations = iterations[iterations.len() - 1];
    println!(
        "N = {size} {case} cold {is_cold}: plan {plan:.1e} cost {cost:.1e} iterations \
         {median}/{most_iterations} Clarabel {clarabel_share:.2}"
    );
    Errors {
        plan,
        cost,
        most_iterations,
        clarabel_share,
    }
}

const CASES: [(&str, f64); 3] = [
    ("tracking", 2e-5),
    ("limit", 1e-4),
    ("general", f64::INFINITY),
];

#[test]
fn from_a_cold_start_and_with_a_tight_tolerance_both_solvers_find_ipopts_plans() {
    for subproblem in [SubproblemSolver::Auto, SubproblemSolver::Clarabel] {
        for (size, (case, allowed)) in SIZES
            .into_iter()
            .flat_map(|size| CASES.map(|case| (size, case)))
        {
            let errors = errors(size, case, true, &|options| {
                (options.solver.tolerance, options.solver.subproblem) = (1e-10, subproblem)
            });
            assert!(
                errors.plan < allowed && errors.cost < 1e-5,
                "N = {size}, {case}, {subproblem:?}"
            );
        }
    }
}

#[test]
fn default_settings_reach_ipopts_cost_in_few_iterations_and_without_clarabel() {
    for is_cold in [false, true] {
        for (size, (case, _)) in SIZES
            .into_iter()
            .flat_map(|size| CASES.map(|case| (size, case)))
        {
            let errors = errors(size, case, is_cold, &|_| {});
            assert!(
                errors.cost < 1e-4 && errors.most_iterations <= 15 && errors.clarabel_share < 0.02,
                "N = {size}, {case}"
            );
        }
    }
}
