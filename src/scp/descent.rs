//! The outer loop: from a nominal plan to a local optimum of the penalised cost.

use super::subproblem::{Failure, Subproblem};
use super::trust_region::judge;
use super::{Iteration, Outcome, Scp, SolvedBy, Status, conic};
use crate::clock::now_ms;
use crate::problem::{Merit, SubproblemSolver};

/// A subproblem's solution. Its plan is in the workspace.
#[derive(Clone, Copy)]
struct Proposal {
    merit: Merit,
    solver: SolvedBy,
}

impl Scp<'_> {
    pub(super) fn descend(&mut self) -> Status {
        self.iterate().unwrap_or_else(|failure| {
            self.report.failure = match failure {
                Failure::OutOfTime => return Status::TimeLimit,
                Failure::Unbounded => Some(
                    "the cost has no lower bound. Give each variable in it a limit or a constraint",
                ),
                Failure::Numerical => {
                    Some("the subproblem could not be solved. Check the request for extreme values")
                }
            };
            Status::Fallback
        })
    }

    /// Algorithm 1.
    fn iterate(&mut self) -> Result<Status, Failure> {
        let mut radius = self.options.trust_radius;
        while self.report.iterations < self.options.max_iterations {
            let proposal = self.propose(radius)?;
            self.report.iterations += 1;
            let current = self.penalised(self.work.nominal.merit);
            let predicted = current - self.penalised(proposal.merit);

            // Not its absolute value: rounding can make it negative, and a ratio of two negatives
            // accepts a worse plan.
            if predicted <= self.threshold() || radius < self.options.min_trust_radius {
                self.record(radius, proposal, None, Outcome::Converged);
                if self.is_feasible(self.work.nominal.merit) {
                    return Ok(Status::Solved);
                }
                radius = radius.max(0.1 * self.options.trust_radius);
                if !self.could_violate_less(radius)? || !self.raise_penalty() {
                    return Ok(Status::Infeasible);
                }
                continue;
            }

            let length = self.step_length();
            let mut actual = current - self.try_proposal();
            if actual < self.options.grow_ratio * predicted
                && self.is_worth_correcting(proposal, predicted - actual)
            {
                actual = current - self.correct(radius)?;
            }
            let (outcome, next_radius) = judge(actual / predicted, radius, length, self.options);
            self.record(radius, proposal, Some(actual), outcome);
            radius = next_radius;
            if outcome != Outcome::Rejected {
                self.accept_trial();
            }
        }
        Ok(Status::IterationLimit)
    }

    pub(super) fn penalised(&self, merit: Merit) -> f64 {
        self.program.penalised(merit, self.penalty)
    }

    pub(super) fn is_feasible(&self, merit: Merit) -> bool {
        merit.worst <= self.options.feasibility_tolerance
    }

    /// ε in the cost's units. It grows with a penalty that stays, and never falls below rounding.
    fn threshold(&self) -> f64 {
        let merit = self.work.nominal.merit;
        let scale = self.program.cost_scale * (1.0 + 0.01 * self.penalty * merit.violation);
        self.options.tolerance * scale + 1e-14 * self.penalised(merit).abs()
    }

    /// Solves the subproblem, with λ raised while it is plainly too small.
    fn propose(&mut self, radius: f64) -> Result<Proposal, Failure> {
        self.work.shifts.clear();
        self.work.shifts.resize(self.problem.layout.size(), 0.0);
        loop {
            let result = self.solve_subproblem(radius, self.penalty, 0.1 * self.threshold());
            let is_too_small = match result {
                Ok(proposal) => {
                    self.is_feasible(self.work.nominal.merit) && !self.is_feasible(proposal.merit)
                }
                Err(failure) => failure == Failure::Unbounded,
            };
            if !is_too_small || !self.raise_penalty() {
                return result;
            }
        }
    }

    fn raise_penalty(&mut self) -> bool {
        let raised = (self.penalty * self.options.penalty_growth).min(self.options.max_penalty);
        let is_raised = raised > self.penalty;
        self.penalty = self.penalty.max(raised);
        is_raised
    }

    /// Whether the subproblem, under the largest λ, finds a plan that violates noticeably less.
    fn could_violate_less(&mut self, radius: f64) -> Result<bool, Failure> {
        let penalty = self.options.max_penalty;
        let violation = self.work.nominal.merit.violation;
        if penalty <= self.penalty {
            return Ok(false);
        }
        let noticeable = 1e-3 * violation;
        match self.solve_subproblem(
            radius,
            penalty,
            0.1 * noticeable * penalty * self.program.cost_scale,
        ) {
            Ok(best) => Ok(best.merit.violation < violation - noticeable),
            Err(Failure::OutOfTime) => Err(Failure::OutOfTime),
            Err(_) => Ok(true),
        }
    }

    fn solve_subproblem(
        &mut self,
        radius: f64,
        penalty: f64,
        tolerance: f64,
    ) -> Result<Proposal, Failure> {
        let start = now_ms();
        let model_ms = self.simulator.elapsed_ms.get();
        if start >= self.deadline {
            return Err(Failure::OutOfTime);
        }
        if !self.work.nominal.merit.cost.is_finite() {
            return Err(Failure::Numerical);
        }
        let Self {
            program,
            simulator,
            deadline,
            ..
        } = *self;
        let work = &mut *self.work;
        let tolerance = tolerance.max(1e-12 * penalty * program.cost_scale);
        let nominal = &mut work.nominal;
        let shifts = &work.shifts;
        let mut subproblem = Subproblem {
            program,
            simulator,
            nominal,
            shifts,
            radius,
            penalty,
            tolerance,
            deadline,
        };
        let tries_fast = self.options.subproblem == SubproblemSolver::Auto;
        let solver = if tries_fast
            && work
                .active_set
                .solve(&mut subproblem, &mut work.predicted)
                .is_some()
        {
            Ok(SolvedBy::ActiveSet)
        } else if subproblem.is_late() {
            Err(Failure::OutOfTime)
        } else {
            conic::solve(&mut subproblem, &mut work.predicted).map(|()| SolvedBy::Clarabel)
        };
        let proposal = solver.map(|solver| {
            self.problem.project(program, &mut work.predicted);
            subproblem.predict(&mut work.predicted);
            Proposal {
                merit: program.evaluate(&mut work.predicted),
                solver,
            }
        });
        self.report.subproblem_ms += now_ms() - start - (simulator.elapsed_ms.get() - model_ms);
        proposal
    }

    /// The proposal's distance from the nominal plan, in the trust region's norm.
    fn step_length(&self) -> f64 {
        let layout = &self.problem.layout;
        let work = &self.work;
        let change = |slot: usize| {
            (work.predicted[slot] - work.nominal.values[slot]).abs() / self.program.scales[slot]
        };
        layout
            .input_slots()
            .chain(layout.mean_slots())
            .map(change)
            .fold(0.0, f64::max)
    }

    /// Simulates the GP with the proposal's inputs, and returns φ.
    fn try_proposal(&mut self) -> f64 {
        let work = &mut *self.work;
        work.trial.values.clone_from(&work.predicted);
        work.trial.carried.clone_from(&work.nominal.carried);
        self.simulator.timed(|| {
            if self.simulator.is_unstable {
                let feedback = self.simulator.feedback(&work.nominal);
                let limit =
                    |slot, values: &mut [f64]| self.problem.limit(self.program, slot, values);
                self.simulator
                    .roll_guided(&feedback, self.simulator.state, &mut work.trial, limit);
            } else {
                self.simulator.roll_means(&mut work.trial);
            }
            self.simulator.roll_stds(&mut work.trial);
        });
        work.trial.merit = self.program.evaluate(&mut work.trial.values);
        self.penalised(self.work.trial.merit)
    }

    /// Whether most of the `shortfall` is penalty for leaving curved constraints along their
    /// tangents.
    fn is_worth_correcting(&self, proposal: Proposal, shortfall: f64) -> bool {
        let surplus = self.work.trial.merit.violation - proposal.merit.violation;
        self.options.second_order_correction
            && self.penalty * self.program.cost_scale * surplus > 0.5 * shortfall
    }

    /// Solves again with each linGP shifted by its error at the trial plan, tries that, and returns
    /// φ.
    fn correct(&mut self, radius: f64) -> Result<f64, Failure> {
        let layout = &self.problem.layout;
        let work = &mut *self.work;
        let nominal = &work.nominal;
        let tried = &work.trial.values;
        for step in 0..layout.horizon {
            for (value, mean) in layout.means_at(step).enumerate() {
                work.shifts[mean] =
                    tried[mean] - self.simulator.linear_mean(nominal, tried, step, value);
            }
            for output in 0..layout.outputs {
                let std = layout.std(step, output);
                if nominal.has_covariance[step * layout.outputs + output] {
                    work.shifts[std] =
                        tried[std] - self.simulator.linear_std(nominal, tried, step, output);
                }
            }
        }
        match self.solve_subproblem(radius, self.penalty, 0.1 * self.threshold()) {
            Ok(_) => Ok(self.try_proposal()),
            Err(Failure::OutOfTime) => Err(Failure::OutOfTime),
            Err(_) => Ok(self.penalised(self.work.trial.merit)),
        }
    }

    /// Makes the trial plan the nominal one, and linearizes there.
    pub(super) fn accept_trial(&mut self) {
        let work = &mut *self.work;
        std::mem::swap(&mut work.nominal, &mut work.trial);
        self.simulator
            .timed(|| self.simulator.linearise(&mut work.nominal));
        if self.simulator.propagation.is_some() {
            work.nominal.merit = self.program.evaluate(&mut work.nominal.values);
        }
    }

    fn record(
        &mut self,
        radius: f64,
        proposal: Proposal,
        actual_reduction: Option<f64>,
        outcome: Outcome,
    ) {
        let penalised_cost = self.penalised(self.work.nominal.merit);
        let predicted_reduction = penalised_cost - self.penalised(proposal.merit);
        if let Some(trace) = &mut self.report.trace {
            trace.push(Iteration {
                start: self.report.restarts,
                radius,
                penalty: self.penalty,
                penalised_cost,
                predicted_reduction,
                actual_reduction,
                outcome,
                solver: proposal.solver,
                nominal: self.work.nominal.values.clone(),
                predicted: self.work.predicted.clone(),
                trial: actual_reduction.map(|_| self.work.trial.values.clone()),
            });
        }
    }
}
