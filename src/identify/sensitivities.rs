//! The derivatives of a filter's predictions by the parameters. They follow from what the filter did, so
//! another thread can work them out while it goes on.

use super::normal_equations::NormalEquations;
use crate::base::linalg::{axpy, copy};
use crate::models::network::{Filter, Network, NoiseModel};

/// One output on one row.
#[derive(Clone, Copy, Default)]
pub(super) struct Innovation {
    pub error: f64,
    /// 0 if the filter did not take the reading.
    pub variance: f64,
    /// Of the squared error in the cost. 0 if it does not count.
    pub weight: f64,
}

/// What the filter did in some successive steps of one window.
pub(super) struct Steps {
    pub starts_window: bool,
    /// For each step: the Jacobian, the network's terms and the ridges' slopes.
    pub linearisations: Vec<f64>,
    /// For each step and output.
    pub innovations: Vec<Innovation>,
    pub gains: Vec<f64>,
}

pub(super) struct Sensitivities<'a> {
    /// Only its transition is used.
    filter: Filter<'a>,
    /// A row an entry of the filter: its derivatives by the parameters.
    rows: Vec<f64>,
    gradient: Vec<f64>,
    pub equations: NormalEquations,
}

impl<'a> Sensitivities<'a> {
    /// `merged` is as in [`NormalEquations::new`].
    pub fn new(network: &'a Network, noise: &'a NoiseModel, merged: usize) -> Self {
        let (filter, width) = (Filter::new(network, noise), network.parameters.len());
        Self {
            rows: vec![0.0; filter.entries() * width],
            gradient: vec![0.0; width],
            equations: NormalEquations::new(width, merged),
            filter,
        }
    }

    /// The filter's gains count as constants.
    pub fn follow(&mut self, steps: Steps) {
        let (network, width) = (self.filter.network, self.gradient.len());
        if steps.starts_window {
            self.rows.fill(0.0);
        }
        let gains = steps.gains.chunks(self.filter.entries());
        let mut readings = steps.innovations.iter().zip(gains);
        let length = self.filter.jacobian.len() + network.terms() + network.ridges;
        for step in steps.linearisations.chunks(length) {
            let (jacobian, rest) = step.split_at(self.filter.jacobian.len());
            let (terms, slopes) = rest.split_at(network.terms());
            copy(&mut self.filter.jacobian, jacobian);
            self.filter.push(&mut self.rows, width);
            for value in 0..network.shape.values {
                let own = &mut self.rows[self.filter.head(value) * width..];
                network.add_gradient(terms, slopes, value, own);
            }
            for (output, (innovation, gain)) in (0..network.shape.outputs).zip(&mut readings) {
                self.read(output, innovation, gain);
            }
        }
    }

    #[inline]
    fn read(&mut self, output: usize, innovation: &Innovation, gain: &[f64]) {
        let (gradient, rows) = (&mut self.gradient, &mut self.rows);
        let ([of_output, of_drift], width) = (self.filter.sensed(output), gradient.len());
        gradient.copy_from_slice(&rows[of_output * width..][..width]);
        axpy(gradient, 1.0, &rows[of_drift * width..]);
        if innovation.weight > 0.0 {
            self.equations
                .add(gradient, innovation.error, innovation.weight);
        }
        if innovation.variance > 0.0 {
            for (entry, gain) in gain.iter().enumerate() {
                axpy(&mut rows[entry * width..], -gain, gradient);
            }
        }
    }
}
