//! The multipliers that one step hands to the next, so that its first subproblem already has the model's
//! curvature and a warm start.

use crate::problem::{Layout, Program};

/// Either list is ignored if it does not fit the next program.
#[derive(Clone, Debug, Default)]
pub(crate) struct Duals {
    /// For each mean of the plan.
    pub costates: Vec<f64>,
    /// For each of the program's rows, and then the two limits of each input and variable. Empty unless
    /// the interior-point method found them.
    pub multipliers: Vec<f64>,
}

impl Duals {
    pub fn clear(&mut self) {
        self.costates.clear();
        self.multipliers.clear();
    }

    /// Each takes the value that it had one step later, and those of the last step stay.
    pub(super) fn shift(&mut self, layout: &Layout, program: &Program) {
        if self.costates.len() == layout.mean_slots().len() {
            self.costates.copy_within(layout.values.., 0);
        } else {
            self.costates.clear();
        }
        let rows = &program.rows;
        if self.multipliers.len() != rows.len() + 2 * layout.chosen {
            return self.multipliers.clear();
        }
        let mut first = 0;
        for group in rows.chunk_by(|a, b| (a.statement, a.step) == (b.statement, b.step)) {
            let next = first + group.len();
            let follows = |at: usize| {
                let wanted = (group[0].statement, group[0].step + 1);
                rows.get(at)
                    .is_some_and(|row| (row.statement, row.step) == wanted)
            };
            if follows(next) && follows(next + group.len() - 1) {
                self.multipliers
                    .copy_within(next..next + group.len(), first);
            }
            first = next;
        }
        let limits = self.multipliers[rows.len()..].as_chunks_mut::<2>().0;
        let inputs = layout.outputs..layout.outputs + layout.inputs;
        for name in inputs.chain((layout.first_variable..).take(layout.variables.len())) {
            for step in 1..layout.horizon {
                if let (Some(to), Some(from)) =
                    (layout.slot(name, step - 1), layout.slot(name, step))
                    && (layout.starts_block(step - 1) || to >= layout.input_slots().end)
                {
                    limits[to] = limits[from];
                }
            }
        }
    }
}
