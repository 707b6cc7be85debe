//! The subproblem's rows and gradient at a point. Means, standard deviations and smooth cones
//! follow from the unknowns, so they are no constraints here.
//!
//! A standard deviation becomes a cone, and has its `V̂` computed, only when a bound on it cannot
//! show that it is harmless.

use super::definition::{PenaltyRow, Subproblem};
use super::settings::SETTINGS;
use crate::base::linalg::{larger, smaller, zero};
use crate::problem::{Cone, Form, Program, RowKind};

#[derive(Clone, Debug, Default)]
pub(super) struct Lagrangian {
    pub rows: Vec<PenaltyRow>,
    /// Each row's value.
    pub values: Vec<f64>,
    /// By slot. That of a cone or a standard deviation has been passed on to its arguments, and
    /// those of the means have not.
    pub gradient: Vec<f64>,
    /// By slot, the derivative by each cone and standard deviation.
    pub cone_weights: Vec<f64>,
    /// `V̂ξ` for each prediction whose standard deviation is a cone.
    pub pulls: Vec<f64>,
    /// For each output and argument, a bound on the standard deviation of the slope.
    slope_bounds: Vec<f64>,
    scratch: Vec<f64>,
    matters: Vec<bool>,
}

impl Lagrangian {
    /// The model may have learned since the last step.
    pub fn restart(&mut self) {
        self.slope_bounds.clear();
    }

    /// Completes a point that has its unknowns and means, and evaluates the rows there.
    /// `matters` says of a row's index and value whether the exact value counts.
    pub fn evaluate(
        &mut self,
        subproblem: &mut Subproblem,
        point: &mut [f64],
        matters: impl Fn(usize, f64) -> bool,
    ) {
        let program = subproblem.program;
        if subproblem.has_stds {
            subproblem.predict_stds(point, &mut self.pulls);
            if self.add_cones_that_matter(subproblem, point, matters) {
                subproblem.predict_stds(point, &mut self.pulls);
            }
        }
        update_smooth_cones(program, point);
        self.values.resize(self.rows.len(), 0.0);
        let (own, limits) = self.values.split_at_mut(program.rows.len());
        for (value, row) in own.iter_mut().zip(&self.rows) {
            *value = program.value(row.form, point);
        }
        let pairs = self.rows[program.rows.len()..].as_chunks::<2>().0;
        for ((values, rows), &at) in limits.as_chunks_mut().0.iter_mut().zip(pairs).zip(&*point) {
            *values = [rows[0].form.constant + at, rows[1].form.constant - at];
        }
    }

    /// A row that does not matter even with the standard deviations at their upper bounds is
    /// indifferent to their exact values. Returns whether any became a cone.
    fn add_cones_that_matter(
        &mut self,
        subproblem: &mut Subproblem,
        point: &[f64],
        row_matters: impl Fn(usize, f64) -> bool,
    ) -> bool {
        let program = subproblem.program;
        let simulator = subproblem.simulator;
        let layout = simulator.layout;
        if subproblem.stages.is_read[layout.std_slots()] == subproblem.nominal.has_covariance {
            return false;
        }
        self.widen_stds(subproblem, point);
        let widened = &self.scratch;
        let matters = &mut self.matters;
        matters.clear();
        matters.resize(program.size(), false);
        let mark = |matters: &mut [bool], form: Form| {
            for &(slot, _) in program.terms(form) {
                matters[slot] = true;
            }
        };
        mark(matters, program.linear_cost);
        for &(_, form) in &program.squares {
            mark(matters, form);
        }
        for (index, row) in self.rows[..program.rows.len()].iter().enumerate() {
            if row.low != 0.0 || row_matters(index, program.value(row.form, widened) / row.scale) {
                mark(matters, row.form);
            }
        }
        for (index, cone) in program.cones.iter().enumerate().rev() {
            if matters[program.first_cone + index] && !matches!(cone, Cone::Max(_)) {
                for &form in program.cone_arguments(cone) {
                    mark(matters, form);
                }
            }
        }
        let wanted = &matters[layout.std_slots()];
        simulator.add_covariances(subproblem.nominal, wanted, subproblem.deadline)
    }

