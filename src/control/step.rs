//! One sample, stage by stage.

use super::controller::Controller;
use super::detour::{Detour, Goal, Scout};
use super::learn::Adaptation;
use super::margin_stages::Margins;
use super::planner::{Planner, Solution};
use super::preparation::Preparation;
use super::request::StepRequest;
use super::result::{PackedResult, PlanReader, StepResult, Timing, violations};
use super::settings::SETTINGS;
use super::supervise::{Alert, AlertCode, Observation, raise_alerts};
use crate::base::clock::now_ms;
use crate::base::error::Result;
use crate::scp::Status;
use std::mem::swap;

impl Controller {
    /// [`Self::step`] without names. For each of [`Self::request_slots`], `packed` holds a count
    /// and that many values. The steps that are left may follow.
    #[doc(hidden)]
    pub fn step_packed(&mut self, packed: &[f64], trace: bool) -> Result<&PackedResult> {
        let started = now_ms();
        let mut change = None;
        if self.adaptation.as_ref().is_some_and(Adaptation::is_tuning) {
            // A request that is refused must not let a model take over.
            match self.probe() {
                Some(_) => drop(self.stage_probe(packed)?),
                None => self.prepare(packed)?,
            }
            change = self.adopt_winner();
        }
        let solution = if self.probe().is_some() {
            let (readings, alerts) = self.stage_probe(packed)?;
            self.change = None;
            self.probe_plant(&readings, alerts, started);
            Solution::default()
        } else {
            self.follow_detour();
            self.prepare(packed)?;
            // Nothing can fail from here on.
            self.change = change;
            self.control(started, trace)
        };
        self.write_result(solution, started);
        Ok(&self.result)
    }

    fn control(&mut self, started: f64, trace: bool) -> Solution {
        self.learn();
        let mut solution = self.plan(started, trace);
        self.supervise(&solution);
        let cues = self.cues();
        self.memory.duals = std::mem::take(&mut solution.duals);
        self.commit(&solution);
        self.plan_detour(started);
        self.adapt(&cues, started);
        solution
    }

    fn prepare(&mut self, packed: &[f64]) -> Result<()> {
        let mut stages = Preparation {
            dynamics: &*self.model.dynamics(self.learner.as_ref()),
            setup: &self.setup,
            memory: &self.memory,
            formulations: &mut self.formulations,
            sample: &mut self.sample,
            terminal: &mut self.terminal,
        };
        stages.stage(packed)?;
        let prior = stages.predict();
        stages.judge_readings(&prior);
        if self.adaptation.is_some() {
            stages.note_innovations(&prior);
        }
        stages.estimate(prior);
        stages.widen_margins();
        stages.select_target();
        stages.lower()
    }

    fn plan(&mut self, started: f64, trace: bool) -> Solution {
        let duals = std::mem::take(&mut self.memory.duals);
        let stages = Planner {
            dynamics: &*self.model.dynamics(self.learner.as_ref()),
            setup: &self.setup,
            memory: &self.memory,
            belief: &self.sample.belief,
            covariance: &self.sample.covariance,
            target: &self.sample.target,
            regulator: self.terminal.regulator.as_ref(),
            started,
        };
        stages.ease_limits(&mut self.formulations);
        let solution = stages.solve(&mut self.formulations, duals, trace);
        stages.round(&mut self.formulations, solution)
    }

    /// Updates the weights, from a window of readings that were all believed and showed no fault.
    fn learn(&mut self) {
        let (sample, window) = (&mut self.sample, self.model.structure.depth());
        self.memory.whole_rows = self.memory.whole_rows_after(&sample.judged, window);
        if let Some(learner) = &mut self.learner
            && self.setup.policy.learning
            && self.memory.whole_rows > window
            && let Some(learned) =
                learner.observe(&self.model, &self.formulations.stated.situation.past)
        {
            sample.belief.hand_over(&learned);
        }
    }

    fn supervise(&mut self, solution: &Solution) {
        let sample = &mut self.sample;
        let seen = Observation {
            dynamics: &*self.model.dynamics(self.learner.as_ref()),
            setup: &self.setup,
            stated: &self.formulations.stated,
            judged: &sample.judged,
            belief: &sample.belief,
            target: &sample.target.levels,
            status: solution.status,
            report: &solution.report,
            is_on_detour: self.setup.is_on_detour(&self.formulations.stated.problem)
                && self.memory.detour.way_cost.is_some()
                && solution.finished_cost < self.memory.last_cost,
            has_acted: !self.memory.past[self.model.shape().outputs].is_empty(),
        };
        let stepper = &mut sample.filter_work.stepper;
        self.alerts = raise_alerts(&seen, &mut self.memory.monitor, stepper);
    }

