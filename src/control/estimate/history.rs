//! The signals' latest values. Each list is newest first, and empty until it has had a value.

use crate::dynamics::{Dynamics, Shape};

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

/// The state at the outputs' newest values, by the model's own map. The newest `later_drives` of
/// each drive acted after those.
pub(super) fn state_from(
    dynamics: &dyn Dynamics,
    past: &[Vec<f64>],
    later_drives: usize,
) -> Vec<f64> {
    let shape = dynamics.shape();
    let mut state = vec![0.0; shape.size()];
    let read = |signal: usize, age: usize| {
        let age = age + later_drives * usize::from(signal >= shape.outputs);
        past[signal][age.min(past[signal].len() - 1)]
    };
    dynamics.start(&read, &mut state);
    state
}

/// [`state_from`] with each output as it was read, and by how many standard deviations the model's own
/// map had missed that.
pub(super) fn start_from_readings(
    dynamics: &dyn Dynamics,
    past: &[Vec<f64>],
) -> (Vec<f64>, Vec<f64>) {
    let shape = dynamics.shape();
    let mut state = state_from(dynamics, past, 0);
    let mut misfits = Vec::new();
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

/// The drives that acted last.
pub(crate) fn last_drives<'a>(
    shape: &Shape,
    past: &'a [Vec<f64>],
) -> impl Iterator<Item = f64> + use<'a> {
    past[shape.outputs..][..shape.drives]
        .iter()
        .map(|past| past[0])
}