    /// Leaves in the scratch the point with an upper bound for each standard deviation that is no
    /// cone yet: the nominal one plus `Σ |Δxᵢ|·std(∂f/∂xᵢ)`, by the triangle inequality.
    #[inline]
    fn widen_stds(&mut self, subproblem: &Subproblem, point: &[f64]) {
        let simulator = subproblem.simulator;
        let layout = simulator.layout;
        let nominal = &subproblem.nominal;
        let is_read = &subproblem.stages.is_read[layout.std_slots()];
        let arguments = simulator.dynamics.shape().arguments();
        if self.slope_bounds.is_empty() {
            for output in 0..layout.outputs {
                let bounds = (0..arguments).map(|i| simulator.dynamics.slope_std_bound(output, i));
                self.slope_bounds.extend(bounds);
            }
        }
        let widened = &mut self.scratch;
        widened.clear();
        widened.extend_from_slice(point);
        for (output, bounds) in self.slope_bounds.chunks(arguments).enumerate() {
            for step in 0..layout.horizon {
                let prediction = step * layout.outputs + output;
                if is_read[prediction] && !nominal.has_covariance[prediction] {
                    let each = simulator
                        .wiring
                        .moving(step)
                        .map(|(i, slot)| bounds[i] * (point[slot] - nominal.values[slot]).abs());
                    widened[layout.std(step, output)] += each.sum::<f64>();
                }
            }
        }
        update_smooth_cones(subproblem.program, widened);
    }

    /// The gradient at the point last evaluated, with a multiplier for each row.
    pub fn differentiate(
        &mut self,
        subproblem: &mut Subproblem,
        point: &[f64],
        multipliers: &[f64],
    ) {
        let program = subproblem.program;
        let gradient = &mut self.gradient;
        zero(gradient, program.size());
        add_form(program, program.linear_cost, 1.0, gradient);
        for &(weight, form) in &program.squares {
            let slope = 2.0 * weight * program.value(form, point);
            add_form(program, form, slope, gradient);
        }
        add_rows(program, multipliers, gradient);
        subproblem.add_curvature(point, gradient);
        // Where a limit holds a heavy term, what is left of the two is rounding.
        for &(slot, coefficient) in program.terms(program.linear_cost) {
            if gradient[slot].abs() < 1e-15 * coefficient.abs() {
                gradient[slot] = 0.0;
            }
        }

        self.cone_weights.resize(program.size(), 0.0);
        for (index, cone) in program.cones.iter().enumerate().rev() {
            let slot = program.first_cone + index;
            if let Some(factor) = smooth_factor(program, index, point) {
                self.cone_weights[slot] = std::mem::take(&mut gradient[slot]);
                for &form in program.cone_arguments(cone) {
                    let slope = self.cone_weights[slot] * factor * program.value(form, point);
                    add_form(program, form, slope, gradient);
                }
            }
        }
        let side = subproblem.nominal.side();
        let outputs = subproblem.simulator.layout.outputs;
        for (prediction, slot) in subproblem.cones_of_stds() {
            self.cone_weights[slot] = std::mem::take(&mut gradient[slot]);
            let factor = self.cone_weights[slot] / std_norm(subproblem, point, slot);
            let pulls = &self.pulls[prediction * side + 1..];
            for (i, source) in subproblem.simulator.wiring.moving(prediction / outputs) {
                gradient[source] += factor * pulls[i];
            }
        }
    }

    /// The rows' share of the duality gap.
    pub fn complementarity(&self, multipliers: &[f64]) -> f64 {
        let each = self.rows.iter().zip(&self.values).zip(multipliers);
        each.map(|((row, &value), &multiplier)| row.gap(value, multiplier))
            .sum()
    }

    /// What of that is the penalty on constraints that are broken by at most `tolerable` of their
    /// scale.
    pub fn tolerated_gap(&self, program: &Program, multipliers: &[f64], tolerable: f64) -> f64 {
        let is_tolerated = |&index: &usize| {
            let row = &program.rows[index];
            row.kind == RowKind::AtMost
                && (0.0..=tolerable * row.scale).contains(&self.values[index])
        };
        let gap = |index: usize| self.rows[index].gap(self.values[index], multipliers[index]);
        (0..program.rows.len()).filter(is_tolerated).map(gap).sum()
    }

    /// By convexity, no point has a lower Lagrangian than this one less its slope times the
    /// distance to that point.
    pub fn slope_bound(&mut self, subproblem: &Subproblem) -> f64 {
        let totals = self.total_slopes(subproblem);
        let unknowns = subproblem.stages.unknowns.iter();
        unknowns
            .map(|&slot| totals[slot].abs() * reach(subproblem, slot))
            .sum()
    }

    /// Leaves in the gradient only the unknowns' derivatives, with what acts through the means.
    pub fn reduce_gradient(&mut self, subproblem: &Subproblem) {
        self.total_slopes(subproblem);
        self.gradient.fill(0.0);
        for &slot in &subproblem.stages.unknowns {
            self.gradient[slot] = self.scratch[slot];
        }
    }

