//! Condenses the subproblem: means, standard deviations and smooth cones follow from the unknowns,
//! so near a point each is a linear function of earlier slots. Walking that list forward gives
//! changes, and backward gradients.

use super::subproblem::Subproblem;
use crate::linalg::{Matrix, axpy, column_mut, update};
use crate::problem::{Cone, Form, Program};

#[derive(Clone, Debug, Default)]
pub(super) struct Tape {
    /// The slots that the solver moves: inputs, variables and maxima. An unknown is a slot's
    /// change in its scale.
    pub unknowns: Vec<usize>,
    /// `(slot, source, ∂slot/∂source)`, in the order of the slots.
    links: Vec<(usize, usize, f64)>,
    /// For each slot, its derivatives by the unknowns.
    sensitivities: Vec<f64>,
    /// For each slot, the second derivatives by it and the unknowns.
    products: Vec<f64>,
    combined: Vec<f64>,
}

/// A norm below this share of its scale has no direction.
const APEX: f64 = 1e-9;

impl Tape {
    pub fn find_unknowns(&mut self, program: &Program) {
        let maxima = program
            .cones
            .iter()
            .enumerate()
            .filter(|(_, cone)| matches!(cone, Cone::Max(_)));
        self.unknowns.clear();
        self.unknowns.extend(
            (0..program.bounds.len()).chain(maxima.map(|(index, _)| program.first_cone + index)),
        );
    }

    /// Takes the derivatives at `point`.
    pub fn record(&mut self, subproblem: &Subproblem, point: &[f64]) {
        let Subproblem {
            program,
            simulator,
            nominal,
            shifts,
            ..
        } = subproblem;
        let layout = simulator.layout;
        self.links.clear();
        for step in 0..layout.horizon {
            for value in 0..layout.values {
                let mean = layout.mean(step, value);
                let slopes = nominal.slopes(step, value);
                self.links.extend(
                    simulator
                        .wiring
                        .moving(step)
                        .map(|(i, source)| (mean, source, slopes[i])),
                );
            }
        }
        for (step, output) in cones_of_stds(subproblem) {
            let slot = layout.std(step, output);
            let covariance = nominal.covariance(step, output);
            let std = (point[slot] - shifts[slot]).max(APEX * program.scales[slot]);
            for (i, source) in simulator.wiring.moving(step) {
                let moved = simulator.wiring.moving(step).map(|(j, other)| {
                    covariance(1 + i, 1 + j) * (point[other] - nominal.values[other])
                });
                self.links.push((
                    slot,
                    source,
                    (covariance(1 + i, 0) + moved.sum::<f64>()) / std,
                ));
            }
        }
        for (index, cone) in program.cones.iter().enumerate() {
            let slot = program.first_cone + index;
            if let Some(factor) = smooth_factor(program, index, point) {
                for &form in program.cone_arguments(cone) {
                    let outer = factor * program.value(form, point);
                    self.links.extend(
                        program
                            .terms(form)
                            .iter()
                            .map(|&(source, inner)| (slot, source, outer * inner)),
                    );
                }
            }
        }
    }

    /// Completes `changes`, by slot, from those of the unknowns' slots. The others must be zero.
    #[inline]
    pub fn forward(&self, changes: &mut [f64]) {
        for &(slot, source, partial) in &self.links {
            changes[slot] += partial * changes[source];
        }
    }

    /// Turns partial derivatives, by slot, into total ones.
    #[inline]
    pub fn backward(&self, weights: &mut [f64]) {
        for &(slot, source, partial) in self.links.iter().rev() {
            weights[source] += partial * weights[slot];
        }
    }

    /// The gradient of a form by the unknowns, after [`Self::hessian`].
    #[inline]
    pub fn condense(&self, program: &Program, form: Form, gradient: &mut [f64]) {
        condense(&self.sensitivities, program.terms(form), gradient);
    }

