//! A loop to and from the latest version of its saved format.

use super::actuator::{Actuator, Stopping};
use super::clock::is_time;
use super::control_loop::{Loop, Progress};
use super::options::{LoopMode, LoopOptions};
use super::readings::Reading;
use super::schedule::Schedule;
use super::settings::SETTINGS;
use crate::base::error::{Error, ErrorCode, Result};
use crate::base::json::{self, Json};
use crate::base::limits::is_sized;
use crate::control::Controller;
use crate::saved::runtime::v1;
use crate::saved::{any, mirror};

mirror!(enum LoopMode, v1::Mode { Auto, Manual, Off });
mirror!(struct Reading, v1::Reading { value, time_ms, is_withdrawn, believed_ms, doubted });
mirror!(struct Actuator, v1::Actuator { acting, manual, reports_safe, stopping: any });
mirror!(struct Stopping, v1::Stopping { samples, is_overheard });

impl Loop {
    /// The options, the controller and the running state.
    pub fn to_json(&self) -> String {
        let tree = |it: &Controller| Json::parse(&it.to_json(), "", ErrorCode::InvalidSave).ok();
        let points = |schedule: Schedule| {
            let points = schedule.points().iter();
            Vec::from_iter(points.map(|&(time_ms, value)| v1::Point {
                time_ms,
                value: Some(value).filter(|it| !it.is_nan()),
            }))
        };
        json::write(&v1::Loop {
            format: v1::FORMAT.into(),
            version: v1::VERSION,
            options: &self.options,
            controller: self.controller().and_then(tree),
            state: v1::State {
                mode: self.mode.into(),
                sampled_ms: self.clock.last_ms,
                is_tracking: self.progress == Progress::Tracking,
                readings: self.readings.0.clone().map_values(Into::into),
                schedules: self.schedules.clone().map_values(points),
                actuators: self.actuators.clone().map_values(Into::into),
            },
        })
    }

    /// Carries on where the saved loop was, and bridges the samples that it has missed since.
    ///
    /// `options` replace the saved ones. Where their `mode`, an `initial` value or a `daily` schedule
    /// differs from the saved options', it overrides what has been set since.
    pub fn from_json(text: &str, options: Option<LoopOptions>) -> Result<Self> {
        let file: v1::Loop<LoopOptions> = json::parse_saved(text, v1::FORMAT, v1::VERSION)?;
        let controller = file
            .controller
            .map(|it| Controller::from_json(&json::write(&it)));
        let controller = controller.transpose()?;
        let mut restored = match options {
            Some(options) => Self::new(controller, options)?,
            None => Self::new(controller, file.options.clone()).map_err(damaged)?,
        };
        restored
            .resume(file.state, &file.options)
            .map_err(damaged)?;
        Ok(restored)
    }

    fn resume(&mut self, state: v1::State, before: &LoopOptions) -> Result<()> {
        check(&state)?;
        self.mode = state.mode.into();
        self.readings.0 = state.readings.map_values(Into::into);
        if before.period == self.options.period {
            self.clock.last_ms = state.sampled_ms;
            if state.is_tracking && state.sampled_ms.is_some() && self.loaded.is_some() {
                self.progress = Progress::Tracking;
            }
        }
        for (name, actuator) in state.actuators {
            if self.actuators.contains_key(&name) {
                self.actuators[&name] = actuator.into();
            }
        }
        for (name, points) in state.schedules {
            let initial = |options: &LoopOptions| options.initial.as_ref()?.get(&name).copied();
            let daily = self.options.daily_of(&name);
            if initial(&self.options).is_none_or(|value| initial(before) == Some(value))
                && (daily.is_none() || daily == before.daily_of(&name))
            {
                let points = points
                    .iter()
                    .map(|it| (it.time_ms, it.value.unwrap_or(f64::NAN)));
                let schedule = Schedule::new(&name, &Vec::from_iter(points))?;
                self.schedules.insert(name, schedule);
            }
        }
        let mode = self.options.mode.unwrap_or_default();
        if mode != before.mode.unwrap_or_default() {
            // The safe values that this asks for are repeated at the next sample.
            self.set_mode(mode);
        }
        Ok(())
    }
}

fn check(state: &v1::State) -> Result<()> {
    let (readings, actuators) = (state.readings.values(), state.actuators.values());
    let inputs = actuators.flat_map(|it| [it.acting, it.manual]).flatten();
    let values = Vec::from_iter(readings.clone().map(|it| it.value).chain(inputs));
    let mut times = readings.map(|it| it.time_ms).chain(state.sampled_ms);
    let names = state.readings.len().max(state.schedules.len());
    // A model's own names come on top of those that were kept before it came.
    if is_sized(&values) && times.all(is_time) && names <= 2 * SETTINGS.most_names {
        return Ok(());
    }
    Err(Error::new(
        ErrorCode::InvalidSave,
        "Its state is out of range.",
    ))
}

fn damaged(fault: Error) -> Error {
    let message = format!(
        "The saved {} is damaged. {} Restore it from a copy, or start a new one.",
        v1::FORMAT,
        fault.message
    );
    Error::new(ErrorCode::InvalidSave, message)
}
