//! What a step returns.

use crate::base::json::Named;
use crate::problem::{Layout, Problem, Program};
use crate::scp::{Iteration, Outcome, SolvedBy, Status};
use serde::Serialize;

/// What [`Controller::step`](crate::Controller::step) returns.
#[derive(Clone, Debug)]
pub struct StepResult {
    /// To apply now. Always finite and within the hard limits, whatever the status.
    pub inputs: Named<f64>,
    /// What the plan is worth.
    pub status: Status,
    /// Its means and standard deviations are the GP's own for these inputs, not the
    /// linearisation's.
    pub plan: Plan,
    /// Without penalties.
    pub cost: f64,
    /// The constraints that the plan breaks.
    pub violations: Vec<Violation>,
    /// What was unusual about this step, in sentences.
    pub warnings: Vec<String>,
    /// Of Algorithm 1, over all starting plans.
    pub iterations: usize,
    /// Where the step's time went.
    pub timing: Timing,
    /// Empty unless the request asked for it.
    pub trace: Vec<TraceIteration>,
}

/// A [`StepResult`] whose plan is one list, in the order of [`Controller::plan_slots`].
#[derive(Clone, Debug, Default)]
#[doc(hidden)]
pub struct PackedResult {
    pub status: Status,
    pub plan: Vec<f64>,
    pub cost: f64,
    pub violations: Vec<Violation>,
    pub warnings: Vec<String>,
    pub iterations: usize,
    pub timing: Timing,
    pub trace: Vec<TraceIteration>,
}

/// One list a signal, with one entry a horizon step. A variable for the whole horizon repeats its
/// one value.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Plan {
    /// What acts during each step.
    pub inputs: Named<Vec<f64>>,
    /// Each output's predicted mean at the end of each step.
    pub mean: Named<Vec<f64>>,
    /// The standard deviation of that prediction.
    pub std: Named<Vec<f64>>,
    /// The values chosen for the extra variables.
    pub variables: Named<Vec<f64>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "camelCase")]
#[doc(hidden)]
pub enum PlanPart {
    Inputs,
    Mean,
    Std,
    Variables,
}

/// A constraint that the plan breaks at one step.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Violation {
    /// The formula as written, or the option, as in "outputs.y.min".
    pub constraint: String,
    /// The horizon step, from 0.
    pub step: usize,
    /// In the constraint's own units.
    pub amount: f64,
}

/// The constraints of the stated `program` that a plan breaks by more than `tolerance` of
/// their scale.
pub(super) fn violations(
    problem: &Problem,
    program: &Program,
    plan: &[f64],
    tolerance: f64,
) -> Vec<Violation> {
    let mut violations: Vec<Violation> = Vec::new();
    for row in program.rows.iter().filter(|row| row.is_penalised()) {
        let (amount, step) = (program.violation(row, plan), row.step);
        if amount / row.scale > tolerance {
            let constraint = problem.label(row.statement);
            // Both sides of a band can be broken at once, and are one constraint to the user.
            let latest = violations.iter_mut().rev();
            let mut same = latest.take_while(|other| other.constraint == constraint);
            match same.find(|other| other.step == step) {
                Some(other) => other.amount = other.amount.max(amount),
                None => violations.push(Violation {
                    constraint: constraint.into(),
                    step,
                    amount,
                }),
            }
        }
    }
    violations
}

/// The time of one step, in milliseconds.
#[derive(Clone, Copy, Debug, Default, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Timing {
    /// All of it.
    pub total_ms: f64,
    /// Evaluating and linearising the model.
    pub model_ms: f64,
    /// Solving the convex subproblems.
    pub subproblem_ms: f64,
}

