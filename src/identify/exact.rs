//! The ladder's top rung: the paper's exact GP on each signal's latest value. It wins where the
//! whole state is measured and the plant is strongly nonlinear, as a pendulum is.

use super::held_out::{Forecaster, Tally, misses};
use super::record::{Cut, FOLDS, Record};
use super::request::Request;
use super::score::{Marks, Reach};
use super::settings::SETTINGS;
use crate::base::error::{ErrorCode, Result};
use crate::base::linalg::Matrix;
use crate::base::progress::Progress;
use crate::models::gp::fit::train;
use crate::models::gp::{Approximation, Frame, Gp, Kernel, KernelCache, Samples, Trend};
use crate::signals::Spread;

/// Its marks on each fold when it is conditioned on the others. The hyperparameters are few, and
/// are learned once. None if the record is too short, no GP can be conditioned on it, or a trial on
/// a few rows leaves it no hope against the `rival`.
pub(super) fn score_exact(
    request: &Request,
    record: &Record,
    cut: Cut,
    (rival, reach): (&Marks, Reach),
    progress: &mut Progress,
) -> Result<Option<Marks>> {
    let is_read = |&row: &usize| {
        record
            .targets
            .iter()
            .all(|it| !(it[row - 1] + it[row]).is_nan())
    };
    let rows = Vec::from_iter(record.rows_after(1).into_iter().filter(is_read));
    let stride = rows.len().div_ceil(SETTINGS.exact_rows).max(1);
    let rows = Vec::from_iter(rows.into_iter().step_by(stride));
    let fewest = SETTINGS.exact_rows_a_signal * record.columns.len();
    let mut on_every = |stride: usize| {
        let rows = Vec::from_iter(rows.iter().copied().step_by(stride));
        let progress = &mut progress.part(0.0, 1.0 / stride.pow(2) as f64);
        if rows.len() < fewest {
            return Ok(None);
        }
        match cross_validate(request, record, &rows, cut, progress) {
            Err(error) if error.code != ErrorCode::Cancelled => Ok(None),
            result => result.map(|tally| Some(Marks::new(tally, 0.0, record))),
        }
    };
    if let Some(eighth) = on_every(8)?
        && let Some(quarter) = on_every(4)?
    {
        // A learning curve flattens, so each of two more doublings gains no more than the last.
        let is_hopeless = |reach: Reach, allowance: f64| {
            let [before, now, goal] = [&eighth, &quarter, rival].map(|it| it.score(reach));
            now - 2.0 * (before - now).max(0.0) > goal + allowance
        };
        // On a clean log, lags predict one step well whatever they know of the plant.
        if is_hopeless(Reach::OneStep, SETTINGS.raw_readings) && is_hopeless(reach, 0.0) {
            return Ok(None);
        }
    }
    on_every(1)
}

fn cross_validate(
    request: &Request,
    record: &Record,
    rows: &[usize],
    cut: Cut,
    progress: &mut Progress,
) -> Result<Tally> {
    let outputs = record.outputs();
    let kernel = request.kernel.unwrap_or(Kernel::SquaredExponential);
    let (x, targets) = pairs(record, rows);
    let priors = progress.part(0.0, 0.5).each(outputs, &|output, progress| {
        let y = &targets[output];
        let frame = Frame::new(&x, Spread::of(y.iter().copied()));
        train(
            kernel,
            Trend::Linear,
            frame,
            Samples { x: &x, y },
            request.seed,
            progress,
        )
    })?;
    let held_out = progress.part(0.5, 1.0).each(FOLDS, &|index, progress| {
        let fold = record.fold(index);
        let others = Vec::from_iter(rows.iter().copied().filter(|row| !fold.contains(row)));
        let (x, targets) = pairs(record, &others);
        let each = priors.iter().zip(&targets).map(|(prior, y)| {
            Gp::fit(
                prior,
                Samples { x: &x, y },
                Approximation::Auto,
                rows.len(),
                progress,
            )
        });
        let gps = each.collect::<Result<Vec<_>>>()?;
        let forecaster = ExactForecaster {
            record,
            caches: gps.iter().map(|gp| gp.posterior.batch(1)).collect(),
            gps: &gps,
            outputs: vec![0.0; outputs],
        };
        Ok(misses(forecaster, record, &record.windows(&fold, cut)))
    })?;
    let mut tally = Tally::new(outputs);
    for (index, misses) in held_out.iter().enumerate() {
        tally.add(index, misses);
    }
    Ok(tally)
}

/// Every signal on the row before each of these, and each output on them.
fn pairs(record: &Record, rows: &[usize]) -> (Matrix, Vec<Vec<f64>>) {
    let wrapped = |signal: usize, row: usize, age: usize| {
        let column = &record.columns[signal];
        column[row - age] - record.turns(signal, column[row - 1])
    };
    let x = Matrix::from_fn(rows.len(), record.columns.len(), |at, signal| {
        wrapped(signal, rows[at], 1)
    });
    let targets = |output: usize| rows.iter().map(|&row| wrapped(output, row, 0)).collect();
    (x, (0..record.outputs()).map(targets).collect())
}

/// The raw readings are its state.
#[derive(Clone)]
struct ExactForecaster<'a> {
    record: &'a Record,
    gps: &'a [Gp],
    caches: Vec<KernelCache>,
    outputs: Vec<f64>,
}

impl Forecaster for ExactForecaster<'_> {
    fn start(&mut self, past: &dyn Fn(usize, usize) -> f64) {
        self.outputs = (0..self.gps.len()).map(|output| past(output, 0)).collect();
    }

    fn step(&mut self, drives: &[f64]) {
        let each = self.outputs.iter().enumerate();
        let turns = Vec::from_iter(each.map(|(output, &value)| self.record.turns(output, value)));
        let wrapped = self
            .outputs
            .iter()
            .zip(&turns)
            .map(|(value, turns)| value - turns);
        let x = Vec::from_iter(wrapped.chain(drives.iter().copied()));
        for (output, (gp, cache)) in self.gps.iter().zip(&mut self.caches).enumerate() {
            self.outputs[output] =
                (gp.posterior.mean(&x, cache, 0) + turns[output]).clamp(-1e9, 1e9);
        }
    }

    fn predict(&mut self, drives: &[f64]) {
        self.step(drives);
    }

    fn expected(&self, output: usize) -> f64 {
        self.outputs[output]
    }

    fn observe(&mut self, output: usize, reading: f64) {
        if !reading.is_nan() {
            self.outputs[output] = reading;
        }
    }

    fn follow(&mut self, other: &Self) {
        self.outputs.clone_from(&other.outputs);
    }
}