    fn commit(&mut self, solution: &Solution) {
        let (memory, sample) = (&mut self.memory, &mut self.sample);
        let margins = Margins {
            dynamics: &*self.model.dynamics(self.learner.as_ref()),
            setup: &self.setup,
            stated: &self.formulations.stated,
        };
        let is_feasible = solution.status != Status::Infeasible;
        margins.tally(
            &sample.judged,
            &sample.belief,
            is_feasible,
            &mut memory.tallies,
        );
        let has_failed =
            |it: &Alert| matches!(it.code, AlertCode::NoResponse | AlertCode::StuckAtLimit);
        if self.alerts.iter().any(has_failed) {
            memory.whole_rows = 0;
        }
        swap(&mut memory.doubt, &mut sample.doubt);
        swap(&mut memory.belief, &mut sample.belief);
        swap(&mut memory.target, &mut sample.target);
        memory.penalty = solution.penalty;
        memory.last_cost = solution.finished_cost;
        memory.was_infeasible = !is_feasible;
        memory.calm_steps = (memory.calm_steps + 1) % SETTINGS.calm_steps;
        memory.advance(&mut self.formulations, sample.judged.believed());
        swap(&mut memory.sensors, &mut sample.judged.sensors);
    }

    /// Chooses the next step's horizon, and where the loop is stuck, its plan.
    fn plan_detour(&mut self, started: f64) {
        let (setup, stated, memory) = (&self.setup, &self.formulations.stated, &mut self.memory);
        let Some(regulator) = self
            .terminal
            .regulator
            .as_ref()
            .filter(|_| setup.policy.detours)
        else {
            return memory.detour = Detour::default();
        };
        let scout = Scout {
            dynamics: &*self.model.dynamics(self.learner.as_ref()),
            structure: &self.model.structure,
            setup,
            stated,
            belief: &memory.belief,
            goal: Goal {
                regulator,
                levels: &memory.target.levels,
            },
            deadline: setup.deadline(started),
        };
        memory.detour.review(&scout, &mut memory.plan);
    }

    /// Gives the stated problem the horizon that the last step chose, unless that is too large.
    fn follow_detour(&mut self) {
        let horizon = self.memory.detour.horizon.max(self.setup.design.horizon);
        if horizon != self.problem().layout.horizon {
            let dynamics = &*self.model.dynamics(self.learner.as_ref());
            if let Ok(stated) = self.setup.formulate(&self.model, dynamics, horizon) {
                self.formulations.stated = stated;
            }
        }
    }

    fn write_result(&mut self, solution: Solution, started: f64) {
        let (result, stated) = (&mut self.result, &self.formulations.stated);
        let (plan, report) = (&stated.workspace.nominal, solution.report);
        result.status = solution.status;
        result.cost =
            plan.merit.cost + solution.switching_cost - stated.eased.fence_cost(&plan.values);
        result.iterations = report.iterations;
        result.plan.clear();
        for (_, _, slots) in &stated.plan_slots {
            result.plan.extend(slots.iter().map(|&it| plan.values[it]));
        }
        let tolerance = self.setup.options.solver.feasibility_tolerance;
        result.violations = violations(&stated.problem, &stated.program, &plan.values, tolerance);
        result.warnings = self.alerts.iter().map(|it| it.message.clone()).collect();
        result.trace.clear();
        if let Some(iterations) = report.trace {
            let solved = self.formulations.relaxed.as_ref().unwrap_or(stated);
            let (problem, slots) = (&solved.problem, &solved.plan_slots);
            let reader = PlanReader { problem, slots };
            result
                .trace
                .extend(iterations.into_iter().map(|it| reader.iteration(it)));
        }
        result.timing = Timing {
            total_ms: now_ms() - started,
            model_ms: solution.model_ms,
            subproblem_ms: report.subproblem_ms,
        };
    }

    /// Plans the horizon from one sample's readings. [`Self::alerts`], [`Self::estimate`] and
    /// [`Self::eased_limits`] tell more about it.
    pub fn step(&mut self, request: &StepRequest) -> Result<StepResult> {
        let packed = request.pack(&self.request_slots())?;
        let result = self.step_packed(&packed, request.trace)?.clone();
        let reader = PlanReader {
            problem: self.problem(),
            slots: &self.formulations.stated.plan_slots,
        };
        let plan = reader.plan(&self.formulations.stated.workspace.nominal.values);
        Ok(StepResult {
            inputs: plan
                .inputs
                .iter()
                .map(|(name, values)| (name.clone(), values[0]))
                .collect(),
            status: result.status,
            plan,
            cost: result.cost,
            violations: result.violations,
            warnings: result.warnings,
            iterations: result.iterations,
            timing: result.timing,
            trace: result.trace,
        })
    }
}
