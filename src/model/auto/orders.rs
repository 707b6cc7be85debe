//! The first stage: lags and delays, judged with linear models, which are cheap enough to try many.

use super::delays::DeadTime;
use super::search::{Budget, Search};
use super::trial::best;
use crate::error::Result;
use crate::model::Lags;
use crate::model::record::Record;
use crate::progress::Progress;

/// The most values of one signal that a model reads.
const MAX_COUNT: usize = 16;
const WORK_PER_ROW: f64 = 5e5;

/// The longest window on a signal's past that is worth trying on this record. Where an input acts
/// through a state that is not measured, such a window stands in for it with less noise than the
/// outputs' differences do.
pub(super) fn long_window(record: &Record) -> usize {
    (record.len() / 14).clamp(1, MAX_COUNT)
}

/// `own` lags of each output and `driving` lags of every other signal, from its dead time on.
pub(super) fn uniform(
    outputs: usize,
    delays: &[DeadTime],
    own: usize,
    driving: usize,
) -> Vec<Lags> {
    let lags =
        |(signal, &DeadTime { shortest, longest }): (usize, &DeadTime)| match signal < outputs {
            true => Lags::latest(own),
            false => Lags {
                count: (driving + longest - shortest).min(MAX_COUNT),
                delay: shortest,
            },
        };
    delays.iter().enumerate().map(lags).collect()
}

/// The lags that differ from these in one signal, by a small step. Those that are likeliest to help
/// come first.
pub(super) fn neighbours(lags: &[Lags], outputs: usize) -> Vec<Vec<Lags>> {
    /// Changes of the count and of the delay.
    const MOVES: [(isize, isize); 11] = [
        (-5, 0),
        (-1, 0),
        (1, 0),
        (0, -1),
        (1, -1),
        (-1, 1),
        (0, 1),
        (-2, 0),
        (2, 0),
        (0, -3),
        (3, -3),
    ];
    let mut neighbours = Vec::new();
    for (more, later) in MOVES {
        for (signal, old) in lags
            .iter()
            .enumerate()
            .filter(|&(signal, _)| signal >= outputs || later == 0)
        {
            if let (Some(count @ 1..=MAX_COUNT), Some(delay)) = (
                old.count.checked_add_signed(more),
                old.delay.checked_add_signed(later),
            ) {
                neighbours.push(
                    [
                        &lags[..signal],
                        &[Lags { count, delay }],
                        &lags[signal + 1..],
                    ]
                    .concat(),
                );
            }
        }
    }
    neighbours
}

impl Search<'_> {
    /// Tries a ladder of orders with and without the dead times, and then walks downhill from the
    /// best.
    pub fn try_linear(&mut self, delays: &[DeadTime], progress: &mut Progress) -> Result<()> {
        let budget = &mut Budget::new(&self.bench, WORK_PER_ROW, progress);
        let record = self.bench.record;
        self.linear_on(self.least.clone())?;
        let shortest: Vec<_> = delays
            .iter()
            .map(|delay| DeadTime::exactly(delay.shortest))
            .collect();
        let none = vec![DeadTime::default(); delays.len()];
        let long = long_window(record);
        self.try_lags(&uniform(record.outputs(), &shortest, 1, 1), 0.7, budget)?;
        for (own, driving) in [(1, 1), (2, 2), (4, 4), (2, long), (7, 4), (6, long)] {
            self.try_lags(
                &uniform(record.outputs(), delays, own, driving),
                0.7,
                budget,
            )?;
            if own == 2 {
                self.try_lags(&uniform(record.outputs(), &none, own, driving), 0.7, budget)?;
            }
        }
        loop {
            let from = best(&self.linear);
            for lags in neighbours(
                &self.linear[from].dynamics.structure.lags(),
                record.outputs(),
            ) {
                if from == best(&self.linear) {
                    self.try_lags(&lags, 1.0, budget)?;
                }
            }
            if from == best(&self.linear) {
                return Ok(());
            }
        }
    }

    fn try_lags(&mut self, lags: &[Lags], share: f64, budget: &mut Budget) -> Result<()> {
        if budget.is_within(share, &self.bench)?
            && let Some(structure) = self.structure(lags)
        {
            self.linear_on(structure)?;
        }
        Ok(())
    }
}
