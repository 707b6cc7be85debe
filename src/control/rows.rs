//! The latest rows of a log, in bounded memory.

use crate::base::limits::MAX_MAGNITUDE;
use crate::model::Run;
use std::collections::VecDeque;
use std::ops::Range;

/// Oldest first. NaN is a missing value.
#[derive(Clone, Debug, Default)]
pub(crate) struct Rows {
    width: usize,
    values: VecDeque<f64>,
}

impl Rows {
    pub fn new(width: usize) -> Self {
        Self {
            width,
            values: VecDeque::new(),
        }
    }

    pub fn width(&self) -> usize {
        self.width
    }

    pub fn len(&self) -> usize {
        self.values.len() / self.width.max(1)
    }

    pub fn at(&self, row: usize, column: usize) -> f64 {
        self.values[row * self.width + column]
    }

    /// Of the row that is `age` before the newest.
    pub fn latest(&self, age: usize, column: usize) -> Option<f64> {
        Some(self.at(self.len().checked_sub(1 + age)?, column))
    }

    /// Does nothing if there is no row.
    pub fn set_newest(&mut self, column: usize, value: f64) {
        if let Some(row) = self.len().checked_sub(1) {
            self.values[row * self.width + column] = value;
        }
    }

    pub fn row(&self, row: usize) -> impl Iterator<Item = f64> + Clone {
        self.values
            .range(row * self.width..(row + 1) * self.width)
            .copied()
    }

    pub fn column(&self, column: usize, rows: Range<usize>) -> impl Iterator<Item = f64> + Clone {
        rows.map(move |row| self.at(row, column))
    }

    /// Drops the oldest, until there are at `most` so many.
    pub fn push(&mut self, row: impl IntoIterator<Item = f64>, most: usize) {
        let dropped = (self.len() + 1).saturating_sub(most);
        self.values.drain(..dropped * self.width);
        self.values.extend(row.into_iter().take(self.width));
    }

    /// Keeps only these.
    pub fn keep(&mut self, rows: Range<usize>) {
        self.values.truncate(rows.end * self.width);
        self.values.drain(..rows.start * self.width);
    }

    /// Of the first so many `columns`.
    pub fn run(&self, rows: Range<usize>, columns: usize) -> Run {
        let column = |index| self.column(index, rows.clone()).collect();
        Run {
            columns: (0..columns).map(column).collect(),
        }
    }

    /// JSON has no NaN.
    pub fn save(&self) -> Vec<Option<f64>> {
        let each = self.values.iter();
        each.map(|&value| Some(value).filter(|it| !it.is_nan()))
            .collect()
    }

    /// None unless they are at `most` so many whole rows.
    pub fn load(saved: Vec<Option<f64>>, width: usize, most: usize) -> Option<Self> {
        let fits = saved.len().is_multiple_of(width)
            && saved.len() <= most * width
            && saved
                .iter()
                .flatten()
                .all(|it| it.abs() <= 10.0 * MAX_MAGNITUDE);
        let values = saved.into_iter().map(|it| it.unwrap_or(f64::NAN));
        fits.then(|| Self {
            width,
            values: values.collect(),
        })
    }
}
