//! Which signals form one loop. A model may hold several plants that have next to nothing in common,
//! and a fault in one must leave the others alone.

use super::settings::SETTINGS;
use crate::dynamics::{Dynamics, Recursion, Shape, Tangent};

#[derive(Clone, Debug)]
pub(crate) struct Loops {
    /// For each value and then each input, the first output of its loop.
    labels: Vec<usize>,
    /// For each input and output, the step response's largest size, with the sign of its end. It is in
    /// standard deviations, at the middle of the log.
    pub effects: Vec<Vec<f64>>,
}

impl Loops {
    /// From the responses over so many `steps`.
    pub fn of(dynamics: &dyn Dynamics, steps: usize) -> Self {
        let (shape, tangent) = (dynamics.shape(), Tangent::central(dynamics));
        let of_input = |input| {
            let responses = tangent.step_responses(shape, input, steps);
            Vec::from_iter(
                responses
                    .iter()
                    .map(|it| largest(it).copysign(it[steps - 1])),
            )
        };
        let mut loops = Self {
            labels: (0..shape.values + shape.inputs).collect(),
            effects: (0..shape.inputs).map(of_input).collect(),
        };
        for input in 0..shape.inputs {
            loops.join(strongest(&loops.effects[input]), shape.values + input);
            for output in 0..shape.outputs {
                if loops.moves(input, output) {
                    loops.join(output, shape.values + input);
                }
            }
        }
        for hidden in shape.outputs..shape.values {
            loops.join(most_moved_by(hidden, shape, &tangent, steps), hidden);
        }
        loops
    }

    /// Whether two channels, each a value or an input, are in one loop.
    pub fn joins(&self, one: usize, other: usize) -> bool {
        self.labels[one] == self.labels[other]
    }

    /// Whether an input has a fair share in moving an output.
    pub fn moves(&self, input: usize, output: usize) -> bool {
        let sizes = self.effects.iter().map(|effects| effects[output].abs());
        self.effects[input][output].abs() > SETTINGS.least_coupling * sizes.fold(0.0, f64::max)
    }

    /// For each input, whether it works against another that the tracked outputs could do without, as
    /// a heater does against a cooler.
    pub fn opposed_spares(&self, shape: &Shape, is_tracked: &[bool]) -> Vec<bool> {
        let is_opposed = |input: usize| {
            let is_own = |channel: &usize| self.joins(*channel, shape.values + input);
            let tracked = (0..shape.outputs).filter(|&output| is_tracked[output]);
            let mut tracked = tracked.filter(is_own);
            let inputs = (shape.values..self.labels.len()).filter(is_own).count();
            let opposes = |other: usize, output: usize| {
                self.effects[input][output] * self.effects[other][output] < 0.0
                    && self.moves(input, output)
                    && self.moves(other, output)
            };
            inputs > tracked.clone().count()
                && tracked.any(|output| (0..shape.inputs).any(|other| opposes(other, output)))
        };
        (0..shape.inputs).map(is_opposed).collect()
    }

    fn join(&mut self, one: usize, other: usize) {
        let (one, other) = (self.labels[one], self.labels[other]);
        for label in self.labels.iter_mut().filter(|it| **it == one.max(other)) {
            *label = one.min(other);
        }
    }
}

fn largest(values: &[f64]) -> f64 {
    values.iter().fold(0.0, |most, it| it.abs().max(most))
}

fn strongest(values: &[f64]) -> usize {
    let most = largest(values);
    values.iter().position(|it| it.abs() == most).unwrap_or(0)
}

/// The output that a pulse in a hidden state moves most.
fn most_moved_by(hidden: usize, shape: &Shape, tangent: &Tangent, steps: usize) -> usize {
    let mut recursion = Recursion::new(shape);
    let mut pulse = Vec::from_iter((0..shape.values).map(|value| f64::from(value == hidden)));
    let (at_rest, mut moves) = (vec![0.0; shape.drives], vec![0.0; shape.outputs]);
    for _ in 0..steps {
        recursion.step_linear(shape, &tangent.jacobian, &at_rest, &pulse);
        pulse.clear();
        let each = moves.iter_mut().zip(&recursion.values);
        each.for_each(|(sum, value)| *sum += value.abs());
    }
    strongest(&moves)
}
