//! The outer loop: from a nominal plan to a local optimum of the penalised cost.

use super::bending::Bending;
use super::deadline::Deadline;
use super::duals::Duals;
use super::report::{Iteration, Outcome, Report, SolvedBy, Status};
use super::settings::SETTINGS;
use super::simulator::Simulator;
use super::stopping::{PredictedStep, Tolerances, Verdict};
use super::subproblem::{Failure, Proposal, Solvers, Subproblem};
use super::trajectory::Trajectory;
use super::trust_region::TrustRegion;
use super::workspace::Workspace;
use crate::base::clock::now_ms;
use crate::base::linalg::larger;
use crate::problem::{Merit, Problem, Program, RowKind, Situation, SolverOptions};

/// One step's solve.
pub(crate) struct Scp<'a> {
    pub problem: &'a Problem,
    pub program: &'a Program,
    pub situation: &'a Situation,
    pub simulator: &'a Simulator<'a>,
    pub options: &'a SolverOptions,
    pub work: &'a mut Workspace,
    /// Writes the inputs of a further starting plan, and says whether it has one. It is asked only
    /// when other starts are screened.
    pub suggestion: &'a dyn Fn(&mut Trajectory) -> bool,
    /// Whether other starts and a larger λ need be tried only for a new cause.
    pub is_routine: bool,
    /// Whether the last step has already looked everywhere for a feasible plan.
    pub was_infeasible: bool,
    /// For each output, its error one step ahead, beside which a gain may be negligible. None where
    /// only the tolerance counts.
    pub errors: Option<&'a [f64]>,
    /// On the clock of `now_ms`.
    pub deadline: f64,
    /// The last step's, and then this one's. None where none are carried.
    pub duals: Option<&'a mut Duals>,
    /// λ. It may rise.
    pub penalty: f64,
    pub report: Report,
}

