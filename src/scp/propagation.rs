//! Carries uncertainty along a plan, to first order.
//!
//! Each prediction's error is a linear combination of independent sources: the noise in past
//! readings, the noise in the offset estimate, and each earlier prediction's own error. The
//! combination is taken at the nominal plan and is a constant in the subproblem, which therefore
//! stays convex.

use super::{Trajectory, Wiring};
use crate::linalg::{axpy, dot};
use crate::problem::Layout;

pub(crate) struct Noise {
    /// For each output, the standard deviation of its past values, newest first.
    pub past: Vec<Vec<f64>>,
    /// For each output, how much of the newest reading's error entered the offset.
    pub offset_shares: Vec<f64>,
    /// For each output, the standard deviation that older readings left in the offset.
    pub offset_stds: Vec<f64>,
}

impl Noise {
    /// The variance of each prediction, without its own.
    pub(super) fn carried(
        &self,
        layout: &Layout,
        wiring: &Wiring,
        trajectory: &Trajectory,
    ) -> Vec<f64> {
        let Layout {
            horizon, outputs, ..
        } = *layout;
        let first_reading =
            |output: usize| outputs + self.past[..output].iter().map(Vec::len).sum::<usize>();
        let first_own = first_reading(outputs);
        let mut errors: Vec<Vec<f64>> = Vec::with_capacity(layout.predictions());
        let mut carried = Vec::with_capacity(layout.predictions());
        for (step, output) in
            (0..horizon).flat_map(|step| (0..outputs).map(move |output| (step, output)))
        {
            let mut error = vec![0.0; first_own + errors.len() + 1];
            error[output] = self.offset_stds[output];
            error[first_reading(output)] = self.offset_shares[output] * self.past[output][0];
            for (&(name, lag), &slope) in wiring.reads.iter().zip(trajectory.slopes(errors.len())) {
                match step.checked_sub(lag) {
                    _ if name >= outputs => {}
                    Some(earlier) => axpy(&mut error, slope, &errors[earlier * outputs + name]),
                    None => {
                        error[first_reading(name) + lag - step - 1] +=
                            slope * self.past[name][lag - step - 1]
                    }
                }
            }
            carried.push(dot(&error, &error));
            error[first_own + errors.len()] = trajectory.variances[output * horizon + step].sqrt();
            errors.push(error);
        }
        carried
    }
}
