//! The one core of the extended Kalman filter: the covariance's time and measurement updates (Simon,
//! Optimal State Estimation, chapters 5 and 13). The fit, the estimator and every band use it.
//!
//! A filter's *entries* are the uncertain part of the state, and then its disturbance states. The
//! transition matrix `F` is mostly a shift, so it is applied and never formed.

use super::shape::Shape;
use crate::base::linalg::{Matrix, accumulate, axpy, column, column_mut, copy_matrix};

/// `F` at one step.
#[derive(Clone, Copy)]
pub(crate) struct Transition<'a> {
    pub shape: &'a Shape,
    /// A row a value. It is read only at the [`Shape::uncertain_arguments`].
    pub jacobian: &'a [f64],
    /// The length of a row.
    pub arguments: usize,
    pub disturbances: Disturbances<'a>,
}

/// The states that stand for what nobody measured.
#[derive(Clone, Copy)]
pub(crate) enum Disturbances<'a> {
    /// One for each value, which adds to it at every step, and lasts.
    Offsets,
    /// One for each output, which adds to its reading, and keeps this share of itself in a step.
    Drifts(&'a [f64]),
}

impl Transition<'_> {
    /// Calls `each` with the entries that a value is computed from, and its slope by each.
    #[cfg(feature = "fit")]
    #[inline]
    fn for_slopes(&self, value: usize, mut each: impl FnMut(usize, f64)) {
        let slopes = &self.jacobian[value * self.arguments..];
        for &argument in self.shape.uncertain_arguments() {
            each(self.shape.place(argument), slopes[argument]);
        }
        if let Disturbances::Offsets = self.disturbances {
            each(self.shape.uncertain_size() + value, 1.0);
        }
    }

    /// `rows ← F·rows`, for a matrix with a row an entry.
    pub fn apply(&self, rows: &mut [f64], width: usize, scratch: &mut Vec<f64>) {
        let (shape, states) = (self.shape, self.shape.uncertain_size());
        scratch.clear();
        scratch.resize(shape.values * width, 0.0);
        for value in 0..shape.values {
            let new = &mut scratch[value * width..][..width];
            let (read, slopes) = (
                shape.uncertain_arguments(),
                &self.jacobian[value * self.arguments..],
            );
            let source = |at: usize| (slopes[read[at]], &rows[shape.place(read[at]) * width..]);
            accumulate(new, read.len(), source, |slope, entry| slope * entry);
            if let Disturbances::Offsets = self.disturbances {
                axpy(new, 1.0, &rows[(states + value) * width..]);
            }
        }
        if states > shape.values {
            // Every entry moves one place on, and then the values overwrite the registers' heads.
            rows.copy_within(..(states - 1) * width, width);
            for value in 0..shape.values {
                rows[shape.head(value) * width..][..width]
                    .copy_from_slice(&scratch[value * width..][..width]);
            }
        } else {
            rows[..scratch.len()].copy_from_slice(scratch);
        }
        self.fade(rows, width);
    }

    /// `rows ← Fᵀ·rows`.
    #[cfg(feature = "fit")]
    pub fn apply_transposed(&self, rows: &mut [f64], width: usize, scratch: &mut Vec<f64>) {
        let (shape, states) = (self.shape, self.shape.uncertain_size());
        scratch.clear();
        for value in 0..shape.values {
            let row = &mut rows[shape.head(value) * width..][..width];
            scratch.extend_from_slice(row);
            row.fill(0.0);
        }
        if states > shape.values {
            rows.copy_within(width..states * width, 0);
            rows[(states - 1) * width..][..width].fill(0.0);
        }
        for value in 0..shape.values {
            let old = &scratch[value * width..][..width];
            self.for_slopes(value, |entry, slope| {
                axpy(&mut rows[entry * width..], slope, old)
            });
        }
        self.fade(rows, width);
    }

    /// `Λ ← Fᵀ·Λ·F`, the backward step of a smoother's symmetric information matrix.
    #[cfg(feature = "fit")]
    pub fn step_back(&self, information: &mut [f64], size: usize, scratch: &mut Vec<f64>) {
        self.apply_transposed(information, size, scratch);
        transpose(information, size);
        self.apply_transposed(information, size, scratch);
        symmetrise(information, size);
    }

    #[inline]
    fn fade(&self, rows: &mut [f64], width: usize) {
        if let Disturbances::Drifts(persistences) = self.disturbances {
            for (entry, persistence) in (self.shape.uncertain_size()..).zip(persistences) {
                rows[entry * width..][..width]
                    .iter_mut()
                    .for_each(|it| *it *= persistence);
            }
        }
    }
}

