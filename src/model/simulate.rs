//! A model run on its own predictions, with the inputs of a log.

use super::Model;
use crate::base::error::{Result, refuse};
use crate::base::json::Named;
use crate::models::Track;
use crate::signals::{Columns, Excerpt, Role, Run};
use serde::Serialize;
use std::ops::Range;

/// One value a row. A measured row of the warm-up holds the measurement, with a `std` of 0.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Simulation {
    /// The predicted output.
    pub mean: Vec<f64>,
    /// Of a measurement around `mean`: the noise, the GP's uncertainty, and what earlier steps
    /// hand down of both.
    pub std: Vec<f64>,
}

impl Simulation {
    pub(super) fn of(track: &Track, rows: Range<usize>, carry: f64) -> Self {
        Self {
            mean: track.mean[rows.clone()].to_vec(),
            std: rows.map(|row| track.std(row, carry)).collect(),
        }
    }
}

impl Model {
    /// Runs the model on its own predictions. It reads the outputs of the first `warmup` rows only,
    /// by default as many as the lags span. A missing input or disturbance is held at its last
    /// value.
    pub fn simulate(&self, data: &Columns, warmup: Option<usize>) -> Result<Named<Simulation>> {
        let (run, warmup) = self.read_log(data, warmup, true, "the data")?;
        let tracks = self.free_run(&run, 0..run.len(), warmup)?;
        let each = tracks.iter().zip(&self.carries);
        let runs = each.map(|(track, &carry)| Simulation::of(track, 0..run.len(), carry));
        Ok(self.structure.named(runs))
    }

    /// A track for each output over `rows`, of which the first `warmup` give their measured outputs.
    pub(super) fn free_run(
        &self,
        run: &Run,
        rows: Range<usize>,
        warmup: usize,
    ) -> Result<Vec<Track>> {
        let mut excerpt = Excerpt::new(run, &self.structure, rows, warmup)?;
        let mut tracks = Vec::new();
        for column in &mut excerpt.columns[..self.shape.outputs] {
            column[warmup..].fill(f64::NAN);
            tracks.push(Track {
                mean: column.clone(),
                own_variance: vec![0.0; column.len()],
                carried_variance: vec![0.0; column.len()],
                posterior_variance: vec![0.0; column.len()],
            });
        }
        self.kind
            .free_run(&self.structure, &excerpt, warmup, &mut tracks)?;
        Ok(tracks)
    }

    /// With `only_warmup`, the outputs' columns may end early, and what they hold after the warm-up
    /// is not looked at.
    pub(super) fn read_log(
        &self,
        data: &Columns,
        warmup: Option<usize>,
        only_warmup: bool,
        what: &str,
    ) -> Result<(Run, usize)> {
        let structure = &self.structure;
        let first_input = &structure.with_role(Role::Input)[0].name;
        let rows = data.get(first_input).map_or(0, Vec::len);
        let outputs = structure.with_role(Role::Output);
        let warmup = warmup.unwrap_or(structure.depth().min(rows).max(1));
        let mut read = Columns::new();
        for (name, column) in data {
            let mut column = column.clone();
            if only_warmup && outputs.iter().any(|output| output.name == *name) {
                column.truncate(warmup);
                column.resize(rows, f64::NAN);
            }
            read.insert(name.clone(), column);
        }
        let run = Run::for_structure(&read, structure, what)?;
        if rows == 0 {
            refuse!(InvalidData, "The data has no rows.");
        }
        if !(1..=rows).contains(&warmup) {
            refuse!(
                InvalidOption,
                "warmup is {warmup}, but must be from 1 to the data's {rows} rows."
            );
        }
        Ok((run, warmup))
    }
}
