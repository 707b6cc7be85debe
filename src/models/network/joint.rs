//! The posterior of all of a network's parameters, and of what its form cannot express.
//!
//! The second is a residual GP with a mean of zero, in three places: it bends each drive, it bends
//! each output's scale, and it is a function of each output that acts as each input does. Its
//! features are the first terms of the squared exponential's series (Cotter, Keshet and Srebro,
//! Explicit approximations of the Gaussian kernel, 2011), after those that the weights already are.

use super::mean::{Activations, Network};
use super::settings::SETTINGS;
use crate::base::linalg::{Matrix, accumulate, axpy, dot, zero};

/// The powers of a signal, from its square on.
const POWERS: usize = 3;

#[derive(Clone, Debug)]
pub(crate) struct JointPosterior {
    /// A row for each independent error, one standard deviation large. A column for each parameter,
    /// and then for each feature of the residual.
    pub root: Matrix,
}

impl JointPosterior {
    /// How many the residual has.
    pub fn features(network: &Network) -> usize {
        let shape = &network.shape;
        POWERS * (shape.drives + shape.outputs * (1 + shape.inputs))
    }

    pub fn count(&self) -> usize {
        self.root.nrows()
    }

    /// Writes what each error adds to the values at a point, in standard units and a row a value.
    pub fn errors(&self, network: &Network, at: &mut Activations, errors: &mut [f64]) {
        let (count, linear) = (self.count(), network.taps.len() + 1);
        let mut scratch = std::mem::take(&mut at.scratch);
        zero(
            &mut scratch,
            count + network.shape.values * network.taps.len(),
        );
        let (moved, jacobian) = scratch.split_at_mut(count);
        errors.fill(0.0);
        for (value, own) in errors.chunks_mut(count).enumerate() {
            self.add_columns(own, network.weights_of(value).start, &at.terms);
        }
        for (ridge, slope) in at.slopes.iter().enumerate() {
            moved.fill(0.0);
            let first = network.projection_of(ridge).start;
            self.add_columns(moved, first, &at.terms[..linear]);
            for (value, own) in errors.chunks_mut(count).enumerate() {
                let weight = network.parameters[network.weights_of(value).start + linear + ridge];
                axpy(own, weight * slope, moved);
            }
        }
        network.jacobian(at, network.taps.len(), jacobian);
        self.add_residual(network, at, jacobian, moved, errors);
        at.scratch = scratch;
    }

    fn add_columns(&self, sum: &mut [f64], first: usize, factors: &[f64]) {
        let (columns, count) = (self.root.as_slice(), self.count());
        let term = |at: usize| (factors[at], &columns[(first + at) * count..]);
        accumulate(sum, factors.len(), term, |factor, entry| factor * entry);
    }

    /// `error` is work space.
    fn add_residual(
        &self,
        network: &Network,
        at: &Activations,
        jacobian: &[f64],
        error: &mut [f64],
        errors: &mut [f64],
    ) {
        let (shape, count, width) = (&network.shape, self.count(), network.taps.len());
        // One of the residual's functions at a signal's value, for each error.
        let evaluate = |function: usize, signal: f64, error: &mut [f64]| {
            error.fill(0.0);
            let first = network.parameters.len() + POWERS * function;
            self.add_columns(error, first, &powers(signal));
        };
        let add_through = |tap: usize, sign: f64, error: &[f64], errors: &mut [f64]| {
            for (own, slopes) in errors.chunks_mut(count).zip(jacobian.chunks(width)) {
                axpy(own, sign * slopes[tap], error);
            }
        };
        let first_of = |output: usize| shape.drives + output * (1 + shape.inputs);
        for (index, tap) in network.taps.iter().enumerate() {
            if let Some(drive) = tap.channel.checked_sub(shape.values) {
                evaluate(drive, at.terms[index], error);
                add_through(index, 1.0, error, errors);
            } else if tap.channel < shape.outputs {
                // With y = z + h(z), a step undoes the bend, moves z on, and bends it again.
                evaluate(first_of(tap.channel), at.terms[index], error);
                add_through(index, -1.0, error, errors);
            }
        }
        for output in 0..shape.outputs {
            let level = next_level(network, at, output);
            evaluate(first_of(output), level, error);
            axpy(&mut errors[output * count..][..count], 1.0, error);
            for (index, tap) in network.taps.iter().enumerate() {
                let drive = tap.channel.checked_sub(shape.values);
                if let Some(input) = drive.filter(|&drive| drive < shape.inputs) {
                    evaluate(first_of(output) + 1 + input, level, error);
                    add_through(index, 1.0, error, errors);
                }
            }
        }
    }
}

/// An output's value at a point, on the model's own turn.
fn next_level(network: &Network, at: &Activations, output: usize) -> f64 {
    let learned = dot(&at.terms, &network.parameters[network.weights_of(output)]);
    let known = network.formulas[output].as_ref().map(|formula| {
        formula.evaluate(&network.logged_arguments(at), None).value / network.units(output).1
    });
    learned + known.unwrap_or(0.0)
}

/// `sᵏ/√k!` near the log. Far from it each grows as a line does, since a gain is wrong by only so
/// much.
fn powers(signal: f64) -> [f64; POWERS] {
    let scaled = signal / SETTINGS.residual_length;
    let bounded = scaled / (1.0 + (scaled / SETTINGS.residual_reach).powi(2)).sqrt();
    let square = scaled * bounded * std::f64::consts::FRAC_1_SQRT_2;
    let cube = square * bounded / 3.0_f64.sqrt();
    [square, cube, 0.5 * cube * bounded]
}
