//! The fast way through a subproblem: Newton's method on its condensed form, each step a dense
//! active-set QP.
//!
//! Without a cone that matters, one QP is exact. A standard deviation becomes a cone, and has its
//! `V̂` computed, only when a bound on it cannot show that it is harmless. An answer counts only if
//! its duality gap for the whole subproblem is within the tolerance; otherwise the caller turns to
//! Clarabel.

use super::dual_qp::DualQp;
use super::subproblem::{Row, Subproblem};
use super::tape::Tape;
use crate::linalg::{Matrix, cholesky, dot, solve_transposed, solve_upper};
use crate::problem::{Cone, Form, Program};

/// Past this many unknowns, or slots times unknowns, a sparse solver is faster.
const MAX_UNKNOWNS: usize = 400;
const MAX_ENTRIES: usize = 2_000_000;
const MAX_NEWTON_STEPS: usize = 10;
/// A variable has no trust region. Its distance from the optimum is taken to be at most this many
/// of its scales.
const VARIABLE_REACH: f64 = 10.0;

#[derive(Clone, Debug, Default)]
pub(super) struct ActiveSet {
    rows: Vec<Row>,
    /// Each row's value at the current point.
    values: Vec<f64>,
    tape: Tape,
    qp: DualQp,
    /// The Hessian, and then its Cholesky factor.
    factor: Matrix,
    /// The Lagrangian's derivatives by the slots.
    weights: Vec<f64>,
    /// Scratch, by slot and by unknown.
    changes: Vec<f64>,
    vector: Vec<f64>,
    matters: Vec<bool>,
    /// For each output and regressor, a bound on the standard deviation of the slope.
    slope_bounds: Vec<f64>,
}

impl ActiveSet {
    /// Forgets the multipliers, so that a step's result does not depend on unsaved state.
    pub fn restart(&mut self) {
        self.qp.multipliers.clear();
        self.slope_bounds.clear();
    }

    /// Writes the optimum to `point`, if it finds one that it can verify.
    pub fn solve(&mut self, subproblem: &mut Subproblem, point: &mut Vec<f64>) -> Option<()> {
        let program = subproblem.program;
        self.tape.find_unknowns(program);
        if self.tape.unknowns.len() > MAX_UNKNOWNS
            || self.tape.unknowns.len() * program.size() > MAX_ENTRIES
        {
            return None;
        }
        subproblem.write_rows(&mut self.rows);
        self.qp.multipliers.resize(self.rows.len(), 0.0);
        for (multiplier, row) in self.qp.multipliers.iter_mut().zip(&self.rows) {
            *multiplier = if *multiplier == 0.0 {
                0.0
            } else {
                multiplier.max(row.low).min(row.high)
            };
        }
        point.clone_from(&subproblem.nominal.values);
        let mut newton_steps = 0;
        let mut gap_to_beat = None;
        loop {
            self.complete(subproblem, point);
            if self.add_cones_that_matter(subproblem, point) {
                self.complete(subproblem, point);
            }
            self.differentiate(subproblem, point);
            let gap = if newton_steps == 0 {
                f64::INFINITY
            } else {
                self.gap(subproblem)
            };
            if gap <= subproblem.tolerance {
                return Some(());
            }
            // The last factorisation serves again for as long as that closes the gap quickly.
            let is_worth_reusing =
                newton_steps > 0 && gap_to_beat.is_none_or(|to_beat| gap < to_beat);
            if is_worth_reusing && self.repeat_step(program, point).is_some() {
                gap_to_beat = Some(gap / 10.0);
                continue;
            }
            (newton_steps, gap_to_beat) = (newton_steps + 1, None);
            if newton_steps > MAX_NEWTON_STEPS
                || subproblem.is_late()
                || self.newton_step(subproblem, point).is_none()
            {
                break;
            }
        }
        self.qp.multipliers.clear();
        None
    }

    /// Computes all that follows from the unknowns.
    fn complete(&mut self, subproblem: &Subproblem, point: &mut [f64]) {
        subproblem.predict(point);
        update_smooth_cones(subproblem.program, point);
        self.values.clear();
        self.values.extend(
            self.rows
                .iter()
                .map(|row| subproblem.program.value(row.form, point)),
        );
    }

