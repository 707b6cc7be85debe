//! Version 3 adds the sample time, the outputs' periods, the verdict, the responses and the joint
//! posterior.

use super::{v1::Spread, v2};
use serde::{Deserialize, Serialize};

pub(crate) use v2::{FORMAT, Fault, InputTiming, Network, Output, Selection, Signal, Stability};

pub(crate) const VERSION: u32 = 3;

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Model {
    pub format: String,
    pub version: u32,
    pub signals: Vec<Signal>,
    pub input_timing: InputTiming,
    pub sample_time: Option<f64>,
    /// For each output, after how much it wraps, or 0.
    pub periods: Vec<f64>,
    pub outputs: Vec<Output>,
    pub rows: usize,
    pub warnings: Vec<String>,
    pub selection: Option<Selection>,
    /// A file without them is damaged.
    pub findings: Option<Findings>,
    /// In the place of the outputs' GPs.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub network: Option<Network>,
    /// Of the network.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub posterior: Option<Posterior>,
    /// For each signal, its spread in a loop that has gone beyond the log.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub widened: Option<Vec<Spread>>,
    /// For each output, the lowest and the highest value that it can take, where it has such.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub stops: Vec<[Option<f64>; 2]>,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Posterior {
    /// For each parameter and then each feature of the residual, what each error adds to it.
    pub root: Vec<f64>,
    pub checksum: u32,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Findings {
    /// Every file has it. None only after a migration, which leaves it to be worked out.
    #[serde(deserialize_with = "v2::required")]
    pub stability: Option<Stability>,
    pub faults: Vec<Fault>,
    pub resolutions: Vec<f64>,
    pub is_dense: bool,
    /// Whether the automatic fit chose it. False after a migration.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_automatic: bool,
    /// None after a migration.
    pub verdict: Option<Verdict>,
    pub responses: Vec<Response>,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Verdict {
    pub grade: Grade,
    pub reasons: Vec<Reason>,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) enum Grade {
    Good,
    Doubtful,
    Unfit,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Reason {
    pub code: ReasonCode,
    pub signal: String,
    pub message: String,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) enum ReasonCode {
    UncertainEffect,
    NoExcitation,
    SignChange,
    NotJudged,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Response {
    pub input: String,
    pub output: String,
    pub gain: Option<Uncertain>,
    pub time_constant: Option<Uncertain>,
    pub dead_time: Option<Uncertain>,
    pub slope: Option<Uncertain>,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Uncertain {
    pub value: f64,
    pub std: f64,
}

impl From<v2::Model> for Model {
    fn from(old: v2::Model) -> Self {
        Self {
            format: old.format,
            version: VERSION,
            signals: old.signals,
            input_timing: old.input_timing,
            sample_time: None,
            periods: vec![0.0; old.outputs.len()],
            outputs: old.outputs,
            rows: old.rows,
            warnings: old.warnings,
            selection: old.selection,
            findings: old.findings.map(Findings::from),
            network: old.network,
            posterior: None,
            widened: None,
            stops: Vec::new(),
        }
    }
}

impl From<v2::Findings> for Findings {
    fn from(old: v2::Findings) -> Self {
        Self {
            stability: old.stability,
            faults: old.faults,
            resolutions: old.resolutions,
            is_dense: old.is_dense,
            is_automatic: false,
            verdict: None,
            responses: Vec::new(),
        }
    }
}
