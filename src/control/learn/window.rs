//! The rows that a refit may learn from: stretches around the latest moves.

use super::cues::Cues;
use super::settings::SETTINGS;
use crate::control::rows::Rows;
use crate::model::Run;
use crate::signals::Spread;
use std::ops::Range;

/// A row has each signal, then its sample's number, and last the samples since a move.
#[derive(Clone, Debug)]
pub(super) struct Window(pub Rows);

impl Window {
    pub fn new(signals: usize) -> Self {
        Self(Rows::new(signals + 2))
    }

    /// None unless it is of so many signals, and no row is later than this `sample`.
    pub fn load(saved: Vec<Option<f64>>, signals: usize, sample: u64) -> Option<Self> {
        let window = Self(Rows::load(saved, signals + 2, SETTINGS.window_rows[1])?);
        let samples = (0..window.len()).map(|row| window.sample(row));
        samples.chain([sample]).is_sorted().then_some(window)
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    fn signals(&self) -> usize {
        self.0.width() - 2
    }

    pub fn sample(&self, row: usize) -> u64 {
        self.0.at(row, self.signals()) as u64
    }

    pub fn age(&self, row: usize) -> usize {
        self.0.at(row, self.signals() + 1) as usize
    }

    /// Follows the `history`, whose newest row is of this `sample`. That is kept if it has an `age`,
    /// with so many rows that `lead` up to it, and at `most` so many in all.
    pub fn follow(
        &mut self,
        history: &Rows,
        sample: u64,
        age: Option<usize>,
        [lead, most]: [usize; 2],
    ) {
        let last = self.len().checked_sub(1).map(|row| self.sample(row));
        let skipped = last.map_or(sample, |last| sample.saturating_sub(last + 1));
        let earlier = history.len().saturating_sub(1);
        if last.is_some() && skipped == 0 && earlier > 0 {
            // Only now is it known what really acted.
            for (column, value) in history.row(earlier - 1).enumerate() {
                self.0.set_newest(column, value);
            }
        }
        let Some(age) = age.filter(|_| history.len() > 0) else {
            return;
        };
        for back in (0..=(skipped.min(lead as u64) as usize).min(earlier)).rev() {
            let age = if back == 0 { age } else { Cues::NEVER };
            let marks = [(sample - back as u64) as f64, age as f64];
            self.0.push(history.row(earlier - back).chain(marks), most);
        }
    }

    /// The rows from this sample on.
    pub fn since(&self, sample: u64) -> Range<usize> {
        let earlier = (0..self.len()).rev().find(|&row| self.sample(row) < sample);
        earlier.map_or(0, |row| row + 1)..self.len()
    }

    /// Drops the rows from this sample on.
    pub fn forget_since(&mut self, sample: u64) {
        self.0.keep(0..self.since(sample).start);
    }

    pub fn part(&self, rows: Range<usize>) -> Self {
        let mut part = self.clone();
        part.0.keep(rows);
        part
    }

    /// How many of these rows are within the `reach` of a move.
    pub fn stirred(&self, rows: Range<usize>, reach: usize) -> usize {
        rows.filter(|&row| self.age(row) < reach).count()
    }

    /// The unbroken stretches among these rows.
    pub fn stretches(&self, rows: Range<usize>) -> Vec<Range<usize>> {
        let mut stretches: Vec<Range<usize>> = Vec::new();
        for row in rows {
            match stretches.last_mut() {
                Some(last) if self.sample(row) == self.sample(row - 1) + 1 => last.end += 1,
                _ => stretches.push(row..row + 1),
            }
        }
        stretches
    }

    pub fn runs(&self) -> Vec<Run> {
        let each = self.stretches(0..self.len()).into_iter();
        each.map(|rows| self.0.run(rows, self.signals())).collect()
    }

    /// Of each signal. None if one has no value.
    pub fn spreads(&self) -> Option<Vec<Spread>> {
        let of = |signal| {
            Spread::of(
                self.0
                    .column(signal, 0..self.len())
                    .filter(|it| !it.is_nan()),
            )
        };
        let spreads = Vec::from_iter((0..self.signals()).map(of));
        spreads.iter().all(Spread::is_sound).then_some(spreads)
    }
}