/// One iteration of Algorithm 1.
#[derive(Clone, Debug, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
pub struct TraceIteration {
    /// Counts the starting plans tried in this step, from 0.
    pub start: usize,
    /// ρ.
    pub trust_radius: f64,
    /// Half the width of the trust region, in each input's and output's own units.
    pub trust_region: Named<f64>,
    /// λ.
    pub penalty: f64,
    /// φ of the nominal plan.
    pub penalised_cost: f64,
    /// Of φ, by the subproblem.
    pub predicted_reduction: f64,
    /// Of φ, by the model itself. Absent where the iteration converged, as are `ratio` and `trial`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub actual_reduction: Option<f64>,
    /// The actual reduction over the predicted one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub ratio: Option<f64>,
    /// What became of the trial and the trust region.
    pub outcome: Outcome,
    /// Which solver answered the subproblem.
    pub solver: SolvedBy,
    /// The plan at which the GP was linearized.
    pub nominal: Plan,
    /// The subproblem's solution, with the linGP's means and standard deviations.
    pub predicted: Plan,
    /// What the GP itself says of the new inputs.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub trial: Option<Plan>,
}

/// An output's true value, as far as the readings and the model tell.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[non_exhaustive]
pub struct Estimate {
    /// The likeliest value.
    pub mean: f64,
    /// Its standard deviation.
    pub std: f64,
}

/// What a packed plan holds, in order: the part, the name's index, and the slots.
pub(super) type PlanSlots = Vec<(PlanPart, usize, Vec<usize>)>;

pub(super) fn plan_slots(layout: &Layout, steps: usize) -> PlanSlots {
    let outputs = layout.outputs;
    let steps = 0..steps;
    let variables = layout.first_variable..layout.first_variable + layout.variables.len();
    let parts = [
        (PlanPart::Inputs, outputs..outputs + layout.inputs),
        (PlanPart::Mean, 0..outputs),
        (PlanPart::Std, 0..outputs),
        (PlanPart::Variables, variables),
    ];
    let mut slots = Vec::new();
    for (part, name) in parts
        .into_iter()
        .flat_map(|(part, names)| names.map(move |name| (part, name)))
    {
        let slot = |step: usize| match part {
            PlanPart::Std => Some(layout.std(step, name)),
            _ => layout.slot(name, step),
        };
        slots.push((part, name, steps.clone().filter_map(slot).collect()));
    }
    slots
}

/// Puts names to the values of a plan's slots.
pub(super) struct PlanReader<'a> {
    pub problem: &'a Problem,
    pub slots: &'a PlanSlots,
}

impl PlanReader<'_> {
    pub fn plan(&self, values: &[f64]) -> Plan {
        let mut plan = Plan::default();
        for (part, name, slots) in self.slots {
            let series = match part {
                PlanPart::Inputs => &mut plan.inputs,
                PlanPart::Mean => &mut plan.mean,
                PlanPart::Std => &mut plan.std,
                PlanPart::Variables => &mut plan.variables,
            };
            let planned = slots.iter().map(|&slot| values[slot]).collect();
            series.insert(self.problem.names[*name].clone(), planned);
        }
        plan
    }

    pub fn iteration(&self, iteration: Iteration) -> TraceIteration {
        let layout = &self.problem.layout;
        let scales = self.problem.value_scales[..layout.outputs].iter().copied();
        let scales = scales.chain(self.problem.inputs.iter().map(|input| input.spread.scale()));
        let widths = scales.map(|scale| iteration.radius * scale);
        TraceIteration {
            start: iteration.start,
            trust_radius: iteration.radius,
            trust_region: self.problem.names.iter().cloned().zip(widths).collect(),
            penalty: iteration.penalty,
            penalised_cost: iteration.penalised_cost,
            predicted_reduction: iteration.predicted_reduction,
            actual_reduction: iteration.actual_reduction,
            ratio: iteration
                .actual_reduction
                .map(|actual| actual / iteration.predicted_reduction),
            outcome: iteration.outcome,
            solver: iteration.solver,
            nominal: self.plan(&iteration.nominal),
            predicted: self.plan(&iteration.predicted),
            trial: iteration.trial.map(|trial| self.plan(&trial)),
        }
    }
}
