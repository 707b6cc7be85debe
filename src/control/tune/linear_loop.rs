//! The closed loop on a tangent: a regulator and a filter that were made for the model, around a
//! plant that may differ from it. Everything is in standard deviations.

use super::regulator::{Regulator, Weights};
use super::settings::SETTINGS;
use crate::base::linalg::{Matrix, axpy, column, dot};
use crate::dynamics::{Recursion, Shape, Tangent};

/// How a plant differs from its model.
#[derive(Clone, Copy)]
pub(super) struct Mismatch {
    pub gain: f64,
    /// By one more sample.
    pub is_late: bool,
}

impl Mismatch {
    pub const NONE: Self = Self::of_gain(1.0);
    pub const LATE: Self = Self {
        is_late: true,
        ..Self::NONE
    };

    pub const fn of_gain(gain: f64) -> Self {
        Self {
            gain,
            is_late: false,
        }
    }
}

/// What happens at the first sample, to a loop at rest.
#[derive(Clone, Copy)]
pub(super) enum Event<'a> {
    /// This output's reference steps by 1.
    Reference(usize),
    /// A lasting load of 1 joins this input.
    Load(usize),
    /// One reading of this output is off by 1.
    SensorNoise(usize),
    /// The values are off by these, once.
    ProcessNoise(&'a [f64]),
}

/// Sums over a run.
pub(super) struct Response {
    /// For each output, of its squared error.
    pub errors: Vec<f64>,
    /// For each input, of its squared move.
    pub moves: Vec<f64>,
    /// The last step that ends with a tracked error above 0.05, counted from 1.
    pub settling: usize,
    /// For each output, its error at the last step.
    last: Vec<f64>,
}

impl Response {
    pub fn cost(&self, weights: &Weights) -> f64 {
        dot(&self.errors, &weights.outputs) + dot(&self.moves, &weights.moves)
    }
}

pub(super) struct LinearLoop<'a> {
    pub shape: &'a Shape,
    pub tangent: &'a Tangent,
    pub weights: &'a Weights,
    pub regulator: &'a Regulator,
    /// A column an output: what its innovation adds to the state's uncertain part and the offsets.
    /// Without it, the state is known.
    pub filter_gain: Option<&'a Matrix>,
}

/// The loop as it runs.
struct LoopState {
    plant: Recursion,
    filter: Recursion,
    /// The offsets, the references and the last inputs, as the gain reads them.
    known: Vec<f64>,
    innovations: Vec<f64>,
    moves: Vec<f64>,
    /// The drives as the controller asked for them, and as they act on the plant.
    asked: Vec<f64>,
    acting: Vec<f64>,
}

impl LoopState {
    fn after(event: Event, shape: &Shape) -> Self {
        let mut state = Self {
            plant: Recursion::new(shape),
            filter: Recursion::new(shape),
            known: vec![0.0; shape.values + shape.outputs + shape.inputs],
            innovations: vec![0.0; shape.outputs],
            moves: vec![0.0; shape.inputs],
            asked: vec![0.0; shape.drives],
            acting: vec![0.0; shape.drives],
        };
        match event {
            Event::Reference(output) => state.known[shape.values + output] = 1.0,
            Event::ProcessNoise(noise) => (0..shape.values)
                .for_each(|value| state.plant.state[shape.head(value)] = noise[value]),
            Event::Load(_) | Event::SensorNoise(_) => {}
        }
        state
    }

    /// `x̂ ← x̂ + L·(y − ŷ)`, where the reading of the `noisy` output is off by 1.
    #[inline]
    fn correct(&mut self, shape: &Shape, gain: &Matrix, noisy: Option<usize>) {
        for (output, innovation) in self.innovations.iter_mut().enumerate() {
            let (head, noise) = (shape.head(output), f64::from(noisy == Some(output)));
            *innovation = self.plant.state[head] + noise - self.filter.state[head];
        }
        for (output, &innovation) in self.innovations.iter().enumerate() {
            let (of_state, of_offsets) = column(gain, output).split_at(shape.uncertain_size());
            axpy(&mut self.filter.state, innovation, of_state);
            axpy(&mut self.known, innovation, of_offsets);
        }
    }

    /// `Δu = K·x̂`, where `gain` has a column an input.
    #[inline]
    fn regulate(&mut self, shape: &Shape, gain: &Matrix, event: Event, mismatch: Mismatch) {
        for (input, change) in self.moves.iter_mut().enumerate() {
            let (of_state, of_known) = column(gain, input).split_at(shape.size());
            *change = dot(of_state, &self.filter.state) + dot(of_known, &self.known);
        }
        for (input, change) in self.moves.iter().enumerate() {
            let load = f64::from(matches!(event, Event::Load(loaded) if loaded == input));
            let (earlier, now) = (self.asked[input], self.asked[input] + change);
            self.asked[input] = now;
            self.known[shape.values + shape.outputs + input] = now;
            self.acting[input] =
                mismatch.gain * if mismatch.is_late { earlier } else { now } + load;
        }
    }
}

impl LinearLoop<'_> {
    /// With more references than inputs some error stays whatever the tuning is, and does not count.
    pub fn respond(&self, event: Event, mismatch: Mismatch, steps: usize) -> Response {
        let response = self.run(event, mismatch, steps, &[]);
        match event {
            Event::Reference(_) if self.weights.tracked().count() > self.shape.inputs => {
                self.run(event, mismatch, steps, &response.last)
            }
            _ => response,
        }
    }

    /// Errors count from their values at `rest`, if there are any.
    fn run(&self, event: Event, mismatch: Mismatch, steps: usize, rest: &[f64]) -> Response {
        let (shape, jacobian) = (self.shape, &self.tangent.jacobian);
        let gain = self.regulator.gain.transpose();
        let mut state = LoopState::after(event, shape);
        let mut response = Response {
            errors: vec![0.0; shape.outputs],
            moves: vec![0.0; shape.inputs],
            settling: 0,
            last: vec![0.0; shape.outputs],
        };
        let mut noisy = if let Event::SensorNoise(output) = event {
            Some(output)
        } else {
            None
        };
        let (mut total, mut quiet_steps) = (0.0, 0);
        for step in 0..steps {
            if let Some(filter_gain) = self.filter_gain {
                state.correct(shape, filter_gain, noisy.take());
            }
            state.regulate(shape, &gain, event, mismatch);
            state.plant.step_linear(shape, jacobian, &state.acting, &[]);
            state
                .filter
                .step_linear(shape, jacobian, &state.asked, &state.known);
            let power = self.record(&state, step, rest, &mut response);
            total += power;
            quiet_steps = if power < SETTINGS.died_out * total {
                quiet_steps + 1
            } else {
                0
            };
            if quiet_steps > shape.size() + 2 || total.is_nan() || total > SETTINGS.diverged {
                break;
            }
        }
        response
    }

    /// Adds a step to the sums, and returns its squared moves and tracked errors.
    #[inline]
    fn record(&self, state: &LoopState, step: usize, rest: &[f64], response: &mut Response) -> f64 {
        let mut power = 0.0;
        for (sum, change) in response.moves.iter_mut().zip(&state.moves) {
            *sum += change * change;
            power += change * change;
        }
        for (output, sum) in response.errors.iter_mut().enumerate() {
            let error = state.plant.state[self.shape.head(output)]
                - state.known[self.shape.values + output];
            response.last[output] = error;
            let error = error - rest.get(output).unwrap_or(&0.0);
            *sum += error * error;
            if self.weights.outputs[output] > 0.0 {
                power += error * error;
                if error.abs() > 0.05 {
                    response.settling = step + 1;
                }
            }
        }
        power
    }
}
