//! The signals' latest values. Each list is newest first, and empty until it has had a value.

use crate::base::limits::MAX_SIGNALS;
use crate::base::linalg::zero;
use crate::dynamics::{Dynamics, Shape};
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
