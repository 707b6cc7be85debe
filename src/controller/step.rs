//! One sample: take the readings in, solve, and remember the plan.

use super::estimate::Expectation;
use super::setup::{Setup, predictors};
use super::{Controller, PackedResult, StepRequest, StepResult, Timing};
use crate::clock::now_ms;
use crate::error::Result;
use crate::problem::{Merit, Uncertainty};
use crate::scp::{Dynamics, Report, Scp, Status};

impl Controller {
    pub fn step(&mut self, request: &StepRequest) -> Result<StepResult> {
        self.step_packed(&request.pack(&self.request_slots())?, request.trace)?;
        Ok(self.named_result())
    }

    /// [`Self::step`] without names. For each of [`Self::request_slots`], `packed` holds a count
    /// and that many values.
    pub fn step_packed(&mut self, packed: &[f64], trace: bool) -> Result<&PackedResult> {
        let start = now_ms();
        let readings = self.stage(packed)?;
        let mut past = std::mem::take(&mut self.setup.staged.past);
        let expected = self.expect(&past, &readings);
        self.take_readings(
            &mut past,
            &readings,
            expected.as_ref(),
            &self.memory.offsets,
        );
        self.setup.staged.past = past;
        self.setup
            .problem
            .lower(&self.setup.staged, &mut self.setup.program)?;

        // Nothing can fail from here on, and nothing has changed so far.
        let mut memory = std::mem::take(&mut self.memory);
        self.update_estimates(&mut memory, &readings, expected.as_ref());
        self.memory = memory;
        if let Some(expected) = expected.filter(|_| self.options.learning) {
            self.learn(&expected, &readings);
        }
        let (status, report, model_ms) = self.solve(start, trace);
        self.result.warnings = self.warnings(&readings, &report);
        let subproblem_ms = report.subproblem_ms;
        self.write_result(status, report);

        let Setup {
            problem,
            workspace,
            staged,
            ..
        } = &mut self.setup;
        std::mem::swap(&mut self.memory.past, &mut staged.past);
        self.memory
            .advance(problem, &workspace.nominal.values, &staged.ahead);
        self.result.timing = Timing {
            total_ms: now_ms() - start,
            model_ms,
            subproblem_ms,
        };
        Ok(&self.result)
    }

    /// Only from samples whose regressors and targets were all measured.
    fn learn(&mut self, expected: &Expectation, readings: &[f64]) {
        let Some(learner) = self
            .learner
            .as_mut()
            .filter(|_| self.memory.whole_rows > self.model.structure.depth())
        else {
            return;
        };
        let outputs = self.model.outputs.iter().zip(readings);
        let targets: Vec<f64> = outputs
            .map(|(output, reading)| reading - output.predictor().known_part(&expected.x))
            .collect();
        // What the model has taken over from the offset must not count twice.
        for (offset, learned) in self
            .memory
            .offsets
            .iter_mut()
            .zip(learner.observe(&expected.x, &targets).unwrap_or_default())
        {
            *offset -= learned.max(offset.min(0.0)).min(offset.max(0.0));
        }
    }

    /// Leaves the plan in the workspace, and returns the time spent in the GP too.
    fn solve(&mut self, start: f64, trace: bool) -> (Status, Report, f64) {
        let noise = (self.options.uncertainty == Uncertainty::Propagated).then(|| self.noise());
        let Setup {
            problem,
            wiring,
            workspace,
            program,
            staged: situation,
            ..
        } = &mut self.setup;
        let options = &self.options.solver;
        let memory = &mut self.memory;
        let predictors = &predictors(&self.model, self.learner.as_ref());
        let layout = &problem.layout;
        let offsets = &memory.offsets;
        let dynamics = &Dynamics {
            layout,
            wiring,
            situation,
            predictors,
            offsets,
            noise,
            elapsed_ms: 0.0.into(),
        };
        let mut scp = Scp {
            problem,
            program,
            situation,
            dynamics,
            options,
            work: workspace,
            deadline: options
                .time_budget_ms
                .filter(|&budget| budget < 1e9)
                .map_or(f64::INFINITY, |budget| start + budget),
            // λ falls back between steps, so that it stays just above the multipliers.
            penalty: (memory.penalty / 2.0)
                .min(options.max_penalty)
                .max(options.penalty),
            report: Report {
                trace: trace.then(Vec::new),
                ..Report::default()
            },
        };
        let status = scp.solve(
            &memory.shifted_plan(problem, &situation.past),
            memory.last_cost,
        );
        let Merit { cost, .. } = scp.work.nominal.merit;
        memory.penalty = scp.penalty;
        // An unfinished plan says nothing about what a good one costs, so the next step looks for
        // other starts.
        memory.last_cost = matches!(status, Status::Solved | Status::Infeasible).then_some(cost);
        (status, scp.report, dynamics.elapsed_ms.get())
    }
}