    /// The linGP's standard deviation is at most the nominal one plus `Σ |Δxᵢ|·std(∂f/∂xᵢ)`. A row
    /// that holds even then, and has no multiplier, is indifferent to its exact value.
    fn add_cones_that_matter(&mut self, subproblem: &mut Subproblem, point: &[f64]) -> bool {
        let program = subproblem.program;
        let simulator = subproblem.simulator;
        let layout = subproblem.simulator.layout;
        let dimensions = simulator.dynamics.shape().arguments();
        if self.slope_bounds.is_empty() {
            for output in 0..layout.outputs {
                self.slope_bounds
                    .extend((0..dimensions).map(|i| simulator.dynamics.slope_std_bound(output, i)));
            }
        }
        let widened = &mut self.changes;
        let nominal = &subproblem.nominal;
        widened.clear();
        widened.extend_from_slice(point);
        for (output, bounds) in self.slope_bounds.chunks(dimensions).enumerate() {
            for step in (0..layout.horizon)
                .filter(|step| !nominal.has_covariance[step * layout.outputs + output])
            {
                let each = simulator
                    .wiring
                    .moving(step)
                    .map(|(i, slot)| bounds[i] * (point[slot] - nominal.values[slot]).abs());
                widened[layout.std(step, output)] += each.sum::<f64>();
            }
        }
        update_smooth_cones(program, widened);

        let matters = &mut self.matters;
        matters.clear();
        matters.resize(program.size(), false);
        let mark = |matters: &mut [bool], form: Form| {
            program
                .terms(form)
                .iter()
                .for_each(|&(slot, _)| matters[slot] = true)
        };
        mark(matters, program.linear_cost);
        program
            .squares
            .iter()
            .for_each(|&(_, form)| mark(matters, form));
        for (row, &multiplier) in self.rows[..program.rows.len()]
            .iter()
            .zip(&self.qp.multipliers)
        {
            if multiplier != 0.0 || row.low != 0.0 || program.value(row.form, widened) > 0.0 {
                mark(matters, row.form);
            }
        }
        for (index, cone) in program.cones.iter().enumerate().rev() {
            if matters[program.first_cone + index] && !matches!(cone, Cone::Max(_)) {
                program
                    .cone_arguments(cone)
                    .iter()
                    .for_each(|&form| mark(matters, form));
            }
        }
        simulator.add_covariances(subproblem.nominal, &matters[layout.std_slots()])
    }

    fn differentiate(&mut self, subproblem: &Subproblem, point: &[f64]) {
        let program = subproblem.program;
        self.tape.record(subproblem, point);
        self.weights.clear();
        self.weights.resize(program.size(), 0.0);
        let mut add = |form: Form, factor: f64| {
            program
                .terms(form)
                .iter()
                .for_each(|&(slot, coefficient)| self.weights[slot] += factor * coefficient);
        };
        add(program.linear_cost, 1.0);
        program
            .squares
            .iter()
            .for_each(|&(weight, form)| add(form, 2.0 * weight * program.value(form, point)));
        for (row, &multiplier) in self
            .rows
            .iter()
            .zip(&self.qp.multipliers)
            .filter(|(_, multiplier)| **multiplier != 0.0)
        {
            add(row.form, multiplier);
        }
        self.tape.backward(&mut self.weights);
    }

    /// By convexity, no point costs less than the Lagrangian here minus its slope times the
    /// distance to that point.
    fn gap(&self, subproblem: &Subproblem) -> f64 {
        let mut gap = 0.0;
        for ((row, &value), &multiplier) in
            self.rows.iter().zip(&self.values).zip(&self.qp.multipliers)
        {
            let is_settled = value.abs() <= 10.0 * noise(row)
                || multiplier == if value > 0.0 { row.high } else { row.low };
            if is_settled {
                continue;
            }
            if value < 0.0 {
                gap += (row.low - multiplier) * value;
            } else if row.high.is_finite() {
                gap += (row.high - multiplier) * value;
            } else if value <= 1e-9 * row.scale {
                gap += multiplier * value;
            } else {
                return f64::INFINITY;
            }
        }
        let inputs = subproblem.simulator.layout.input_slots();
        let input_reach = (2.0 * subproblem.radius).min(VARIABLE_REACH);
        for slot in &self.tape.unknowns {
            let reach = if inputs.contains(slot) {
                input_reach
            } else {
                VARIABLE_REACH
            };
            gap += self.weights[*slot].abs() * subproblem.program.scales[*slot] * reach;
        }
        gap
    }

