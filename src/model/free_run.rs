//! A model run on its own predictions, with the inputs of a log.

use super::band::Band;
use super::structure::Signal;
use super::{Model, Role, Run, Structure};
use crate::error::{Result, refuse};
use crate::limits::MAX_MAGNITUDE;
use crate::progress::Progress;
use std::ops::Range;

/// Rows whose variances are computed together.
const AT_ONCE: usize = 32;

/// One output along a free run. On a measured row both variances are 0.
#[derive(Clone, Default)]
pub(super) struct Track {
    pub mean: Vec<f64>,
    /// Of this step alone: the noise and the GP's.
    pub own_variance: Vec<f64>,
    /// What earlier steps hand down.
    pub carried_variance: Vec<f64>,
}

impl Track {
    pub fn std(&self, row: usize, carry: f64) -> f64 {
        (self.own_variance[row] + carry * carry * self.carried_variance[row]).sqrt()
    }
}

impl Structure {
    /// The regressors that predict row `next`. Before the first row, every signal is taken to have
    /// been steady.
    pub(super) fn write_regressors(&self, columns: &[Vec<f64>], next: usize, x: &mut [f64]) {
        for (value, regressor) in x.iter_mut().zip(&self.regressors) {
            *value = columns[regressor.signal][next.saturating_sub(1 + regressor.lag)];
        }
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

impl Model {
    /// A track for each output over `rows`, of which the first `warmup` give their measured
    /// outputs.
    pub(super) fn free_run(
        &self,
        run: &Run,
        rows: Range<usize>,
        warmup: usize,
    ) -> Result<Vec<Track>> {
        let structure = &self.structure;
        let length = rows.len();
        let mut columns = self.starting_columns(run, rows.clone(), warmup)?;
        let mut band = Band::new(structure)?;
        let feedback = structure.feedback().len();
        let empty = Track {
            own_variance: vec![0.0; length],
            carried_variance: vec![0.0; length],
            mean: Vec::new(),
        };
        let mut tracks = vec![empty; self.outputs.len()];
        let mut batches: Vec<_> = self
            .outputs
            .iter()
            .map(|output| output.gp.posterior.batch(AT_ONCE))
            .collect();
        let mut x = vec![0.0; structure.regressors.len()];

        for first in (1..length).step_by(AT_ONCE) {
            let chunk = first..length.min(first + AT_ONCE);
            // For each row and output: its slopes, unless it was measured.
            let mut slopes: Vec<Option<Vec<f64>>> = Vec::new();
            for row in chunk.clone() {
                structure.write_regressors(&columns, row, &mut x);
                for (index, (output, batch)) in self.outputs.iter().zip(&mut batches).enumerate() {
                    if !columns[index][row].is_nan() {
                        slopes.push(None);
                        continue;
                    }
                    let predictor = output.predictor();
                    let mean = predictor.mean(&x, batch, row - first);
                    if mean.is_nan() {
                        let name = &structure.signals[index].name;
                        let row = rows.start + row;
                        refuse!(
                            InvalidData,
                            "The formula in mean.{name} has no value at row {row} of the free \
                             run. Guard it, as in sqrt(max(x, 0))."
                        );
                    }
                    columns[index][row] = mean.clamp(-MAX_MAGNITUDE, MAX_MAGNITUDE);
                    slopes.push(Some(
                        (0..feedback)
                            .map(|i| predictor.slope(&x, batch, row - first, i))
                            .collect(),
                    ));
                }
            }
            for ((output, batch), track) in self.outputs.iter().zip(&mut batches).zip(&mut tracks) {
                output
                    .gp
                    .posterior
                    .variances(batch, &mut track.own_variance[chunk.clone()]);
            }
            for (row, slopes) in chunk.zip(slopes.chunks(tracks.len())) {
                band.advance();
                for (index, (track, slopes)) in tracks.iter_mut().zip(slopes).enumerate() {
                    let noise = self.outputs[index].gp.prior().noise_variance();
                    let latent = track.own_variance[row];
                    (track.own_variance[row], track.carried_variance[row]) = match slopes {
                        Some(slopes) => {
                            (noise + latent, band.predicted(index, slopes, noise, latent))
                        }
                        None => {
                            band.measured(index);
                            (0.0, 0.0)
                        }
                    };
                }
            }
        }
        tracks
            .iter_mut()
            .zip(columns)
            .for_each(|(track, column)| track.mean = column);
        Ok(tracks)
    }

    /// Replaces each NaN among the outputs on `rows` by its prediction: a free run without the
    /// band.
    pub(super) fn fill_in(&self, columns: &mut [Vec<f64>], rows: Range<usize>) {
        let mut batches: Vec<_> = self
            .outputs
            .iter()
            .map(|output| output.gp.posterior.batch(1))
            .collect();
        let mut x = vec![0.0; self.structure.regressors.len()];
        for row in rows {
            self.structure.write_regressors(columns, row, &mut x);
            for ((output, batch), column) in
                self.outputs.iter().zip(&mut batches).zip(&mut *columns)
            {
                if column[row].is_nan() {
                    column[row] = output.predictor().mean(&x, batch, 0);
                }
            }
        }
    }

    /// Whether a free run of these logs ever strays more than two ranges beyond an output's range.
    pub(super) fn diverges(&self, runs: &[Run], progress: &mut Progress) -> Result<bool> {
        const BETWEEN_REPORTS: usize = 4096;
        for (index, run) in runs.iter().enumerate() {
            for (rows, warmup) in self.stretches(run, self.structure.depth()) {
                let mut columns = self.starting_columns(run, rows.clone(), warmup)?;
                for first in (0..rows.len()).step_by(BETWEEN_REPORTS) {
                    progress
                        .share(index, runs.len())
                        .report((rows.start + first) as f64 / run.len() as f64)?;
                    self.fill_in(&mut columns, first..rows.len().min(first + BETWEEN_REPORTS));
                }
                for (Signal { spread, .. }, column) in
                    self.structure.with_role(Role::Output).iter().zip(&columns)
                {
                    let margin = 2.0 * (spread.max - spread.min);
                    if !column
                        .iter()
                        .all(|value| (spread.min - margin..=spread.max + margin).contains(value))
                    {
                        return Ok(true);
                    }
                }
            }
        }
        Ok(false)
    }

    /// The log with no holes in what drives the model, and NaN for each output that is to be
    /// predicted.
    fn starting_columns(
        &self,
        run: &Run,
        rows: Range<usize>,
        warmup: usize,
    ) -> Result<Vec<Vec<f64>>> {
        let mut columns: Vec<Vec<f64>> = run
            .columns
            .iter()
            .map(|column| column[rows.clone()].to_vec())
            .collect();
        for (signal, column) in self.structure.signals.iter().zip(&mut columns) {
            let name = &signal.name;
            let mut filled = column.as_mut_slice();
            if signal.role == Role::Output {
                filled[warmup..].fill(f64::NAN);
                let Some(first) = filled.iter().position(|value| !value.is_nan()) else {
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
        Ok(columns)
    }
}
