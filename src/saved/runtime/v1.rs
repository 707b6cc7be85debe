//! Version 1 of "lingp loop".

use crate::base::json::{Json, Named};
use serde::{Deserialize, Serialize};

pub(crate) const FORMAT: &str = "lingp loop";
pub(crate) const VERSION: u32 = 1;

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Loop<Options> {
    pub format: String,
    pub version: u32,
    pub options: Options,
    /// A whole saved controller, which has a version of its own.
    pub controller: Option<Json>,
    pub state: State,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub(crate) struct State {
    pub mode: Mode,
    pub sampled_ms: Option<f64>,
    pub is_tracking: bool,
    pub readings: Named<Reading>,
    pub schedules: Named<Vec<Point>>,
    pub actuators: Named<Actuator>,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) enum Mode {
    Auto,
    Manual,
    Off,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub(crate) struct Reading {
    pub value: f64,
    pub time_ms: f64,
    pub is_withdrawn: bool,
    pub believed_ms: Option<f64>,
    pub doubted: Option<f64>,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub(crate) struct Point {
    pub time_ms: f64,
    pub value: Option<f64>,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub(crate) struct Actuator {
    pub acting: Option<f64>,
    pub manual: Option<f64>,
    pub reports_safe: Option<bool>,
    pub stopping: Option<Stopping>,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub(crate) struct Stopping {
    pub samples: usize,
    pub is_overheard: bool,
}
