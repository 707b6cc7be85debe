//! One sample, stage by stage.

use super::controller::Controller;
use super::estimate::Belief;
use super::learn::Adaptation;
use super::margin_stages::Margins;
use super::margins::Doubt;
use super::planner::{Planner, Solution};
use super::preparation::Preparation;
use super::request::StepRequest;
use super::result::{PackedResult, PlanReader, StepResult, Timing, plan_slots, violations};
use super::supervise::{Alert, AlertCode, Judged, Observation, raise_alerts};
use super::target::Target;
use crate::base::clock::now_ms;
use crate::base::error::Result;
use crate::scp::Status;

/// What is known of the plant at this sample, and where it should go.
struct Sample {
    judged: Judged,
    /// For each output, where learning asks for them.
    innovations: Vec<f64>,
    belief: Belief,
    doubt: Doubt,
    target: Target,
}

impl Controller {
    /// [`Self::step`] without names. For each of [`Self::request_slots`], `packed` holds a count
    /// and that many values.
    #[doc(hidden)]
    pub fn step_packed(&mut self, packed: &[f64], trace: bool) -> Result<&PackedResult> {
        let started = now_ms();
        let mut change = None;
        if self.adaptation.as_ref().is_some_and(Adaptation::is_tuning) {
            // A request that is refused must not let a model take over.
            match self.probe() {
                Some(_) => drop(self.stage_probe(packed)?),
                None => drop(self.prepare(packed)?),
            }
            change = self.adopt_winner();
        }
        let solution = if self.probe().is_some() {
            let (readings, alerts) = self.stage_probe(packed)?;
            self.change = None;
            self.probe_plant(&readings, alerts, started);
            Solution::default()
        } else {
            let sample = self.prepare(packed)?;
            // Nothing can fail from here on.
            self.change = change;
            self.control(sample, started, trace)
        };
        self.write_result(solution, started);
        Ok(&self.result)
    }

    fn control(&mut self, mut sample: Sample, started: f64, trace: bool) -> Solution {
        self.learn(&mut sample);
        let solution = self.plan(&sample, started, trace);
        self.supervise(&sample, &solution);
        let (cues, innovations) = (self.cues(), std::mem::take(&mut sample.innovations));
        self.commit(sample, &solution);
        self.adapt(&cues, &innovations, started);
        solution
    }

    fn prepare(&mut self, packed: &[f64]) -> Result<Sample> {
        let mut stages = Preparation {
            dynamics: &*self.model.dynamics(self.learner.as_ref()),
            setup: &self.setup,
            memory: &self.memory,
            formulations: &mut self.formulations,
            terminal: &mut self.terminal,
        };
        let (readings, bridged) = stages.stage(packed)?;
        let prior = stages.predict();
        let judged = Judged {
            bridged,
            ..stages.judge_readings(&prior, &readings)
        };
        let is_learning = self.adaptation.is_some();
        let innovations = is_learning.then(|| stages.innovations(&prior, &judged));
        let mut belief = stages.estimate(prior, &judged);
        let doubt = stages.widen_margins(&judged, &mut belief);
        let target = stages.select_target(&belief);
        stages.lower(&belief, &target)?;
        Ok(Sample {
            judged,
            innovations: innovations.unwrap_or_default(),
            belief,
            doubt,
            target,
        })
    }

    fn plan(&mut self, sample: &Sample, started: f64, trace: bool) -> Solution {
        let stages = Planner {
            dynamics: &*self.model.dynamics(self.learner.as_ref()),
            setup: &self.setup,
            memory: &self.memory,
            belief: &sample.belief,
            target: &sample.target,
            regulator: self.terminal.regulator.as_ref(),
            started,
        };
        let starts = stages.ease_limits(&mut self.formulations);
        let solution = stages.solve(&mut self.formulations, &starts, trace);
        stages.round(&mut self.formulations, &starts, solution)
    }

    /// Updates the weights, from a window of readings that were all believed and showed no fault.
    fn learn(&mut self, sample: &mut Sample) {
        let window = self.model.structure.depth();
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

    fn supervise(&mut self, sample: &Sample, solution: &Solution) {
        let seen = Observation {
            dynamics: &*self.model.dynamics(self.learner.as_ref()),
            setup: &self.setup,
            stated: &self.formulations.stated,
            judged: &sample.judged,
            belief: &sample.belief,
            target: &sample.target.levels,
            status: solution.status,
            report: &solution.report,
            has_acted: !self.memory.past[self.model.shape().outputs].is_empty(),
        };
        self.alerts = raise_alerts(&seen, &mut self.memory.monitor);
    }

    fn commit(&mut self, sample: Sample, solution: &Solution) {
        let memory = &mut self.memory;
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
        memory.doubt = sample.doubt;
        memory.belief = sample.belief;
        memory.target = sample.target;
        memory.penalty = solution.penalty;
        memory.last_cost = solution.finished_cost;
        memory.advance(&mut self.formulations, sample.judged.believed());
        memory.sensors = sample.judged.sensors;
    }

    fn write_result(&mut self, solution: Solution, started: f64) {
        let (result, stated) = (&mut self.result, &self.formulations.stated);
        let (plan, report) = (&stated.workspace.nominal, solution.report);
        result.status = solution.status;
        result.cost = plan.merit.cost + solution.switching_cost;
        result.iterations = report.iterations;
        result.plan.clear();
        for (_, _, slots) in &self.setup.plan_slots {
            result.plan.extend(slots.iter().map(|&it| plan.values[it]));
        }
        let tolerance = self.setup.options.solver.feasibility_tolerance;
        result.violations = violations(&stated.problem, &stated.program, &plan.values, tolerance);
        result.warnings = self.alerts.iter().map(|it| it.message.clone()).collect();
        result.trace.clear();
        if let Some(iterations) = report.trace {
            let problem = &self.formulations.relaxed.as_ref().unwrap_or(stated).problem;
            let slots = &plan_slots(&problem.layout);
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
            slots: &self.setup.plan_slots,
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
