//! Carries uncertainty along a plan, to first order.
//!
//! It is taken at the nominal plan and is a constant in the subproblem, which therefore stays
//! convex.

use super::trajectory::Trajectory;
use crate::base::linalg::Matrix;
use crate::dynamics::{Covariance, Shape};

pub(crate) struct Propagation<'a> {
    /// Of the state and the offsets from which the plan starts.
    pub start: &'a Covariance,
    /// What each step adds to the values, beside the GP's own variance.
    pub process: Option<&'a Matrix>,
    /// For each output, the variance to which the feedback to come holds it.
    pub ceilings: Option<&'a [f64]>,
    /// For each output a factor on that standard deviation, and for each prediction a variance that
    /// is then added. Both may be empty.
    pub widenings: &'a [f64],
    pub doubts: &'a [f64],
}

impl Propagation<'_> {
    /// Writes the variance of each prediction, without the GP's own.
    pub(super) fn carry(&self, shape: &Shape, trajectory: &mut Trajectory) {
        let Trajectory {
            carried,
            variances,
            jacobians,
            propagated: covariance,
            ..
        } = trajectory;
        let horizon = carried.len() / shape.outputs;
        covariance.copy_from(self.start);
        for (step, jacobian) in jacobians
            .chunks(shape.values * shape.arguments())
            .enumerate()
        {
            covariance.advance(shape, jacobian, self.process.map_or(&[], Matrix::as_slice));
            for output in 0..shape.outputs {
                let open_loop = covariance.variance(shape, output);
                carried[step * shape.outputs + output] = match self.ceilings {
                    // No feedback removes what is unknown about the very next sample.
                    Some(ceilings) if step > 0 => {
                        open_loop.min(ceilings[output].max(carried[output]))
                    }
                    _ => open_loop,
                };
            }
            for value in 0..shape.values {
                covariance.add_variance(shape, value, variances[value * horizon + step]);
            }
        }
        let each = carried.iter_mut().zip(self.doubts);
        for ((carried, doubt), widening) in each.zip(self.widenings.iter().cycle()) {
            *carried = widening * widening * *carried + doubt;
        }
    }
}
