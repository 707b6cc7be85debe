//! The saved form of a controller. docs/saved-formats.md describes it; every released version must
//! stay readable.

use super::Controller;
use super::learner::SavedLearner;
use super::memory::Memory;
use crate::error::{Error, ErrorCode, Result};
use crate::json;
use crate::limits::{MAX_LAG, MAX_MAGNITUDE};
use crate::model::SavedModel;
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
    state: Memory,
    learned: Option<SavedLearner>,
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
            state: self.memory.clone(),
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
        if !controller.fits(&names, &state) {
            return Err(damaged("Its state does not fit its model and options."));
        }
        controller.memory =
            state.carried_over(&names, &controller.setup.problem, &controller.options);
        Ok(controller)
    }

    fn fits(&self, names: &[String], state: &Memory) -> bool {
        let problem = &self.setup.problem;
        let outputs = self.model.outputs.len();
        let signals = self.model.structure.signals.len();
        let lists = state.past.iter().chain(&state.plan).chain([&state.offsets]);
        [names.len(), state.past.len(), state.plan.len()] == [problem.names.len(); 3]
            && names[..signals] == problem.names[..signals]
            && problem.names.iter().all(|name| names.contains(name))
            && [state.offsets.len(), state.doubts.len()] == [outputs; 2]
            && state.past[..signals]
                .iter()
                .all(|past| past.is_empty() == state.past[0].is_empty())
            && lists
                .flatten()
                .all(|value| value.abs() <= 10.0 * MAX_MAGNITUDE)
            && state.doubts.iter().all(|&doubt| doubt >= 0.0)
            && state.real_rows.max(state.whole_rows) <= MAX_LAG + 1
    }
}
