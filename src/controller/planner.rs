//! One step's plan: where the optimiser starts, what it is spared, and the rounding to levels.

use super::limits::{concede, is_near_limit};
use super::memory::Memory;
use super::rounding::{Relay, Rounding};
use super::setup::Setup;
use super::starts::Starts;
use crate::dynamics::Dynamics;
use crate::estimator::Belief;
use crate::problem::{ControllerOptions, Program, Uncertainty};
use crate::scp::{Propagation, Report, Scp, Simulator, Status, Trajectory, Workspace};
use std::cell::RefCell;

/// Rounding must not trade a limit for a better cost, so it is judged with at least this λ.
const ROUNDING_PENALTY: f64 = 1e3;

pub(super) struct Planner<'a> {
    pub dynamics: &'a dyn Dynamics,
    pub options: &'a ControllerOptions,
    /// The belief a sample ago.
    pub earlier: &'a Belief,
    /// For each output, how far its mean keeps from a limit.
    pub margins: &'a [f64],
    pub deadline: f64,
    pub is_traced: bool,
}

pub(super) struct Planned {
    pub status: Status,
    /// Without penalties.
    pub cost: f64,
    pub report: Report,
    pub model_ms: f64,
}

impl Planner<'_> {
    /// Leaves the plan in the workspace. The program is lowered, and `memory` has the new belief and
    /// target but still the old past and plan.
    pub fn plan(&self, setup: &mut Setup, memory: &mut Memory) -> Planned {
        let Setup {
            design,
            problem,
            wiring,
            blind_steps,
            workspace,
            scratch,
            program,
            constraints,
            cost_to_go,
            staged: situation,
            ..
        } = setup;
        let Self {
            dynamics,
            earlier,
            deadline,
            ..
        } = *self;
        let shape = dynamics.shape();
        let layout = &problem.layout;
        let options = &self.options.solver;
        let belief = &memory.belief;
        let loop_variances = design.loop_variances.as_deref();
        let propagation =
            (self.options.uncertainty == Uncertainty::Propagated).then(|| Propagation {
                start: design.estimator.covariance(shape, belief),
                process: design.estimator.process_noise(),
                ceilings: loop_variances,
            });
        let relays = Relay::all(problem, &situation.past);
        let simulator = &Simulator {
            layout,
            wiring,
            dynamics,
            state: &belief.state,
            offsets: &belief.offsets,
            forecasts: &situation.ahead[layout.outputs + layout.inputs..layout.first_variable],
            propagation,
            is_unstable: design.tuned().is_some_and(|tuned| tuned.is_unstable),
            elapsed_ms: 0.0.into(),
        };
        cost_to_go.follow(shape, design, &memory.target);
        cost_to_go.add_to(program, problem, shape, &belief.state, &memory.target);
        constraints.take_from(program, problem, blind_steps);
        relays.iter().for_each(|relay| relay.lock(problem, program));

        let shifted = memory.shifted_plan(problem, &situation.past);
        let mut warm = None;
        if let Some(scratch) = scratch {
            if simulator.is_unstable && memory.has_plan(problem) && !earlier.state.is_empty() {
                let drives: Vec<f64> = memory.past[layout.outputs..layout.first_variable]
                    .iter()
                    .map(|past| past[0])
                    .collect();
                let starts = Starts {
                    problem,
                    program,
                    simulator,
                };
                warm = Some(starts.back_on_path(
                    &shifted,
                    &earlier.state,
                    &drives,
                    &earlier.offsets,
                    scratch,
                ));
            }
            let is_near = |variances: &&[f64]| {
                (0..layout.outputs).any(|output| {
                    let aim = situation.ahead[problem.aim_of(output)][0];
                    let places = [belief.state[shape.head(output)]]
                        .into_iter()
                        .chain(problem.is_tracked[output].then_some(aim));
                    places.into_iter().any(|value| {
                        is_near_limit(
                            problem,
                            output,
                            value,
                            self.margins[output],
                            variances[output].sqrt(),
                        )
                    })
                })
            };
            if let Some(variances) = loop_variances
                .filter(is_near)
                .filter(|_| memory.has_plan(problem))
            {
                scratch.values[..layout.chosen].copy_from_slice(warm.as_ref().unwrap_or(&shifted));
                simulate(simulator, program, scratch);
                concede(program, problem, &scratch.values, variances);
            }
        }

        // λ falls back between steps, so that it stays just above the multipliers.
        let mut penalty = (memory.penalty / 2.0)
            .min(options.max_penalty)
            .max(options.penalty);
        let mut report = Report {
            trace: self.is_traced.then(Vec::new),
            ..Report::default()
        };
        let scratch = RefCell::new(scratch);
        let mut solve =
            |program: &Program, work: &mut Workspace, start: &[f64], last_cost: Option<f64>| {
                let suggestions = &|| match (&cost_to_go.regulator, &mut **scratch.borrow_mut()) {
                    (Some(regulator), Some(scratch)) => {
                        let last: Vec<f64> = situation.past[layout.outputs..][..layout.inputs]
                            .iter()
                            .map(|past| past[0])
                            .collect();
                        Starts {
                            problem,
                            program,
                            simulator,
                        }
                        .regulated(
                            regulator,
                            &memory.target.levels,
                            &last,
                            scratch,
                        )
                    }
                    _ => Vec::new(),
                };
                let mut scp = Scp {
                    problem,
                    program,
                    situation,
                    simulator,
                    options,
                    work,
                    suggestions,
                    deadline,
                    penalty,
                    report: std::mem::take(&mut report),
                };
                let status = scp.solve(start, last_cost);
                penalty = scp.penalty;
                report = scp.report;
                status
            };
        // A rounded plan always costs more than the relaxed one did, which is no jump.
        let last_cost = memory
            .last_cost
            .map(|cost| if relays.is_empty() { cost } else { f64::MAX });
        let mut status = solve(
            program,
            workspace,
            warm.as_ref().unwrap_or(&shifted),
            last_cost,
        );

        let mut switching_cost = 0.0;
        if !relays.is_empty() {
            let rounding = Rounding {
                problem,
                program,
                simulator,
                penalty: ROUNDING_PENALTY,
                deadline,
            };
            switching_cost = rounding.round(&relays, &shifted, &mut workspace.nominal);
            let rounded = workspace.nominal.values.clone();
            let is_finished = matches!(status, Status::Solved | Status::Infeasible);
            if is_finished && (relays.len() < layout.inputs || !problem.variables.is_empty()) {
                relays
                    .iter()
                    .for_each(|relay| relay.fix(problem, program, &rounded));
                status = solve(program, workspace, &rounded, Some(f64::MAX));
            } else {
                simulate(simulator, program, &mut workspace.nominal);
                let is_feasible = workspace.nominal.merit.worst <= options.feasibility_tolerance;
                if is_finished {
                    status = if is_feasible {
                        Status::Solved
                    } else {
                        Status::Infeasible
                    };
                }
            }
        }
        let cost = workspace.nominal.merit.cost;
        let model_ms = simulator.elapsed_ms.get();
        memory.penalty = penalty;
        // An unfinished plan says nothing about what a good one costs, so the next step looks for
        // other starts.
        memory.last_cost = (matches!(status, Status::Solved | Status::Infeasible)
            && cost.is_finite())
        .then_some(cost);
        Planned {
            status,
            cost: cost + switching_cost,
            report,
            model_ms,
        }
    }
}

/// Completes and judges a plan, from its inputs and variables.
fn simulate(simulator: &Simulator, program: &Program, plan: &mut Trajectory) {
    simulator.roll_means(plan);
    simulator.roll_stds(plan);
    if simulator.propagation.is_some() {
        simulator.linearise(plan);
    }
    plan.merit = program.evaluate(&mut plan.values);
}
