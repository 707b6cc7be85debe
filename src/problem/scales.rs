//! Finds how much each slot, row and the cost vary, so that one set of solver constants suits any
//! units.

use super::definition::Problem;
use super::program::PartShape;
use super::program::{Cone, Form, Program};
use super::settings::SETTINGS;
use super::situation::Situation;
use crate::base::linalg::larger;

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
                scales[layout.std(step, index)] = SETTINGS.std_share * scale;
            }
        }
        scale_cones(program, &mut scales);
        if !self.variables.is_empty() {
            self.scale_variables(situation, program, &mut scales);
            self.mark_rows_with_variables(program);
        }
        scales.iter_mut().for_each(|scale| *scale = usable(*scale));
        for index in 0..program.rows.len() {
            let form = program.rows[index].form;
            let scale = spread(program, form, &scales);
            program.rows[index].scale = usable(if scale > 0.0 {
                scale
            } else {
                form.constant.abs()
            });
        }
        program.scales = scales;
        self.scale_cost(program, situation.counted(layout.horizon));
    }

    fn scale_cost(&self, program: &mut Program, steps: usize) {
        let variables = self.layout.variable_slots();
        let mut full = 0.0;
        let mut always_on = 0.0;
        // For each term, its largest part. The parts come in cycles, so the search is short.
        let mut largest = std::mem::take(&mut program.largest_parts);
        largest.clear();
        let mut place = 0;
        for part in &program.cost_parts {
            let mut form = part.form;
            if part.shape == PartShape::Linear {
                form.start += program.linear_cost.start;
                form.end += program.linear_cost.start;
            }
            let spread = spread(program, form, &program.scales);
            let scale = match part.shape {
                PartShape::Square => part.weight * spread * spread,
                _ => part.weight * spread,
            };
            let is_free =
                |&(slot, _): &(usize, f64)| variables.contains(&slot) || slot >= program.first_cone;
            full += scale;
            if part.shape != PartShape::Hinge && !program.terms(form).iter().any(is_free) {
                always_on += scale;
            }
            let mut cycle = (place..largest.len()).chain(0..place);
            place = cycle
                .find(|&place| largest[place].0 == part.term)
                .unwrap_or(largest.len());
            match largest.get_mut(place) {
                Some((_, most)) => *most = larger(*most, scale),
                None => largest.push((part.term, scale)),
            }
        }
        let steps = steps as f64;
        let scales = largest.iter().map(|&(_, scale)| scale);
        let lightest = scales.filter(|&scale| scale > 0.0).reduce(f64::min);
        let resolved = SETTINGS.resolved_ratio * lightest.unwrap_or(1.0);
        program.largest_parts = largest;
        program.full_scale = usable(full / steps);
        program.cost_scale = usable(if always_on > 0.0 {
            always_on / steps
        } else {
            resolved.min(program.full_scale)
        });
        program.fine_scale = usable(resolved).min(program.cost_scale);
    }

    /// A variable has no data, so it takes its scale from the terms that it stands beside, or else
    /// from its limits.
    fn scale_variables(&self, situation: &Situation, program: &Program, scales: &mut [f64]) {
        let slots = |variable: usize| self.layout.variables[variable].clone();
        let range = |variable: usize| self.variables[variable].max - self.variables[variable].min;
        let set = |scales: &mut [f64], variable: usize, scale: f64| {
            scales[slots(variable)].fill(usable(scale));
            scale_cones(program, scales);
        };
        let mut unscaled = Vec::from_iter(0..self.variables.len());
        let mut guessed = Vec::new();
        while !unscaled.is_empty() {
            let neighbours = self.neighbours(program, scales);
            let count = unscaled.len();
            unscaled.retain(|&variable| {
                let beside = neighbours[variable].beside;
                if beside > 0.0 {
                    let range = range(variable);
                    let is_telling =
                        range > 0.0 && range < SETTINGS.nominal_limit.max(4.0 * beside);
                    let limited = (range / 4.0).min(SETTINGS.widest_beside * beside);
                    set(scales, variable, if is_telling { limited } else { beside });
                }
                beside == 0.0
            });
            if unscaled.len() < count {
                continue;
            }
            let within = |widest: f64| unscaled.iter().position(|&each| range(each) < widest);
            let place = within(SETTINGS.nominal_limit).or(within(f64::INFINITY));
            let variable = unscaled.remove(place.unwrap_or(0));
            let now = situation.past[self.layout.first_variable + variable][0];
            let scale = guess_scale(range(variable), neighbours[variable].constant, now);
            set(scales, variable, scale);
            guessed.push(variable);
        }
        // A store with wide limits moves no faster than what fills it.
        for variable in guessed {
            let guess = scales[slots(variable).start];
            scales[slots(variable)].fill(0.0);
            scale_cones(program, scales);
            let widest = SETTINGS.widest_beside * self.neighbours(program, scales)[variable].beside;
            let is_too_wide = widest > 0.0 && widest < guess;
            set(scales, variable, if is_too_wide { widest } else { guess });
        }
    }

    fn neighbours(&self, program: &Program, scales: &[f64]) -> Vec<Neighbours> {
        let layout = &self.layout;
        let variables = layout.variable_slots();
        let mut neighbours = vec![Neighbours::default(); self.variables.len()];
        let squares = program.squares.iter().map(|(_, form)| form);
        let rows = program.rows.iter().map(|row| &row.form);
        for &form in rows.chain(squares).chain(&program.arguments) {
            let others = spread(program, form, scales);
            for &(slot, coefficient) in program.terms(form) {
                if variables.contains(&slot) {
                    let own = &mut neighbours[layout.variables.partition_point(|v| v.end <= slot)];
                    own.beside = larger(own.beside, others / coefficient.abs());
                    own.constant = larger(own.constant, (form.constant / coefficient).abs());
                }
            }
        }
        neighbours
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

/// What a variable stands beside, in its own units.
#[derive(Clone, Copy, Default)]
struct Neighbours {
    /// The largest scale of another term.
    beside: f64,
    /// The largest constant.
    constant: f64,
}

/// For a variable that stands beside nothing of a known size: from its limits, the constants beside
/// it, and its value. Limits that may be someone's way to write "none" are the last resort.
fn guess_scale(range: f64, constant: f64, value: f64) -> f64 {
    let hints = [range / 4.0, constant, value.abs()].into_iter();
    let hints = hints.filter(|&hint| hint > 0.0 && hint < SETTINGS.nominal_limit);
    hints.reduce(|a, b| a.min(1e3 * b)).unwrap_or(range / 4.0)
}

fn scale_cones(program: &Program, scales: &mut [f64]) {
    for (index, cone) in program.cones.iter().enumerate() {
        let forms = program.cone_arguments(cone).iter();
        let scale = forms
            .map(|&it| spread(program, it, scales))
            .fold(0.0, f64::max);
        let is_square = matches!(cone, Cone::Square(_));
        scales[program.first_cone + index] = if is_square { scale * scale } else { scale };
    }
}

#[inline]
fn spread(program: &Program, form: Form, scales: &[f64]) -> f64 {
    let parts = program
        .terms(form)
        .iter()
        .map(|&(slot, coefficient)| coefficient.abs() * scales[slot]);
    parts.fold(0.0, larger)
}

#[inline]
fn usable(scale: f64) -> f64 {
    if scale > 1e-150 && scale < 1e150 {
        scale
    } else {
        1.0
    }
}
