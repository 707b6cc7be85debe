//! The stages from the stated program to a plan: easing its limits, solving, and rounding to levels.

use super::estimate::{Belief, last_drives};
use super::memory::Memory;
use super::plans::NamedPlan;
use super::settings::SETTINGS;
use super::setup::{Formulation, Formulations, Setup};
use super::starts::Starts;
use super::switching::{Relay, Rounding};
use super::target::Target;
use super::tune::Regulator;
use crate::dynamics::{Dynamics, Tangent};
use crate::problem::{Layout, Problem, Situation};
use crate::scp::{Propagation, Report, Scp, Simulator, Status, Wiring};
use std::cell::RefCell;

/// All that a step's plans are made from.
pub(super) struct Planner<'a> {
    pub dynamics: &'a dyn Dynamics,
    pub setup: &'a Setup,
    /// As the last step left it.
    pub memory: &'a Memory,
    pub belief: &'a Belief,
    pub target: &'a Target,
    pub regulator: Option<&'a Regulator>,
    /// When the step began, on the clock of `now_ms`.
    pub started: f64,
}

/// For each formulation, the inputs and variables to start from, by slot.
pub(super) struct WarmStarts {
    stated: Vec<f64>,
    relaxed: Vec<f64>,
}

/// How the plan in the stated formulation's workspace came about.
#[derive(Default)]
pub(super) struct Solution {
    pub status: Status,
    /// λ, as the next step should know it.
    pub penalty: f64,
    /// Of the continuous plan. An unfinished one says nothing about what a good one costs.
    pub finished_cost: Option<f64>,
    pub switching_cost: f64,
    pub report: Report,
    pub model_ms: f64,
}

impl Solution {
    fn is_finished(&self) -> bool {
        matches!(self.status, Status::Solved | Status::Infeasible)
    }
}

