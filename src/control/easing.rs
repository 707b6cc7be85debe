//! Keeps the optimiser from fighting violations that it cannot, or should not, remove at once.
//!
//! The stated program stays as it is, and a plan's violations are measured against it. The optimiser
//! gets a copy, and each change to that is recorded.

use super::fence::Fence;
use super::reserve::Reserve;
use super::settings::SETTINGS;
use crate::problem::{Form, Problem, Program, Row, RowKind};
use EasingReason::{Noise, TooSoon};
use serde::Serialize;

/// A limit that the optimiser was given otherwise than it was stated, at one step of the horizon.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[non_exhaustive]
pub struct EasedLimit {
    /// The formula as written, or the option, as in "outputs.y.min".
    pub constraint: String,
    /// The horizon step, from 0.
    pub step: usize,
    /// Why it was changed.
    pub reason: EasingReason,
    /// How far it was moved outward, in its own units. It is negative where the limit was tightened,
    /// and absent where it was waived.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub amount: Option<f64>,
}

/// Why a limit was eased. The names never change.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub enum EasingReason {
    /// No input can change that prediction any more, so the limit was waived.
    TooSoon,
    /// Noise had pushed the last plan past it, and the new one has time to come back.
    Noise,
    /// An unstable plant's input was kept inside its limit, to leave something for errors.
    Reserve,
}

/// What was changed. Its name is looked up only if someone asks.
#[derive(Clone, Copy, Debug)]
enum Subject {
    Statement(usize),
    Input { index: usize, option: &'static str },
}

#[derive(Clone, Debug, Default)]
pub(crate) struct EasedProgram {
    pub(super) program: Program,
    changes: Vec<(Subject, usize, EasingReason, Option<f64>)>,
    /// For each slot, whether it is past changing.
    is_settled: Vec<bool>,
    /// Those that stand at this step, and their rows.
    pub(super) fences: Vec<Fence>,
    fence_rows: std::ops::Range<usize>,
}

impl EasedProgram {
    /// Becomes the `stated` program, without the constraints that read only each output's first
    /// `blind_steps` predictions. Soft limits go too: they are in the cost, and their rows are there
    /// only to be reported.
    pub(super) fn waive(&mut self, stated: &Program, problem: &Problem, blind_steps: &[usize]) {
        let (program, changes) = (&mut self.program, &mut self.changes);
        changes.clear();
        let is_soft = |output: usize| problem.output_limits[output].weight.is_some();
        if blind_steps.iter().all(|&steps| steps == 0) && !(0..blind_steps.len()).any(is_soft) {
            return program.copy_from(stated, |_| true);
        }
        let is_settled = &mut self.is_settled;
        mark_settled(stated, problem, blind_steps, is_settled);
        program.copy_from(stated, |row: &Row| {
            if !row.is_penalised() {
                return true;
            } else if problem.limit_in(row.statement).is_some_and(is_soft) {
                return false;
            }
            let is_waived =
                row.form.start < row.form.end && reads_only(stated, row.form, is_settled);
            if is_waived {
                let subject = Subject::Statement(row.statement);
                changes.push((subject, row.step, TooSoon, None));
            }
            !is_waived
        });
    }

    /// Draws the limits of a plan's later inputs toward the steady state `target`.
    pub(super) fn reserve_inputs(&mut self, problem: &Problem, target: &[f64], reserve: Reserve) {
        let layout = &problem.layout;
        let steady = target.iter().skip(layout.values);
        for (index, (input, steady)) in problem.inputs.iter().zip(steady).enumerate() {
            for step in 1..layout.horizon {
                let (lowest, highest) = reserve.limits(input, *steady, step);
                let (low, high) = &mut self.program.bounds[layout.input(step, index)];
                for (option, bound, kept) in [("min", low, lowest), ("max", high, highest)] {
                    let stated = std::mem::replace(bound, kept);
                    let amount = -(stated - *bound).abs();
                    if amount < 0.0 {
                        let subject = Subject::Input { index, option };
                        self.changes
                            .push((subject, step, EasingReason::Reserve, Some(amount)));
                    }
                }
            }
        }
    }

