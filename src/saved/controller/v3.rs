//! Version 3 adds more of the watch on each output, the latest rows, the margins, and learning by
//! refits. Its options may also have keys that are new, and may leave `uncertainty` open.

use super::{learning::Learning, v2};
use crate::saved::model::{Embedded, v2::Learner};
use serde::{Deserialize, Serialize};

pub(crate) use v2::FORMAT;

pub(crate) const VERSION: u32 = 3;

/// The keys that it shares with version 2 are as there.
#[derive(Serialize, Deserialize)]
pub(crate) struct Controller<Options> {
    pub format: String,
    pub version: u32,
    pub model: Embedded,
    pub options: Options,
    pub choices: Option<v2::Choices>,
    pub names: Vec<String>,
    pub state: v2::State,
    /// For each output. Empty after a migration.
    pub watches: Vec<Watch>,
    pub rhythms: Rhythms,
    pub learned: Option<Learner>,
    /// The latest rows, one after another.
    pub history: Option<Vec<Option<f64>>>,
    pub margins: Option<Margins>,
    pub learning: Option<Learning>,
    #[serde(default)]
    pub search: Search,
}

/// What the optimiser and the search for detours keep between steps.
#[derive(Default, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Search {
    pub costates: Vec<f64>,
    pub multipliers: Vec<f64>,
    pub was_infeasible: bool,
    pub calm_steps: usize,
    pub detour: Detour,
}

#[derive(Default, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Detour {
    pub horizon: usize,
    pub way_cost: Option<f64>,
    pub wait: usize,
    pub failures: u32,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Margins {
    pub doubt: Doubt,
    /// For each output.
    pub tallies: Vec<Tally>,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Doubt {
    /// For each entry of the filter, what each of the model's errors adds to it.
    pub table: Vec<f64>,
    /// For each output, a factor on that variance and its weight.
    pub evidence: Vec<[f64; 2]>,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Tally {
    pub excesses: Vec<f64>,
    pub smoothed: Option<f64>,
    pub followed: f64,
    pub is_held: bool,
    pub side: f64,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Watch {
    pub wander: f64,
    pub undriven: Vec<f64>,
    pub is_at_end: bool,
    pub retreat: Option<Retreat>,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Retreat {
    pub state: Vec<f64>,
    pub offsets: Vec<f64>,
    pub worst: f64,
    pub saturated_steps: usize,
}

/// Empty after a migration.
#[derive(Default, Serialize, Deserialize)]
pub(crate) struct Rhythms {
    /// For each output and input, the steps of its last two swings.
    pub lengths: Vec<[usize; 2]>,
    pub disturbances: Vec<v2::Swings>,
}

impl<Options> From<v2::Controller<Options>> for Controller<Options> {
    fn from(old: v2::Controller<Options>) -> Self {
        Self {
            format: old.format,
            version: old.version,
            model: old.model,
            options: old.options,
            choices: old.choices,
            names: old.names,
            state: old.state,
            watches: Vec::new(),
            rhythms: Rhythms::default(),
            learned: old.learned,
            history: None,
            margins: None,
            learning: None,
            search: Search::default(),
        }
    }
}
