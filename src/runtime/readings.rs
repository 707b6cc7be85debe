//! Each sensor's latest reading, its age, and for how long none has been believed.

use super::options::LoopOptions;
use crate::base::json::Named;

#[derive(Clone, Copy, Debug)]
pub(super) struct Reading {
    pub value: f64,
    pub time_ms: f64,
    /// The sensor has since said that it has no value.
    pub is_withdrawn: bool,
    /// The latest time of which a reading that was believed speaks.
    pub believed_ms: Option<f64>,
    /// What a step last took for false, unless one has believed a reading since.
    pub doubted: Option<f64>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Readings(pub Named<Reading>);

impl Readings {
    /// NaN loses the reading at once.
    pub fn take(&mut self, name: &str, value: f64, time_ms: f64) {
        let last = self.0.get(name).copied();
        if !value.is_nan() {
            let reading = Reading {
                value,
                time_ms,
                is_withdrawn: false,
                believed_ms: last.and_then(|last| last.believed_ms),
                doubted: last.and_then(|last| last.doubted),
            };
            self.0.insert(name.into(), reading);
        } else if last.is_some() {
            self.0[name].is_withdrawn = true;
        }
    }

    /// None if it is lost. One from the future, after the clock was set back, counts as old.
    pub fn fresh(&self, name: &str, now_ms: f64, options: &LoopOptions) -> Option<f64> {
        let reading = self.0.get(name)?;
        let is_young =
            (now_ms - reading.time_ms).abs() <= options.stale_ms() + options.silence_ms(name);
        (is_young && !reading.is_withdrawn).then_some(reading.value)
    }

    /// While a sensor that reports on change may be silent, its silence confirms the reading.
    pub fn believe(&mut self, name: &str, now_ms: f64, options: &LoopOptions) {
        if self.0.contains_key(name) {
            let reading = &mut self.0[name];
            reading.believed_ms = Some(now_ms.min(reading.time_ms + options.silence_ms(name)));
            reading.doubted = None;
        }
    }

    pub fn doubt(&mut self, name: &str) {
        if self.0.contains_key(name) {
            self.0[name].doubted = Some(self.0[name].value);
        }
    }

    pub fn is_still_doubted(&self, name: &str) -> bool {
        self.0
            .get(name)
            .is_some_and(|it| it.doubted == Some(it.value))
    }

    pub fn forget_doubts(&mut self) {
        self.0.values_mut().for_each(|it| it.doubted = None);
    }

    /// For how long the loop has run without a reading that it believed.
    pub fn blind_ms(&self, name: &str, now_ms: f64) -> f64 {
        let believed = self.0.get(name).and_then(|reading| reading.believed_ms);
        believed.map_or(f64::INFINITY, |time| (now_ms - time).abs())
    }
}
