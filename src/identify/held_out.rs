//! A model's errors on stretches of the log, and what they would be had it not seen them.

use super::estimate::Estimate;
use super::pass::correlation_time;
use super::record::{Cut, EXACT, FOLDS, Record, Window};
use super::train::Trainer;
use crate::base::error::Result;
use crate::base::linalg::axpy;
use crate::base::parallel;
use crate::models::network::Filter;
use std::ops::Range;

/// Each fold's errors are summed in two halves, to see how they scatter.
pub(super) const BLOCKS: usize = 2 * FOLDS;
/// About as far as a controller looks.
pub(super) const CONTROL_HORIZON: usize = 12;
/// An error counts as at most this many standard deviations: past that, all are equally useless.
const USELESS: f64 = 5.0;
/// The share of a fold's shift that counts. The whole judges a model that has lost a quarter of the
/// log, and perhaps a whole regime with it, where the one that is returned has seen it all.
const LEFT_OUT: f64 = 0.5;

/// For one step, for the controller's horizon and for a free run: each output's RMSE.
pub(super) type Errors = [Vec<f64>; 3];

/// Sums of squared errors, and their counts.
pub(super) struct Tally {
    /// For each horizon and output: each block's sum, and the count of all.
    sums: [Vec<([f64; BLOCKS], f64)>; 3],
    /// For each output, the errors of the free runs.
    free: Vec<Vec<f64>>,
}

impl Tally {
    pub fn new(outputs: usize) -> Self {
        Self {
            sums: [(); 3].map(|()| vec![([0.0; BLOCKS], 0.0); outputs]),
            free: vec![Vec::new(); outputs],
        }
    }

    pub fn add(&mut self, fold: usize, misses: &Misses) {
        let outputs = self.free.len();
        for (horizon, errors) in misses.iter().enumerate() {
            for (index, error) in errors.iter().enumerate().filter(|(_, e)| !e.is_nan()) {
                let error = error.clamp(-USELESS, USELESS);
                let (sums, count) = &mut self.sums[horizon][index % outputs];
                sums[2 * fold + 2 * index / errors.len()] += error * error;
                *count += 1.0;
                self.free[index % outputs].extend((horizon == 2).then_some(error));
            }
        }
    }

    /// How many successive errors of a free run are worth one that is independent of the others.
    pub fn correlation_time(&self) -> f64 {
        self.free
            .iter()
            .map(|errors| correlation_time(errors))
            .sum::<f64>()
            / self.free.len() as f64
    }

    /// Each block's share of the squared errors at a horizon, on average over the outputs.
    pub fn shares(&self, horizon: usize) -> [f64; BLOCKS] {
        let mut shares = [0.0; BLOCKS];
        let outputs = &self.sums[horizon];
        for (sums, count) in outputs {
            let all = sums.iter().sum::<f64>() + EXACT * (count + 1.0);
            axpy(&mut shares, 1.0 / (all * outputs.len() as f64), sums);
        }
        shares
    }

    pub fn errors(&self) -> Errors {
        let root = |&(sums, count): &([f64; BLOCKS], f64)| {
            if count > 0.0 {
                (sums.iter().sum::<f64>() / count + EXACT).sqrt()
            } else {
                USELESS
            }
        };
        self.sums
            .each_ref()
            .map(|sums| sums.iter().map(root).collect())
    }
}

/// At each horizon, the errors row by row and output by output. NaN where there is no reading.
pub(super) type Misses = [Vec<f64>; 3];

/// A model that follows a log, as [`Filter`] does.
pub(super) trait Forecaster: Clone {
    fn start(&mut self, past: &dyn Fn(usize, usize) -> f64);
    /// One sample on, with no reading to follow.
    fn step(&mut self, drives: &[f64]);
    /// One sample on, with readings to follow.
    fn predict(&mut self, drives: &[f64]);
    fn expected(&self, output: usize) -> f64;
    fn observe(&mut self, output: usize, reading: f64);
    /// Takes another's state.
    fn follow(&mut self, other: &Self);
}

