//! Where each quantity of a plan stands in one vector of values.
//!
//! The slots are: inputs step by step, variables, means step by step, standard deviations likewise,
//! and then the cones that a program adds. Each slot depends only on earlier ones.

use super::Variable;
use crate::model::{Role, Structure};
use std::ops::Range;

/// What a name stands for, with its index among its kind.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Quantity {
    Output(usize),
    Input(usize),
    Variable(usize),
    /// A disturbance or a parameter.
    Given,
}

#[derive(Clone, Debug)]
pub(crate) struct Layout {
    pub horizon: usize,
    pub outputs: usize,
    pub inputs: usize,
    /// The name of the first variable.
    pub first_variable: usize,
    /// The slots of each variable.
    pub variables: Vec<Range<usize>>,
    /// The slots that the optimiser chooses come first; this is their number.
    pub chosen: usize,
}

impl Layout {
    pub fn new(horizon: usize, structure: &Structure, variables: &[Variable]) -> Self {
        let inputs = structure.range(Role::Input).len();
        let mut chosen = horizon * inputs;
        let slots = variables.iter().map(|variable| {
            let start = chosen;
            chosen += if variable.per_step { horizon } else { 1 };
            start..chosen
        });
        let variables = slots.collect();
        let outputs = structure.range(Role::Output).len();
        Self {
            horizon,
            outputs,
            inputs,
            first_variable: structure.signals.len(),
            variables,
            chosen,
        }
    }

    pub fn quantity(&self, name: usize) -> Quantity {
        match name.checked_sub(self.first_variable) {
            Some(variable) if variable < self.variables.len() => Quantity::Variable(variable),
            _ if name < self.outputs => Quantity::Output(name),
            _ if name < self.outputs + self.inputs => Quantity::Input(name - self.outputs),
            _ => Quantity::Given,
        }
    }

    /// The slot of a name at a step, unless its values are given.
    pub fn slot(&self, name: usize, step: usize) -> Option<usize> {
        match self.quantity(name) {
            Quantity::Output(output) => Some(self.mean(step, output)),
            Quantity::Input(input) => Some(self.input(step, input)),
            Quantity::Variable(variable) => {
                let slots = &self.variables[variable];
                Some((slots.start + step).min(slots.end - 1))
            }
            Quantity::Given => None,
        }
    }

    pub fn input(&self, step: usize, input: usize) -> usize {
        step * self.inputs + input
    }

    pub fn mean(&self, step: usize, output: usize) -> usize {
        self.chosen + step * self.outputs + output
    }

    pub fn std(&self, step: usize, output: usize) -> usize {
        self.mean(self.horizon + step, output)
    }

    pub fn input_slots(&self) -> Range<usize> {
        0..self.horizon * self.inputs
    }

    pub fn variable_slots(&self) -> Range<usize> {
        self.horizon * self.inputs..self.chosen
    }

    pub fn mean_slots(&self) -> Range<usize> {
        self.chosen..self.std(0, 0)
    }

    pub fn std_slots(&self) -> Range<usize> {
        self.std(0, 0)..self.size()
    }

    /// Predictions in a plan: one an output and step.
    pub fn predictions(&self) -> usize {
        self.horizon * self.outputs
    }

    /// The slots before the cones.
    pub fn size(&self) -> usize {
        self.chosen + 2 * self.predictions()
    }
}
