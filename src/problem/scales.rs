//! Finds how much each slot, row and the cost vary, so that one set of solver constants suits any
//! units.

use super::{Cone, Form, Problem, Program, RowKind, Situation};

/// A standard deviation is typically a small share of its output's spread.
const STD_SHARE: f64 = 0.1;

impl Problem {
    pub(super) fn set_scales(&self, situation: &Situation, program: &mut Program) {
        let layout = &self.layout;
        let mut scales = std::mem::take(&mut program.scales);
        scales.clear();
        scales.resize(program.size(), 0.0);
        for step in 0..layout.horizon {
            for (index, input) in self.inputs.iter().enumerate() {
                scales[layout.input(step, index)] = input.spread.scale();
            }
            scales[layout.means_at(step)].copy_from_slice(&self.value_scales);
            for (index, scale) in self.value_scales[..layout.outputs].iter().enumerate() {
                scales[layout.std(step, index)] = STD_SHARE * scale;
            }
        }
        scale_cones(program, &mut scales);
        while self.scale_more_variables(situation, program, &mut scales) {
            scale_cones(program, &mut scales);
        }
        scales.iter_mut().for_each(|scale| *scale = usable(*scale));

        let mut cost: f64 = program
            .terms(program.linear_cost)
            .iter()
            .map(|&(slot, c)| c.abs() * scales[slot])
            .sum();
        cost += program
            .squares
            .iter()
            .map(|&(weight, form)| weight * spread(program, form, &scales).powi(2))
            .sum::<f64>();
        for index in 0..program.rows.len() {
            let form = program.rows[index].form;
            let scale = spread(program, form, &scales);
            let row = &mut program.rows[index];
            row.scale = usable(if scale > 0.0 {
                scale
            } else {
                form.constant.abs()
            });
            if let RowKind::Kink { high, .. } = row.kind {
                cost += high * scale;
            }
        }
        program.cost_scale = usable(cost / layout.horizon as f64);
        program.scales = scales;
        if !self.variables.is_empty() {
            self.mark_rows_with_variables(program);
        }
    }

    /// A variable has no data, so it takes its scale from the terms that it stands beside, or else
    /// from its limits. Returns whether any was still without one.
    fn scale_more_variables(
        &self,
        situation: &Situation,
        program: &Program,
        scales: &mut [f64],
    ) -> bool {
        let layout = &self.layout;
        let unscaled: Vec<usize> = (0..self.variables.len())
            .filter(|&v| scales[layout.variables[v].start] == 0.0)
            .collect();
        if unscaled.is_empty() {
            return false;
        }
        let mut beside = vec![0.0_f64; layout.chosen];
        let mut constants = vec![0.0_f64; layout.chosen];
        let squares = program.squares.iter().map(|(_, form)| form);
        for &form in program
            .rows
            .iter()
            .map(|row| &row.form)
            .chain(squares)
            .chain(&program.arguments)
        {
            let others = spread(program, form, scales);
            for &(slot, coefficient) in program
                .terms(form)
                .iter()
                .filter(|(slot, _)| *slot < layout.chosen)
            {
                beside[slot] = beside[slot].max(others / coefficient.abs());
                constants[slot] = constants[slot].max((form.constant / coefficient).abs());
            }
        }
        let largest = |values: &[f64], v: usize| {
            values[layout.variables[v].clone()]
                .iter()
                .copied()
                .fold(0.0, f64::max)
        };
        let from_limits = |v: usize| (self.variables[v].max - self.variables[v].min) / 4.0;
        let mut found = false;
        for &v in unscaled.iter().filter(|&&v| largest(&beside, v) > 0.0) {
            // Limits are often far wider than anything that happens.
            let beside = largest(&beside, v);
            let limits = from_limits(v);
            let scale = if limits > 0.0 && limits.is_finite() {
                limits.min(30.0 * beside)
            } else {
                beside
            };
            scales[layout.variables[v].clone()].fill(usable(scale));
            found = true;
        }
        if !found {
            let v = unscaled
                .iter()
                .copied()
                .find(|&v| from_limits(v).is_finite())
                .unwrap_or(unscaled[0]);
            let hints = [
                from_limits(v),
                largest(&constants, v),
                situation.past[layout.first_variable + v][0].abs(),
            ];
            let scale = hints
                .into_iter()
                .filter(|&hint| hint > 0.0 && hint < 1e9)
                .reduce(|a, b| a.min(1e3 * b));
            scales[layout.variables[v].clone()].fill(usable(scale.unwrap_or(1.0)));
        }
        true
    }

    fn mark_rows_with_variables(&self, program: &mut Program) {
        let mut marked: Vec<bool> = (0..program.size())
            .map(|slot| self.layout.variable_slots().contains(&slot))
            .collect();
        let touches = |program: &Program, form: Form, marked: &[bool]| {
            program.terms(form).iter().any(|&(slot, _)| marked[slot])
        };
        for (index, cone) in program.cones.iter().enumerate() {
            marked[program.first_cone + index] = program
                .cone_arguments(cone)
                .iter()
                .any(|&form| touches(program, form, &marked));
        }
        for index in 0..program.rows.len() {
            program.rows[index].has_variables = touches(program, program.rows[index].form, &marked);
        }
    }
}

fn scale_cones(program: &Program, scales: &mut [f64]) {
    for (index, cone) in program.cones.iter().enumerate() {
        let scale = program
            .cone_arguments(cone)
            .iter()
            .map(|&form| spread(program, form, scales))
            .fold(0.0, f64::max);
        scales[program.first_cone + index] = if let Cone::Square(_) = cone {
            scale * scale
        } else {
            scale
        };
    }
}

#[inline]
fn spread(program: &Program, form: Form, scales: &[f64]) -> f64 {
    let parts = program
        .terms(form)
        .iter()
        .map(|&(slot, coefficient)| coefficient.abs() * scales[slot]);
    parts.fold(
        0.0,
        |largest, part| if part > largest { part } else { largest },
    )
}

#[inline]
fn usable(scale: f64) -> f64 {
    if scale > 1e-150 && scale < 1e150 {
        scale
    } else {
        1.0
    }
}
