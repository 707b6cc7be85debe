//! The stage between the estimator's prediction and its update: which readings to believe.

use super::innovation::{Innovation, Reading};
use super::sensor::SensorMonitor;
use crate::control::estimate::{Belief, KalmanFilter, Measurement, Prior, Verdict};
use crate::control::plausible::Bridged;
use crate::dynamics::{Dynamics, Stepper};

/// For each output.
#[derive(Clone, Debug, Default)]
pub(crate) struct Judged {
    pub measurements: Vec<Measurement>,
    /// As this sample leaves them.
    pub sensors: Vec<SensorMonitor>,
    /// For each disturbance or parameter that had a bad entry, the first.
    pub bridged: Vec<Bridged>,
    /// Work space: the prior, given the readings so far.
    given: Belief,
}

impl Judged {
    /// Each reading, or NaN where it was not believed.
    pub fn believed(&self) -> impl Iterator<Item = f64> {
        let believed = |it: &Measurement| {
            if it.verdict == Verdict::Reject {
                f64::NAN
            } else {
                it.value
            }
        };
        self.measurements.iter().map(believed)
    }

    /// Whether every reading is there, and beyond doubt.
    pub fn is_whole(&self) -> bool {
        self.measurements.iter().all(|each| !each.value.is_nan())
            && self.sensors.iter().all(|sensor| sensor.fault.is_none())
            && self.bridged.iter().all(|bridged| bridged.step > 0)
    }
}

/// Tests each reading against its prediction, given the readings that were believed before it.
/// Without a `filter`, or a prediction from it, all pass that are within their stated range.
pub(crate) fn judge_readings(
    dynamics: &dyn Dynamics,
    filter: Option<&KalmanFilter>,
    prior: &Prior,
    last: &[SensorMonitor],
    readings: &[Reading],
    stepper: &mut Stepper,
    judged: &mut Judged,
) {
    let shape = dynamics.shape();
    let Judged {
        measurements,
        sensors,
        given,
        ..
    } = judged;
    sensors.resize_with(last.len(), SensorMonitor::default);
    for (sensor, last) in sensors.iter_mut().zip(last) {
        sensor.copy_from(last);
    }
    let pass = |reading: &Reading| Measurement::new(reading.value, Verdict::Accept);
    measurements.clear();
    measurements.extend(readings.iter().map(pass));
    let filter = filter.filter(|_| prior.is_predicted);
    if let Some(filter) = filter {
        if readings.len() > 1 {
            given.copy_from(&prior.belief);
        }
        for (output, &reading) in readings.iter().enumerate() {
            if let Some(before) = output.checked_sub(1) {
                filter.assimilate(shape, given, before, &measurements[before]);
            }
            let innovation = Innovation {
                dynamics,
                filter,
                prior,
                belief: if output == 0 { &prior.belief } else { given },
                output,
                reading,
            };
            let mut measurement = sensors[output].judge(&innovation, stepper);
            // An actuator that has failed would wind up the offset of every output in its loop.
            let has_failed = |other: usize| {
                sensors[other].is_unresponsive() && filter.loops.joins(output, other)
            };
            if measurement.verdict == Verdict::Accept && (0..shape.outputs).any(has_failed) {
                measurement.verdict = Verdict::AcceptForState;
            }
            measurements[output] = measurement;
        }
        // A loop starts anew after a jump, and the model's runs through its flatlines are void.
        for (output, sensor) in sensors.iter_mut().enumerate() {
            if filter.has_jumped(measurements, output) {
                sensor.forget_flatlines();
            }
        }
    } else {
        for ((sensor, reading), measurement) in sensors.iter_mut().zip(readings).zip(measurements) {
            sensor.forget_flatlines();
            sensor.fault = None;
            if reading.plausible.rules_out(reading.value, None) {
                *measurement = Measurement::new(f64::NAN, sensor.discount(reading.value));
            }
        }
    }
}
