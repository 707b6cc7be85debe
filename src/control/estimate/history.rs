//! The signals' latest values. Each list is newest first, and empty until it has had a value.

use super::settings::SETTINGS;
use crate::base::limits::MAX_SIGNALS;
use crate::base::linalg::zero;
use crate::dynamics::{Dynamics, Shape, Stepper};
use std::ops::Deref;

pub(crate) struct History<'a> {
    pub past: &'a mut [Vec<f64>],
    /// How many values each signal keeps.
    pub depths: &'a [usize],
}

impl History<'_> {
    /// Makes `value` a signal's newest. Its first value fills all places.
    pub fn push(&mut self, signal: usize, value: f64) {
        let (past, depth) = (&mut self.past[signal], self.depths[signal]);
        past.resize(depth, value);
        past.copy_within(..depth - 1, 1);
        past[0] = value;
    }

    /// Replaces a signal's values by these. The last fills the older places.
    pub(super) fn replace(&mut self, signal: usize, values: &[f64]) {
        for (age, past) in self.past[signal].iter_mut().enumerate() {
            *past = values[age.min(values.len() - 1)];
        }
    }
}

/// Writes the state at the outputs' newest values, by the model's own map. The newest `later_drives` of
/// each drive acted after those.
pub(super) fn write_state(
    dynamics: &dyn Dynamics,
    past: &[Vec<f64>],
    later_drives: usize,
    state: &mut Vec<f64>,
) {
    let shape = dynamics.shape();
    zero(state, shape.size());
    let read = |signal: usize, age: usize| {
        let age = age + later_drives * usize::from(signal >= shape.outputs);
        past[signal][age.min(past[signal].len() - 1)]
    };
    dynamics.start(&read, state);
}

/// [`write_state`] with each output as it was read, and by how many standard deviations the model's own
/// map had missed that.
pub(super) fn start_from_readings(
    dynamics: &dyn Dynamics,
    past: &[Vec<f64>],
) -> (Vec<f64>, Vec<f64>) {
    let shape = dynamics.shape();
    let (mut state, mut misfits) = (Vec::new(), Vec::new());
    write_state(dynamics, past, 0, &mut state);
    for (output, readings) in past[..shape.outputs].iter().enumerate() {
        let missed = readings[0] - state[shape.head(output)];
        state[shape.register(output)]
            .iter_mut()
            .for_each(|entry| *entry += missed);
        state[shape.head(output)] = readings[0];
        misfits.push(missed.abs() / shape.scale(output));
    }
    (state, misfits)
}

/// The state that the hidden values come to from their means, while the outputs are held as they are in
/// `start`. Unlike a filter, it does not bend them to explain why the outputs would stay there.
pub(super) fn led_by_outputs(
    dynamics: &dyn Dynamics,
    start: &[f64],
    drives: &[f64],
    stepper: &mut Stepper,
) -> Vec<f64> {
    let (shape, mut state) = (dynamics.shape(), start.to_vec());
    for value in shape.outputs..shape.values {
        state[shape.register(value)].fill(shape.spreads[value].mean);
    }
    for _ in 0..SETTINGS.initial_rest {
        stepper.step(dynamics, &mut state, drives, &[]);
        for output in 0..shape.outputs {
            state[shape.register(output)].copy_from_slice(&start[shape.register(output)]);
        }
    }
    state
}

/// A value for each drive, on the stack.
pub(crate) struct Drives([f64; MAX_SIGNALS], usize);

impl Deref for Drives {
    type Target = [f64];

    fn deref(&self) -> &[f64] {
        &self.0[..self.1]
    }
}

/// The drives that acted last.
pub(crate) fn last_drives(shape: &Shape, past: &[Vec<f64>]) -> Drives {
    let mut drives = Drives([0.0; MAX_SIGNALS], shape.drives);
    for (drive, past) in drives.0[..shape.drives]
        .iter_mut()
        .zip(&past[shape.outputs..])
    {
        *drive = past[0];
    }
    drives
}

#[test]
fn a_hidden_value_that_is_led_by_the_outputs_comes_to_its_own_rest() {
    use crate::dynamics::Tap;
    use crate::dynamics::fixtures::{LinearPlant, UNIT_SPREAD};
    // y⁺ = 0.9·y + 0.1·h, and h⁺ = 0.2·y + 0.5·h + 0.3·u.
    let taps = (0..3).map(|channel| Tap { channel, age: 0 }).collect();
    let plant = LinearPlant {
        shape: Shape::new(1, 2, 1, vec![UNIT_SPREAD; 3], taps),
        jacobian: vec![0.9, 0.1, 0.0, 0.2, 0.5, 0.3],
    };
    let (output, hidden) = (plant.shape.head(0), plant.shape.head(1));
    let mut start = vec![0.0; plant.shape.size()];
    (start[output], start[hidden]) = (2.0, 50.0);
    let led = led_by_outputs(&plant, &start, &[-3.0], &mut Stepper::new(&plant));
    assert_eq!(led[output], 2.0);
    assert!((led[hidden] + 1.0).abs() < 1e-3, "{led:?}");
}
