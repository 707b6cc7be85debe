//! The linear-quadratic regulator on a tangent: what the controller does where no limit binds, and
//! what it costs to go on from the end of a horizon.
//!
//! The dead time that all inputs share is taken out first, since it only delays the same answer.

use super::settings::SETTINGS;
use crate::base::linalg::{Matrix, semidefinite_root};
use crate::dynamics::{LinearSystem, Shape, Tangent, solve_riccati};

/// The costs of squares, with every channel in its own standard deviations.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Weights {
    pub outputs: Vec<f64>,
    pub moves: Vec<f64>,
    /// On each input's distance from its target.
    pub inputs: Vec<f64>,
}

impl Weights {
    /// The largest of the outputs'.
    pub fn heaviest(&self) -> f64 {
        self.outputs.iter().copied().fold(0.0, f64::max)
    }

    /// The outputs whose error costs.
    pub fn tracked(&self) -> impl Iterator<Item = usize> {
        (0..self.outputs.len()).filter(|&output| self.outputs[output] > 0.0)
    }

    /// An input's target moves where the loop ends, and hardly how it gets there.
    pub(super) fn without_targets(&self) -> Self {
        Self {
            inputs: vec![0.0; self.inputs.len()],
            ..self.clone()
        }
    }
}

/// Everything is in standard deviations, and counted from a steady state.
#[derive(Clone, Debug)]
pub(crate) struct Regulator {
    /// `move = gain·[state, offsets, references, last inputs]`.
    pub gain: Matrix,
    /// The cost to go is `‖root·[kept entries of the state, last inputs that count]‖²`.
    pub root: Matrix,
    /// The entries of the state that are not only waiting out the dead time.
    pub kept: Vec<usize>,
}

/// The problem in velocity form: minimise `Σ zᵀQz + ΔuᵀRΔu` under `z⁺ = Az + BΔu`. Here `z` is the
/// plant's state and the last inputs, and then the offsets and the references, which are constant.
struct VelocityForm {
    a: Matrix,
    b: Matrix,
    /// Both are over the heaviest weight.
    q: Matrix,
    r: Matrix,
    /// Where these parts of `z` begin.
    last_inputs: usize,
    offsets: usize,
}

impl VelocityForm {
    fn new(shape: &Shape, tangent: &Tangent, weights: &Weights) -> Self {
        let plant = LinearSystem::from_jacobian(shape, &tangent.jacobian);
        let last_inputs = shape.size();
        let offsets = last_inputs + shape.inputs;
        let references = offsets + shape.values;
        let size = references + shape.outputs;

        // x⁺ = Aₓx + Bₓ(u + Δu) + offsets, and u⁺ = u + Δu.
        let mut b = Matrix::zeros(size, shape.inputs);
        b.rows_mut(0, last_inputs)
            .copy_from(&plant.b.columns(0, shape.inputs));
        b.rows_mut(last_inputs, shape.inputs).fill_with_identity();
        let mut a = Matrix::identity(size, size);
        a.view_mut((0, 0), plant.a.shape()).copy_from(&plant.a);
        a.columns_mut(last_inputs, shape.inputs).copy_from(&b);
        (0..shape.values).for_each(|value| a[(shape.head(value), offsets + value)] = 1.0);

        // zᵀQz = Σ weight·(y − reference)² + Σ weight·u².
        let heaviest = weights.heaviest();
        let mut q = Matrix::zeros(size, size);
        for (output, weight) in weights.outputs.iter().enumerate() {
            let (y, reference, weight) =
                (shape.head(output), references + output, weight / heaviest);
            (q[(y, y)], q[(reference, reference)]) = (weight, weight);
            (q[(y, reference)], q[(reference, y)]) = (-weight, -weight);
        }
        let mut r = Matrix::zeros(shape.inputs, shape.inputs);
        for input in 0..shape.inputs {
            r[(input, input)] = (weights.moves[input] / heaviest).max(SETTINGS.least_move_weight);
            q[(last_inputs + input, last_inputs + input)] = weights.inputs[input] / heaviest;
        }
        Self {
            a,
            b,
            q,
            r,
            last_inputs,
            offsets,
        }
    }
}

