//! A steady state, with the regulator that holds the plant there.

use crate::control::tune::Regulator;
use crate::dynamics::Shape;

#[derive(Clone, Copy)]
pub(crate) struct Goal<'a> {
    pub regulator: &'a Regulator,
    /// For each channel.
    pub levels: &'a [f64],
}

impl Goal<'_> {
    /// By `Δu = K·(z − z̄)`, with no limits.
    pub fn input(&self, shape: &Shape, input: usize, state: &[f64], last: &[f64]) -> f64 {
        let gain = self.regulator.gain.row(input);
        let first_input = gain.ncols() - shape.inputs;
        let mut change = 0.0;
        for (channel, level) in self.levels.iter().enumerate() {
            let of_state = shape
                .register(channel)
                .map(|it| gain[it] * (state[it] - level));
            let own = channel
                .checked_sub(shape.values)
                .filter(|&it| it < shape.inputs);
            let of_input = own.map_or(0.0, |it| gain[first_input + it] * (last[it] - level));
            change += (of_state.sum::<f64>() + of_input) / shape.scale(channel);
        }
        last[input] + shape.scale(shape.values + input) * change
    }
}