impl Planner<'_> {
    /// Writes each formulation's eased program. How far that gives way depends on the last plan.
    pub fn ease_limits(&self, Formulations { stated, relaxed }: &mut Formulations) -> WarmStarts {
        let relaxed = relaxed
            .as_mut()
            .map(|it| self.ease(it, &self.memory.relaxed_plan));
        WarmStarts {
            stated: self.ease(stated, &self.memory.plan),
            relaxed: relaxed.unwrap_or_default(),
        }
    }

    /// Algorithm 1, on the relaxed problem if there is one.
    pub fn solve(
        &self,
        formulations: &mut Formulations,
        starts: &WarmStarts,
        trace: bool,
    ) -> Solution {
        let solver = &self.setup.options.solver;
        let mut solution = Solution {
            // λ falls back between steps, so that it stays just above the multipliers.
            penalty: (self.memory.penalty / 2.0)
                .min(solver.max_penalty)
                .max(solver.penalty),
            ..Solution::default()
        };
        solution.report.trace = trace.then(Vec::new);
        let (continuous, start) = match &mut formulations.relaxed {
            Some(relaxed) => (relaxed, &starts.relaxed),
            None => (&mut formulations.stated, &starts.stated),
        };
        self.optimise(continuous, start, self.memory.last_cost, &mut solution);
        let cost = continuous.workspace.nominal.merit.cost;
        solution.finished_cost = (solution.is_finished() && cost.is_finite()).then_some(cost);
        solution
    }

    /// Turns the relaxed plan, if there is one, into one for the stated problem.
    pub fn round(
        &self,
        formulations: &mut Formulations,
        starts: &WarmStarts,
        mut solution: Solution,
    ) -> Solution {
        let (stated, Some(relaxed)) = (&mut formulations.stated, &formulations.relaxed) else {
            return solution;
        };
        let (problem, program) = (&stated.problem, &stated.eased.program);
        let (layout, design) = (&problem.layout, &self.setup.design);
        let simulator = &self.simulator(problem, &stated.wiring, &stated.situation);
        let (plan, source) = (&mut stated.workspace.nominal, &relaxed.workspace.nominal);
        copy_plan(relaxed, layout, &mut plan.values);
        plan.merit = program.evaluate(&mut plan.values);
        let relays = Relay::all(problem, &stated.situation.past);
        let rounding = Rounding {
            tangent: &Tangent::at(self.dynamics, source.arguments_at(layout.horizon / 2)).0,
            problem,
            program,
            simulator,
            penalty: solution.penalty,
            holds: &design.holds,
            weights: &design.scaled_weights.outputs,
            deadline: self.deadline(),
            tolerance: self.setup.options.solver.feasibility_tolerance,
        };
        solution.switching_cost = rounding.round(&relays, &starts.stated, plan);
        let is_fixed = |relay: &&Relay| !relay.switching.modulates;
        let is_all_chosen = relays.iter().filter(is_fixed).count() == layout.inputs;
        if solution.is_finished() && is_all_chosen && problem.variables.is_empty() {
            let is_feasible = plan.merit.worst <= self.setup.options.solver.feasibility_tolerance;
            solution.status = if is_feasible {
                Status::Solved
            } else {
                Status::Infeasible
            };
        } else if solution.is_finished() {
            for relay in &relays {
                for slot in relay.slots(layout) {
                    stated
                        .eased
                        .confine(slot, relay.switching.freedom_at(plan.values[slot]));
                }
            }
            self.refine(stated, &mut solution);
        }
        solution
    }

    /// Chooses again what is not switched, to suit the levels. The trace stays the relaxed problem's.
    fn refine(&self, stated: &mut Formulation, solution: &mut Solution) {
        let rounded = stated.workspace.nominal.values.clone();
        let trace = solution.report.trace.take();
        self.optimise(stated, &rounded, Some(f64::MAX), solution);
        solution.report.trace = trace;
    }

    /// Returns the plan to start from: the `last`, one step on.
    fn ease(&self, formulation: &mut Formulation, last: &NamedPlan) -> Vec<f64> {
        let Self { setup, memory, .. } = *self;
        let is_near_limit = setup.policy.noise_easing && self.is_near_limit(formulation);
        let (problem, situation) = (&formulation.problem, &formulation.situation);
        let (program, eased) = (&formulation.program, &mut formulation.eased);
        // A plan with levels can neither keep a reserve nor be corrected by feedback.
        let is_continuous = !problem.has_levels();
        eased.waive(program, problem, &setup.blind_steps);
        if setup.policy.input_reserve && is_continuous {
            eased.reserve_inputs(problem, &self.target.levels);
        }
        let mut warm = last.shifted(problem, &situation.past);
        let has_last = !last.is_empty() && !memory.belief.state.is_empty();
        let Some(scratch) = formulation.scratch.as_mut().filter(|_| has_last) else {
            return warm;
        };
        let simulator = &self.simulator(problem, &formulation.wiring, situation);
        if setup.policy.stabilising && is_continuous {
            let drives = Vec::from_iter(last_drives(self.dynamics.shape(), &memory.past));
            let starts = Starts {
                problem,
                program: &eased.program,
                simulator,
            };
            warm = starts.back_on_path(&warm, &memory.belief, &drives, scratch);
        }
        if is_near_limit {
            scratch.values[..warm.len()].copy_from_slice(&warm);
            simulator.complete(program, scratch);
            let (variances, blind_steps) = (&setup.loop_variances, &setup.blind_steps);
            eased.allow_for_noise(problem, &scratch.values, variances, blind_steps);
        }
        warm
    }

    /// Whether noise could take an output across a limit, from where it is or is heading.
    fn is_near_limit(&self, formulation: &Formulation) -> bool {
        let (problem, shape) = (&formulation.problem, self.dynamics.shape());
        (0..shape.outputs).any(|output| {
            let limits = &problem.output_limits[output];
            let noise = SETTINGS.noise_reach * self.setup.loop_variances[output].sqrt();
            let reach = self.setup.margin(problem, self.belief, output) + noise;
            let is_near = |value: f64| (value - limits.min).min(limits.max - value) < reach;
            is_near(self.belief.state[shape.head(output)])
                || (problem.is_tracked[output] && is_near(formulation.setpoint(output)))
        })
    }

    /// Solves the eased program, and adds what happened to the `solution`.
    fn optimise(
        &self,
        formulation: &mut Formulation,
        start: &[f64],
        last_cost: Option<f64>,
        solution: &mut Solution,
    ) {
        let (problem, situation) = (&formulation.problem, &formulation.situation);
        let program = &formulation.eased.program;
        let simulator = &self.simulator(problem, &formulation.wiring, situation);
        let scratch = RefCell::new(&mut formulation.scratch);
        let suggestions = &|| match (self.regulator, &mut **scratch.borrow_mut()) {
            (Some(regulator), Some(scratch)) => {
                let drives = Vec::from_iter(last_drives(self.dynamics.shape(), &situation.past));
                let last = &drives[..problem.layout.inputs];
                Starts {
                    problem,
                    program,
                    simulator,
                }
                .regulated(regulator, &self.target.levels, last, scratch)
            }
            _ => Vec::new(),
        };
        let mut scp = Scp {
            problem,
            program,
            situation,
            simulator,
            options: &self.setup.options.solver,
            work: &mut formulation.workspace,
            suggestions,
            deadline: self.deadline(),
            penalty: solution.penalty,
            report: std::mem::take(&mut solution.report),
        };
        solution.status = scp.solve(start, last_cost);
        (solution.penalty, solution.report) = (scp.penalty, scp.report);
        solution.model_ms += simulator.elapsed_ms.get();
    }

    fn deadline(&self) -> f64 {
        let budget = self.setup.options.solver.time_budget_ms;
        self.started + budget.filter(|&it| it < 1e9).unwrap_or(f64::INFINITY)
    }

    fn simulator<'a>(
        &'a self,
        problem: &'a Problem,
        wiring: &'a Wiring,
        situation: &'a Situation,
    ) -> Simulator<'a> {
        let (dynamics, setup, belief) = (self.dynamics, self.setup, self.belief);
        let (layout, estimator) = (&problem.layout, &setup.design.estimator);
        Simulator {
            layout,
            wiring,
            dynamics,
            state: &belief.state,
            offsets: &belief.offsets,
            forecasts: &situation.ahead[layout.outputs + layout.inputs..layout.first_variable],
            propagation: setup.policy.propagation.then(|| Propagation {
                start: estimator.covariance(dynamics.shape(), belief),
                process: estimator.process_noise(),
                ceilings: setup.policy.variance_cap.then_some(&setup.loop_variances),
                widenings: &belief.widenings,
                doubts: &belief.doubts,
            }),
            is_unstable: setup.policy.stabilising,
            elapsed_ms: 0.0.into(),
        }
    }
}

/// Between two layouts that differ in their blocks. The standard deviations come too, since no trial
/// of the rounding has the time for them.
fn copy_plan(relaxed: &Formulation, to: &Layout, plan: &mut [f64]) {
    let (from, source) = (&relaxed.problem.layout, &relaxed.workspace.nominal.values);
    for step in 0..to.horizon {
        (0..to.inputs)
            .for_each(|input| plan[to.input(step, input)] = source[from.input(step, input)]);
    }
    plan[to.input_slots().end..to.size()]
        .copy_from_slice(&source[from.input_slots().end..from.size()]);
}
