//! Free runs, and their comparison with a log.

use super::{Columns, Model, Role, Run};
use crate::error::{Result, refuse};
use crate::json::Named;
use serde::Serialize;
use std::ops::Range;

/// One value a row. A measured row of the warm-up holds the measurement, with a `std` of 0.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Simulation {
    pub mean: Vec<f64>,
    /// Of a measurement around `mean`: the noise, the GP's uncertainty, and what earlier steps
    /// hand down of both.
    pub std: Vec<f64>,
}

/// Over the measured rows after the warm-up.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Validation {
    pub one_step_rmse: f64,
    pub free_run_rmse: f64,
    /// The share of samples inside the free run's 2σ band.
    pub coverage: f64,
}

/// A running mean. Without values it is NaN.
#[derive(Clone, Copy, Default)]
pub(super) struct Mean {
    sum: f64,
    pub count: f64,
}

impl Mean {
    /// Skips NaN.
    pub fn add(&mut self, value: f64) {
        if !value.is_nan() {
            self.sum += value;
            self.count += 1.0;
        }
    }

    pub fn value(self) -> f64 {
        self.sum / self.count
    }
}

impl Model {
    /// Runs the model on its own predictions. It reads the outputs of the first `warmup` rows only,
    /// by default as many as the lags span. A missing input or disturbance is held at its last
    /// value.
    pub fn simulate(&self, data: &Columns, warmup: Option<usize>) -> Result<Named<Simulation>> {
        let (run, warmup) = self.read_log(data, warmup, true)?;
        let tracks = self.free_run(&run, 0..run.len(), warmup)?;
        let each = self
            .structure
            .signals
            .iter()
            .zip(self.outputs.iter())
            .zip(tracks);
        Ok(each
            .map(|((signal, output), track)| {
                let std = (0..run.len())
                    .map(|row| track.std(row, output.carry))
                    .collect();
                (
                    signal.name.clone(),
                    Simulation {
                        mean: track.mean,
                        std,
                    },
                )
            })
            .collect())
    }

    /// Compares [`Self::simulate`] and one-step predictions with the log's outputs. A row with no
    /// values at all is a gap of unknown length, so the free run starts anew after it.
    pub fn validate(&self, data: &Columns, warmup: Option<usize>) -> Result<Named<Validation>> {
        let (run, warmup) = self.read_log(data, warmup, false)?;
        let mut sums = vec![(Mean::default(), Mean::default()); self.outputs.len()];
        for (rows, warmup) in self.stretches(&run, warmup) {
            for (index, track) in self
                .free_run(&run, rows.clone(), warmup)?
                .iter()
                .enumerate()
            {
                for row in warmup..rows.len() {
                    let error = (run.columns[index][rows.start + row] - track.mean[row]).abs();
                    if !error.is_nan() {
                        sums[index].0.add(error * error);
                        sums[index].1.add(f64::from(
                            error <= 2.0 * track.std(row, self.outputs[index].carry),
                        ));
                    }
                }
            }
        }
        let mut results = Named::new();
        for (index, (squares, inside)) in sums.into_iter().enumerate() {
            let name = &self.structure.signals[index].name;
            let one_step = self.one_step_squares(&run, index, warmup);
            if squares.count == 0.0 || one_step.count == 0.0 {
                refuse!(
                    InvalidData,
                    "After the {warmup} rows of the warm-up, no value of \"{name}\" can be \
                     compared with a prediction. Pass a longer log with fewer missing values."
                );
            }
            let one_step_rmse = one_step.value().sqrt();
            let free_run_rmse = squares.value().sqrt();
            results.insert(
                name.clone(),
                Validation {
                    one_step_rmse,
                    free_run_rmse,
                    coverage: inside.value(),
                },
            );
        }
        Ok(results)
    }

    /// With `only_warmup`, the outputs' columns may end early, and what they hold after the warm-up
    /// is not looked at.
    fn read_log(
        &self,
        data: &Columns,
        warmup: Option<usize>,
        only_warmup: bool,
    ) -> Result<(Run, usize)> {
        let structure = &self.structure;
        let rows = data
            .get(&structure.with_role(Role::Input)[0].name)
            .map_or(0, Vec::len);
        let warmup = warmup.unwrap_or(structure.depth().min(rows).max(1));
        let mut read = Columns::new();
        for (name, column) in data {
            let mut column = column.clone();
            if only_warmup
                && structure
                    .with_role(Role::Output)
                    .iter()
                    .any(|output| output.name == *name)
            {
                column.truncate(warmup);
                column.resize(rows, f64::NAN);
            }
            read.insert(name.clone(), column);
        }
        let run = Run::for_structure(&read, structure, "the data")?;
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

    /// The rows between gaps that can start a free run, each with its warm-up. That is never over
    /// before row `warmup`.
    pub(super) fn stretches(&self, run: &Run, warmup: usize) -> Vec<(Range<usize>, usize)> {
        let outputs = &run.columns[..self.outputs.len()];
        let mut stretches = Vec::new();
        let mut start = 0;
        for end in
            (0..=run.len()).filter(|&row| row == run.len() || run.is_gap(row, &self.structure))
        {
            let least = if start == 0 {
                warmup
            } else {
                self.structure.depth().max(warmup.saturating_sub(start))
            };
            let first_value =
                |column: &Vec<f64>| column[start..end].iter().position(|value| !value.is_nan());
            let needed = outputs
                .iter()
                .map(|column| first_value(column).map_or(usize::MAX, |row| row + 1));
            let warmup = needed.fold(least, usize::max);
            if warmup < end - start
                && run
                    .columns
                    .iter()
                    .all(|column| first_value(column).is_some())
            {
                stretches.push((start..end, warmup));
            }
            start = run.len().min(end + 1);
        }
        stretches
    }

    fn one_step_squares(&self, run: &Run, index: usize, warmup: usize) -> Mean {
        let predictor = self.outputs[index].predictor();
        let mut squares = Mean::default();
        let mut x = vec![0.0; self.structure.regressors.len()];
        let mut batch = predictor.posterior.batch(1);
        for row in warmup..run.len() {
            self.structure.write_regressors(&run.columns, row, &mut x);
            if !x.iter().any(|value| value.is_nan()) {
                squares.add((run.columns[index][row] - predictor.mean(&x, &mut batch, 0)).powi(2));
            }
        }
        squares
    }
}
