//! The rows of a log that a model is run on.

use super::{Role, Run, Structure};
use crate::base::error::{Result, refuse};
use std::ops::Range;

/// Some rows of a log, with no holes in the drives, and each output known from the first row on.
pub(crate) struct Excerpt {
    pub columns: Vec<Vec<f64>>,
    pub outputs: usize,
    /// Its first row's number in the log.
    pub first: usize,
}

impl Excerpt {
    /// Each output must have a value in the first `warmup` of the rows.
    pub fn new(
        run: &Run,
        structure: &Structure,
        rows: Range<usize>,
        warmup: usize,
    ) -> Result<Self> {
        let part = |column: &Vec<f64>| column[rows.clone()].to_vec();
        let mut columns = Vec::from_iter(run.columns.iter().map(part));
        for (signal, column) in structure.signals.iter().zip(&mut columns) {
            let name = &signal.name;
            let mut filled = column.as_mut_slice();
            if signal.role == Role::Output {
                let Some(first) = filled[..warmup].iter().position(|value| !value.is_nan()) else {
                    refuse!(
                        InvalidData,
                        "The output \"{name}\" has no value in the {warmup} rows of the warm-up. \
                         Give one, or raise warmup."
                    );
                };
                filled = &mut filled[..=first];
            }
            if !hold_over_holes(filled) {
                refuse!(InvalidData, "Column \"{name}\" holds no numbers.");
            }
        }
        Ok(Self {
            columns,
            outputs: structure.range(Role::Output).len(),
            first: rows.start,
        })
    }

    /// Leaves no holes in the outputs either.
    pub fn hold_outputs(&mut self) {
        for column in &mut self.columns[..self.outputs] {
            hold_over_holes(column);
        }
    }

    pub fn len(&self) -> usize {
        self.columns[0].len()
    }

    /// The signals up to a row, as `Dynamics::start` reads them. Before the first row, every signal
    /// is taken to have been steady.
    pub fn past(&self, row: usize) -> impl Fn(usize, usize) -> f64 {
        move |signal, age| {
            self.columns[signal][row.saturating_sub(age + usize::from(signal >= self.outputs))]
        }
    }

    /// What acted from the row before this one.
    pub fn drives_into(&self, row: usize) -> Vec<f64> {
        let drives = &self.columns[self.outputs..];
        drives.iter().map(|column| column[row - 1]).collect()
    }
}

/// Fills each hole with the value before it, and the start with the first value. False if there is
/// none.
fn hold_over_holes(column: &mut [f64]) -> bool {
    let Some(mut last) = column.iter().copied().find(|value| !value.is_nan()) else {
        return false;
    };
    for value in column {
        last = if value.is_nan() { last } else { *value };
        *value = last;
    }
    true
}
