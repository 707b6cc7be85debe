//! The functions that a posterior is made of: `b(x) = [k(z₁, x) … k(zₘ, x), h(x)]`, for basis
//! points `z`.

use super::{Prior, Trend};
use crate::linalg::{
    Matrix, accumulate, cholesky_with_jitter, column, column_mut, dot, sum_of, update,
};
use wide::f64x2;

#[derive(Clone, Debug)]
pub(crate) struct Basis {
    pub prior: Prior,
    /// A row a point, in the data's units.
    pub points: Matrix,
    /// The same, centred and in length scales.
    scaled: Matrix,
    inverse_lengths: Vec<f64>,
}

impl Basis {
    pub fn new(prior: &Prior, points: Matrix) -> Self {
        let inverse_lengths: Vec<f64> = prior
            .hyperparameters
            .length_scales
            .iter()
            .map(|length| 1.0 / length)
            .collect();
        let scaled = Matrix::from_fn(points.nrows(), points.ncols(), |point, i| {
            (points[(point, i)] - prior.frame.regressors[i].mean) * inverse_lengths[i]
        });
        Self {
            prior: prior.clone(),
            points,
            scaled,
            inverse_lengths,
        }
    }

    /// The number of basis points.
    pub fn rank(&self) -> usize {
        self.points.nrows()
    }

    /// The length of `b(x)`.
    pub fn size(&self) -> usize {
        self.rank() + self.prior.trend_terms()
    }

    /// One regressor of `x` on the scale of the basis points, and that regressor of those.
    fn along(&self, x: &[f64], i: usize) -> (f64, &[f64]) {
        (
            (x[i] - self.prior.frame.regressors[i].mean) * self.inverse_lengths[i],
            column(&self.scaled, i),
        )
    }

    /// The kernel between `x` and as many basis points as `values` has room for.
    pub fn kernel_column(&self, x: &[f64], values: &mut [f64], slopes: &mut [f64]) {
        values.fill(0.0);
        let square = |at: f64x2, point: f64x2| (point - at) * (point - at);
        accumulate(values, x.len(), |i| self.along(x, i), square);
        self.prior
            .kernel
            .evaluate(self.prior.variance(), values, &mut slopes[..values.len()]);
    }

    /// `b(x)`, and the kernel's slopes from which its derivatives follow.
    pub fn evaluate(&self, x: &[f64], values: &mut [f64], slopes: &mut [f64]) {
        let (kernel, trend) = values.split_at_mut(self.rank());
        self.kernel_column(x, kernel, slopes);
        self.prior.write_trend(x, trend);
    }

    /// `b(x)` as a column for each row of `x` in `rows`, and the slopes likewise.
    pub fn evaluate_rows(&self, x: &Matrix, rows: std::ops::Range<usize>) -> (Matrix, Matrix) {
        let mut values = Matrix::zeros(self.size(), rows.len());
        let mut slopes = Matrix::zeros(self.rank(), rows.len());
        for (index, at) in rows.enumerate() {
            self.evaluate(
                &row(x, at),
                column_mut(&mut values, index),
                column_mut(&mut slopes, index),
            );
        }
        (values, slopes)
    }

    /// `∂b/∂xᵢ`.
    pub fn derivative(&self, x: &[f64], slopes: &[f64], i: usize, derivative: &mut [f64]) {
        let (kernel, trend) = derivative.split_at_mut(self.rank());
        let (at, points) = self.along(x, i);
        let inverse_length = self.inverse_lengths[i];
        update(kernel, points, |_, point| (point - at) * inverse_length);
        update(kernel, slopes, |distance, slope| distance * slope);
        trend.fill(0.0);
        if self.prior.trend == Trend::Linear {
            trend[1 + i] = self.prior.trend_slope(i);
        }
    }

    /// The kernel's prior variance of `∂f/∂xᵢ`.
    pub fn slope_variance(&self, i: usize) -> f64 {
        self.prior.variance() * self.prior.kernel.slope_variance() * self.inverse_lengths[i].powi(2)
    }

    /// The upper triangle of the kernel matrix of the basis points, with `diagonal` added.
    pub fn kernel_matrix(&self, diagonal: f64) -> Matrix {
        let mut matrix = Matrix::zeros(self.rank(), self.rank());
        let mut slopes = vec![0.0; self.rank()];
        for j in 0..self.rank() {
            self.kernel_column(
                &row(&self.points, j),
                &mut column_mut(&mut matrix, j)[..=j],
                &mut slopes,
            );
            matrix[(j, j)] += diagonal;
        }
        matrix
    }

    /// `R` with `RᵀR = K(Z, Z)`. The features `R⁻ᵀk(Z, x)` have standard normal weights under the
    /// prior.
    pub fn feature_factor(&self) -> Option<Matrix> {
        let variance = self.prior.variance();
        cholesky_with_jitter(&|| self.kernel_matrix(0.0), 1e-14 * variance, variance)
            .map(|(factor, _)| factor)
    }

    /// Adds the derivatives of `Σ weightsⱼ·k(zⱼ, x)` by each `ln ℓᵢ`, and then by `ln signalStd`,
    /// to `gradient`.
    pub fn add_kernel_gradient(
        &self,
        x: &[f64],
        weights: &[f64],
        values: &[f64],
        slopes: &[f64],
        gradient: &mut [f64],
    ) {
        let mut weighted = weights[..weights.len().min(slopes.len())].to_vec();
        update(&mut weighted, slopes, |weight, slope| weight * slope);
        for (i, slope) in gradient[..x.len()].iter_mut().enumerate() {
            let (at, points) = self.along(x, i);
            *slope += sum_of(&weighted, points, |weight, point| {
                weight * ((point - at) * (point - at))
            });
        }
        gradient[x.len()] += 2.0 * dot(&weights[..weighted.len()], values);
    }
}

pub(super) fn row(matrix: &Matrix, index: usize) -> Vec<f64> {
    (0..matrix.ncols()).map(|i| matrix[(index, i)]).collect()
}
