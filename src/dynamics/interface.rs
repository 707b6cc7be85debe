//! What a model must answer.

use super::settings::SETTINGS;
use super::shape::Shape;
use crate::base::linalg::axpy;
use std::any::Any;
use std::fmt::Debug;
use std::panic::{RefUnwindSafe, UnwindSafe};

/// Work space for a number of points, such as a horizon's. What [`Dynamics::evaluate`] computes at
/// a point is kept for its Jacobian and variance, and that for its linGP. Only the model that made
/// it knows what it holds.
#[derive(Debug)]
pub(crate) struct Batch(Box<dyn Contents>);

/// What a [`Batch`] can hold. It is part of a controller, and so needs all of its auto traits.
pub(crate) trait Contents: Any + Debug + Send + Sync + UnwindSafe + RefUnwindSafe {
    fn duplicate(&self) -> Batch;
}

impl<T: Any + Clone + Debug + Send + Sync + UnwindSafe + RefUnwindSafe> Contents for T {
    fn duplicate(&self) -> Batch {
        Batch::new(self.clone())
    }
}

impl Batch {
    pub fn new(contents: impl Contents) -> Self {
        Self(Box::new(contents))
    }

    /// What [`Self::new`] was given.
    #[inline]
    pub fn contents<T: Contents>(&mut self) -> &mut T {
        let contents: &mut dyn Any = &mut *self.0;
        contents
            .downcast_mut()
            .expect("a batch goes back to the model that made it")
    }
}

impl Clone for Batch {
    fn clone(&self) -> Self {
        (*self.0).duplicate()
    }
}

impl Default for Batch {
    fn default() -> Self {
        Self::new(())
    }
}

/// A weighted sum of the values at one point of a batch.
#[derive(Clone, Copy)]
pub(crate) struct Weighted<'a> {
    pub arguments: &'a [f64],
    pub point: usize,
    pub wanted: &'a [usize],
    pub weights: &'a [f64],
}

/// Two matrices with a row of all arguments an argument. Only the `wanted` rows and columns count.
pub(crate) struct Hessian<'a> {
    pub exact: &'a mut [f64],
    /// Positive semidefinite, and enough to make the exact one so.
    pub repair: &'a mut [f64],
}

/// A GP from a few arguments to the next values. Everything is in the log's units.
pub(crate) trait Dynamics {
    fn shape(&self) -> &Shape;

    fn batch(&self, points: usize) -> Batch;

    /// About how many numbers a batch holds for each point, to be checked before it is made.
    fn footprint(&self) -> usize;

    /// Writes the state at a sample, from the signals up to it. `past(signal, 0)` is an output's
    /// value at that sample, or the drive that acted just before it. Signals are the outputs and
    /// then the drives.
    fn start(&self, past: &dyn Fn(usize, usize) -> f64, state: &mut [f64]);

    /// Writes the values' means, and keeps what it computed at place `point` of the batch.
    fn evaluate(&self, arguments: &[f64], batch: &mut Batch, point: usize, values: &mut [f64]);

    /// Writes `∂value/∂argument` for the `wanted` arguments, in a row of all arguments a value.
    fn jacobian(
        &self,
        arguments: &[f64],
        batch: &mut Batch,
        point: usize,
        wanted: &[usize],
        jacobian: &mut [f64],
    );

    /// Writes the second derivatives of `Σ weight·value`. The batch has the point, and `spare` is one to
    /// work in.
    fn hessian(&self, at: Weighted, batch: &mut Batch, spare: &mut Batch, hessian: Hessian);

    /// A value's latent variance at the first `variances.len()` points of the batch.
    fn variances(&self, batch: &mut Batch, value: usize, variances: &mut [f64]);

    /// The linGP's `V̂` for an output, the covariance of `[f, ∇f]`, after [`Self::variances`].
    ///
    /// Each of the `wanted` points names the arguments that can move, and only their rows and
    /// columns are written. `covariances` holds a `(1 + arguments)²` block for every point.
    fn covariances(
        &self,
        batch: &mut Batch,
        output: usize,
        wanted: &[(usize, &[usize])],
        covariances: &mut [f64],
    );

