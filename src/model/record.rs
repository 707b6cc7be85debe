//! The part of the logs that is examined closely, in standard deviations from each signal's mean.

use super::structure::Signal;
use super::{Role, Run, Structure};
use crate::gp::Spread;
use std::ops::Range;

/// Values are rounded to this, so that a log gives the same bits, and so the same choices, in any
/// units.
const RESOLUTION: f64 = 1.0 / 65_536.0;
/// A mean squared error below this is as good as none.
pub(super) const EXACT: f64 = 1e-8;
/// An output's hole of up to this many rows is bridged to start a prediction. It is never a target.
const LONGEST_BRIDGE: usize = 3;
/// A log that is too long is sampled in this many stretches.
const STRETCHES: usize = 4;

pub(super) struct Record {
    pub spreads: Vec<Spread>,
    /// A column a signal: the segments, one after another.
    pub columns: Vec<Vec<f64>>,
    /// The outputs' columns, with NaN where a hole was bridged.
    pub targets: Vec<Vec<f64>>,
    /// Unbroken stretches of rows.
    pub segments: Vec<Range<usize>>,
    /// For each output, the size past which a prediction has diverged.
    pub bounds: Vec<f64>,
    /// Whether no rows were left out for length.
    pub is_whole: bool,
}

/// Rows that are predicted in one go, from the measurements before them.
pub(super) type Window = Range<usize>;

impl Record {
    pub fn new(runs: &[Run], signals: &[Signal], max_rows: usize) -> Self {
        let outputs = signals
            .iter()
            .filter(|signal| signal.role == Role::Output)
            .count();
        let spreads: Vec<Spread> = signals.iter().map(|signal| signal.spread).collect();
        let bound =
            |spread: &Spread| standardised(spread.mean + 3.0 * (spread.max - spread.min), spread);
        let mut record = Self {
            columns: vec![Vec::new(); signals.len()],
            targets: vec![Vec::new(); outputs],
            segments: Vec::new(),
            bounds: spreads[..outputs].iter().map(bound).collect(),
            spreads,
            is_whole: true,
        };
        let unbroken: Vec<(&Run, Range<usize>)> = runs
            .iter()
            .flat_map(|run| {
                unbroken(run, outputs)
                    .into_iter()
                    .map(move |rows| (run, rows))
            })
            .collect();
        let total: usize = unbroken.iter().map(|(_, rows)| rows.len()).sum();
        let period = total.div_ceil(STRETCHES);
        let kept = max_rows / STRETCHES;
        record.is_whole = period <= kept;
        let mut seen = 0;
        for (run, rows) in unbroken {
            for row in rows.clone() {
                let phase = seen % period;
                seen += 1;
                if phase < kept {
                    record.push(
                        run,
                        row,
                        row == rows.start || (phase == 0 && !record.is_whole),
                    );
                }
            }
        }
        record
    }

    fn push(&mut self, run: &Run, row: usize, starts_segment: bool) {
        let end = self.len() + 1;
        match self.segments.last_mut() {
            Some(segment) if !starts_segment => segment.end = end,
            _ => self.segments.push(end - 1..end),
        }
        for (signal, (column, spread)) in run.columns.iter().zip(&self.spreads).enumerate() {
            // Only a segment's last row can lack an input, and there it predicts nothing.
            self.columns[signal].push(standardised(
                bridged(column, row).unwrap_or(spread.mean),
                spread,
            ));
            if let Some(targets) = self.targets.get_mut(signal) {
                targets.push(standardised(column[row], spread));
            }
        }
    }

    pub fn len(&self) -> usize {
        self.columns[0].len()
    }

    pub fn outputs(&self) -> usize {
        self.targets.len()
    }

    /// The rows that have `depth` rows before them.
    pub fn rows_after(&self, depth: usize) -> Vec<usize> {
        self.segments
            .iter()
            .flat_map(|segment| segment.start + depth..segment.end)
            .collect()
    }

