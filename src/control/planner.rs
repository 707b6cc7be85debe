//! The stages from the stated program to a plan: easing its limits, solving, and rounding to levels.

use super::detour::Goal;
use super::estimate::{Belief, last_drives};
use super::memory::Memory;
use super::plans::NamedPlan;
use super::settings::SETTINGS;
use super::setup::{Formulation, Formulations, Setup};
use super::starts::Starts;
use super::switching::{Relay, Rounding};
use super::target::Target;
use super::tune::Regulator;
use crate::dynamics::{Covariance, Dynamics, Tangent};
use crate::problem::{Layout, Problem, Situation};
use crate::scp::{Duals, Propagation, Report, Scp, Simulator, Status, Trajectory, Wiring};

/// All that a step's plans are made from.
pub(super) struct Planner<'a> {
    pub dynamics: &'a dyn Dynamics,
    pub setup: &'a Setup,
    /// As the last step left it.
    pub memory: &'a Memory,
    pub belief: &'a Belief,
    /// The belief's, where uncertainty is propagated.
    pub covariance: &'a Covariance,
    pub target: &'a Target,
    pub regulator: Option<&'a Regulator>,
    /// When the step began, on the clock of `now_ms`.
    pub started: f64,
}

/// How the plan in the stated formulation's workspace came about.
#[derive(Default)]
pub(super) struct Solution {
    pub status: Status,
    /// λ, as the next step should know it.
    pub penalty: f64,
    /// Of the continuous plan. An unfinished one says nothing about what a good one costs.
    pub finished_cost: Option<f64>,
    /// Of the continuous plan.
    pub duals: Duals,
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
    /// Writes each formulation's eased program and warm start. How far the first gives way depends on
    /// the last plan.
    pub fn ease_limits(&self, Formulations { stated, relaxed }: &mut Formulations) {
        if let Some(relaxed) = relaxed {
            self.ease(relaxed, &self.memory.relaxed_plan);
        }
        self.ease(stated, &self.memory.plan);
    }

    /// Algorithm 1, on the relaxed problem if there is one. The `duals` are the last step's.
    pub fn solve(&self, formulations: &mut Formulations, duals: Duals, trace: bool) -> Solution {
        let solver = &self.setup.options.solver;
        let mut solution = Solution {
            // λ falls back between steps, so that it stays just above the multipliers.
            penalty: (self.memory.penalty
                / if self.is_routine() && self.memory.was_infeasible {
                    1.0
                } else {
                    2.0
                })
            .min(solver.max_penalty)
            .max(solver.penalty),
            duals,
            ..Solution::default()
        };
        solution.report.trace = trace.then(Vec::new);
        let continuous = formulations
            .relaxed
            .as_mut()
            .unwrap_or(&mut formulations.stated);
        self.optimise(continuous, self.memory.last_cost, &mut solution);
        let cost = continuous.workspace.nominal.merit.cost;
        solution.finished_cost = (solution.is_finished() && cost.is_finite()).then_some(cost);
        solution
    }

