//! Work space for asking a model about one point at a time.

use super::interface::{Batch, Dynamics};
use super::recursion::Recursion;

#[derive(Clone, Debug)]
pub(crate) struct Stepper {
    /// Its state is the caller's, and only lent for a step.
    recursion: Recursion,
    pub batch: Batch,
    /// After [`Self::differentiate`], a row of all arguments for each value.
    pub jacobian: Vec<f64>,
}

impl Stepper {
    pub fn new(dynamics: &dyn Dynamics) -> Self {
        let shape = dynamics.shape();
        Self {
            recursion: Recursion::from_state(shape, Vec::new()),
            batch: dynamics.batch(1),
            jacobian: vec![0.0; shape.values * shape.arguments()],
        }
    }

    /// Moves a `state` one sample on.
    pub fn step(
        &mut self,
        dynamics: &dyn Dynamics,
        state: &mut Vec<f64>,
        drives: &[f64],
        offsets: &[f64],
    ) {
        std::mem::swap(state, &mut self.recursion.state);
        self.recursion
            .step(dynamics, drives, offsets, &mut self.batch, 0);
        std::mem::swap(state, &mut self.recursion.state);
    }

    /// Evaluates where each argument is what `argument` says.
    pub fn evaluate(&mut self, dynamics: &dyn Dynamics, argument: &dyn Fn(usize) -> f64) {
        let Recursion {
            arguments, values, ..
        } = &mut self.recursion;
        for (index, entry) in arguments.iter_mut().enumerate() {
            *entry = argument(index);
        }
        dynamics.evaluate(arguments, &mut self.batch, 0, values);
    }

    /// At the last point.
    pub fn values(&self) -> &[f64] {
        &self.recursion.values
    }

    /// At the last point.
    pub fn differentiate(&mut self, dynamics: &dyn Dynamics) {
        let (at, all) = (&self.recursion.arguments, dynamics.shape().all_arguments());
        dynamics.jacobian(at, &mut self.batch, 0, all, &mut self.jacobian);
    }

    /// A value's latent variance at the last point.
    pub fn variance(&mut self, dynamics: &dyn Dynamics, value: usize) -> f64 {
        let mut variance = [0.0];
        dynamics.variances(&mut self.batch, value, &mut variance);
        variance[0]
    }
}
