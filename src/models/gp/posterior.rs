//! A conditioned GP, and its linGP.

use super::basis::{Basis, row};
use super::settings::SETTINGS;
use super::{Kernel, Trend};
use crate::base::linalg::{Block, Matrix, copy, dot, multiply, products, update};

/// With `b(x) = [k(Z, x), h(x)]`:
///
/// ```text
/// mean(x)    = level + weightsᵀ b(x)
/// cov(x, x′) = k(x, x′) − k(Z, x)ᵀ E Eᵀ k(Z, x′) + b(x)ᵀ U Uᵀ b(x′)
/// ```
///
/// A dense GP has every training point in `Z`, and a compressed one a few. Derivatives of `b` give
/// the linGP.
#[derive(Clone, Debug)]
pub(crate) struct Posterior {
    pub basis: Basis,
    pub weights: Vec<f64>,
    /// `E`, upper triangular: what the data explain.
    pub(super) explained: Matrix,
    /// `U`: the uncertainty of the trend's coefficients, or while learning, of all weights.
    pub(super) uncertain: Matrix,
}

/// Work space for a number of query points. What the mean computes is kept for the variance, and
/// that for the linGP.
#[derive(Clone, Debug, Default)]
pub(crate) struct KernelCache {
    x: Vec<f64>,
    values: Vec<f64>,
    slopes: Vec<f64>,
    /// `[Eᵀk, Uᵀb]` for each point.
    projections: Vec<f64>,
    derivatives: Vec<f64>,
    projected_derivatives: Vec<f64>,
    /// An earlier GP of the same model whose kernel values serve this one too.
    pub twin: Option<usize>,
}

impl Posterior {
    pub fn batch(&self, points: usize) -> KernelCache {
        KernelCache {
            x: vec![0.0; points * self.dimensions()],
            values: vec![0.0; points * self.basis.size()],
            slopes: vec![0.0; points * self.basis.rank()],
            projections: vec![0.0; points * self.projection_size()],
            derivatives: vec![0.0; self.basis.size()],
            projected_derivatives: Vec::new(),
            twin: None,
        }
    }

    pub fn dimensions(&self) -> usize {
        self.basis.prior.dimensions()
    }

    fn projection_size(&self) -> usize {
        self.basis.rank() + self.uncertain.ncols()
    }

    /// A twin then does not keep them twice.
    fn slopes_are_values(&self) -> bool {
        self.basis.prior.kernel == Kernel::SquaredExponential
    }

    /// The kernel's slopes at a point, from a batch's `values` or `slopes`.
    #[inline]
    fn kernel_slopes<'a>(&self, values: &'a [f64], slopes: &'a [f64], point: usize) -> &'a [f64] {
        match self.slopes_are_values() {
            true => &values[point * self.basis.size()..][..self.basis.rank()],
            false => nth(slopes, self.basis.rank(), point),
        }
    }

    /// Puts `x` at place `point` of the batch, and returns the mean there.
    pub fn mean(&self, x: &[f64], batch: &mut KernelCache, point: usize) -> f64 {
        copy(nth_mut(&mut batch.x, x.len(), point), x);
        let values = nth_mut(&mut batch.values, self.basis.size(), point);
        let slopes = nth_mut(&mut batch.slopes, self.basis.rank(), point);
        self.basis.evaluate(x, values, slopes);
        self.basis.prior.level() + dot(&self.weights, values)
    }

    /// [`Self::mean`] from the kernel values that a `twin`, which
    /// [shares them](Basis::shares_kernel_with), has just computed at that point.
    pub fn mean_from_twin(
        &self,
        twin: (&Self, &KernelCache),
        batch: &mut KernelCache,
        point: usize,
    ) -> f64 {
        let (other, theirs) = twin;
        let rank = self.basis.rank();
        let ratio = self.basis.prior.variance() / other.basis.prior.variance();
        let x = nth(&theirs.x, self.dimensions(), point);
        copy(nth_mut(&mut batch.x, x.len(), point), x);
        let values = nth_mut(&mut batch.values, self.basis.size(), point);
        let (kernel, trend) = values.split_at_mut(rank);
        let rescale = |_, value| value * ratio;
        let their_values = nth(&theirs.values, other.basis.size(), point);
        update(kernel, their_values, rescale);
        if !self.slopes_are_values() {
            let slopes = nth_mut(&mut batch.slopes, rank, point);
            update(slopes, nth(&theirs.slopes, rank, point), rescale);
        }
        self.basis.write_trend(x, trend);
        self.basis.prior.level() + dot(&self.weights, values)
    }

    /// Writes the mean's gradient at a point of the batch.
    pub fn gradient(&self, batch: &mut KernelCache, point: usize, slopes: &mut [f64]) {
        let rank = self.basis.rank();
        let weighted = &mut batch.derivatives[..rank];
        let kernel_slopes = self.kernel_slopes(&batch.values, &batch.slopes, point);
        multiply(weighted, &self.weights, kernel_slopes);
        let x = nth(&batch.x, self.dimensions(), point);
        self.basis.write_slopes(x, weighted, slopes);
        let linear_weights = self.weights[rank..].iter().skip(1);
        let trend = linear_weights.zip(self.basis.trend_slopes());
        for (slope, (weight, of_term)) in slopes.iter_mut().zip(trend) {
            *slope += weight * of_term;
        }
    }

