//! Runs a candidate through windows of a record, with the derivatives of its errors by its weights.

use super::dynamics::Dynamics;
use crate::linalg::{Matrix, axpy, dot, gram};
use crate::model::record::{Record, Window};
use crate::model::simulate::Mean;
use std::ops::Range;

/// Errors whose derivatives are gathered before they are multiplied out.
const CHUNK: usize = 128;

/// `[J e]ᵀ[J e]`, for errors `e` and the derivatives `J` of the predictions.
pub(super) struct NormalEquations {
    sum: Matrix,
    pending: Vec<f64>,
}

/// The outputs in `group` run on their own predictions. The others are read from the record.
pub(super) struct Rollout<'a> {
    dynamics: &'a Dynamics,
    record: &'a Record,
    group: Range<usize>,
    /// For each output of the group, its weights on `[k(Z, x), 1, x]`, and where they start among
    /// the group's.
    weights: Vec<(Vec<f64>, usize)>,
    /// The group's weights in all.
    pub size: usize,
    /// Multiplications so far, roughly.
    pub work: f64,
}

impl<'a> Rollout<'a> {
    pub fn new(dynamics: &'a Dynamics, record: &'a Record, group: Range<usize>) -> Self {
        let mut weights = Vec::new();
        let mut size = 0;
        for law in &dynamics.laws[group.clone()] {
            weights.push((law.basis_weights(), size));
            size += law.weights.len();
        }
        Self {
            dynamics,
            record,
            group,
            weights,
            size,
            work: 0.0,
        }
    }

    pub fn equations(&self) -> NormalEquations {
        NormalEquations {
            sum: Matrix::zeros(self.size + 1, self.size + 1),
            pending: Vec::new(),
        }
    }

    /// Each output's mean squared error. With `linearise`, its errors times its factor there join
    /// the equations.
    pub fn run(
        &mut self,
        windows: &[Window],
        mut linearise: Option<(&[f64], &mut NormalEquations)>,
    ) -> Vec<Mean> {
        let Self {
            dynamics,
            record,
            size,
            ..
        } = *self;
        let structure = &dynamics.structure;
        let group = self.group.clone();
        let feedback = structure.feedback();
        let width = group.len();
        let depth = structure.depth();
        let longest = windows.iter().map(Range::len).max().unwrap_or(0);
        let slope_count = if linearise.is_some() && longest > 1 {
            feedback.len()
        } else {
            0
        };
        // The derivatives of the predictions that can still be read, in a ring.
        let ring = depth.min(longest) + 1;
        let mut derivatives = vec![
            0.0;
            if linearise.is_some() {
                ring * width * size
            } else {
                0
            }
        ];
        let place = |step: usize, member: usize| (step % ring * width + member) * size;
        let mut predicted = vec![0.0; longest * width];
        let mut x = vec![0.0; structure.regressors.len()];
        let mut slopes = vec![0.0; slope_count];
        let mut own = vec![0.0; size];
        let mut kernel_slopes = vec![0.0; size];
        let mut scratch = vec![0.0; size];
        let mut squares = vec![Mean::default(); width];

        for window in windows {
            let mut has_diverged = false;
            for (step, row) in window.clone().enumerate() {
                structure.write_regressors(&record.columns, row, &mut x);
                let earlier = |i: usize| {
                    let read = feedback[i];
                    (read.lag < step && group.contains(&read.signal))
                        .then(|| (step - 1 - read.lag, read.signal - group.start))
                };
                for (i, value) in x[..feedback.len()].iter_mut().enumerate() {
                    if let Some((step, member)) = earlier(i) {
                        *value = predicted[step * width + member];
                    }
                }
                for (member, output) in group.clone().enumerate() {
                    let law = &dynamics.laws[output];
                    let (weights, first) = &self.weights[member];
                    let rank = law.rank();
                    let terms = &mut own[*first..first + weights.len()];
                    slopes.fill(0.0);
                    if let Some(features) = &law.features {
                        features.evaluate(&x, &mut terms[..rank], &mut kernel_slopes);
                        for (i, slope) in slopes.iter_mut().enumerate() {
                            *slope = features.slope(&x, &kernel_slopes, i, weights, &mut scratch);
                        }
                    }
                    if let Some((constant, linear)) = terms[rank..].split_first_mut() {
                        *constant = 1.0;
                        linear
                            .iter_mut()
                            .zip(&x)
                            .for_each(|(term, value)| *term = *value);
                        axpy(&mut slopes, 1.0, &weights[rank + 1..]);
                    }
                    let value =
                        dot(weights, terms) + dynamics.known_part(record, output, &x, &mut slopes);
                    let bound = record.bounds[output];
                    let target = record.targets[output][row];
                    has_diverged |= !value.is_finite() || (longest > 1 && value.abs() > bound);
                    predicted[step * width + member] = if has_diverged { 0.0 } else { value };
                    let error = if has_diverged && !target.is_nan() {
                        bound
                    } else {
                        target - value
                    };
                    squares[member].add(error * error);

                    if let Some((factors, equations)) = linearise.as_mut().filter(|_| !has_diverged)
                    {
                        scratch.fill(0.0);
                        scratch[*first..first + terms.len()].copy_from_slice(terms);
                        for (i, &slope) in slopes.iter().enumerate() {
                            if let Some((step, member)) = earlier(i) {
                                axpy(&mut scratch, slope, &derivatives[place(step, member)..]);
                            }
                        }
                        derivatives[place(step, member)..][..size].copy_from_slice(&scratch);
                        if !error.is_nan() {
                            equations
                                .pending
                                .extend(scratch.iter().map(|slope| factors[member] * slope));
                            equations.pending.push(factors[member] * error);
                            if equations.pending.len() >= CHUNK * (size + 1) {
                                self.multiply_out(equations);
                            }
                        }
                    }
                }
            }
        }
        let rows: usize = windows.iter().map(Range::len).sum();
        let rank: usize = dynamics.laws[group].iter().map(|law| law.rank()).sum();
        let per_row = width * (100 + 10 * x.len())
            + rank * (20 + x.len() + 2 * slope_count)
            + if linearise.is_some() {
                width * size * (size / 2 + rank / 2 + slope_count + 10)
            } else {
                0
            };
        self.work += rows as f64 * per_row as f64;
        squares
    }

    fn multiply_out(&self, equations: &mut NormalEquations) {
        let stride = self.size + 1;
        let pending = &mut equations.pending;
        let length = pending.len();
        // Each law's part of the columns is whitened as columns of their own, the last of which
        // ends past the others.
        pending.resize(length + stride, 0.0);
        for (law, (_, first)) in self.dynamics.laws[self.group.clone()]
            .iter()
            .zip(&self.weights)
        {
            if let Some(features) = &law.features {
                features.whiten(&mut pending[*first..first + length], stride);
            }
        }
        let rows = Matrix::from_fn(length / stride, stride, |error, i| {
            pending[error * stride + i]
        });
        axpy(equations.sum.as_mut_slice(), 1.0, gram(&rows).as_slice());
        pending.clear();
    }

    pub fn finish(&self, mut equations: NormalEquations) -> Matrix {
        if !equations.pending.is_empty() {
            self.multiply_out(&mut equations);
        }
        equations.sum
    }
}