    /// In how many independent ways the model may be wrong.
    fn error_count(&self) -> usize {
        self.shape().values
    }

    /// Writes what each of those errors, one standard deviation large, adds to the values at the
    /// batch's first point, a row a value. An error is the same one at every point, so along a run
    /// its effects add up as a standard deviation does.
    fn errors(&self, batch: &mut Batch, errors: &mut [f64]) {
        write_own_errors(self, batch, errors);
    }

    /// An upper bound on the standard deviation of `∂output/∂argument` anywhere.
    fn slope_std_bound(&self, output: usize, argument: usize) -> f64;

    /// Whether the mean is affine in the arguments, to rounding or nearly. The optimiser then needs
    /// no other starts, no trust region and no second iteration.
    fn is_affine(&self) -> bool {
        false
    }

    /// Where a formula in the model has no value: the signal at fault, and a sentence on it.
    fn domain_fault(&self, _arguments: &[f64]) -> Option<(usize, String)> {
        None
    }
}

/// [`Dynamics::errors`] where each value has a GP of its own, which is off to one side all along.
pub(crate) fn write_own_errors(
    dynamics: &(impl Dynamics + ?Sized),
    batch: &mut Batch,
    errors: &mut [f64],
) {
    let (values, mut variance) = (dynamics.shape().values, [0.0]);
    errors.fill(0.0);
    for value in 0..values {
        dynamics.variances(batch, value, &mut variance);
        errors[value * (values + 1)] = variance[0].sqrt();
    }
}

/// [`Dynamics::hessian`] by forward differences of the Jacobian, repaired by Gershgorin's theorem.
pub(crate) fn write_difference_hessian(
    dynamics: &dyn Dynamics,
    at: Weighted,
    [batch, spare]: [&mut Batch; 2],
    Hessian { exact, repair }: Hessian,
) {
    let (shape, width) = (dynamics.shape(), at.arguments.len());
    let (mut values, mut jacobian) = (vec![0.0; shape.values], vec![0.0; shape.values * width]);
    let mut write_gradient = |arguments: &[f64], batch: &mut Batch, point, gradient: &mut [f64]| {
        dynamics.jacobian(arguments, batch, point, at.wanted, &mut jacobian);
        gradient.fill(0.0);
        for (row, &weight) in jacobian.chunks(width).zip(at.weights) {
            axpy(gradient, weight, row);
        }
    };
    let (mut here, mut moved) = (vec![0.0; width], at.arguments.to_vec());
    let scale = |argument: usize| shape.scale(shape.channel_read(argument));
    write_gradient(&moved, batch, at.point, &mut here);
    for &i in at.wanted {
        let step = SETTINGS.difference_step * scale(i);
        let row = &mut exact[i * width..][..width];
        moved[i] += step;
        dynamics.evaluate(&moved, spare, 0, &mut values);
        write_gradient(&moved, spare, 0, row);
        moved[i] = at.arguments[i];
        for (entry, here) in row.iter_mut().zip(&here) {
            *entry = (*entry - here) / step;
        }
    }
    repair.fill(0.0);
    for &i in at.wanted {
        let others = at.wanted.iter().filter(|&&j| j != i);
        let others = others.map(|&j| exact[i.max(j) * width + i.min(j)].abs() * scale(j));
        repair[i * (width + 1)] =
            (others.sum::<f64>() / scale(i) - exact[i * (width + 1)]).max(0.0);
    }
}

/// Of the values by the arguments, with every channel at its mean.
pub(crate) fn central_jacobian(dynamics: &dyn Dynamics) -> Vec<f64> {
    let (shape, all) = (dynamics.shape(), dynamics.shape().all_arguments());
    let centre = Vec::from_iter(
        all.iter()
            .map(|&argument| shape.spreads[shape.channel_read(argument)].mean),
    );
    let mut jacobian = vec![0.0; shape.values * all.len()];
    let batch = &mut dynamics.batch(1);
    dynamics.evaluate(&centre, batch, 0, &mut vec![0.0; shape.values]);
    dynamics.jacobian(&centre, batch, 0, all, &mut jacobian);
    jacobian
}
