//! Where the descent starts.
//!
//! The paper starts from the shifted plan alone. Where the plant is flat in an input, a fitted
//! slope of the wrong sign makes that a local optimum, which can last a whole run. So other starts
//! are screened.

use super::descent::Scp;
use super::report::Status;
use super::screening::{Screening, screening_cost};
use super::settings::SETTINGS;

impl Scp<'_> {
    /// Optimises from `warm`, the inputs and variables by slot. `last_cost` is that of the plan it
    /// was shifted from. The result is the workspace's nominal plan.
    pub fn solve(&mut self, warm: &[f64], last_cost: Option<f64>) -> Status {
        self.prepare();
        self.start_from(warm);
        // Under a time budget, all that must follow the last iteration is timed on the first plan.
        if self.deadline.is_finite() {
            self.add_stds();
        }
        self.work.rollout_ms = self.simulator.elapsed_ms.get();
        let has_jumped = last_cost.is_none_or(|last| {
            let cost = match self.was_infeasible {
                true => self.work.nominal.merit.cost,
                false => self.screening_cost(),
            };
            cost > last + SETTINGS.jump_cost * self.program.cost_scale
        });
        // An affine model makes the problem convex, so every start leads to the same cost.
        let may_screen = self.options.alternative_starts && !self.simulator.dynamics.is_affine();
        if may_screen
            && has_jumped
            && let Some(start) = self.better_start()
        {
            self.start_from(&start);
        } else if let Some(duals) = &mut self.duals {
            let layout = &self.problem.layout;
            duals.shift(layout, self.program);
            self.work.solvers.resume(duals, layout, self.penalty);
        }
        let mut status = self.descend();
        if status == Status::Fallback && !self.problem.variables.is_empty() {
            status = self.descend_with_fresh_variables(warm);
        }

        let rival = match status {
            Status::Infeasible if may_screen && !self.was_infeasible => {
                self.best_start_below(f64::INFINITY)
            }
            _ if !may_screen || has_jumped || self.is_routine => None,
            Status::Infeasible => self.better_start(),
            Status::Solved if self.may_be_stuck() => self.better_start(),
            _ => None,
        };
        if let Some(duals) = &mut self.duals {
            self.work
                .solvers
                .hand_over(duals, &self.problem.layout, self.program);
        }
        if let Some(rival) = rival {
            status = self.descend_from_rival(&rival, status);
        }
        if status == Status::Fallback {
            self.start_from(warm);
        }
        self.finish();
        status
    }

    fn prepare(&mut self) {
        let work = &mut *self.work;
        work.stages.update(self.program, self.simulator);
        work.solvers.restart();
        // What is carried with no ceiling can outgrow any distance from a limit.
        let propagation = self.simulator.propagation.as_ref();
        let is_carried =
            work.stages.reads_stds && propagation.is_some_and(|it| it.ceilings.is_none());
        work.has_stds =
            work.stages.reads_stds_elsewhere || is_carried || self.report.trace.is_some();
        if self.options.max_penalty <= self.options.penalty {
            self.penalty = self.largest_penalty();
        }
    }

    /// Gives the result what no iteration needed, and leaves the λ for the next step.
    fn finish(&mut self) {
        self.add_stds();
        if self.simulator.propagation.is_some() || self.simulator.is_unstable {
            self.linearise();
        }
        // The next step halves λ. Below the multipliers, that would cost it a whole descent.
        let needed = self.work.solvers.largest_multiplier(self.program) / self.program.cost_scale;
        let kept = (2.0 * self.penalty).min(SETTINGS.penalty_margin * 2.0 * needed);
        self.penalty = self.penalty.max(kept).min(self.options.max_penalty);
    }

    fn start_from(&mut self, plan: &[f64]) {
        let chosen = self.problem.layout.chosen;
        let has_stds = self.work.has_stds;
        let trial = &mut self.work.trial;
        trial.values[..chosen].copy_from_slice(&plan[..chosen]);
        trial.values[self.problem.layout.std_slots()].fill(0.0);
        trial.carried.fill(0.0);
        self.problem.project(self.program, &mut trial.values);
        self.simulator.timed(|| {
            self.simulator.roll_means(trial);
            if has_stds {
                self.simulator.roll_stds(trial);
            }
        });
        trial.merit = self.program.evaluate(&mut trial.values);
        self.accept_trial();
        // What is carried along the plan is part of its merit.
        if self.simulator.propagation.is_some() {
            self.linearise();
        }
        if self.lacks_stds_for(&self.work.nominal.values) {
            self.add_stds();
        }
    }

    /// A variable that has strayed far defeats the solvers, and a fallback would hand it on from
    /// step to step.
    fn descend_with_fresh_variables(&mut self, warm: &[f64]) -> Status {
        let mut fresh = warm.to_vec();
        fresh[self.problem.layout.variable_slots()].fill(0.0);
        self.report.restarts += 1;
        self.report.failure = None;
        self.penalty = self.options.penalty;
        self.start_from(&fresh);
        self.descend()
    }

    /// Keeps the better of the current result and the one from `start`.
    fn descend_from_rival(&mut self, start: &[f64], status: Status) -> Status {
        // Going back to the current result takes a rollout too.
        self.work.rollout_ms *= 2.0;
        if self.working_deadline().has_passed() {
            return status;
        }
        let incumbent = self.work.nominal.values.clone();
        let merit = self.work.nominal.merit;
        self.report.restarts += 1;
        self.work.solvers.restart();
        self.start_from(start);
        let rival_status = self.descend();
        let rival = self.work.nominal.merit;
        let is_better = match (self.is_feasible(rival), self.is_feasible(merit)) {
            (true, true) => rival.cost < merit.cost,
            (false, false) => rival.violation < 0.999 * merit.violation,
            (is_feasible, _) => is_feasible,
        };
        if is_better && rival_status != Status::Fallback {
            self.duals.iter_mut().for_each(|duals| duals.clear());
            return rival_status;
        }
        self.report.failure = None;
        self.report.doubt = None;
        self.start_from(&incumbent);
        status
    }

    /// Nothing tells whether a cost given as a formula is as low as it can be, so that is always in
    /// doubt.
    fn may_be_stuck(&self) -> bool {
        let problem = self.problem;
        let last = self.situation.counted(problem.layout.horizon) - 1;
        let misses = |output: usize| {
            let error = self.work.nominal.values[problem.layout.mean(last, output)]
                - self.situation.ahead[output][last];
            error.abs() > SETTINGS.stuck_error * problem.value_scales[output]
        };
        problem.has_formula_cost
            || (0..problem.layout.outputs)
                .any(|output| problem.is_tracked[output] && misses(output))
    }

    fn screening_cost(&self) -> f64 {
        screening_cost(self.program, self.work.nominal.merit, self.penalty)
    }

    fn better_start(&mut self) -> Option<Vec<f64>> {
        let margin = self.options.tolerance * self.program.cost_scale;
        self.best_start_below(self.screening_cost() - margin)
    }

    fn best_start_below(&mut self, cost: f64) -> Option<Vec<f64>> {
        let deadline = self.working_deadline();
        let work = &mut *self.work;
        let mut screening = Screening {
            problem: self.problem,
            program: self.program,
            simulator: self.simulator,
            stages: &work.stages,
            penalty: self.penalty,
            deadline,
            nominal: &work.nominal.values,
            trial: &mut work.trial,
            best: None,
            best_cost: cost,
        };
        self.simulator.timed(|| screening.try_ramps());
        if !deadline.has_passed() {
            self.simulator
                .timed(|| screening.try_suggestion(self.suggestion));
        }
        screening.best
    }
}
