//! Measurements → the plant's state, the offsets that stand for its unmeasured loads, and their
//! covariance.
//!
//! A sample is taken in two halves, [`Estimator::predict`] and [`Estimator::update`]. Whether to
//! believe a reading is decided between them, and elsewhere.

mod belief;
mod drift;
mod estimator;
mod history;
mod kalman;
mod measurement;
mod offset_filter;
mod settings;
mod work;

pub(crate) use belief::{Belief, Prior};
pub(crate) use drift::{Drift, Walk};
pub(crate) use estimator::Estimator;
pub(crate) use history::{History, last_drives};
pub(crate) use kalman::{KalmanFilter, usable_noise};
pub(crate) use measurement::{Measurement, Rewind, Verdict};
pub(crate) use offset_filter::OffsetFilter;
pub(crate) use work::FilterWork;

#[cfg(test)]
pub(super) mod tests;
