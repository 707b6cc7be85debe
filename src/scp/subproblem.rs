//! The convex subproblem, as both of its solvers read it: the paper's linGP-MPC with the exact
//! penalty.

use super::{Simulator, Trajectory};
use crate::clock::now_ms;
use crate::problem::{Form, Program, RowKind};

pub(super) struct Subproblem<'a> {
    pub program: &'a Program,
    pub simulator: &'a Simulator<'a>,
    /// Mutable because covariances are computed when first needed.
    pub nominal: &'a mut Trajectory,
    /// By slot, added to the linGP's means and standard deviations.
    pub shifts: &'a [f64],
    /// ρ, in each slot's scale.
    pub radius: f64,
    /// λ.
    pub penalty: f64,
    /// How far above the optimum a solution's cost may be.
    pub tolerance: f64,
    pub deadline: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Failure {
    OutOfTime,
    Unbounded,
    Numerical,
}

/// Adds `max(low·form, high·form)` to the cost, so its multiplier lies between the two. That covers
/// a kink of the cost, a penalised inequality (`low` is 0) or equality, and a hard inequality
/// (`high` is infinite).
#[derive(Clone, Copy, Debug)]
pub(super) struct Row {
    pub form: Form,
    pub low: f64,
    pub high: f64,
    pub scale: f64,
}

impl Subproblem<'_> {
    pub fn is_late(&self) -> bool {
        self.deadline.is_finite() && now_ms() >= self.deadline
    }

    /// The program's rows, then the limits and the trust region as two rows a slot. The order is
    /// the same in every subproblem of a step, so a missing limit stays, with a constant of −∞.
    pub fn write_rows(&self, rows: &mut Vec<Row>) {
        let program = self.program;
        let layout = self.simulator.layout;
        let weight = self.penalty * program.cost_scale;
        rows.clear();
        rows.extend(program.rows.iter().map(|row| {
            let (low, high) = match row.kind {
                RowKind::Kink { low, high } => (low, high),
                RowKind::AtMost => (0.0, weight / row.scale),
                RowKind::Equal => (-weight / row.scale, weight / row.scale),
                RowKind::Hard => (0.0, f64::INFINITY),
            };
            Row {
                form: row.form,
                low,
                high,
                scale: row.scale,
            }
        }));
        for slot in 0..layout.mean_slots().end {
            let (mut min, mut max) = program
                .bounds
                .get(slot)
                .copied()
                .unwrap_or((f64::NEG_INFINITY, f64::INFINITY));
            let scale = program.scales[slot];
            // The variables enter no GP, so the subproblem is exact in them.
            if !layout.variable_slots().contains(&slot) {
                let centre = self.nominal.values[slot];
                let reach = self.radius * scale;
                (min, max) = (min.max(centre - reach), max.min(centre + reach));
            }
            for (start, constant) in [(2 * slot, -max), (2 * slot + 1, min)] {
                rows.push(Row {
                    form: Form {
                        start,
                        end: start + 1,
                        constant,
                    },
                    low: 0.0,
                    high: f64::INFINITY,
                    scale,
                });
            }
        }
    }

    /// Sets a plan's means and standard deviations to the linGPs'.
    pub fn predict(&self, values: &mut [f64]) {
        let simulator = self.simulator;
        let layout = self.simulator.layout;
        for step in 0..layout.horizon {
            for (value, mean) in layout.means_at(step).enumerate() {
                values[mean] =
                    simulator.linear_mean(self.nominal, values, step, value) + self.shifts[mean];
            }
            for output in 0..layout.outputs {
                let std = layout.std(step, output);
                values[std] =
                    simulator.linear_std(self.nominal, values, step, output) + self.shifts[std];
            }
        }
    }
}
