//! What only a fit asks of a network: its gradient, and its larger and smaller neighbours.

use super::layout::Layout;
use super::mean::Network;
use crate::base::linalg::axpy;
use crate::dynamics::{Shape, Tap};
use crate::models::gp::Trend;

impl Network {
    /// Whether a value's trend leaves it a weight on this term.
    pub fn uses(&self, value: usize, term: usize) -> bool {
        match self.trends.get(value) {
            Some(Trend::Zero) => term > self.taps.len(),
            Some(Trend::Constant) => term >= self.taps.len(),
            _ => true,
        }
    }

    /// Adds `∂value/∂parameters`, from an evaluation's `terms` and its ridges' `slopes`.
    pub fn add_gradient(&self, terms: &[f64], slopes: &[f64], value: usize, gradient: &mut [f64]) {
        let linear = self.taps.len() + 1;
        let own = self.weights_of(value);
        axpy(&mut gradient[own.clone()], 1.0, terms);
        let mut first = self.projection_of(0).start;
        for (weight, slope) in self.parameters[own][linear..].iter().zip(slopes) {
            let of_ridge = &mut gradient[first..first + linear];
            axpy(of_ridge, weight * slope, terms);
            first += linear;
        }
    }

    /// The same function, with further ridges on these rows of `V`.
    pub fn with_ridges(&self, projections: &[Vec<f64>]) -> Self {
        let (weights, old) = self.parameters.split_at(self.projection_of(0).start);
        let mut parameters = Vec::new();
        for row in weights.chunks(self.terms()) {
            parameters.extend(row);
            parameters.extend(projections.iter().map(|_| 0.0));
        }
        parameters.extend(old.iter().chain(projections.iter().flatten()));
        Self {
            ridges: self.ridges + projections.len(),
            parameters,
            ..self.clone()
        }
    }

    /// The same weights, on each signal's latest values.
    pub fn without_delays(&self) -> Self {
        let mut layout = self.layout.clone();
        for ages in &mut layout.ages {
            *ages = Vec::from_iter(0..ages.len());
        }
        self.on_layout(layout)
    }

    /// On the newer half of each signal's values. The oldest of those takes over the weights of
    /// the rest, so every steady state stays.
    pub fn with_fewer_lags(&self) -> Self {
        let mut layout = self.layout.clone();
        for ages in &mut layout.ages {
            ages.truncate(ages.len().div_ceil(2));
        }
        let mut shorter = self.on_layout(layout);
        let heir = |old: &Tap| {
            let is_newer = |tap: &Tap| tap.channel == old.channel && tap.age <= old.age;
            shorter.taps.iter().rposition(is_newer)
        };
        let heirs = Vec::from_iter(self.taps.iter().filter_map(heir));
        let weights = (0..self.shape.values).map(|value| self.weights_of(value));
        shorter.parameters.clear();
        for row in weights.chain((0..self.ridges).map(|ridge| self.projection_of(ridge))) {
            let (of_taps, rest) = self.parameters[row].split_at(self.taps.len());
            let mut merged = vec![0.0; shorter.taps.len()];
            for (&heir, weight) in heirs.iter().zip(of_taps) {
                merged[heir] += weight;
            }
            shorter.parameters.extend(merged.iter().chain(rest));
        }
        shorter
    }

    /// With the parameters as they stand.
    fn on_layout(&self, layout: Layout) -> Self {
        let (outputs, values, inputs) = (self.shape.outputs, self.shape.values, self.shape.inputs);
        let taps = layout.taps();
        let spreads = self.shape.spreads.clone();
        Self {
            shape: Shape::new(outputs, values, inputs, spreads, taps.clone()),
            feedback: taps.iter().filter(|tap| tap.channel < values).count(),
            layout,
            taps,
            ..self.clone()
        }
    }
}

impl Layout {
    /// How often the ages skip some, at a signal's start or further on.
    pub fn delays(&self) -> usize {
        let skips = |ages: &Vec<usize>| {
            ages.chunk_by(|a, b| a + 1 == *b).count() - usize::from(ages.first() == Some(&0))
        };
        self.ages.iter().map(skips).sum()
    }
}