    /// Solves the QP that models the subproblem at `point`, in the coordinates `w = R·unknowns`
    /// with `RᵀR` its Hessian.
    fn newton_step(&mut self, subproblem: &Subproblem, point: &mut [f64]) -> Option<()> {
        let program = subproblem.program;
        let size = self.tape.unknowns.len();
        self.tape
            .hessian(subproblem, point, &self.weights, &mut self.factor);
        // A direction without curvature gets a little. That is a proximal step, and the next round
        // takes it further.
        let least = 1e-7 * subproblem.penalty.max(10.0) * program.cost_scale;
        cholesky(&mut self.factor, &mut |_, pivot| {
            pivot.is_finite().then_some(pivot.max(least))
        })?;

        self.qp.begin();
        self.start_qp(program);
        self.vector.resize(size, 0.0);

        // The rows that bound last time will mostly bind again, and need no search.
        for index in 0..self.rows.len() {
            let row = &self.rows[index];
            let multiplier = self.qp.multipliers[index];
            if multiplier > row.low && multiplier < row.high {
                self.settle(program, index)?;
            }
        }
        for count in 1..=3 * self.rows.len() {
            self.expand(program);
            let Some(index) = self.most_violated(program) else {
                self.tape
                    .unknowns
                    .iter()
                    .for_each(|&slot| point[slot] += self.changes[slot]);
                return Some(());
            };
            self.settle(program, index)?;
            if count % 16 == 0 && subproblem.is_late() {
                break;
            }
        }
        None
    }

    /// A Newton step with the Hessian, the normals and the working set of the last one.
    fn repeat_step(&mut self, program: &Program, point: &mut [f64]) -> Option<()> {
        self.start_qp(program);
        self.qp.resettle(&self.rows, &self.values)?;
        self.expand(program);
        self.tape
            .unknowns
            .iter()
            .for_each(|&slot| point[slot] += self.changes[slot]);
        Some(())
    }

    /// The QP's optimum with the multipliers held.
    fn start_qp(&mut self, program: &Program) {
        self.qp.point.clear();
        self.qp.point.extend(
            self.tape
                .unknowns
                .iter()
                .map(|&slot| -self.weights[slot] * program.scales[slot]),
        );
        solve_transposed(&self.factor, &mut self.qp.point, self.tape.unknowns.len());
    }

    /// The slots' changes at the QP's point.
    fn expand(&mut self, program: &Program) {
        self.vector.copy_from_slice(&self.qp.point);
        solve_upper(&self.factor, &mut self.vector, self.qp.point.len());
        self.changes.fill(0.0);
        for (&slot, unknown) in self.tape.unknowns.iter().zip(&self.vector) {
            self.changes[slot] = unknown * program.scales[slot];
        }
        self.tape.forward(&mut self.changes);
    }

    fn most_violated(&self, program: &Program) -> Option<usize> {
        let mut worst = (None, 0.0);
        for (index, ((row, &base), &multiplier)) in self
            .rows
            .iter()
            .zip(&self.values)
            .zip(&self.qp.multipliers)
            .enumerate()
        {
            let value = program.value(
                Form {
                    constant: base,
                    ..row.form
                },
                &self.changes,
            );
            let can_move = if value > 0.0 {
                multiplier < row.high
            } else {
                multiplier > row.low
            };
            if can_move
                && value.abs() > worst.1 * row.scale
                && value.abs() > noise(row)
                && !self.qp.is_working[index]
            {
                worst = (Some(index), value.abs() / row.scale);
            }
        }
        worst.0
    }

    fn settle(&mut self, program: &Program, index: usize) -> Option<()> {
        self.tape
            .condense(program, self.rows[index].form, &mut self.vector);
        solve_transposed(&self.factor, &mut self.vector, self.qp.point.len());
        let value = self.values[index] + dot(&self.vector, &self.qp.point);
        self.qp.settle(&self.rows, index, &self.vector, value)
    }
}

/// A row's value is uncertain by this much from rounding.
#[inline]
fn noise(row: &Row) -> f64 {
    1e-12 * row.scale + 1e-15 * row.form.constant.abs()
}

fn update_smooth_cones(program: &Program, values: &mut [f64]) {
    for (index, cone) in program
        .cones
        .iter()
        .enumerate()
        .filter(|(_, cone)| !matches!(cone, Cone::Max(_)))
    {
        values[program.first_cone + index] = program.cone_value(cone, values);
    }
}
