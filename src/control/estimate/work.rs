//! Memory that the estimators reuse. No result depends on what an earlier sample left in it.

use super::belief::Belief;
use super::drift::Walk;
use crate::dynamics::{Dynamics, Stepper, Tangent};

#[derive(Clone, Debug)]
pub(crate) struct FilterWork {
    pub stepper: Stepper,
    /// One that is no longer needed. The next prior takes its memory.
    pub spare: Belief,
    /// The GP's own, for each value.
    pub(super) variances: Vec<f64>,
    pub(super) tangent: Tangent,
    pub(super) walk: Walk,
}

impl FilterWork {
    pub fn new(dynamics: &dyn Dynamics) -> Self {
        Self {
            stepper: Stepper::new(dynamics),
            spare: Belief::default(),
            variances: vec![0.0; dynamics.shape().values],
            tangent: Tangent::default(),
            walk: Walk::default(),
        }
    }
}
