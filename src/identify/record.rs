//! The part of the logs that is examined closely, in standard deviations from each signal's mean.

use super::sample::sample;
use crate::signals::Spread;
use std::ops::Range;

/// Values are rounded to this, so that a log gives the same bits, and so the same choices, in any
/// units.
const RESOLUTION: f64 = 1.0 / 262_144.0;
/// A mean squared error below this is as good as none.
pub(crate) const EXACT: f64 = 1e-11;
/// The longest hole that is bridged by a straight line. A bridged output only starts a prediction
/// and is never a target, but a bridged drive is believed.
const OUTPUT_BRIDGE: usize = 30;
const DRIVE_BRIDGE: usize = 3;
/// A drive that moved by more standard deviations than this in a hole did so at an unknown time.
const DRIVE_STEP: f64 = 0.2;
/// The parts of a record. Each is held out in turn.
pub(super) const FOLDS: usize = 4;

/// A log: a column a signal, with NaN for a missing value.
pub(crate) type Log<'a> = &'a [Vec<f64>];

pub(crate) struct Record {
    pub spreads: Vec<Spread>,
    /// A column a signal: the segments, one after another.
    pub columns: Vec<Vec<f64>>,
    /// The outputs' columns, with NaN where a hole was bridged.
    pub targets: Vec<Vec<f64>>,
    /// The drives' columns again, row by row.
    drives: Vec<f64>,
    /// Unbroken stretches of rows.
    pub segments: Vec<Range<usize>>,
    /// For each row, its log and its row there.
    pub origins: Vec<(usize, usize)>,
    /// Of the logs' rows. Below 1, some were left out for length.
    pub share: f64,
}

/// Rows that are predicted in one go, by a filter that starts on an earlier row.
#[derive(Clone, Debug)]
pub(crate) struct Window {
    pub start: usize,
    pub rows: Range<usize>,
}

/// How to cut a record into windows.
#[derive(Clone, Copy)]
pub(crate) struct Cut {
    /// The rows that the model reads.
    pub depth: usize,
    /// The rows at a segment's start that are not predicted. At least `depth`.
    pub lead: usize,
    /// The most rows in a window.
    pub length: usize,
}

impl Cut {
    /// Whole segments, in which each row is predicted from those before it.
    pub fn filtered(depth: usize) -> Self {
        Self {
            depth,
            lead: depth,
            length: usize::MAX,
        }
    }
}

impl Record {
    /// Rows that a filter is given to find the state, where there are so many.
    pub const WARM_UP: usize = 32;

    pub fn new(logs: &[Log], spreads: &[Spread], outputs: usize, max_rows: usize) -> Self {
        let mut record = Self {
            spreads: spreads.to_vec(),
            columns: vec![Vec::new(); spreads.len()],
            targets: vec![Vec::new(); outputs],
            drives: Vec::new(),
            segments: Vec::new(),
            origins: Vec::new(),
            share: 1.0,
        };
        let mut stretches = Vec::new();
        for (index, log) in logs.iter().enumerate() {
            stretches.extend(record.unbroken(log).into_iter().map(|rows| (index, rows)));
        }
        let rows = Vec::from_iter(
            stretches
                .iter()
                .flat_map(|(index, rows)| rows.clone().map(|row| (*index, row))),
        );
        let is_first = Vec::from_iter(
            stretches
                .iter()
                .flat_map(|(_, rows)| rows.clone().map(|row| row == rows.start)),
        );
        let mut last_end = usize::MAX;
        for kept in sample(logs, &rows, outputs, max_rows) {
            for place in kept.clone() {
                let starts_segment = is_first[place] || place == kept.start && place != last_end;
                record.push(logs[rows[place].0], rows[place], starts_segment);
            }
            last_end = kept.end;
        }
        record.share = record.len() as f64 / rows.len().max(1) as f64;
        record
    }

    fn push(&mut self, log: Log, origin: (usize, usize), starts_segment: bool) {
        let end = self.len() + 1;
        match self.segments.last_mut() {
            Some(segment) if !starts_segment => segment.end = end,
            _ => self.segments.push(end - 1..end),
        }
        self.origins.push(origin);
        for (signal, column) in log.iter().enumerate() {
            let spread = &self.spreads[signal];
            // Only a segment's last row can lack a drive, and there it predicts nothing.
            let value = self.bridged(log, signal, origin.1).unwrap_or(spread.mean);
            let value = standardised(value, spread);
            self.columns[signal].push(value);
            match self.targets.get_mut(signal) {
                Some(targets) => targets.push(standardised(column[origin.1], spread)),
                None => self.drives.push(value),
            }
        }
    }

