//! Eight columns interleaved row by row. A product with them loads each number once for several
//! sums, all from one address, and never adds across lanes.

use std::ops::Range;
use wide::f64x2;

/// Two rows of sums then take eight of the sixteen vector registers.
pub(super) const WIDTH: usize = 8;

/// One entry of each column.
#[derive(Clone, Copy, Default)]
pub(super) struct Row([f64x2; WIDTH / 2]);

impl Row {
    #[inline(always)]
    pub fn entries(&self) -> &[f64; WIDTH] {
        bytemuck::cast_ref(&self.0)
    }

    #[inline(always)]
    pub fn entries_mut(&mut self) -> &mut [f64; WIDTH] {
        bytemuck::cast_mut(&mut self.0)
    }

    /// `self + factor · other`.
    #[inline(always)]
    pub fn plus(self, factor: f64, other: &Self) -> Self {
        let factor = f64x2::splat(factor);
        Self(std::array::from_fn(|i| self.0[i] + factor * other.0[i]))
    }

    /// `(self − known) / pivot`: a step of substitution.
    #[inline(always)]
    pub fn solved(self, known: Self, pivot: f64) -> Self {
        let pivot = f64x2::splat(pivot);
        Self(std::array::from_fn(|i| (self.0[i] - known.0[i]) / pivot))
    }
}

/// Fills `panel` with these rows of up to [`WIDTH`] columns that lie `stride` apart. Columns that
/// are missing are zero.
pub(super) fn pack(panel: &mut Vec<Row>, columns: &[f64], stride: usize, rows: Range<usize>) {
    panel.clear();
    panel.resize(rows.len(), Row::default());
    for (lane, column) in (0..WIDTH).zip(columns.chunks(stride.max(1))) {
        for (row, &value) in panel.iter_mut().zip(&column[rows.clone()]) {
            row.entries_mut()[lane] = value;
        }
    }
}

/// The reverse of [`pack`], for the rows from `first` on.
pub(super) fn unpack(panel: &[Row], columns: &mut [f64], stride: usize, first: usize) {
    for (lane, column) in (0..WIDTH).zip(columns.chunks_mut(stride)) {
        for (row, value) in panel.iter().zip(&mut column[first..]) {
            *value = row.entries()[lane];
        }
    }
}

/// `Σ aₖ·panelₖ` and `Σ bₖ·panelₖ`.
#[inline(always)]
pub(super) fn two_sums(panel: &[Row], a: &[f64], b: &[f64]) -> [Row; 2] {
    let a = &a[..panel.len()];
    let b = &b[..panel.len()];
    let mut of_a = Row::default();
    let mut of_b = Row::default();
    for ((row, &a), &b) in panel.iter().zip(a).zip(b) {
        of_a = of_a.plus(a, row);
        of_b = of_b.plus(b, row);
    }
    [of_a, of_b]
}
