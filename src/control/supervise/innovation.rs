//! A reading beside what the filter expected of it.

use super::settings::SETTINGS;
use crate::control::estimate::{Belief, KalmanFilter, Prior};
use crate::control::plausible::Plausible;
use crate::dynamics::Dynamics;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Reading {
    /// NaN if it was lost.
    pub value: f64,
    /// Where the output should be heading, if it is to be checked for answering the inputs.
    pub setpoint: Option<f64>,
    pub plausible: Plausible,
}

pub(super) struct Innovation<'a> {
    pub dynamics: &'a dyn Dynamics,
    pub filter: &'a KalmanFilter,
    pub prior: &'a Prior<'a>,
    /// The prior, given the sample's earlier readings.
    pub belief: &'a Belief,
    pub output: usize,
    pub reading: Reading,
}

impl Innovation<'_> {
    pub fn head(&self) -> usize {
        self.dynamics.shape().head(self.output)
    }

    pub fn predicted(&self) -> f64 {
        self.belief.state[self.head()]
    }

    pub fn spread(&self) -> f64 {
        self.dynamics.shape().scale(self.output)
    }

    /// `S = H·P·Hᵀ + R`.
    pub fn variance(&self) -> f64 {
        let covariance = self.belief.covariance.as_ref();
        covariance.map_or(0.0, |it| it.variance(self.dynamics.shape(), self.output))
            + self.filter.noise.sensor_stds[self.output].powi(2)
    }

    /// So many times what noise cannot reach, and so many steps of the sensor.
    pub fn noise_band(&self, of_noise: f64, of_resolution: f64) -> f64 {
        of_noise * SETTINGS.beyond_noise * self.filter.noise.sensor_stds[self.output]
            + of_resolution * self.filter.noise.resolutions[self.output]
    }

    pub fn is_in_loop(&self, channel: usize) -> bool {
        self.filter.loops.joins(self.output, channel)
    }

    /// Whether the reading is at or past an end of the log's range, with the setpoint further in.
    pub fn is_at_end(&self) -> bool {
        let (
            Reading {
                value, setpoint, ..
            },
            band,
        ) = (self.reading, self.noise_band(0.5, 1.0));
        let range = &self.dynamics.shape().spreads[self.output];
        let is_inside = |side: f64| setpoint.is_some_and(|it| side * (it - value) > 2.0 * band);
        value <= range.min + band && is_inside(1.0) || value >= range.max - band && is_inside(-1.0)
    }
}
