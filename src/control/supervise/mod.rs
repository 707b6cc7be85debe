//! Fault detection: [`judge_readings`] before the estimator takes a sample in, and [`raise_alerts`]
//! once the plan is made.

mod alerts;
mod checks;
mod flatline;
mod innovation;
mod judge;
mod kept;
mod monitor;
mod observation;
mod retreat;
mod sensor;
mod settings;
mod swings;

pub use alerts::{Alert, AlertCode};

pub(crate) use checks::raise_alerts;
pub(crate) use flatline::Flatline;
pub(crate) use innovation::Reading;
pub(crate) use judge::{Judged, judge_readings};
pub(crate) use kept::Kept;
pub(crate) use monitor::{Approach, LoopMonitor};
pub(crate) use observation::Observation;
pub(crate) use retreat::Retreat;
pub(crate) use sensor::{SensorFault, SensorMonitor};
pub(crate) use swings::Swings;

#[cfg(test)]
mod tests;
