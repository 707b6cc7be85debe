//! A model's slopes at one point, with every channel in its own standard deviations.

use super::interface::Dynamics;
use super::recursion::Recursion;
use super::settings::SETTINGS;
use super::shape::Shape;
use super::stepper::Stepper;
use crate::base::linalg::{Matrix, zero_matrix};

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Tangent {
    /// A row of all arguments for each value.
    pub jacobian: Vec<f64>,
}

impl Tangent {
    /// Becomes the tangent at the `stepper`'s last point.
    pub fn take(&mut self, dynamics: &dyn Dynamics, stepper: &mut Stepper) {
        let shape = dynamics.shape();
        stepper.differentiate(dynamics);
        self.jacobian.clone_from(&stepper.jacobian);
        for (value, row) in self.jacobian.chunks_mut(shape.arguments()).enumerate() {
            for (argument, slope) in row.iter_mut().enumerate() {
                *slope = *slope * shape.scale(shape.channel_read(argument)) / shape.scale(value);
            }
        }
    }

    /// At the middle of the model's data.
    pub fn central(dynamics: &dyn Dynamics) -> Self {
        let middle = Vec::from_iter(dynamics.shape().spreads.iter().map(|spread| spread.mean));
        Self::at_rest(dynamics, &middle).0
    }

    /// The tangent and the values' means, where each channel has long held its level.
    pub fn at_rest(dynamics: &dyn Dynamics, levels: &[f64]) -> (Self, Vec<f64>) {
        let shape = dynamics.shape();
        let arguments: Vec<f64> = (0..shape.arguments())
            .map(|i| levels[shape.channel_read(i)])
            .collect();
        Self::at(dynamics, &arguments)
    }

    /// The tangent and the values' means.
    pub fn at(dynamics: &dyn Dynamics, arguments: &[f64]) -> (Self, Vec<f64>) {
        let (mut tangent, mut stepper) = (Self::default(), Stepper::new(dynamics));
        stepper.evaluate(dynamics, &|index| arguments[index]);
        tangent.take(dynamics, &mut stepper);
        (tangent, stepper.values().to_vec())
    }

    /// The slopes of the values, a row each, by each channel's lasting level.
    pub fn by_levels(&self, shape: &Shape) -> Matrix {
        let mut slopes = Matrix::default();
        self.write_by_levels(shape, &mut slopes);
        slopes
    }

    /// [`Self::by_levels`] into a buffer.
    pub fn write_by_levels(&self, shape: &Shape, slopes: &mut Matrix) {
        zero_matrix(slopes, shape.values, shape.values + shape.drives);
        for (value, row) in self.jacobian.chunks(shape.arguments()).enumerate() {
            for (argument, slope) in row.iter().enumerate() {
                slopes[(value, shape.channel_read(argument))] += slope;
            }
        }
    }

    /// Each output's answer to a lasting step of 1 in an input.
    pub fn step_responses(&self, shape: &Shape, input: usize, steps: usize) -> Vec<Vec<f64>> {
        let mut responses = vec![Vec::new(); shape.outputs];
        let mut recursion = Recursion::new(shape);
        let drives: Vec<f64> = (0..shape.drives)
            .map(|drive| f64::from(drive == input))
            .collect();
        for _ in 0..steps {
            recursion.step_linear(shape, &self.jacobian, &drives, &[]);
            responses
                .iter_mut()
                .zip(&recursion.values)
                .for_each(|(response, value)| response.push(*value));
        }
        responses
    }

    /// Whether a regulator for the one suits the other.
    pub fn is_near(&self, other: &Self, shape: &Shape) -> bool {
        let mut of_values = 0.0_f64;
        let mut of_inputs = 0.0_f64;
        let mut effect = 0.0_f64;
        for (index, (own, theirs)) in self.jacobian.iter().zip(&other.jacobian).enumerate() {
            let channel = shape.channel_read(index % shape.arguments());
            if channel < shape.values {
                of_values = of_values.max((own - theirs).abs());
            } else if channel < shape.values + shape.inputs {
                of_inputs = of_inputs.max((own - theirs).abs());
                effect = effect.max(own.abs());
            }
        }
        of_values <= SETTINGS.near_slope && of_inputs <= SETTINGS.near_effect * effect
    }
}
