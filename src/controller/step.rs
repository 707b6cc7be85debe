//! One sample: take the readings in, solve, and remember the plan.

use super::setup::Setup;
use super::{Controller, PackedResult, StepRequest, StepResult, Timing};
use crate::clock::now_ms;
use crate::error::Result;
use crate::problem::{Merit, Uncertainty};
use crate::scp::{Propagation, Report, Scp, Simulator, Status};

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
        let Setup {
            problem,
            estimator,
            staged,
            program,
            ..
        } = &mut self.setup;
        let mut belief = self.memory.belief.clone();
        let dynamics = self.model.dynamics(self.learner.as_ref());
        estimator.update(
            &*dynamics,
            &mut belief,
            &mut staged.past,
            &problem.depths,
            &readings,
        );
        drop(dynamics);
        problem.lower(staged, program)?;

        // Nothing can fail from here on, and nothing has changed so far.
        self.memory.belief = belief;
        self.memory.count_row(&readings, estimator.window);
        if let Some(learner) = &mut self.learner
            && self.options.learning
            && self.memory.whole_rows > estimator.window
            && let Some(learned) = learner.observe(&self.model, &staged.past)
        {
            self.memory.belief.hand_over(&learned);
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

    /// Leaves the plan in the workspace, and returns the time spent in the GP too.
    fn solve(&mut self, start: f64, trace: bool) -> (Status, Report, f64) {
        let Setup {
            problem,
            wiring,
            workspace,
            program,
            estimator,
            staged: situation,
            ..
        } = &mut self.setup;
        let options = &self.options.solver;
        let memory = &mut self.memory;
        let dynamics = &*self.model.dynamics(self.learner.as_ref());
        let layout = &problem.layout;
        let propagation =
            (self.options.uncertainty == Uncertainty::Propagated).then(|| Propagation {
                start: estimator.covariance(dynamics.shape(), &memory.belief),
                process: None,
                ceilings: None,
            });
        let simulator = &Simulator {
            layout,
            wiring,
            dynamics,
            state: &memory.belief.state,
            offsets: &memory.belief.offsets,
            forecasts: &situation.ahead[layout.outputs + layout.inputs..layout.first_variable],
            propagation,
            is_unstable: false,
            elapsed_ms: 0.0.into(),
        };
        let mut scp = Scp {
            problem,
            program,
            situation,
            simulator,
            options,
            work: workspace,
            suggestions: &Vec::new,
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
        // An unfinished plan says nothing about what a good one costs, so the next step looks for other starts.
        memory.last_cost = matches!(status, Status::Solved | Status::Infeasible).then_some(cost);
        (status, scp.report, simulator.elapsed_ms.get())
    }
}