    /// Where a reading's noise has pushed the last plan, now `warm`, past an output's limit, gives
    /// the new one the horizon to come back. Undoing it at once takes large moves, and the next
    /// reading undoes those. `variances` are the outputs' in closed loop.
    pub(super) fn allow_for_noise(
        &mut self,
        problem: &Problem,
        warm: &[f64],
        variances: &[f64],
        blind_steps: &[usize],
    ) {
        for index in 0..self.program.rows.len() {
            let row @ Row { form, step, .. } = self.program.rows[index];
            let (Some(output), RowKind::AtMost) = (problem.limit_in(row.statement), row.kind)
            else {
                continue;
            };
            let reach = SETTINGS.noise_reach * variances[output].sqrt();
            let excess = self.program.value(form, warm).max(0.0).min(reach);
            let blind = blind_steps[output].min(step);
            let elapsed = (step + 1 - blind) as f64 / (problem.layout.horizon - blind) as f64;
            let amount = excess * (1.0 - elapsed * elapsed);
            if amount > 0.0 {
                self.program.rows[index].form.constant -= amount;
                let subject = Subject::Statement(row.statement);
                self.changes.push((subject, step, Noise, Some(amount)));
            }
        }
    }

    /// Aims a little inside each chance constraint, by a share of the outputs' `errors`. A plan that
    /// misses that aim through the model's curvature then still keeps the constraint.
    pub(super) fn aim_inside(&mut self, problem: &Problem, errors: &[f64]) {
        let (program, stds) = (&mut self.program, problem.layout.std_slots());
        for row in program
            .rows
            .iter_mut()
            .filter(|it| it.kind == RowKind::AtMost)
        {
            let terms = program.terms[row.form.start..row.form.end].iter();
            let margins = terms.filter(|(slot, _)| stds.contains(slot));
            let margins =
                margins.map(|(slot, factor)| factor * errors[(slot - stds.start) % errors.len()]);
            row.leeway = SETTINGS.leeway * margins.sum::<f64>();
            row.form.constant += row.leeway;
        }
    }

    /// Raises the fences for so many `steps`.
    pub(super) fn fence(
        &mut self,
        problem: &Problem,
        fences: impl Iterator<Item = Fence>,
        steps: usize,
    ) {
        let first = self.program.rows.len();
        self.fences.clear();
        self.fences.extend(fences);
        for fence in &self.fences {
            fence.raise(&mut self.program, problem, steps);
        }
        self.fence_rows = first..self.program.rows.len();
    }

    /// What the fences add to a plan's cost.
    pub(super) fn fence_cost(&self, plan: &[f64]) -> f64 {
        let cost = |row: &Row| match row.kind {
            RowKind::Kink { high, .. } => high * self.program.value(row.form, plan).max(0.0),
            _ => 0.0,
        };
        self.program.rows[self.fence_rows.clone()]
            .iter()
            .map(cost)
            .sum()
    }

    /// Leaves the optimiser only this `range` in a slot.
    pub(super) fn confine(&mut self, slot: usize, range: (f64, f64)) {
        self.program.bounds[slot] = range;
    }

    pub(super) fn report(&self, problem: &Problem) -> Vec<EasedLimit> {
        let each = self.changes.iter().map(|&(subject, step, reason, amount)| {
            let constraint = match subject {
                Subject::Statement(statement) => problem.label(statement).into(),
                Subject::Input { index, option } => {
                    let name = &problem.names[problem.layout.outputs + index];
                    format!("inputs.{name}.{option}")
                }
            };
            EasedLimit {
                constraint,
                step,
                reason,
                amount,
            }
        });
        each.collect()
    }
}

fn mark_settled(
    program: &Program,
    problem: &Problem,
    blind_steps: &[usize],
    is_settled: &mut Vec<bool>,
) {
    let layout = &problem.layout;
    is_settled.clear();
    is_settled.resize(program.size(), false);
    for (output, &steps) in blind_steps.iter().enumerate() {
        // The last step always counts, or a short horizon would have no limits at all.
        for step in 0..steps.min(layout.horizon - 1) {
            is_settled[layout.mean(step, output)] = true;
            is_settled[layout.std(step, output)] = true;
        }
    }
    for (index, cone) in program.cones.iter().enumerate() {
        let mut arguments = program.cone_arguments(cone).iter();
        is_settled[program.first_cone + index] =
            arguments.all(|&form| reads_only(program, form, is_settled));
    }
}

#[inline]
fn reads_only(program: &Program, form: Form, is_marked: &[bool]) -> bool {
    program.terms(form).iter().all(|&(slot, _)| is_marked[slot])
}