impl Regulator {
    /// It is far weaker than an input that can hold an unstable plant.
    pub const SLACK: f64 = 0.01;

    /// The infinite-horizon LQR, as in Anderson and Moore, Optimal Control: Linear Quadratic Methods.
    pub fn design(shape: &Shape, tangent: &Tangent, weights: &Weights) -> Option<Self> {
        Self::with_slack(shape, tangent, weights, 0.0)
    }

    /// As if each value could also be pushed by `slack`, at the cost of an error of 1. That bounds the cost
    /// of a mode which no input moves, such as the length of a sine and cosine pair. The log says nothing
    /// of such a mode, so the model may well have it unstable.
    pub fn with_slack(
        shape: &Shape,
        tangent: &Tangent,
        weights: &Weights,
        slack: f64,
    ) -> Option<Self> {
        let prompt = shape.without_dead_time();
        let VelocityForm {
            a,
            b,
            q,
            r,
            last_inputs,
            offsets,
        } = VelocityForm::new(&prompt, tangent, weights);
        // P = Q + AᵀPA − AᵀPB(R + BᵀPB)⁻¹BᵀPA.
        let mut g = &b * r.clone().try_inverse()? * b.transpose();
        for head in (0..shape.values).map(|value| prompt.head(value)) {
            g[(head, head)] += slack * slack;
        }
        let p = solve_riccati(&a, g, q.clone(), offsets)?;
        // K = −(R + BᵀPB)⁻¹BᵀPA.
        let bp = b.tr_mul(&p);
        let k = -(r + &bp * &b).try_inverse()? * bp * a;

        // K is for the values as they will be once the dead time is over: a Smith predictor.
        let (uncertain, constants) = (shape.uncertain_size(), shape.values + shape.outputs);
        let mut gain = Matrix::zeros(shape.inputs, shape.size() + constants + shape.inputs);
        for (to, from, count) in [
            (0, 0, uncertain),
            (shape.size(), offsets, constants),
            (shape.size() + constants, last_inputs, shape.inputs),
        ] {
            gain.columns_mut(to, count)
                .copy_from(&k.columns(from, count));
        }
        let dead_time = shape.dead_time();
        (0..dead_time).for_each(|_| look_ahead(shape, tangent, &mut gain));
        let mut kept = Vec::from_iter(0..uncertain);
        for channel in shape.values..shape.values + shape.inputs {
            for (from, to) in prompt.register(channel).zip(shape.register(channel)) {
                (0..shape.inputs).for_each(|input| gain[(input, to)] += k[(input, from)]);
                kept.push(to + dead_time);
            }
        }
        // zᵀ(P − Q)z, since the last step's own cost is already among the horizon's.
        let to_go = (p - q).view((0, 0), (offsets, offsets)) * weights.heaviest();
        Some(Self {
            gain,
            root: semidefinite_root(to_go),
            kept,
        })
    }
}

/// Turns a gain on the next state into the gain on this one that gives the same.
fn look_ahead(shape: &Shape, tangent: &Tangent, gain: &mut Matrix) {
    let later = gain.clone();
    gain.columns_mut(0, shape.size()).fill(0.0);
    for row in 0..gain.nrows() {
        for channel in 0..shape.values + shape.drives {
            for entry in shape.register(channel).skip(1) {
                gain[(row, entry - 1)] += later[(row, entry)];
            }
        }
        for (value, slopes) in tangent.jacobian.chunks(shape.arguments()).enumerate() {
            let factor = later[(row, shape.head(value))];
            gain[(row, shape.size() + value)] += factor;
            for argument in
                (0..slopes.len()).filter(|&argument| shape.place(argument) < shape.size())
            {
                gain[(row, shape.place(argument))] += factor * slopes[argument];
            }
        }
    }
}
