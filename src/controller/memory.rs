//! The running state of a controller.

use crate::problem::{ControllerOptions, Problem, Quantity};
use serde::{Deserialize, Serialize};

/// Every list has an entry for each of the problem's names, or for each output.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Memory {
    /// Newest first, and empty until the name has had a value. An input's newest is what the last
    /// step returned.
    pub past: Vec<Vec<f64>>,
    /// The last plan of each input and variable, or empty.
    pub plan: Vec<Vec<f64>>,
    /// What the last plan cost, penalties aside.
    pub last_cost: Option<f64>,
    pub penalty: f64,
    pub offsets: Vec<f64>,
    /// The variance of each output's newest value beyond the measurement noise: 0, unless the
    /// reading was lost.
    pub doubts: Vec<f64>,
    /// Samples in `past` that really happened, and were not filled in.
    pub real_rows: usize,
    /// The newest samples in a row that have every reading.
    pub whole_rows: usize,
}

impl Memory {
    pub fn new(problem: &Problem, options: &ControllerOptions) -> Self {
        let names = problem.names.len();
        let outputs = problem.layout.outputs;
        Self {
            past: vec![Vec::new(); names],
            plan: vec![Vec::new(); names],
            last_cost: None,
            penalty: options.solver.penalty,
            offsets: vec![0.0; outputs],
            doubts: vec![0.0; outputs],
            real_rows: 0,
            whole_rows: 0,
        }
    }

    /// The same state for another problem on the same model. `names` are the ones that it has now.
    pub fn carried_over(
        &self,
        names: &[String],
        problem: &Problem,
        options: &ControllerOptions,
    ) -> Self {
        let by_name = |lists: &[Vec<f64>]| -> Vec<Vec<f64>> {
            let each = problem
                .names
                .iter()
                .map(|name| names.iter().position(|old| old == name));
            each.map(|old| old.map_or(Vec::new(), |old| lists[old].clone()))
                .collect()
        };
        let mut memory = Self {
            past: by_name(&self.past),
            plan: by_name(&self.plan),
            ..self.clone()
        };
        for (past, &depth) in memory.past.iter_mut().zip(&problem.depths) {
            if let Some(&oldest) = past.last() {
                past.resize(depth, oldest);
            }
        }
        if options.offset_free == Some(false) {
            memory.offsets.fill(0.0);
        }
        memory
    }

    /// The last plan one step on, by slot. Where there is none, inputs and variables hold their
    /// values in `past`.
    pub fn shifted_plan(&self, problem: &Problem, past: &[Vec<f64>]) -> Vec<f64> {
        let layout = &problem.layout;
        let mut values = vec![0.0; layout.chosen];
        for (name, plan) in self.plan.iter().enumerate() {
            if let Quantity::Input(_) | Quantity::Variable(_) = layout.quantity(name) {
                for (step, slot) in
                    (0..layout.horizon).filter_map(|step| Some((step, layout.slot(name, step)?)))
                {
                    values[slot] = *plan.get(step + 1).or(plan.last()).unwrap_or(&past[name][0]);
                }
            }
        }
        values
    }

    /// Keeps a plan, and takes its first step and the `given` values of that step into the past.
    pub fn advance(&mut self, problem: &Problem, values: &[f64], given: &[Vec<f64>]) {
        let layout = &problem.layout;
        for (name, (plan, past)) in self
            .plan
            .iter_mut()
            .zip(&mut self.past)
            .enumerate()
            .skip(layout.outputs)
        {
            plan.clear();
            plan.extend(
                (0..layout.horizon)
                    .map_while(|step| layout.slot(name, step))
                    .map(|slot| values[slot]),
            );
            push(
                past,
                plan.first().copied().unwrap_or_else(|| given[name][0]),
                problem.depths[name],
            );
        }
    }
}

/// Makes `value` the newest of `depth` values. The first one fills them all.
pub(super) fn push(past: &mut Vec<f64>, value: f64, depth: usize) {
    past.resize(depth, value);
    past.copy_within(..depth - 1, 1);
    past[0] = value;
}