impl Scp<'_> {
    pub(super) fn descend(&mut self) -> Status {
        self.report.doubt = None;
        self.iterate().unwrap_or_else(|failure| {
            self.report.failure = Some(match failure {
                Failure::OutOfTime => return Status::TimeLimit,
                Failure::Unbounded => {
                    "the cost has no lower bound. Give each variable in it a limit or a constraint"
                }
                Failure::Numerical => {
                    "the subproblem could not be solved. Check the request for extreme values"
                }
                #[cfg(not(feature = "clarabel"))]
                Failure::NeedsClarabel => {
                    "the subproblem needs Clarabel, and lingp was built without its Cargo feature \
                     `clarabel`. Turn that on, or check that each variable in the cost has a limit"
                }
            });
            Status::Fallback
        })
    }

    /// The paper's Algorithm 1.
    fn iterate(&mut self) -> Result<Status, Failure> {
        let mut region = TrustRegion::new(self.options, self.simulator.dynamics.is_affine());
        let may_bend = self.options.second_order_correction && !self.simulator.dynamics.is_affine();
        let is_flat = self.problem.has_formula_cost && !self.problem.is_tracked.contains(&true);
        let mut bending = Bending::new(may_bend, is_flat);
        let mut may_have_arrived = false;
        // Once the last step was enough: whether its subproblem kept the constraints.
        let mut enough: Option<bool> = None;
        self.work.curvature.switch_off();
        while self.report.iterations < self.options.max_iterations {
            self.linearise();
            let is_enough = enough.take().is_some_and(|can_be_kept| {
                !can_be_kept || self.is_feasible(self.work.nominal.merit)
            });
            if is_enough || may_have_arrived && self.is_proved_optimal(&region) {
                may_have_arrived = false;
                self.report.iterations += usize::from(!is_enough);
                match self.conclude(Verdict::Converged, &mut region)? {
                    Some(status) => return Ok(status),
                    None => continue,
                }
            }
            may_have_arrived = false;
            if bending.is_wanted && !self.work.curvature.is_on() {
                self.with_subproblem(region.radius, self.penalty, 0.0, |solvers, it, point| {
                    solvers.bend(it, bending.takes_part, point)
                });
            }
            let rough = self.rough_gap();
            let proposal = self.propose(region.radius, rough)?;
            let reduction =
                self.penalised(self.work.nominal.merit) - self.penalised(proposal.merit);
            let step = self.predicted_step(reduction, proposal.gap);
            self.report.iterations += 1;

            let verdict = self.tolerances().allowing(rough).judge(step, &region);
            if verdict != Verdict::Continue {
                self.record(region.radius, proposal, None, Outcome::Converged);
                match self.conclude(verdict, &mut region)? {
                    Some(status) => return Ok(status),
                    None => continue,
                }
            }

            self.simulate_proposal();
            let is_last = self.is_exact(proposal, step, &region);
            let is_corrected = self.is_worth_correcting(proposal, step);
            if is_corrected {
                self.correct(region.radius, rough);
            }
            let ratio = self.actual_reduction() / step.reduction;
            if bending.is_held_back(ratio) && !region.binds(step.length) {
                self.stretch();
            }
            let radius = region.radius;
            let actual = self.actual_reduction();
            enough = self
                .is_enough(step, actual, &region)
                .then(|| self.is_feasible(proposal.merit));
            let outcome = region.update(actual, step.reduction, step.length, self.options);
            if bending.follow(ratio, self.work.curvature.is_part()) {
                region.radius = region.radius.min(SETTINGS.freed_reach * step.length);
            }
            self.record(radius, proposal, Some(actual), outcome);
            if outcome != Outcome::Rejected {
                may_have_arrived = proposal.solver == SolvedBy::ActiveSet
                    && outcome == Outcome::Grown
                    && !is_corrected;
                self.hand_on_covariances();
                self.accept_trial();
                if is_last && let Some(status) = self.conclude(Verdict::Converged, &mut region)? {
                    return Ok(status);
                }
            }
        }
        Ok(Status::IterationLimit)
    }

    /// The linGPs' means along the nominal plan. Their covariances wait until they matter.
    pub(super) fn linearise(&mut self) {
        let work = &mut *self.work;
        if std::mem::replace(&mut work.is_linearised, true) {
            return;
        }
        let simulator = self.simulator;
        simulator.timed(|| simulator.differentiate(&mut work.nominal));
        if simulator.propagation.is_some() && work.has_stds {
            simulator.timed(|| simulator.propagate(&mut work.nominal));
            work.nominal.merit = self.program.evaluate(&mut work.nominal.values);
        }
    }

    /// Whether the last subproblem's multipliers prove the nominal plan optimal, which spares the
    /// next. A trace shows every subproblem.
    fn is_proved_optimal(&mut self, region: &TrustRegion) -> bool {
        if self.report.trace.is_some() || !self.is_feasible(self.work.nominal.merit) {
            return false;
        }
        let options = self.options;
        let tolerable =
            SETTINGS.tolerable_violation * options.tolerance.min(options.feasibility_tolerance);
        let reduction = self.with_subproblem(
            region.radius,
            self.penalty,
            0.0,
            |solvers, subproblem, point| solvers.bound_gain(subproblem, point, tolerable),
        );
        reduction.is_finite()
            && !self.lacks_stds_for(&self.work.nominal.values)
            && self
                .tolerances()
                .judge(self.predicted_step(reduction, 0.0), region)
                == Verdict::Converged
    }

    /// Solves the subproblem (16), with λ raised while it is plainly too small. A gap of up to `rough` is no matter.
    fn propose(&mut self, radius: f64, rough: f64) -> Result<Proposal, Failure> {
        loop {
            let aim = rough.max(self.tolerances().aim());
            let result = self.solve_subproblem(radius, self.penalty, aim);
            if result.is_ok() && self.lacks_stds_for(&self.work.predicted) {
                self.add_stds();
                continue;
            }
            let is_too_small = match result {
                Ok(proposal) => {
                    proposal.gap.is_finite()
                        && self.is_feasible(self.work.nominal.merit)
                        && !self.is_feasible(proposal.merit)
                }
                Err(failure) => failure == Failure::Unbounded,
            };
            if !is_too_small || !self.raise_penalty() {
                return result;
            }
        }
    }

    pub(super) fn solve_subproblem(
        &mut self,
        radius: f64,
        penalty: f64,
        tolerance: f64,
    ) -> Result<Proposal, Failure> {
        if self.working_deadline().has_passed() {
            return Err(Failure::OutOfTime);
        } else if !self.work.nominal.merit.cost.is_finite() {
            return Err(Failure::Numerical);
        }
        let choice = self.options.subproblem;
        self.with_subproblem(radius, penalty, tolerance, |solvers, subproblem, point| {
            solvers.solve(subproblem, choice, point)
        })
    }

    /// States the subproblem at the nominal plan, and times what is done with it.
    fn with_subproblem<T>(
        &mut self,
        radius: f64,
        penalty: f64,
        tolerance: f64,
        act: impl FnOnce(&mut Solvers, &mut Subproblem, &mut Vec<f64>) -> T,
    ) -> T {
        let start = now_ms();
        let model_ms = self.simulator.elapsed_ms.get();
        let deadline = self.working_deadline();
        let acceptable = self.tolerances().proof.max(tolerance);
        let work = &mut *self.work;
        let mut subproblem = Subproblem {
            problem: self.problem,
            program: self.program,
            simulator: self.simulator,
            stages: &work.stages,
            nominal: &mut work.nominal,
            has_stds: work.has_stds && work.stages.reads_stds,
            shifts: &work.shifts,
            curvature: &mut work.curvature,
            radius,
            penalty,
            tolerance,
            acceptable,
            deadline,
        };
        let result = act(&mut work.solvers, &mut subproblem, &mut work.predicted);
        let in_model = self.simulator.elapsed_ms.get() - model_ms;
        self.report.subproblem_ms += now_ms() - start - in_model;
        result
    }

    fn predicted_step(&self, reduction: f64, gap: f64) -> PredictedStep {
        let layout = &self.problem.layout;
        let work = &*self.work;
        let longest = |slots: std::ops::Range<usize>| {
            let changes = slots.map(|slot| {
                (work.predicted[slot] - work.nominal.values[slot]).abs() / self.program.scales[slot]
            });
            changes.fold(0.0, larger)
        };
        let length = longest(layout.input_slots()).max(longest(layout.mean_slots()));
        PredictedStep {
            reduction,
            gap,
            length,
            full_length: length.max(longest(layout.variable_slots())),
        }
    }

    /// The status of a descent that has stopped, unless a larger λ is worth another.
    fn conclude(
        &mut self,
        verdict: Verdict,
        region: &mut TrustRegion,
    ) -> Result<Option<Status>, Failure> {
        if let Verdict::Stalled(_) = verdict
            && self.working_deadline().has_passed()
        {
            return Err(Failure::OutOfTime);
        }
        let relaxed = self.work.nominal.merit;
        self.add_stds();
        if self.work.nominal.merit.violation > relaxed.violation {
            return Ok(None);
        } else if !self.is_feasible(relaxed) {
            self.linearise();
            region.radius = region.radius.max(0.1 * self.options.trust_radius);
            let is_known = self.is_routine && self.was_infeasible;
            let goes_on =
                !is_known && self.could_violate_less(region.radius)? && self.raise_penalty();
            return Ok((!goes_on).then_some(Status::Infeasible));
        }
        if let Verdict::Stalled(warning) = verdict {
            self.report.doubt = Some(warning);
            return Ok(Some(Status::IterationLimit));
        }
        Ok(Some(Status::Solved))
    }

    /// Whether the subproblem, under the largest λ, finds a plan that violates noticeably less.
    fn could_violate_less(&mut self, radius: f64) -> Result<bool, Failure> {
        let penalty = self.largest_penalty();
        let violation = self.work.nominal.merit.violation;
        if penalty <= self.penalty {
            return Ok(false);
        }
        let noticeable = SETTINGS.noticeable_shares[usize::from(self.errors.is_some())] * violation;
        let tolerance = 0.1 * noticeable * penalty * self.program.cost_scale;
        match self.solve_subproblem(radius, penalty, tolerance) {
            Ok(best) if best.gap.is_infinite() => Err(Failure::OutOfTime),
            Ok(best) => Ok(best.merit.violation < violation - noticeable),
            Err(Failure::OutOfTime) => Err(Failure::OutOfTime),
            Err(_) => Ok(true),
        }
    }

    fn raise_penalty(&mut self) -> bool {
        let raised = (self.penalty * self.options.penalty_growth).min(self.largest_penalty());
        let is_raised = raised > self.penalty;
        self.penalty = self.penalty.max(raised);
        is_raised
    }

    /// A constraint must be able to outweigh every term, including those that λ's unit leaves out.
    pub(super) fn largest_penalty(&self) -> f64 {
        let heavier = (self.program.full_scale / self.program.cost_scale).max(1.0);
        self.options.max_penalty.max(self.options.penalty) * heavier
    }

    /// Standard deviations cost more than all else. While they only tighten limits that are far
    /// away, they count as zero: that relaxes the problem, and its optimum is checked at the end.
    pub(super) fn lacks_stds_for(&self, plan: &[f64]) -> bool {
        let program = self.program;
        let stds = self.problem.layout.std_slots();
        let is_near = |&index: &usize| {
            let row = &program.rows[index];
            let likely = |&(slot, coefficient): &(usize, f64)| match stds.contains(&slot) {
                true => coefficient * SETTINGS.likely_std * program.scales[slot],
                false => coefficient * plan[slot],
            };
            let terms = program.terms(row.form).iter();
            row.kind != RowKind::AtMost || row.form.constant + terms.map(likely).sum::<f64>() > 0.0
        };
        !self.work.has_stds && self.work.stages.std_rows.iter().any(is_near)
    }

    /// Gives the nominal plan its standard deviations, and every later one too.
    pub(super) fn add_stds(&mut self) {
        let simulator = self.simulator;
        if std::mem::replace(&mut self.work.has_stds, true) {
            return;
        }
        simulator.timed(|| simulator.roll_stds(&mut self.work.nominal));
        if simulator.propagation.is_some() && self.work.is_linearised {
            simulator.timed(|| simulator.propagate(&mut self.work.nominal));
        } else if simulator.propagation.is_some() {
            return self.linearise();
        }
        if self.work.stages.reads_stds {
            self.work.nominal.merit = self.program.evaluate(&mut self.work.nominal.values);
        }
    }

    fn hand_on_covariances(&mut self) {
        let Workspace { nominal, trial, .. } = &mut *self.work;
        let slope_error = SETTINGS.slope_error * self.options.tolerance.sqrt();
        self.simulator
            .hand_on_covariances(nominal, trial, &self.program.scales, slope_error);
    }

    pub(super) fn accept_trial(&mut self) {
        std::mem::swap(&mut self.work.nominal, &mut self.work.trial);
        self.work.is_linearised = false;
        self.work.curvature.switch_off();
    }

    /// φ, the paper's (15).
    pub(super) fn penalised(&self, merit: Merit) -> f64 {
        self.program.penalised(merit, self.penalty)
    }

    pub(super) fn is_feasible(&self, merit: Merit) -> bool {
        merit.worst <= self.options.feasibility_tolerance
    }

    pub(super) fn tolerances(&self) -> Tolerances {
        let horizon = self.problem.layout.horizon;
        let merit = self.work.nominal.merit;
        Tolerances::new(self.program, self.options, self.penalty, merit, horizon)
    }

    /// The deadline, less the time that it takes to simulate one more plan.
    pub(super) fn working_deadline(&self) -> Deadline {
        Deadline(self.deadline).less(self.work.rollout_ms)
    }

    fn record(&mut self, radius: f64, proposal: Proposal, actual: Option<f64>, outcome: Outcome) {
        let penalised_cost = self.penalised(self.work.nominal.merit);
        let predicted_reduction = penalised_cost - self.penalised(proposal.merit);
        if let Some(trace) = &mut self.report.trace {
            trace.push(Iteration {
                start: self.report.restarts,
                radius,
                penalty: self.penalty,
                penalised_cost,
                predicted_reduction,
                actual_reduction: actual,
                outcome,
                solver: proposal.solver,
                nominal: self.work.nominal.values.clone(),
                predicted: self.work.predicted.clone(),
                trial: actual.map(|_| self.work.trial.values.clone()),
            });
        }
    }
}