impl Forecaster for Filter<'_> {
    fn start(&mut self, past: &dyn Fn(usize, usize) -> f64) {
        Filter::start(self, past);
    }

    fn step(&mut self, drives: &[f64]) {
        Filter::step(self, drives);
    }

    fn predict(&mut self, drives: &[f64]) {
        Filter::predict(self, drives);
    }

    fn expected(&self, output: usize) -> f64 {
        Filter::expected(self, output)
    }

    fn observe(&mut self, output: usize, reading: f64) {
        Filter::observe(self, output, reading);
    }

    fn follow(&mut self, other: &Self) {
        Filter::follow(self, other);
    }
}

/// Predicts the rows of `within` that have `lead` rows before them.
pub(super) fn predict(
    trainer: &mut Trainer,
    estimate: &Estimate,
    within: &Range<usize>,
    lead: usize,
) -> Result<Misses> {
    trainer.count(&estimate.network, 2 * within.len(), 0)?;
    Ok(misses_of(
        estimate,
        trainer.record,
        within,
        [lead, trainer.horizon],
    ))
}

fn misses_of(
    estimate: &Estimate,
    record: &Record,
    within: &Range<usize>,
    [lead, length]: [usize; 2],
) -> Misses {
    let depth = estimate.network.layout.depth();
    let windows = record.windows(
        within,
        Cut {
            depth,
            lead,
            length,
        },
    );
    misses(
        Filter::new(&estimate.network, &estimate.noise),
        record,
        &windows,
    )
}

pub(super) fn misses<F: Forecaster>(mut filter: F, record: &Record, windows: &[Window]) -> Misses {
    let mut misses = Misses::default();
    let mut note = |horizon: usize, filter: &F, row: usize| {
        for (output, targets) in record.targets.iter().enumerate() {
            // A formula's NaN is the worst error.
            let expected = filter.expected(output).min(f64::MAX);
            misses[horizon].push(targets[row] - expected);
        }
    };
    let mut ahead = filter.clone();
    for window in windows {
        filter.start(&record.past(window.start));
        for row in window.start + 1..window.rows.end {
            if let Some(done) = row.checked_sub(window.rows.start) {
                // Short runs overlap by half, and a free one spans the window.
                let short = done
                    .is_multiple_of(CONTROL_HORIZON / 2)
                    .then_some((1, CONTROL_HORIZON));
                let free = (done == 0).then_some((2, window.rows.len()));
                for (horizon, length) in short.into_iter().chain(free) {
                    ahead.follow(&filter);
                    for row in row..window.rows.end.min(row + length) {
                        ahead.step(record.drives_into(row));
                        note(horizon, &ahead, row);
                    }
                }
            }
            filter.predict(record.drives_into(row));
            if row >= window.rows.start {
                note(0, &filter, row);
            }
            for (output, targets) in record.targets.iter().enumerate() {
                filter.observe(output, targets[row]);
            }
        }
    }
    misses
}

/// The errors on each fold, had it been left out of the training, to first order in the parameters.
/// Training again from the optimum would hardly leave it, and so would flatter a flexible model.
pub(super) fn cross_validate(
    trainer: &mut Trainer,
    estimate: &Estimate,
    lead: usize,
) -> Result<Tally> {
    /// The share of a shift over which the errors' slope is taken.
    const NUDGE: f64 = 1e-4;
    let folds = Vec::from_iter((0..FOLDS).map(|index| trainer.record.fold(index)));
    // A sample of a long log only picks what is then trained on more.
    let left_out = LEFT_OUT * trainer.record.share;
    let mut tally = Tally::new(trainer.record.outputs());
    let shifts = trainer.shifts_without(estimate, &folds)?;
    for fold in folds.iter().flat_map(|fold| [fold, fold]) {
        trainer.count(&estimate.network, 2 * fold.len(), 0)?;
    }
    let (record, lengths) = (trainer.record, [lead, trainer.horizon]);
    let held_out = parallel::map(FOLDS, &|index| {
        let mut nudged = estimate.clone();
        axpy(&mut nudged.network.parameters, NUDGE, &shifts[index]);
        let mut misses = misses_of(estimate, record, &folds[index], lengths);
        let moved = misses_of(&nudged, record, &folds[index], lengths);
        for (error, moved) in misses.iter_mut().flatten().zip(moved.iter().flatten()) {
            if error.abs() < USELESS {
                *error += left_out * (moved - *error) / NUDGE;
            }
        }
        misses
    });
    for (index, misses) in held_out.iter().enumerate() {
        tally.add(index, misses);
    }
    Ok(tally)
}
