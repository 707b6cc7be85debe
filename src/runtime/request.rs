//! The latest readings and schedules → a step's request.

use super::daily;
use super::loaded::Loaded;
use super::options::LoopOptions;
use super::readings::Readings;
use super::sample::{LoopAlert, LoopAlertCode};
use super::schedule::{Schedule, Series};
use crate::base::error::shown;
use crate::base::json::Named;
use crate::control::{AlertCode, StepRequest};
use crate::signals::Role;

pub(super) struct Sources<'a> {
    pub loaded: &'a Loaded,
    pub options: &'a LoopOptions,
    pub readings: &'a Readings,
    pub schedules: &'a Named<Schedule>,
    pub utc_offset_ms: f64,
    /// By which readings age.
    pub now_ms: f64,
    /// When the sample was due, from which schedules are read.
    pub time_ms: f64,
    /// The controller has no prediction by which to judge a reading.
    pub starts_anew: bool,
}

pub(super) struct Gathered {
    pub request: StepRequest,
    /// The outputs that have no fresh reading to give it.
    pub lost: Vec<String>,
    /// What no step can do without, and has not arrived.
    pub awaited: Vec<String>,
    pub alerts: Vec<LoopAlert>,
}

impl Sources<'_> {
    pub fn gather(&self) -> Gathered {
        let options = self.loaded.controller.options();
        let mut request = StepRequest::new();
        let (mut lost, mut awaited, mut alerts) = (Vec::new(), Vec::new(), Vec::new());
        for name in self.loaded.names(Role::Output) {
            let reading = self.fresh(name);
            request = request.measured(name, reading.unwrap_or(f64::NAN));
            let fault = match reading {
                None => Some(no_reading(name)),
                Some(value) => self.lasting_doubt(name, value),
            };
            lost.extend(fault.as_ref().map(|_| name.into()));
            alerts.extend(fault);
            let has_weight = options.is_tracked(name);
            // A reference is for the end of a step.
            match self.scheduled(name, self.time_ms + self.options.period_ms()) {
                Some(series) => request = request.reference(name, &series.values),
                None => awaited.extend(has_weight.then(|| format!("the reference of {name}"))),
            }
        }
        for name in self.loaded.names(Role::Disturbance) {
            match self.disturbance(name, &mut alerts) {
                Some(values) => request = request.disturbance(name, &values),
                None => awaited.push(name.into()),
            }
        }
        for name in options.parameter_names() {
            match self.scheduled(name, self.time_ms) {
                Some(series) => request = request.parameter(name, &series.values),
                None => awaited.push(name.into()),
            }
        }
        for name in options.variables.keys() {
            if let Some(value) = self.fresh(name) {
                request = request.variable(name, value);
            }
        }
        Gathered {
            request,
            lost,
            awaited,
            alerts,
        }
    }

    fn fresh(&self, name: &str) -> Option<f64> {
        self.readings.fresh(name, self.now_ms, self.options)
    }

    /// A restart must not make a dead probe's reading good.
    fn lasting_doubt(&self, name: &str, value: f64) -> Option<LoopAlert> {
        (self.starts_anew && self.readings.is_still_doubted(name)).then(|| {
            let message = format!(
                "The reading of \"{name}\" is still {}, which was not believed. Check the sensor.",
                shown(value)
            );
            let code = LoopAlertCode::Controller(AlertCode::ImplausibleReading);
            LoopAlert::new(code, Some(name), message)
        })
    }

    fn scheduled(&self, name: &str, first_ms: f64) -> Option<Series> {
        let (steps, period_ms) = (self.loaded.controller.horizon(), self.options.period_ms());
        if let Some(schedule) = self.schedules.get(name) {
            return Some(schedule.sampled(first_ms, period_ms, steps));
        }
        let (values, local_ms) = (self.options.daily_of(name)?, first_ms + self.utc_offset_ms);
        let at = |step| daily::value_at(values, local_ms + step as f64 * period_ms);
        Some(Series {
            values: (0..steps).map(at).collect(),
            has_hole: false,
        })
    }

    /// A fresh reading, and then the forecast. Without either, the newer of the two holds.
    fn disturbance(&self, name: &str, alerts: &mut Vec<LoopAlert>) -> Option<Vec<f64>> {
        let forecast = self.scheduled(name, self.time_ms);
        let reading = self.fresh(name);
        let end_ms = match self.schedules.get(name) {
            Some(schedule) => schedule.end_ms(),
            None if forecast.is_some() => f64::INFINITY,
            None => f64::NEG_INFINITY,
        };
        if reading.is_none() && end_ms + self.options.period_ms() <= self.time_ms {
            alerts.push(no_reading(name));
            let last = self.readings.0.get(name).filter(|it| it.time_ms >= end_ms);
            return last
                .map(|it| vec![it.value])
                .or(forecast.map(|it| it.values));
        }
        if forecast.as_ref().is_some_and(|it| it.has_hole) {
            let message = format!(
                "The forecast of \"{name}\" has a hole, through which the value before it holds."
            );
            alerts.push(LoopAlert::lost(name, message));
        }
        let ahead = forecast.into_iter().flat_map(|it| it.values);
        Some(
            reading
                .into_iter()
                .chain(ahead.skip(reading.iter().len()))
                .collect(),
        )
    }
}

fn no_reading(name: &str) -> LoopAlert {
    LoopAlert::lost(name, format!("There is no fresh reading of \"{name}\"."))
}
