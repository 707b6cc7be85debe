//! Fault detection: [`judge_readings`] before the estimator takes a sample in, and [`raise_alerts`]
//! once the plan is made.

mod alerts;
mod checks;
mod flatline;
mod forecast;
mod judge;
mod monitor;
mod observation;
mod plausible;
mod retreat;
mod sensor;
mod settings;
mod swings;

pub use alerts::{Alert, AlertCode};

pub(crate) use checks::raise_alerts;
pub(crate) use flatline::Flatline;
pub(crate) use forecast::{Bridged, bridge};
pub(crate) use judge::{Judged, judge_readings};
pub(crate) use monitor::{Approach, LoopMonitor};
pub(crate) use observation::Observation;
pub(crate) use plausible::Plausible;
pub(crate) use retreat::Retreat;
pub(crate) use sensor::{Reading, SensorFault, SensorMonitor};
pub(crate) use swings::Swings;

#[cfg(test)]
mod tests;
