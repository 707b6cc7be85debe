//! The saved form of a model. docs/saved-formats.md describes it; every released version must stay
//! readable.

use super::formula::MeanFormula;
use super::structure::Signal;
use super::{InputTiming, Model, Output, Role, Selection, Structure};
use crate::error::{Error, ErrorCode, Result};
use crate::gp::SavedGp;
use crate::json;
use crate::limits::{MAX_DENSE_ENTRIES, MAX_SIGNALS};
use serde::{Deserialize, Serialize};

const FORMAT: &str = "lingp model";
const VERSION: u32 = 1;

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct SavedModel {
    format: String,
    version: u32,
    signals: Vec<Signal>,
    input_timing: InputTiming,
    outputs: Vec<SavedOutput>,
    rows: usize,
    warnings: Vec<String>,
    selection: Option<Selection>,
}

#[derive(Serialize, Deserialize)]
struct SavedOutput {
    formula: Option<String>,
    gp: SavedGp,
    carry: f64,
}

impl Model {
    pub fn to_json(&self) -> String {
        json::write(&SavedModel::new(self))
    }

    /// Gives the same predictions as the model that was saved, and trains nothing.
    pub fn from_json(text: &str) -> Result<Self> {
        json::parse_saved::<SavedModel>(text, FORMAT, VERSION)?.load()
    }
}

impl SavedModel {
    pub fn new(model: &Model) -> Self {
        let save = |output: &Output| SavedOutput {
            formula: output.formula.as_ref().map(|formula| formula.text.clone()),
            gp: SavedGp::new(&output.gp),
            carry: output.carry,
        };
        Self {
            format: FORMAT.into(),
            version: VERSION,
            signals: model.structure.signals.clone(),
            input_timing: model.structure.input_timing,
            outputs: model.outputs.iter().map(save).collect(),
            rows: model.rows,
            warnings: model.warnings.clone(),
            selection: model.selection.clone(),
        }
    }

    pub fn load(self) -> Result<Model> {
        self.rebuild().map_err(|fault| {
            let fault = fault.trim_end_matches('.');
            Error::new(
                ErrorCode::InvalidSave,
                format!(
                    "The saved {FORMAT} is damaged: {fault}. Restore it from a copy, or fit again."
                ),
            )
        })
    }

    fn rebuild(self) -> std::result::Result<Model, String> {
        let Self {
            format,
            version,
            signals,
            input_timing,
            outputs: saved_outputs,
            rows,
            warnings,
            selection,
        } = self;
        if format != FORMAT || version > VERSION {
            return Err(format!(
                "it is a \"{format}\" of version {version}, which this release does not read"
            ));
        }
        let is_new = |(index, signal): (usize, &Signal)| {
            signals[..index]
                .iter()
                .all(|other| other.name != signal.name)
        };
        if signals.len() > MAX_SIGNALS
            || !signals.is_sorted_by_key(|signal| signal.role)
            || !signals.iter().enumerate().all(is_new)
            || !signals.iter().all(|signal| signal.spread.is_sound())
        {
            return Err("its signals are out of order, repeated or out of range".into());
        }
        let structure = Structure::new(signals, input_timing).map_err(|error| error.message)?;
        let named = structure.with_role(Role::Output);
        if named.is_empty()
            || structure.range(Role::Input).is_empty()
            || named.len() != saved_outputs.len()
        {
            return Err("its outputs do not match its signals".into());
        }
        if saved_outputs
            .iter()
            .map(|output| output.gp.entries())
            .sum::<usize>()
            > MAX_DENSE_ENTRIES
        {
            return Err("it is larger than any model that can be fitted".into());
        }
        let mut outputs = Vec::new();
        for (signal, SavedOutput { formula, gp, carry }) in named.iter().zip(saved_outputs) {
            if !(0.0..=1e3).contains(&carry) {
                return Err(format!(
                    "for output \"{}\", carry is out of range",
                    signal.name
                ));
            }
            let formula = formula.map(|text| MeanFormula::new(&signal.name, &text, &structure));
            outputs.push(Output {
                carry,
                formula: formula.transpose().map_err(|error| error.message)?,
                gp: gp
                    .load(structure.regressors.len())
                    .map_err(|fault| format!("for output \"{}\", {fault}", signal.name))?,
            });
        }
        Ok(Model {
            shape: super::narx::shape_of(&structure),
            structure,
            outputs: outputs.into(),
            rows,
            warnings,
            selection,
        })
    }
}
