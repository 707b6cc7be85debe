//! The one score: errors on held-out stretches, one step ahead, over a controller's horizon and in
//! a free run.

use super::estimate::Estimate;
use super::pass::correlation_time;
use super::record::{Cut, EXACT, Record};
use super::train::{TOLERABLE_GROWTH, Trainer};
use crate::error::Result;
use crate::network::Filter;
use std::ops::Range;

/// Each is held out in turn.
pub(super) const FOLDS: usize = 4;
/// About as far as a controller looks.
pub(super) const CONTROL_HORIZON: usize = 12;
/// An error counts as at most this many standard deviations: past that, all are equally useless.
const USELESS: f64 = 5.0;

/// For one step, for the controller's horizon and for a free run: each output's RMSE.
pub(super) type Errors = [Vec<f64>; 3];

/// An estimate with its marks.
#[derive(Clone)]
pub(super) struct Trial {
    pub estimate: Estimate,
    pub errors: Errors,
    /// Added to the mean logarithm of the errors.
    pub charge: f64,
    /// Added as well when the free run counts: for what held inputs make it do.
    pub penalty: f64,
}

impl Trial {
    /// Lower is better. A difference of 0.01 is 1% of the errors.
    pub fn score(&self, with_free_run: bool) -> f64 {
        let [one, some, free] = &self.errors;
        let each = (0..one.len()).map(|output| {
            if !with_free_run {
                return 0.4 * one[output].ln() + 0.6 * some[output].ln();
            }
            // An error that is dwarfed by the free run's is not worth halving.
            let mark = |error: f64| error.hypot(0.1 * free[output]).ln();
            let long = 0.5;
            (1.0 - long) * (0.4 * mark(one[output]) + 0.6 * mark(some[output]))
                + long * free[output].ln()
        });
        each.sum::<f64>() / one.len() as f64
            + self.charge
            + if with_free_run { self.penalty } else { 0.0 }
    }

    /// Whether its errors grow so fast that a free run of this length is worthless.
    pub fn runs_away(&self, horizon: usize) -> bool {
        self.estimate.growth * horizon as f64 > TOLERABLE_GROWTH
            && self.errors[2].iter().any(|&error| error > 1.0)
    }
}

/// Sums of squared errors, and their counts.
pub(super) struct Tally {
    sums: [Vec<(f64, f64)>; 3],
    /// For each output, the errors of the free runs.
    free: Vec<Vec<f64>>,
}

impl Tally {
    pub fn new(outputs: usize) -> Self {
        Self {
            sums: [(); 3].map(|()| vec![(0.0, 0.0); outputs]),
            free: vec![Vec::new(); outputs],
        }
    }

    fn add(&mut self, horizon: usize, filter: &Filter, record: &Record, row: usize) {
        for (output, (sum, count)) in self.sums[horizon].iter_mut().enumerate() {
            let target = record.targets[output][row];
            if !target.is_nan() {
                let error = target - filter.expected(output);
                // A formula's NaN is the worst too.
                let error = if error.abs() < USELESS {
                    error
                } else {
                    USELESS.copysign(error)
                };
                self.free[output].extend((horizon == 2).then_some(error));
                *sum += error * error;
                *count += 1.0;
            }
        }
    }

    /// Predicts the rows of `within` that have `lead` rows before them.
    pub fn predict(
        &mut self,
        trainer: &mut Trainer,
        estimate: &Estimate,
        within: &Range<usize>,
        lead: usize,
    ) -> Result<()> {
        let record = trainer.record;
        let cut = Cut {
            depth: estimate.network.layout.depth(),
            lead,
            length: trainer.horizon,
        };
        let mut filter = Filter::new(&estimate.network, &estimate.noise);
        let mut ahead = filter.clone();
        for window in record.windows(within, cut) {
            filter.start(&record.past(window.start));
            for row in window.start + 1..window.rows.end {
                if let Some(done) = row.checked_sub(window.rows.start) {
                    let runs = [
                        (1, CONTROL_HORIZON, CONTROL_HORIZON / 2),
                        (2, window.rows.len(), usize::MAX),
                    ];
                    for (horizon, length, _) in
                        runs.into_iter().filter(|(.., period)| done % period == 0)
                    {
                        ahead.follow(&filter);
                        for row in row..window.rows.end.min(row + length) {
                            ahead.step(record.drives_into(row));
                            self.add(horizon, &ahead, record, row);
                        }
                    }
                }
                filter.predict(record.drives_into(row));
                if row >= window.rows.start {
                    self.add(0, &filter, record, row);
                }
                for (output, targets) in record.targets.iter().enumerate() {
                    filter.observe(output, targets[row]);
                }
            }
        }
        trainer.count(&estimate.network, 2 * within.len(), 0)
    }

    /// How many successive errors of a free run are worth one that is independent of the others.
    pub fn correlation_time(&self) -> f64 {
        self.free
            .iter()
            .map(|errors| correlation_time(errors))
            .sum::<f64>()
            / self.free.len() as f64
    }

    pub fn errors(&self) -> Errors {
        let root = |&(sum, count): &(f64, f64)| {
            if count > 0.0 {
                (sum / count + EXACT).sqrt()
            } else {
                USELESS
            }
        };
        self.sums
            .each_ref()
            .map(|sums| sums.iter().map(root).collect())
    }
}

/// Trains without each fold for so many `iterations`, and predicts that fold.
pub(super) fn cross_validate(
    trainer: &mut Trainer,
    estimate: &Estimate,
    lead: usize,
    iterations: usize,
) -> Result<Tally> {
    let rows = trainer.record.len();
    let mut tally = Tally::new(trainer.record.outputs());
    for fold in 0..FOLDS {
        let held_out = fold * rows / FOLDS..(fold + 1) * rows / FOLDS;
        let blind = trainer.without(estimate, &held_out, iterations)?;
        tally.predict(trainer, &blind, &held_out, lead)?;
    }
    Ok(tally)
}
