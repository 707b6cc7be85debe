//! Lets the model judge a subproblem's solution, and improves a trial plan that falls short or could go further.

use super::descent::Scp;
use super::settings::SETTINGS;
use super::stopping::PredictedStep;
use super::subproblem::Proposal;
use super::trust_region::TrustRegion;
use crate::problem::Merit;

impl Scp<'_> {
    /// Runs the GP with the proposal's inputs.
    pub(super) fn simulate_proposal(&mut self) {
        let simulator = self.simulator;
        let work = &mut *self.work;
        work.trial.values.clone_from(&work.predicted);
        work.trial.carried.clone_from(&work.nominal.carried);
        simulator.timed(|| {
            if simulator.is_unstable {
                let feedback = simulator.feedback(&work.nominal);
                let limit =
                    |slot, values: &mut [f64]| self.problem.limit(self.program, slot, values);
                simulator.roll_guided(&feedback, simulator.state, &mut work.trial, limit);
            } else {
                simulator.roll_means(&mut work.trial);
            }
            if work.has_stds {
                simulator.roll_stds(&mut work.trial);
            }
        });
        work.trial.merit = self.program.evaluate(&mut work.trial.values);
    }

    /// Doubles the step for as long as that pays. A convex subproblem creeps where the cost is concave.
    pub(super) fn stretch(&mut self) {
        let (end, mut best) = (self.problem.layout.mean_slots().end, self.work.trial.merit);
        for _ in 0..SETTINGS.most_doublings {
            let (last, work) = (self.work.predicted.clone(), &mut *self.work);
            for (value, nominal) in work.predicted[..end].iter_mut().zip(&work.nominal.values) {
                *value += *value - nominal;
            }
            self.problem.project(self.program, &mut work.predicted);
            self.simulate_proposal();
            if self.penalised(self.work.trial.merit) >= self.penalised(best) {
                self.work.predicted = last;
                return self.simulate_proposal();
            }
            best = self.work.trial.merit;
        }
    }

    /// δ, the paper's (17).
    pub(super) fn actual_reduction(&self) -> f64 {
        self.penalised(self.work.nominal.merit) - self.penalised(self.work.trial.merit)
    }

    /// Whether the subproblem was the problem itself, so that its solution needs no confirming.
    pub(super) fn is_exact(
        &self,
        proposal: Proposal,
        step: PredictedStep,
        region: &TrustRegion,
    ) -> bool {
        let tolerances = self.tolerances();
        let carries = self.simulator.propagation.is_some() && self.work.stages.reads_stds;
        self.simulator.dynamics.is_affine()
            && !carries
            && !region.binds(step.length)
            && proposal.gap <= tolerances.proof
            && (self.actual_reduction() - step.reduction).abs() <= tolerances.fine
    }

    /// Whether the trial fell short, mostly for leaving curved constraints or kinks along their
    /// tangents.
    pub(super) fn is_worth_correcting(&self, proposal: Proposal, step: PredictedStep) -> bool {
        let actual = self.actual_reduction();
        let on_rows = |merit: Merit| self.penalised(merit) - merit.cost + merit.kinks;
        let surplus = on_rows(self.work.trial.merit) - on_rows(proposal.merit);
        self.options.second_order_correction
            && proposal.gap.is_finite()
            && actual < self.options.grow_ratio * step.reduction
            && surplus > 0.5 * (step.reduction - actual)
    }

    /// The second-order correction against the Maratos effect (Nocedal and Wright, Numerical
    /// Optimization, chapter 15): solves again with each linGP shifted by its error at the trial
    /// plan, and simulates that.
    pub(super) fn correct(&mut self, radius: f64, rough: f64) {
        let layout = &self.problem.layout;
        let simulator = self.simulator;
        let work = &mut *self.work;
        let nominal = &work.nominal;
        let tried = &work.trial.values;
        let pulls = &mut work.trial.pulls;
        work.shifts.resize(layout.size(), 0.0);
        for step in 0..layout.horizon {
            for (value, mean) in layout.means_at(step).enumerate() {
                work.shifts[mean] =
                    tried[mean] - simulator.linear_mean(nominal, tried, step, value);
            }
            for output in 0..layout.outputs {
                let std = layout.std(step, output);
                if nominal.has_covariance[step * layout.outputs + output] {
                    work.shifts[std] =
                        tried[std] - simulator.linear_std(nominal, tried, (step, output), pulls);
                }
            }
        }
        if self
            .solve_subproblem(radius, self.penalty, rough.max(self.tolerances().aim()))
            .is_ok_and(|corrected| corrected.gap.is_finite())
        {
            self.simulate_proposal();
        }
        self.work.shifts.clear();
    }
}
