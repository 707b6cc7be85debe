//! A model's dynamics with other spreads for its signals. It predicts as before.

use super::interface::{Batch, Dynamics, Hessian, Weighted};
use super::shape::Shape;
use std::ops::Deref;

pub(crate) struct Rescaled<'a> {
    pub inner: &'a dyn Dynamics,
    /// It differs from the inner one's only in its spreads.
    pub shape: &'a Shape,
}

/// Where the shape is the inner one's own, calls go straight to that.
impl<'a> Deref for Rescaled<'a> {
    type Target = dyn Dynamics + 'a;

    fn deref(&self) -> &Self::Target {
        match std::ptr::eq(self.shape, self.inner.shape()) {
            true => self.inner,
            false => self,
        }
    }
}

impl Dynamics for Rescaled<'_> {
    fn shape(&self) -> &Shape {
        self.shape
    }

    fn batch(&self, points: usize) -> Batch {
        self.inner.batch(points)
    }

    fn footprint(&self) -> usize {
        self.inner.footprint()
    }

    fn start(&self, past: &dyn Fn(usize, usize) -> f64, state: &mut [f64]) {
        self.inner.start(past, state);
    }

    fn evaluate(&self, arguments: &[f64], batch: &mut Batch, point: usize, values: &mut [f64]) {
        self.inner.evaluate(arguments, batch, point, values);
    }

    fn jacobian(
        &self,
        arguments: &[f64],
        batch: &mut Batch,
        point: usize,
        wanted: &[usize],
        jacobian: &mut [f64],
    ) {
        self.inner
            .jacobian(arguments, batch, point, wanted, jacobian);
    }

    fn hessian(&self, at: Weighted, batch: &mut Batch, spare: &mut Batch, hessian: Hessian) {
        self.inner.hessian(at, batch, spare, hessian);
    }

    fn variances(&self, batch: &mut Batch, value: usize, variances: &mut [f64]) {
        self.inner.variances(batch, value, variances);
    }

    fn covariances(
        &self,
        batch: &mut Batch,
        output: usize,
        wanted: &[(usize, &[usize])],
        covariances: &mut [f64],
    ) {
        self.inner.covariances(batch, output, wanted, covariances);
    }

    fn error_count(&self) -> usize {
        self.inner.error_count()
    }

    fn errors(&self, batch: &mut Batch, errors: &mut [f64]) {
        self.inner.errors(batch, errors);
    }

    fn slope_std_bound(&self, output: usize, argument: usize) -> f64 {
        self.inner.slope_std_bound(output, argument)
    }

    fn is_affine(&self) -> bool {
        self.inner.is_affine()
    }

    fn domain_fault(&self, arguments: &[f64]) -> Option<(usize, String)> {
        self.inner.domain_fault(arguments)
    }
}