    /// Turns the relaxed plan, if there is one, into one for the stated problem.
    pub fn round(&self, formulations: &mut Formulations, mut solution: Solution) -> Solution {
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
            deadline: self.setup.deadline(self.started),
            tolerance: self.setup.options.solver.feasibility_tolerance,
        };
        solution.switching_cost = rounding.round(&relays, &stated.warm, plan);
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
        stated.warm.clone_from(&stated.workspace.nominal.values);
        let trace = solution.report.trace.take();
        let duals = std::mem::take(&mut solution.duals);
        self.optimise(stated, Some(f64::MAX), solution);
        solution.duals = duals;
        solution.report.trace = trace;
    }

    /// The plan to start from is the `last`, one step on.
    fn ease(&self, formulation: &mut Formulation, last: &NamedPlan) {
        let Self { setup, memory, .. } = *self;
        let is_near_limit = setup.policy.noise_easing && self.is_near_limit(formulation);
        let (problem, situation) = (&formulation.problem, &formulation.situation);
        let (program, eased) = (&formulation.program, &mut formulation.eased);
        // A plan with levels can neither keep a reserve nor be corrected by feedback.
        let is_continuous = !problem.has_levels();
        eased.waive(program, problem, &setup.blind_steps);
        let level = |output: usize| self.belief.state[self.dynamics.shape().head(output)];
        let fences = setup
            .fences
            .iter()
            .filter(|it| it.stands_at(level(it.output)));
        eased.fence(
            problem,
            fences.copied(),
            situation.counted(problem.layout.horizon),
        );
        if setup.policy.early_stopping {
            eased.aim_inside(problem, &setup.one_step_stds);
        }
        if let Some(reserve) = setup.reserve(problem).filter(|_| is_continuous) {
            eased.reserve_inputs(problem, &self.target.levels, reserve);
        }
        let warm = &mut formulation.warm;
        last.shift(problem, &situation.past, warm);
        let has_last = !last.is_empty() && !memory.belief.state.is_empty();
        let Some(scratch) = formulation.scratch.as_mut().filter(|_| has_last) else {
            return;
        };
        let simulator = &self.simulator(problem, &formulation.wiring, situation);
        if setup.stabilises(problem) && is_continuous {
            let drives = last_drives(self.dynamics.shape(), &memory.past);
            let starts = Starts {
                problem,
                program: &eased.program,
                simulator,
            };
            *warm = starts.back_on_path(warm, &memory.belief, &drives, scratch);
        }
        if is_near_limit {
            scratch.values[..warm.len()].copy_from_slice(warm);
            simulator.complete(program, scratch);
            let (variances, blind_steps) = (&setup.loop_variances, &setup.blind_steps);
            eased.allow_for_noise(problem, &scratch.values, variances, blind_steps);
        }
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
        last_cost: Option<f64>,
        solution: &mut Solution,
    ) {
        let (problem, situation) = (&formulation.problem, &formulation.situation);
        let program = &formulation.eased.program;
        let simulator = &self.simulator(problem, &formulation.wiring, situation);

        let suggestion = &|plan: &mut Trajectory| {
            let Some(regulator) = self.regulator else {
                return false;
            };
            let goal = Goal {
                regulator,
                levels: &self.target.levels,
            };
            let starts = Starts {
                problem,
                program,
                simulator,
            };
            let drives = last_drives(self.dynamics.shape(), &situation.past);
            starts.regulate(goal, &drives[..problem.layout.inputs], plan);
            true
        };
        // These are the problems on which the active-set method is apt to give up.
        let carries_duals = problem.has_formula_cost || self.memory.was_infeasible;
        if !carries_duals {
            solution.duals.clear();
        }
        let mut scp = Scp {
            problem,
            program,
            situation,
            simulator,
            options: &self.setup.options.solver,
            work: &mut formulation.workspace,
            suggestion,
            is_routine: self.is_routine(),
            was_infeasible: self.memory.was_infeasible,
            errors: (self.setup.policy.early_stopping).then_some(&self.setup.one_step_stds),
            deadline: self.setup.deadline(self.started),
            duals: carries_duals.then_some(&mut solution.duals),
            penalty: solution.penalty,
            report: std::mem::take(&mut solution.report),
        };
        solution.status = scp.solve(&formulation.warm, last_cost);
        (solution.penalty, solution.report) = (scp.penalty, scp.report);
        solution.model_ms += simulator.elapsed_ms.get();
    }

    /// Whether what the last step has checked need not be checked again.
    fn is_routine(&self) -> bool {
        (self.setup.policy.early_stopping || self.memory.was_infeasible)
            && self.memory.calm_steps != 0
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
                start: self.covariance,
                process: estimator.process_noise(),
                ceilings: setup.policy.variance_cap.then_some(&setup.loop_variances),
                widenings: &belief.widenings,
                doubts: &belief.doubts,
            }),
            is_unstable: setup.stabilises(problem),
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