/// `P`, of a filter's entries.
#[derive(Clone, Debug, Default)]
pub(crate) struct Covariance {
    pub matrix: Matrix,
    scratch: Vec<f64>,
}

impl Covariance {
    /// With [`Disturbances::Offsets`].
    pub fn zero(shape: &Shape) -> Self {
        Self::of_size(shape.uncertain_size() + shape.values)
    }

    pub fn of_size(size: usize) -> Self {
        Self {
            matrix: Matrix::zeros(size, size),
            scratch: Vec::new(),
        }
    }

    /// Reuses its own memory.
    pub fn copy_from(&mut self, other: &Self) {
        copy_matrix(&mut self.matrix, &other.matrix);
    }

    /// The time update `P ← F·P·Fᵀ + Q`. `process` is the values' part of `Q`, or empty.
    pub fn predict(&mut self, transition: Transition, process: &[f64]) {
        let (shape, size) = (transition.shape, self.matrix.nrows());
        let entries = self.matrix.as_mut_slice();
        transition.apply(entries, size, &mut self.scratch);
        transpose(entries, size);
        transition.apply(entries, size, &mut self.scratch);
        let mut process = process.iter();
        for i in 0..shape.values {
            for (j, added) in (0..shape.values).zip(&mut process) {
                entries[shape.head(i) * size + shape.head(j)] += added;
            }
        }
        symmetrise(entries, size);
    }

    /// [`Self::predict`] with offsets, and a Jacobian by all arguments.
    #[inline]
    pub fn advance(&mut self, shape: &Shape, jacobian: &[f64], process: &[f64]) {
        let (arguments, disturbances) = (shape.arguments(), Disturbances::Offsets);
        self.predict(
            Transition {
                shape,
                jacobian,
                arguments,
                disturbances,
            },
            process,
        );
    }

    /// The measurement update for a reading of the sum of the `sensed` entries, whose innovation has
    /// the `variance` S. It writes the `gain` `K = P·Hᵀ/S`, and takes `K·S·Kᵀ` from `P`.
    pub fn condition(&mut self, sensed: &[usize], variance: f64, gain: &mut [f64]) {
        gain.copy_from_slice(column(&self.matrix, sensed[0]));
        for &entry in &sensed[1..] {
            axpy(gain, 1.0, column(&self.matrix, entry));
        }
        gain.iter_mut().for_each(|gain| *gain /= variance);
        for (entry, own) in gain.iter().enumerate() {
            axpy(column_mut(&mut self.matrix, entry), -own * variance, gain);
        }
    }

    /// [`Self::condition`] on one entry. Returns the gain.
    pub fn condition_on(&mut self, entry: usize, variance: f64) -> &[f64] {
        let mut gain = std::mem::take(&mut self.scratch);
        gain.resize(self.matrix.nrows(), 0.0);
        self.condition(&[entry], variance, &mut gain);
        self.scratch = gain;
        &self.scratch
    }

    /// Of a value's present value.
    pub fn variance(&self, shape: &Shape, value: usize) -> f64 {
        self.matrix[(shape.head(value), shape.head(value))].max(0.0)
    }

    /// Adds an independent error to one value.
    pub fn add_variance(&mut self, shape: &Shape, value: usize, variance: f64) {
        self.matrix[(shape.head(value), shape.head(value))] += variance;
    }

    /// Adds `factor·covariance` to that of the offsets.
    pub fn add_to_offsets(&mut self, factor: f64, covariance: &Matrix) {
        let first = self.matrix.nrows() - covariance.nrows();
        for j in 0..covariance.ncols() {
            let offsets = &mut column_mut(&mut self.matrix, first + j)[first..];
            axpy(offsets, factor, column(covariance, j));
        }
    }
}

fn transpose(matrix: &mut [f64], size: usize) {
    for i in 0..size {
        (0..i).for_each(|j| matrix.swap(i * size + j, j * size + i));
    }
}

/// An unstable plant would blow up the asymmetry that rounding leaves.
fn symmetrise(matrix: &mut [f64], size: usize) {
    for i in 0..size {
        (0..i).for_each(|j| matrix[i * size + j] = matrix[j * size + i]);
    }
}
