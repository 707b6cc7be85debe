//! A plan in a form that outlasts the problem it was made for.

use crate::base::linalg::zero;
use crate::problem::{Problem, Quantity};

/// For each of a problem's names, a value a step. Only inputs and variables have any, and only once
/// they have been planned.
#[derive(Clone, Debug, Default)]
pub(crate) struct NamedPlan(pub Vec<Vec<f64>>);

impl NamedPlan {
    pub fn is_empty(&self) -> bool {
        self.0.iter().all(Vec::is_empty)
    }

    /// What it has for a name's first step.
    pub fn first(&self, name: usize) -> Option<f64> {
        self.0.get(name)?.first().copied()
    }

    pub fn set(&mut self, problem: &Problem, values: &[f64]) {
        let layout = &problem.layout;
        self.0.resize(problem.names.len(), Vec::new());
        for (name, plan) in self.0.iter_mut().enumerate().skip(layout.outputs) {
            plan.clear();
            let slots = (0..layout.horizon).map_while(|step| layout.slot(name, step));
            plan.extend(slots.map(|slot| values[slot]));
        }
    }

    /// Writes the inputs and variables by slot, one step on. Past its end they are held, and what
    /// was never planned holds its value in `past`.
    pub fn shift(&self, problem: &Problem, past: &[Vec<f64>], values: &mut Vec<f64>) {
        let layout = &problem.layout;
        zero(values, layout.chosen);
        for (name, past) in past.iter().enumerate() {
            if let Quantity::Input(_) | Quantity::Variable(_) = layout.quantity(name) {
                let plan = self.0.get(name).map_or(&[][..], Vec::as_slice);
                // Backward, so that a block takes the value of its first step.
                for (step, slot) in (0..layout.horizon)
                    .rev()
                    .filter_map(|step| Some((step, layout.slot(name, step)?)))
                {
                    values[slot] = *plan.get(step + 1).or(plan.last()).unwrap_or(&past[0]);
                }
            }
        }
    }
}