    /// The value, or across a hole that can be bridged, the straight line.
    fn bridged(&self, log: Log, signal: usize, row: usize) -> Option<f64> {
        let column = &log[signal];
        let is_output = signal < self.outputs();
        let longest = if is_output {
            OUTPUT_BRIDGE
        } else {
            DRIVE_BRIDGE
        };
        let is_known = |&at: &usize| !column[at].is_nan();
        let before = (row.saturating_sub(longest)..=row).rev().find(is_known)?;
        let after = (row..column.len().min(before + longest + 2)).find(is_known)?;
        let change = column[after] - column[before];
        (is_output || change.abs() <= DRIVE_STEP * self.spreads[signal].std).then(|| {
            column[before] + change * (row - before) as f64 / (after - before).max(1) as f64
        })
    }

    /// The stretches of two rows or more in which every output is at hand, and every drive but on
    /// the last row. A row with no reading and a missing drive may be a gap of any length.
    fn unbroken(&self, log: Log) -> Vec<Range<usize>> {
        let (outputs, drives) = log.split_at(self.outputs());
        let mut stretches = Vec::new();
        let mut start = 0;
        for row in 0..log[0].len() {
            let is_missing = |column: &Vec<f64>| column[row].is_nan();
            // An input that was logged on the row of its effect has moved one row up.
            let lacks_drive =
                |column: &Vec<f64>| is_missing(column) || column[row.max(1) - 1].is_nan();
            let is_gap = outputs.iter().all(is_missing) && drives.iter().all(lacks_drive);
            let is_known = |signal| !is_gap && self.bridged(log, signal, row).is_some();
            let has_outputs = (0..outputs.len()).all(is_known);
            if !has_outputs || !(outputs.len()..log.len()).all(is_known) || row + 1 == log[0].len()
            {
                let rows = start..row + usize::from(has_outputs);
                stretches.extend((rows.len() > 1).then_some(rows));
                start = row + 1;
            }
        }
        stretches
    }

    pub fn len(&self) -> usize {
        self.origins.len()
    }

    pub fn fold(&self, index: usize) -> Range<usize> {
        index * self.len() / FOLDS..(index + 1) * self.len() / FOLDS
    }

    /// As [`Spread::turns`], in standard deviations.
    pub fn turns(&self, signal: usize, value: f64) -> f64 {
        let spread = &self.spreads[signal];
        spread.turns(spread.mean + spread.std * value) / spread.std
    }

    pub fn outputs(&self) -> usize {
        self.targets.len()
    }

    /// What acted from the row before this one.
    pub fn drives_into(&self, row: usize) -> &[f64] {
        let count = self.columns.len() - self.outputs();
        &self.drives[(row - 1) * count..][..count]
    }

    /// The signals up to a row, as `Dynamics::start` reads them.
    pub fn past(&self, row: usize) -> impl Fn(usize, usize) -> f64 {
        move |signal, age| {
            let age = age + usize::from(signal >= self.outputs());
            self.columns[signal][row.saturating_sub(age)]
        }
    }

    /// The rows that have `depth` rows before them.
    pub fn rows_after(&self, depth: usize) -> Vec<usize> {
        let each = self.segments.iter();
        each.flat_map(|segment| segment.start + depth..segment.end)
            .collect()
    }

    /// The largest depth up to `wanted` that leaves most rows to be predicted.
    pub fn affordable_depth(&self, wanted: usize) -> usize {
        let left = |depth: usize| -> usize {
            self.segments
                .iter()
                .map(|rows| rows.len().saturating_sub(depth))
                .sum()
        };
        (2..=wanted)
            .rev()
            .find(|&depth| 4 * left(depth) >= 3 * left(1))
            .unwrap_or(1)
    }

    /// The windows that predict the rows of `within`.
    pub fn windows(&self, within: &Range<usize>, cut: Cut) -> Vec<Window> {
        let is_read = |&row: &usize| self.targets.iter().all(|targets| !targets[row].is_nan());
        // A sample's stretches start anywhere, and a filter's first errors there would outweigh all
        // the others of a good model. So long a log can spare those rows.
        let spared = usize::from(self.share < 1.0) * Self::WARM_UP;
        let lead = cut.lead.max(self.affordable_depth(spared));
        let mut windows = Vec::new();
        for segment in &self.segments {
            let rows = within.start.max(segment.start + lead)..within.end.min(segment.end);
            let count = rows.len().div_ceil(cut.length);
            let edge = |index: usize| {
                rows.start + (index as u64 * rows.len() as u64 / count as u64) as usize
            };
            for index in 0..count {
                let earliest = edge(index).saturating_sub(Self::WARM_UP);
                let earliest = earliest.max(segment.start + cut.depth - 1);
                let start = (earliest..edge(index)).find(is_read).unwrap_or(earliest);
                windows.push(Window {
                    start,
                    rows: edge(index)..edge(index + 1),
                });
            }
        }
        windows
    }

    pub fn all_windows(&self, cut: Cut) -> Vec<Window> {
        self.windows(&(0..self.len()), cut)
    }
}

fn standardised(value: f64, spread: &Spread) -> f64 {
    ((value - spread.mean) / spread.std / RESOLUTION).round() * RESOLUTION
}
