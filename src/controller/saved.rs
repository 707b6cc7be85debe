//! The saved form of a controller. docs/saved-formats.md describes it; every released version must
//! stay readable.

use super::Controller;
use super::memory::Memory;
use crate::error::{Error, ErrorCode, Result};
use crate::estimator::Belief;
use crate::json;
use crate::limits::{MAX_LAG, MAX_MAGNITUDE};
use crate::model::{SavedLearner, SavedModel};
use crate::problem::ControllerOptions;
use serde::{Deserialize, Serialize};

const FORMAT: &str = "lingp controller";
const VERSION: u32 = 1;

#[derive(Serialize, Deserialize)]
struct SavedController {
    format: String,
    version: u32,
    model: SavedModel,
    options: ControllerOptions,
    /// What the lists in `state` belong to. JSON tools may reorder the keys of
    /// `options.variables`.
    names: Vec<String>,
    state: SavedState,
    learned: Option<SavedLearner>,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
struct SavedState {
    past: Vec<Vec<f64>>,
    plan: Vec<Vec<f64>>,
    last_cost: Option<f64>,
    penalty: f64,
    offsets: Vec<f64>,
    doubts: Vec<f64>,
    real_rows: usize,
    whole_rows: usize,
}

impl From<Memory> for SavedState {
    fn from(memory: Memory) -> Self {
        let Memory {
            past,
            plan,
            last_cost,
            penalty,
            belief,
            whole_rows,
        } = memory;
        let Belief {
            offsets,
            doubts,
            real_rows,
            ..
        } = belief;
        Self {
            past,
            plan,
            last_cost,
            penalty,
            offsets,
            doubts,
            real_rows,
            whole_rows,
        }
    }
}

impl From<SavedState> for Memory {
    fn from(saved: SavedState) -> Self {
        let SavedState {
            past,
            plan,
            last_cost,
            penalty,
            offsets,
            doubts,
            real_rows,
            whole_rows,
        } = saved;
        let belief = Belief {
            state: Vec::new(),
            offsets,
            doubts,
            real_rows,
        };
        Self {
            past,
            plan,
            last_cost,
            penalty,
            belief,
            whole_rows,
        }
    }
}

impl Controller {
    /// The model, the options and the running state.
    pub fn to_json(&self) -> String {
        json::write(&SavedController {
            format: FORMAT.into(),
            version: VERSION,
            model: SavedModel::new(&self.model),
            options: self.options.clone(),
            names: self.setup.problem.names.clone(),
            state: self.memory.clone().into(),
            learned: self.learner.as_ref().map(|learner| learner.save()),
        })
    }

    /// Continues with the same inputs as the controller that was saved would have.
    pub fn from_json(text: &str) -> Result<Self> {
        let SavedController {
            model,
            options,
            names,
            state,
            learned,
            ..
        } = json::parse_saved(text, FORMAT, VERSION)?;
        let damaged = |fault: &str| {
            Error::new(
                ErrorCode::InvalidSave,
                format!(
                    "The saved {FORMAT} is damaged. {fault} Restore it from a copy, or start a \
                     new one."
                ),
            )
        };
        let model = model.load()?;
        let learner = match learned.map(|learned| learned.load(&model)) {
            None if !options.learning => None,
            Some(Some(learner)) => Some(learner),
            _ => {
                return Err(damaged(
                    "What it learned is missing, or does not fit its model or its checksum.",
                ));
            }
        };
        let mut controller =
            Self::assemble(model, options, learner).map_err(|error| damaged(&error.message))?;
        let state = Memory::from(state);
        if !controller.fits(&names, &state) {
            return Err(damaged("Its state does not fit its model and options."));
        }
        controller.memory =
            state.carried_over(&names, &controller.setup.problem, &controller.options);
        Ok(controller)
    }

    fn fits(&self, names: &[String], state: &Memory) -> bool {
        let problem = &self.setup.problem;
        let shape = self.model.shape();
        let signals = self.model.structure.signals.len();
        let lists = state
            .past
            .iter()
            .chain(&state.plan)
            .chain([&state.belief.offsets]);
        [names.len(), state.past.len(), state.plan.len()] == [problem.names.len(); 3]
            && names[..signals] == problem.names[..signals]
            && problem.names.iter().all(|name| names.contains(name))
            && [state.belief.offsets.len(), state.belief.doubts.len()]
                == [shape.values, shape.outputs]
            && state.past[..signals]
                .iter()
                .all(|past| past.is_empty() == state.past[0].is_empty())
            && lists
                .flatten()
                .all(|value| value.abs() <= 10.0 * MAX_MAGNITUDE)
            && state.belief.doubts.iter().all(|&doubt| doubt >= 0.0)
            && state.belief.real_rows.max(state.whole_rows) <= MAX_LAG + 1
    }
}
