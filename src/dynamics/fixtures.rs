//! A model whose truth is known, for the tests of all that stands behind the seam.

use super::{
    Batch, Dynamics, Hessian, Noise, Recursion, Shape, Tangent, Tap, Weighted,
    write_difference_hessian,
};
use crate::base::linalg::{Matrix, dot};
use crate::signals::Spread;

/// Its signals have a standard deviation of 1, so scaled and plain units are the same.
pub(crate) struct LinearPlant {
    pub shape: Shape,
    pub jacobian: Vec<f64>,
}

pub(crate) const UNIT_SPREAD: Spread = Spread {
    min: -2.0,
    max: 2.0,
    mean: 0.0,
    std: 1.0,
    period: 0.0,
};

impl LinearPlant {
    /// `taps` are the channel and the age of each argument, and `rows` each output's coefficients.
    pub fn new(inputs: usize, taps: &[(usize, usize)], rows: &[&[f64]]) -> Self {
        let outputs = rows.len();
        let taps = taps
            .iter()
            .map(|&(channel, age)| Tap { channel, age })
            .collect();
        let shape = Shape::new(
            outputs,
            outputs,
            inputs,
            vec![UNIT_SPREAD; outputs + inputs],
            taps,
        );
        Self {
            shape,
            jacobian: rows.concat(),
        }
    }

    /// Two coupled outputs, the first of second order, and two inputs with this dead time.
    pub fn coupled(dead_time: usize) -> Self {
        let taps = [(0, 0), (0, 1), (1, 0), (2, dead_time), (3, dead_time)];
        Self::new(
            2,
            &taps,
            &[&[1.1, -0.3, 0.05, 0.2, 0.05], &[0.1, 0.0, 0.7, -0.05, 0.3]],
        )
    }

    /// The outputs at which [`Self::coupled`] rests, with these inputs and offsets.
    pub fn coupled_rest(inputs: [f64; 2], offsets: [f64; 2]) -> [f64; 2] {
        let first = 0.2 * inputs[0] + 0.05 * inputs[1] + offsets[0];
        let second = -0.05 * inputs[0] + 0.3 * inputs[1] + offsets[1];
        // Cramer's rule on [0.2, −0.05; −0.1, 0.3].
        [
            (0.3 * first + 0.05 * second) / 0.055,
            (0.1 * first + 0.2 * second) / 0.055,
        ]
    }

    pub fn tangent(&self) -> Tangent {
        Tangent {
            jacobian: self.jacobian.clone(),
        }
    }

    pub fn noise(&self, sensor_std: f64, process_std: f64) -> Noise {
        let outputs = self.shape.outputs;
        Noise {
            sensor_stds: vec![sensor_std; outputs],
            resolutions: vec![0.0; outputs],
            process: Matrix::identity(outputs, outputs) * process_std.powi(2),
        }
    }

    /// Moves the true plant on, and returns its outputs.
    pub fn advance(&self, run: &mut Recursion, inputs: &[f64], loads: &[f64]) -> Vec<f64> {
        run.step_linear(&self.shape, &self.jacobian, inputs, loads);
        run.values.clone()
    }
}

impl Dynamics for LinearPlant {
    fn shape(&self) -> &Shape {
        &self.shape
    }

    fn batch(&self, _: usize) -> Batch {
        Batch::default()
    }

    fn footprint(&self) -> usize {
        0
    }

    fn start(&self, past: &dyn Fn(usize, usize) -> f64, state: &mut [f64]) {
        for signal in 0..self.shape.spreads.len() {
            for (age, entry) in self.shape.register(signal).enumerate() {
                state[entry] = past(signal, age);
            }
        }
    }

    fn evaluate(&self, arguments: &[f64], _: &mut Batch, _: usize, values: &mut [f64]) {
        for (value, row) in values.iter_mut().zip(self.jacobian.chunks(arguments.len())) {
            *value = dot(row, arguments);
        }
    }

    fn jacobian(&self, _: &[f64], _: &mut Batch, _: usize, _: &[usize], jacobian: &mut [f64]) {
        jacobian.copy_from_slice(&self.jacobian);
    }

    fn hessian(&self, at: Weighted, batch: &mut Batch, spare: &mut Batch, hessian: Hessian) {
        write_difference_hessian(self, at, [batch, spare], hessian);
    }

    fn variances(&self, _: &mut Batch, _: usize, variances: &mut [f64]) {
        variances.fill(0.0);
    }

    fn covariances(
        &self,
        _: &mut Batch,
        _: usize,
        _: &[(usize, &[usize])],
        covariances: &mut [f64],
    ) {
        covariances.fill(0.0);
    }

    fn slope_std_bound(&self, _: usize, _: usize) -> f64 {
        0.0
    }

    fn is_affine(&self) -> bool {
        true
    }
}
