//! The choice between the two estimators.

use super::belief::{Belief, Prior};
use super::history::{History, last_drives};
use super::kalman::KalmanFilter;
use super::measurement::Measurement;
use super::offset_filter::OffsetFilter;
use super::work::FilterWork;
use crate::base::linalg::{Matrix, zero_matrix};
use crate::dynamics::{Covariance, Dynamics, Shape};

#[derive(Clone, Debug)]
pub(crate) enum Estimator {
    Offset(OffsetFilter),
    Kalman(KalmanFilter),
}

impl Estimator {
    /// The time update. In `past`, the drives that led to this sample are already the newest.
    pub fn predict<'a>(
        &self,
        dynamics: &dyn Dynamics,
        last: &'a Belief,
        past: &[Vec<f64>],
        work: &mut FilterWork,
    ) -> Prior<'a> {
        let mut prior = Prior {
            belief: std::mem::take(&mut work.spare),
            last_state: &last.state,
            drives: last_drives(dynamics.shape(), past),
            is_predicted: false,
        };
        prior.belief.copy_from(last);
        if let Self::Kalman(filter) = self {
            prior.is_predicted = filter.predict(dynamics, &mut prior.belief, &prior.drives, work);
        }
        prior
    }

    /// The measurement update. It also takes each output's value into the `history`.
    pub fn update(
        &self,
        dynamics: &dyn Dynamics,
        prior: Prior,
        measurements: &[Measurement],
        history: &mut History,
        work: &mut FilterWork,
    ) -> Belief {
        match self {
            Self::Offset(filter) => {
                filter.update(dynamics, prior.belief, measurements, history, work)
            }
            Self::Kalman(filter) => filter.update(dynamics, prior, measurements, history, work),
        }
    }

    pub fn has_offsets(&self) -> bool {
        match self {
            Self::Offset(filter) => filter.gain > 0.0,
            Self::Kalman(filter) => filter.drift.rate > 0.0,
        }
    }

    /// Drops from a belief what another estimator left there and this one would not keep up.
    pub fn adopt(&self, shape: &Shape, belief: &mut Belief) {
        if let Self::Offset(_) = self {
            belief.covariance = None;
        }
        if !self.has_offsets() {
            belief.offsets.fill(0.0);
            if let Some(Covariance { matrix, .. }) = &mut belief.covariance {
                matrix
                    .rows_mut(shape.uncertain_size(), shape.values)
                    .fill(0.0);
                matrix
                    .columns_mut(shape.uncertain_size(), shape.values)
                    .fill(0.0);
            }
        }
    }

    /// Writes that of the state and the offsets.
    pub fn write_covariance(&self, shape: &Shape, belief: &Belief, covariance: &mut Covariance) {
        let size = shape.uncertain_size() + shape.values;
        zero_matrix(&mut covariance.matrix, size, size);
        match (self, &belief.covariance) {
            (Self::Offset(filter), _) => {
                filter.fill_covariance(shape, belief, &mut covariance.matrix)
            }
            (Self::Kalman(_), Some(own)) => covariance.copy_from(own),
            (Self::Kalman(_), None) => {}
        }
    }

    /// Of an output's estimate.
    pub fn variance(&self, shape: &Shape, belief: &Belief, output: usize) -> f64 {
        match &belief.covariance {
            Some(covariance) => covariance.variance(shape, output),
            None => self.sensor_std(output).powi(2) + belief.lost_variances[output],
        }
    }

    pub fn sensor_std(&self, output: usize) -> f64 {
        match self {
            Self::Offset(filter) => filter.noise_stds[output],
            Self::Kalman(filter) => filter.noise.sensor_stds[output],
        }
    }

    /// The covariance of the noise that drives the values, where that is told from the sensors'.
    pub fn process_noise(&self) -> Option<&Matrix> {
        match self {
            Self::Offset(_) => None,
            Self::Kalman(filter) => Some(&filter.noise.process),
        }
    }
}