    /// The Hessian of the Lagrangian by the unknowns. `weights` are its total derivatives by the
    /// slots.
    pub fn hessian(
        &mut self,
        subproblem: &Subproblem,
        point: &[f64],
        weights: &[f64],
        hessian: &mut Matrix,
    ) {
        let Subproblem {
            program,
            simulator,
            nominal,
            shifts,
            ..
        } = subproblem;
        let size = self.unknowns.len();
        for matrix in [&mut self.sensitivities, &mut self.products] {
            matrix.resize(program.size() * size, 0.0);
            matrix.fill(0.0);
        }
        self.combined.resize(size, 0.0);
        for (unknown, &slot) in self.unknowns.iter().enumerate() {
            self.sensitivities[slot * size + unknown] = program.scales[slot];
        }
        for &(slot, source, partial) in &self.links {
            let (earlier, rest) = self.sensitivities.split_at_mut(slot * size);
            axpy(&mut rest[..size], partial, &earlier[source * size..]);
        }

        for &(weight, form) in &program.squares {
            self.add_square(program.terms(form), 2.0 * weight);
        }
        // For t = √(ξᵀVξ), the Hessian is (V − ∇t·∇tᵀ)/t.
        for (step, output) in cones_of_stds(subproblem) {
            let slot = simulator.layout.std(step, output);
            let covariance = nominal.covariance(step, output);
            let factor =
                weights[slot] / (point[slot] - shifts[slot]).max(APEX * program.scales[slot]);
            if factor > 0.0 {
                for (i, first) in simulator.wiring.moving(step) {
                    for (j, second) in simulator.wiring.moving(step) {
                        let entry = factor * covariance(1 + i, 1 + j);
                        axpy(
                            &mut self.products[first * size..][..size],
                            entry,
                            &self.sensitivities[second * size..],
                        );
                    }
                }
                self.add_square(&[(slot, 1.0)], -factor);
            }
        }
        for (index, cone) in program.cones.iter().enumerate() {
            let slot = program.first_cone + index;
            let factor = weights[slot] * smooth_factor(program, index, point).unwrap_or(0.0);
            if factor > 0.0 {
                program
                    .cone_arguments(cone)
                    .iter()
                    .for_each(|&form| self.add_square(program.terms(form), factor));
                if let Cone::Norm(_) = cone {
                    self.add_square(&[(slot, 1.0)], -factor);
                }
            }
        }

        for &(slot, source, partial) in self.links.iter().rev() {
            let (earlier, rest) = self.products.split_at_mut(slot * size);
            axpy(&mut earlier[source * size..][..size], partial, rest);
        }
        if hessian.nrows() != size {
            *hessian = Matrix::zeros(size, size);
        }
        for (unknown, &slot) in self.unknowns.iter().enumerate() {
            let products = &self.products[slot * size..];
            let scale = program.scales[slot];
            update(column_mut(hessian, unknown), products, |_, product| {
                product * scale
            });
        }
    }

    /// Adds the second derivatives of `½·weight·(Σ terms)²`.
    #[inline]
    fn add_square(&mut self, terms: &[(usize, f64)], weight: f64) {
        let size = self.combined.len();
        condense(&self.sensitivities, terms, &mut self.combined);
        for &(slot, coefficient) in terms {
            axpy(
                &mut self.products[slot * size..][..size],
                weight * coefficient,
                &self.combined,
            );
        }
    }
}

#[inline]
fn condense(sensitivities: &[f64], terms: &[(usize, f64)], gradient: &mut [f64]) {
    let Some((&(first, factor), rest)) = terms.split_first() else {
        return gradient.fill(0.0);
    };
    let size = gradient.len();
    update(gradient, &sensitivities[first * size..], |_, value| {
        value * factor
    });
    for &(slot, coefficient) in rest {
        axpy(gradient, coefficient, &sensitivities[slot * size..]);
    }
}

/// The steps and outputs whose standard deviation is treated as a cone, and not as a constant.
fn cones_of_stds<'a>(subproblem: &'a Subproblem) -> impl Iterator<Item = (usize, usize)> + 'a {
    let outputs = subproblem.simulator.layout.outputs;
    let known = subproblem
        .nominal
        .has_covariance
        .iter()
        .enumerate()
        .filter(|(_, has)| **has);
    known.map(move |(prediction, _)| (prediction / outputs, prediction % outputs))
}

/// A smooth cone's derivative by an argument is this times the argument.
fn smooth_factor(program: &Program, index: usize, point: &[f64]) -> Option<f64> {
    let slot = program.first_cone + index;
    match program.cones[index] {
        Cone::Max(_) => None,
        Cone::Norm(_) => Some(1.0 / point[slot].max(APEX * program.scales[slot])),
        Cone::Square(_) => Some(2.0),
    }
}
