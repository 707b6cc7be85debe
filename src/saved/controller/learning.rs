//! The key `learning` of version 3.

use crate::saved::model::{Embedded, v1::Spread};
use serde::{Deserialize, Serialize};

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Learning {
    pub probe: Option<Probe>,
    pub was_autotuned: bool,
    pub caution: f64,
    pub unrest: Unrest,
    pub sample: u64,
    pub cues: Cues,
    /// Row by row: each signal, the sample's number, and the samples since a move.
    pub window: Vec<Option<f64>>,
    pub alarms: Vec<Alarm>,
    pub origin: u64,
    pub suspected: Option<u64>,
    pub unanswered: usize,
    pub probation: usize,
    pub outside: usize,
    pub wait: usize,
    pub backoff: usize,
    pub job: Option<Job>,
    pub rivals: Vec<Rival>,
    pub earlier: Vec<Embedded>,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Probe {
    pub centres: Vec<f64>,
    pub sizes: Vec<f64>,
    pub length: usize,
    pub elapsed: usize,
    pub listening: usize,
    pub ignored: usize,
    pub noises: Vec<f64>,
    pub answers: Vec<f64>,
    pub slopes: Vec<f64>,
    pub fitted_length: usize,
    pub was_usable: bool,
    pub was_good: bool,
    pub is_pressed: bool,
    pub progress: f64,
    pub failure: Option<String>,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Cues {
    pub anchors: Vec<f64>,
    pub age: usize,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Alarm {
    pub odds: f64,
    pub since: u64,
    pub usual: f64,
    pub lasting: f64,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Unrest {
    pub power: f64,
    pub extremes: Vec<[f64; 2]>,
    pub turns: usize,
    pub calm: usize,
}

/// It has a `fit` or a model to `tune`.
#[derive(Serialize, Deserialize)]
pub(crate) struct Job {
    pub fit: Option<Fit>,
    pub tune: Option<Embedded>,
    pub reason: Reason,
    pub allowed: f64,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Fit {
    /// As in the window.
    pub rows: Vec<Option<f64>>,
    pub spreads: Vec<Spread>,
    pub may_bend: bool,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Rival {
    pub model: Embedded,
    pub reason: Reason,
    pub since: u64,
    pub rows: usize,
    pub judged: usize,
    pub is_favoured: bool,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) enum Reason {
    PlantChanged,
    NewRange,
    MoreData,
    WayBack,
    Swinging,
    Autotuned,
}
