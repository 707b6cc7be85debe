//! Where the descent starts.
//!
//! The paper starts from the shifted plan alone. Where the plant is flat in an input, a fitted
//! slope of the wrong sign makes that a local optimum, which can last a whole run. So ramps to
//! constant levels are screened as other starts.

use super::{Scp, Status};
use crate::clock::now_ms;
use crate::problem::Merit;

/// Levels tried for each input, across its range.
const LEVELS: usize = 9;
/// A plan that ends further from its reference than this share of the output's spread may be stuck.
const STUCK_ERROR: f64 = 0.1;
/// A shifted plan that costs this many of the cost's scale more than it did has met a jump of some
/// kind.
const JUMP_COST: f64 = 2.0;

impl Scp<'_> {
    /// Optimises from `warm`, the inputs and variables by slot. `last_cost` is that of the plan it
    /// was shifted from. The result is the workspace's nominal plan.
    pub fn solve(&mut self, warm: &[f64], last_cost: Option<f64>) -> Status {
        self.work.active_set.restart();
        self.start_from(warm);
        let has_jumped = last_cost.is_none_or(|last| {
            self.screening_cost(self.work.nominal.merit)
                > last + JUMP_COST * self.program.cost_scale
        });
        let may_screen = self.options.alternative_starts;
        if may_screen
            && has_jumped
            && let Some((ramp, true)) = self.best_ramp()
        {
            self.start_from(&ramp);
        }
        let mut status = self.descend();
        // A variable that has strayed far defeats the solvers, and a fallback would hand it on from
        // step to step.
        if status == Status::Fallback && !self.problem.variables.is_empty() {
            let mut fresh = warm.to_vec();
            fresh[self.problem.layout.variable_slots()].fill(0.0);
            (self.report.restarts, self.report.failure) = (self.report.restarts + 1, None);
            self.penalty = self.options.penalty;
            self.start_from(&fresh);
            status = self.descend();
        }

        let is_doubtful = status == Status::Infeasible
            || (status == Status::Solved && !has_jumped && self.may_be_stuck());
        if may_screen
            && is_doubtful
            && let Some((ramp, is_better)) = self.best_ramp()
            && (is_better || status == Status::Infeasible)
        {
            status = self.descend_from_rival(&ramp, status);
        }
        if status == Status::Fallback {
            self.start_from(warm);
        }
        status
    }

    fn start_from(&mut self, plan: &[f64]) {
        let chosen = self.problem.layout.chosen;
        let trial = &mut self.work.trial;
        trial.values[..chosen].copy_from_slice(&plan[..chosen]);
        trial.carried.fill(0.0);
        self.problem.project(self.program, &mut trial.values);
        self.simulator.timed(|| {
            self.simulator.roll_means(trial);
            self.simulator.roll_stds(trial);
        });
        trial.merit = self.program.evaluate(&mut trial.values);
        self.accept_trial();
    }

    /// Keeps the better of the current result and the one from `start`.
    fn descend_from_rival(&mut self, start: &[f64], status: Status) -> Status {
        let incumbent = self.work.nominal.values.clone();
        let merit = self.work.nominal.merit;
        self.report.restarts += 1;
        self.start_from(start);
        let rival_status = self.descend();
        let rival = self.work.nominal.merit;
        let is_better = match (self.is_feasible(rival), self.is_feasible(merit)) {
            (true, true) => rival.cost < merit.cost,
            (false, false) => rival.violation < 0.999 * merit.violation,
            (is_feasible, _) => is_feasible,
        };
        if is_better && rival_status != Status::Fallback {
            return rival_status;
        }
        self.report.failure = None;
        self.start_from(&incumbent);
        status
    }

    /// Nothing tells whether a cost given as a formula is as low as it can be, so that is always in
    /// doubt.
    fn may_be_stuck(&self) -> bool {
        let problem = self.problem;
        let last = self.problem.layout.horizon - 1;
        let misses = |output: usize| {
            let error = self.work.nominal.values[problem.layout.mean(last, output)]
                - self.situation.ahead[output][last];
            error.abs() > STUCK_ERROR * problem.value_scales[output]
        };
        problem.has_formula_cost
            || (0..problem.layout.outputs)
                .any(|output| problem.is_tracked[output] && misses(output))
    }

    /// φ without the rows that hold variables: a ramp leaves those to the first subproblem.
    fn screening_cost(&self, merit: Merit) -> f64 {
        self.penalised(Merit {
            violation: merit.direct_violation,
            ..merit
        })
    }

    /// The cheapest plan in which inputs ramp to a level as fast as they may, and whether it beats
    /// the nominal one.
    ///
    /// The inputs are tried one after another, each keeping the best levels so far. Only the means
    /// are simulated, which is a small part of an iteration's work.
    fn best_ramp(&mut self) -> Option<(Vec<f64>, bool)> {
        let problem = self.problem;
        let layout = &self.problem.layout;
        let nominal_cost = self.screening_cost(self.work.nominal.merit);
        let mut best = None;
        let mut best_cost = f64::INFINITY;
        let mut base = self.work.nominal.values.clone();
        for (index, input) in problem.inputs.iter().enumerate() {
            // The model knows nothing outside the data, so the levels stay inside where the limits
            // allow.
            let [low, high] =
                [input.spread.min, input.spread.max].map(|level| level.clamp(input.min, input.max));
            for level in 0..LEVELS {
                if self.deadline.is_finite() && now_ms() >= self.deadline {
                    break;
                }
                let trial = &mut self.work.trial;
                trial.values.clone_from(&base);
                for step in 0..layout.horizon {
                    trial.values[layout.input(step, index)] =
                        low + (high - low) * level as f64 / (LEVELS - 1) as f64;
                }
                problem.project(self.program, &mut trial.values);
                self.simulator.timed(|| self.simulator.roll_means(trial));
                let merit = self.program.evaluate(&mut trial.values);
                let cost = self.screening_cost(merit);
                if cost < best_cost {
                    (best, best_cost) = (Some(self.work.trial.values.clone()), cost);
                }
            }
            if let Some(best) = &best {
                base.clone_from(best);
            }
        }
        for suggestion in (self.suggestions)() {
            let trial = &mut self.work.trial;
            trial.values.clone_from(&base);
            trial.values[layout.input_slots()].copy_from_slice(&suggestion[layout.input_slots()]);
            problem.project(self.program, &mut trial.values);
            self.simulator.timed(|| self.simulator.roll_means(trial));
            let merit = self.program.evaluate(&mut trial.values);
            let cost = self.screening_cost(merit);
            if cost < best_cost {
                (best, best_cost) = (Some(self.work.trial.values.clone()), cost);
            }
        }
        best.map(|best| {
            (
                best,
                best_cost < nominal_cost - self.options.tolerance * self.program.cost_scale,
            )
        })
    }
}