    /// The largest depth up to `wanted` that leaves most rows to be predicted.
    pub fn affordable_depth(&self, wanted: usize) -> usize {
        let left = |depth: usize| {
            self.segments
                .iter()
                .map(|rows| rows.len().saturating_sub(depth))
                .sum::<usize>()
        };
        (2..=wanted)
            .rev()
            .find(|&depth| 4 * left(depth) >= 3 * left(1))
            .unwrap_or(1)
    }

    /// Cuts the rows of `within` that have `depth` rows before them into windows of at most
    /// `horizon` rows.
    pub fn windows(&self, within: &Range<usize>, depth: usize, horizon: usize) -> Vec<Window> {
        let mut windows = Vec::new();
        for segment in &self.segments {
            let rows = within.start.max(segment.start + depth)..within.end.min(segment.end);
            let count = rows.len().div_ceil(horizon);
            let edge = |index: usize| {
                rows.start + (index as u64 * rows.len() as u64 / count as u64) as usize
            };
            windows.extend((0..count).map(|index| edge(index)..edge(index + 1)));
        }
        windows
    }

    /// Whether row `next` and its regressors make a training pair: none of them is bridged.
    pub fn is_measured(&self, structure: &Structure, next: usize) -> bool {
        self.targets.iter().all(|targets| !targets[next].is_nan())
            && structure
                .feedback()
                .iter()
                .all(|read| !self.targets[read.signal][next - 1 - read.lag].is_nan())
    }

    /// The same for all rows outside `held_out`.
    pub fn windows_around(
        &self,
        held_out: &Range<usize>,
        depth: usize,
        horizon: usize,
    ) -> Vec<Window> {
        [0..held_out.start, held_out.end..self.len()]
            .iter()
            .flat_map(|rows| self.windows(rows, depth, horizon))
            .collect()
    }

    /// In the log's units. Rounding never takes a value past its range, where a formula such as
    /// `sqrt(x)` may end too.
    pub fn unscaled(&self, signal: usize, value: f64) -> f64 {
        let spread = &self.spreads[signal];
        let raw = spread.mean + spread.std * value;
        Some(raw.clamp(spread.min, spread.max))
            .filter(|near| (near - raw).abs() < RESOLUTION * spread.std)
            .unwrap_or(raw)
    }
}

fn standardised(value: f64, spread: &Spread) -> f64 {
    ((value - spread.mean) / spread.std / RESOLUTION).round() * RESOLUTION
}

/// The value, or across a short hole, the straight line.
fn bridged(column: &[f64], row: usize) -> Option<f64> {
    let is_known = |&at: &usize| !column[at].is_nan();
    let before = (row.saturating_sub(LONGEST_BRIDGE)..=row)
        .rev()
        .find(is_known)?;
    let after = (row..column.len().min(before + LONGEST_BRIDGE + 2)).find(is_known)?;
    Some(
        column[before]
            + (column[after] - column[before]) * (row - before) as f64
                / (after - before).max(1) as f64,
    )
}

/// The stretches of two rows or more in which every output is at hand, and every other signal but
/// on the last row.
fn unbroken(run: &Run, outputs: usize) -> Vec<Range<usize>> {
    let mut stretches = Vec::new();
    let mut start = 0;
    for row in 0..run.len() {
        let is_driven = run.columns[outputs..]
            .iter()
            .all(|column| !column[row].is_nan());
        let is_known = |column: &Vec<f64>| {
            !column[row].is_nan() || (is_driven && bridged(column, row).is_some())
        };
        let has_outputs = run.columns[..outputs].iter().all(is_known);
        if !is_driven || !has_outputs || row + 1 == run.len() {
            stretches
                .extend(Some(start..row + usize::from(has_outputs)).filter(|rows| rows.len() > 1));
            start = row + 1;
        }
    }
    stretches
}
