//! Looks for a better plan to start from. Only the means are simulated, and a plan is dropped as
//! soon as its first steps cost more than the best one does in all.

use super::deadline::Deadline;
use super::settings::SETTINGS;
use super::simulator::Simulator;
use super::subproblem::{Anchored, NodeKind, Stages};
use super::trajectory::Trajectory;
use crate::base::linalg::larger;
use crate::problem::{Merit, Problem, Program, RowKind};

pub(super) struct Screening<'a> {
    pub problem: &'a Problem,
    pub program: &'a Program,
    pub simulator: &'a Simulator<'a>,
    pub stages: &'a Stages,
    pub penalty: f64,
    pub deadline: Deadline,
    /// By slot. Each plan takes from it what it does not set itself.
    pub nominal: &'a [f64],
    pub trial: &'a mut Trajectory,
    pub best: Option<Vec<f64>>,
    /// What a plan must beat.
    pub best_cost: f64,
}

/// φ without the rows that hold variables: a start leaves those to the first subproblem.
pub(super) fn screening_cost(program: &Program, merit: Merit, penalty: f64) -> f64 {
    merit.cost + penalty * program.cost_scale * merit.direct_violation
}

impl Screening<'_> {
    /// Plans in which an input ramps to a level as fast as it may. The inputs take turns, each
    /// keeping the best levels so far.
    pub fn try_ramps(&mut self) {
        let layout = &self.problem.layout;
        let levels = SETTINGS.ramp_levels[usize::from(layout.inputs > 1)];
        for (index, input) in self.problem.inputs.iter().enumerate() {
            // The model knows nothing outside the data, so the levels stay inside where the limits
            // allow.
            let low = input.spread.min.clamp(input.min, input.max);
            let high = input.spread.max.clamp(input.min, input.max);
            for level in 0..levels {
                self.copy_best();
                let level = low + (high - low) * level as f64 / (levels - 1) as f64;
                for slot in layout.input_slots().skip(index).step_by(layout.inputs) {
                    self.trial.values[slot] = level;
                    self.problem
                        .limit(self.program, slot, &mut self.trial.values);
                }
                self.judge_trial();
            }
        }
    }

    /// A plan with the inputs that `suggest` writes, if it has any.
    pub fn try_suggestion(&mut self, suggest: &dyn Fn(&mut Trajectory) -> bool) {
        self.copy_best();
        if suggest(self.trial) {
            self.problem.project(self.program, &mut self.trial.values);
            self.judge_trial();
        }
    }

    fn copy_best(&mut self) {
        let best = self.best.as_deref().unwrap_or(self.nominal);
        self.trial.values.clear();
        self.trial.values.extend_from_slice(best);
    }

    fn judge_trial(&mut self) {
        let Self {
            program,
            stages,
            penalty,
            best_cost,
            ..
        } = *self;
        if self.deadline.has_passed() {
            return;
        }
        // All but the linear cost is positive, so once that is known the sum can only grow.
        let mut linear = program.terms(program.linear_cost).iter();
        let mut least = if linear.all(|&(slot, _)| slot < program.bounds.len()) {
            program.value(program.linear_cost, &self.trial.values)
        } else {
            f64::NEG_INFINITY
        };
        let may_win = |step: usize, _: &[f64], values: &mut [f64]| {
            if step > 0 {
                least += stage_cost(program, stages, step - 1, penalty, values);
            }
            least < best_cost
        };
        let simulator = self.simulator;
        if simulator.roll_while(simulator.state, self.trial, may_win) {
            let merit = program.evaluate(&mut self.trial.values);
            let cost = screening_cost(program, merit, penalty);
            if cost < best_cost {
                self.best = Some(self.trial.values.clone());
                self.best_cost = cost;
            }
        }
    }
}

/// The squares, kinks and penalties that are known once this step has been simulated.
fn stage_cost(
    program: &Program,
    stages: &Stages,
    step: usize,
    penalty: f64,
    values: &mut [f64],
) -> f64 {
    let mut cost = 0.0;
    for node in stages.nodes_at(step) {
        if let Some(cone) = node.slot.checked_sub(program.first_cone)
            && !matches!(node.kind, NodeKind::Sum { .. })
        {
            values[node.slot] = program.cone_value(&program.cones[cone], values);
        }
        for &anchored in stages.anchored_at(node) {
            cost += match anchored {
                Anchored::Square(index) => {
                    let (weight, form) = program.squares[index];
                    weight * program.value(form, values).powi(2)
                }
                Anchored::Row(index) => {
                    let row = &program.rows[index];
                    if let RowKind::Kink { low, high } = row.kind {
                        let value = program.value(row.form, values);
                        larger(low * value, high * value)
                    } else if row.has_variables {
                        0.0
                    } else {
                        penalty * program.cost_scale * program.violation(row, values) / row.scale
                    }
                }
            };
        }
    }
    cost
}