    /// Whether, across the range of the data, the kernel bends the mean by a negligible share of
    /// the output's spread.
    pub fn is_affine(&self) -> bool {
        let frame = &self.basis.prior.frame;
        let weights = &self.weights[..self.basis.rank()];
        let spans = frame.regressors.iter().enumerate();
        // No kernel curves more than at its centre, where that is the variance of its slope.
        let bend: f64 = spans
            .map(|(i, spread)| self.basis.slope_variance(i) * (spread.max - spread.min).powi(2))
            .sum();
        bend * weights.iter().map(|weight| weight.abs()).sum::<f64>()
            <= SETTINGS.negligible_bend * frame.output.scale()
    }

    /// `∂mean/∂xᵢ` at a point of the batch.
    pub fn slope(&self, batch: &mut KernelCache, point: usize, i: usize) -> f64 {
        self.write_derivative(batch, point, i, 0);
        dot(&self.weights, &batch.derivatives)
    }

    fn write_derivative(&self, batch: &mut KernelCache, point: usize, i: usize, place: usize) {
        let x = nth(&batch.x, self.dimensions(), point);
        let slopes = self.kernel_slopes(&batch.values, &batch.slopes, point);
        let derivative = nth_mut(&mut batch.derivatives, self.basis.size(), place);
        self.basis.derivative(x, slopes, i, derivative);
    }

    /// The latent variance at the first `variances.len()` points of the batch.
    pub fn variances(&self, batch: &mut KernelCache, variances: &mut [f64]) {
        self.project(&batch.values, variances.len(), &mut batch.projections);
        let projections = batch.projections.chunks(self.projection_size());
        for (variance, own) in variances.iter_mut().zip(projections) {
            *variance = (self.basis.prior.variance() + self.correction(own, own)).max(0.0);
        }
    }

    /// The linGP's `V̂`, the covariance of `[f, ∇f]`, at the `wanted` points, after
    /// [`Self::variances`].
    ///
    /// Each point names the regressors that can move; the rows and columns of the others are not
    /// written. `covariances` holds a `(1 + dimensions)²` block for every point of the batch.
    pub fn covariances(
        &self,
        batch: &mut KernelCache,
        wanted: &[(usize, &[usize])],
        covariances: &mut [f64],
    ) {
        let side = 1 + self.dimensions();
        let size = self.projection_size();
        for pass in wanted.chunks((SETTINGS.columns_per_pass / side).max(1)) {
            let columns: usize = pass.iter().map(|(_, free)| free.len()).sum();
            let length = columns.max(1) * self.basis.size();
            batch.derivatives.resize(length, 0.0);
            batch.projected_derivatives.resize(columns * size, 0.0);
            let all = pass
                .iter()
                .flat_map(|&(point, free)| free.iter().map(move |&i| (point, i)));
            for (place, (point, i)) in all.enumerate() {
                self.write_derivative(batch, point, i, place);
            }
            let projected = &mut batch.projected_derivatives;
            self.project(&batch.derivatives, columns, projected);

            let mut projected = batch.projected_derivatives.as_slice();
            for &(point, free) in pass {
                let value = nth(&batch.projections, size, point);
                let block = nth_mut(covariances, side * side, point);
                self.write_covariance(value, projected, free, block);
                projected = &projected[free.len() * size..];
            }
        }
    }

    /// One point's `V̂`, from the projected `value` and `slopes` by the `free` regressors.
    #[inline(always)]
    fn write_covariance(&self, value: &[f64], slopes: &[f64], free: &[usize], block: &mut [f64]) {
        let (side, size) = (1 + self.dimensions(), self.projection_size());
        let mut put = |i: usize, j: usize, entry: f64| {
            (block[i * side + j], block[j * side + i]) = (entry, entry)
        };
        let variance = self.basis.prior.variance() + self.correction(value, value);
        put(0, 0, variance.max(0.0));
        for (a, &i) in free.iter().enumerate() {
            let slope = nth(slopes, size, a);
            put(0, 1 + i, self.correction(value, slope));
            let variance = self.basis.slope_variance(i) + self.correction(slope, slope);
            put(1 + i, 1 + i, variance);
            for (b, &j) in free[..a].iter().enumerate() {
                put(1 + i, 1 + j, self.correction(slope, nth(slopes, size, b)));
            }
        }
    }

    /// An upper bound on the standard deviation of `∂f/∂xᵢ` anywhere: the kernel's prior one plus
    /// the trend's.
    pub fn slope_std_bound(&self, i: usize) -> f64 {
        let prior = &self.basis.prior;
        let mut bound = self.basis.slope_variance(i).sqrt();
        if prior.trend == Trend::Linear {
            let coefficient = row(&self.uncertain, self.basis.rank() + 1 + i);
            bound += prior.trend_slope(i) * dot(&coefficient, &coefficient).sqrt();
        }
        bound
    }

    fn project(&self, vectors: &[f64], count: usize, projections: &mut [f64]) {
        if count > 0 {
            let vectors = Block {
                values: vectors,
                stride: self.basis.size(),
                columns: count,
            };
            let rank = self.basis.rank();
            let size = self.projection_size();
            products((&self.explained).into(), true, vectors, projections, size);
            let rest = &mut projections[rank..];
            products((&self.uncertain).into(), false, vectors, rest, size);
        }
    }

    /// The posterior covariance minus the kernel's, between two projections.
    fn correction(&self, a: &[f64], b: &[f64]) -> f64 {
        let rank = self.basis.rank();
        dot(&a[rank..], &b[rank..]) - dot(&a[..rank], b)
    }
}

#[inline(always)]
fn nth(values: &[f64], size: usize, index: usize) -> &[f64] {
    &values[index * size..][..size]
}

#[inline(always)]
fn nth_mut(values: &mut [f64], size: usize, index: usize) -> &mut [f64] {
    &mut values[index * size..][..size]
}