    /// By slot, the derivative with all later means following.
    fn total_slopes(&mut self, subproblem: &Subproblem) -> &[f64] {
        let layout = subproblem.simulator.layout;
        let totals = &mut self.scratch;
        totals.clone_from(&self.gradient);
        for step in (0..layout.horizon).rev() {
            for (value, mean) in layout.means_at(step).enumerate() {
                let slopes = subproblem.nominal.slopes(step, value);
                for (i, source) in subproblem.simulator.wiring.moving(step) {
                    totals[source] += slopes[i] * totals[mean];
                }
            }
        }
        totals
    }

    /// A norm's curvature fades away from its apex, so a quadratic model of the Lagrangian can be
    /// trusted only up to this gain.
    pub fn trusted_gain(&self, subproblem: &Subproblem, point: &[f64]) -> f64 {
        let program = subproblem.program;
        let cones = program.cones.iter().zip(program.first_cone..);
        let norms = cones.filter(|(cone, _)| matches!(cone, Cone::Norm(_)));
        let stds = subproblem.cones_of_stds().map(|(_, slot)| slot);
        let counts = |&slot: &usize| {
            self.cone_weights[slot] * program.scales[slot] > 0.01 * subproblem.tolerance
        };
        let slots = stds.chain(norms.map(|(_, slot)| slot)).filter(counts);
        slots
            .map(|slot| {
                SETTINGS.trusted_share
                    * self.cone_weights[slot]
                    * (point[slot] - subproblem.shift(slot))
            })
            .fold(f64::INFINITY, smaller)
    }
}

/// How far an unknown can be from the optimum.
#[inline]
pub(super) fn reach(subproblem: &Subproblem, slot: usize) -> f64 {
    let is_input = subproblem.simulator.layout.input_slots().contains(&slot);
    let scale = subproblem.program.scales[slot];
    if is_input {
        scale * smaller(SETTINGS.variable_reach, 2.0 * subproblem.radius)
    } else {
        larger(
            scale * SETTINGS.variable_reach,
            subproblem.nominal.values[slot].abs(),
        )
    }
}

#[inline]
pub(super) fn add_form(program: &Program, form: Form, factor: f64, gradient: &mut [f64]) {
    for &(slot, coefficient) in program.terms(form) {
        gradient[slot] += factor * coefficient;
    }
}

/// Adds each of the subproblem's rows times its factor.
#[inline]
pub(super) fn add_rows(program: &Program, factors: &[f64], gradient: &mut [f64]) {
    let (own, limits) = factors.split_at(program.rows.len());
    for (row, &factor) in program.rows.iter().zip(own) {
        if factor != 0.0 {
            add_form(program, row.form, factor, gradient);
        }
    }
    for (entry, [upper, lower]) in gradient.iter_mut().zip(limits.as_chunks::<2>().0) {
        *entry += upper - lower;
    }
}

/// How much each of the subproblem's rows changes with the slots.
#[inline]
pub(super) fn write_row_changes(program: &Program, changes: &[f64], rows: &mut [f64]) {
    let (own, limits) = rows.split_at_mut(program.rows.len());
    for (change, row) in own.iter_mut().zip(&program.rows) {
        let terms = program.terms(row.form).iter();
        *change = terms.map(|&(slot, factor)| factor * changes[slot]).sum();
    }
    for (pair, &change) in limits.as_chunks_mut::<2>().0.iter_mut().zip(changes) {
        *pair = [change, -change];
    }
}

/// `√(ξᵀV̂ξ)` of a standard deviation's slot.
#[inline]
pub(super) fn std_norm(subproblem: &Subproblem, point: &[f64], slot: usize) -> f64 {
    larger(
        SETTINGS.apex * subproblem.program.scales[slot],
        point[slot] - subproblem.shift(slot),
    )
}

/// A smooth cone's derivative by an argument is this times the argument.
pub(super) fn smooth_factor(program: &Program, index: usize, point: &[f64]) -> Option<f64> {
    let slot = program.first_cone + index;
    match program.cones[index] {
        Cone::Max(_) => None,
        Cone::Norm(_) => Some(1.0 / point[slot].max(SETTINGS.apex * program.scales[slot])),
        Cone::Square(_) => Some(2.0),
    }
}

fn update_smooth_cones(program: &Program, values: &mut [f64]) {
    for (cone, slot) in program.cones.iter().zip(program.first_cone..) {
        if !matches!(cone, Cone::Max(_)) {
            values[slot] = program.cone_value(cone, values);
        }
    }
}
