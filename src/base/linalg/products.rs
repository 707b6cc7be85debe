//! Matrix products of the form `AᵀB`.

use super::panel::{WIDTH, pack, two_sums};
use super::simd::tile;
use super::{Matrix, column};
use crate::base::parallel;
use std::ops::Range;

/// Columns of equal length that lie `stride` apart.
#[derive(Clone, Copy)]
pub struct Block<'a> {
    pub values: &'a [f64],
    pub stride: usize,
    pub columns: usize,
}

impl<'a> Block<'a> {
    /// Past the last column it repeats that one, so that a tile at the edge needs no code of its
    /// own.
    #[inline(always)]
    fn column(&self, index: usize) -> &'a [f64] {
        &self.values[index.min(self.columns - 1) * self.stride..]
    }
}

impl<'a> From<&'a Matrix> for Block<'a> {
    fn from(matrix: &'a Matrix) -> Self {
        Self {
            values: matrix.as_slice(),
            stride: matrix.nrows(),
            columns: matrix.ncols(),
        }
    }
}

/// Writes `aᵢ · bⱼ` to `result[i + j · stride]`. With `upper`, the zeros below `a`'s diagonal are
/// skipped. `a` is read once, however many columns `b` has.
pub fn products(a: Block, upper: bool, b: Block, result: &mut [f64], stride: usize) {
    for i in (0..a.columns).step_by(4) {
        let length = if upper { a.stride.min(i + 4) } else { a.stride };
        four_rows(a, i, b, length, result, stride);
    }
}

fn four_rows(a: Block, i: usize, b: Block, length: usize, result: &mut [f64], stride: usize) {
    let left = [
        a.column(i),
        a.column(i + 1),
        a.column(i + 2),
        a.column(i + 3),
    ];
    let rows = (a.columns - i).min(4);
    for pair in 0..b.columns.div_ceil(2) {
        let j = 2 * pair;
        let sums = tile(left, [b.column(j), b.column(j + 1)], length);
        put(&mut result[i + j * stride..], sums[0], rows);
        if j + 1 < b.columns {
            put(&mut result[i + (j + 1) * stride..], sums[1], rows);
        }
    }
}

#[inline(always)]
fn put(target: &mut [f64], column: [f64; 4], rows: usize) {
    match target.first_chunk_mut::<4>() {
        Some(target) if rows == 4 => *target = column,
        _ => target[..rows].copy_from_slice(&column[..rows]),
    }
}

/// `AᵀB`.
pub fn transposed_times(a: &Matrix, b: &Matrix) -> Matrix {
    by_panels(a, b, |_| (0, b.ncols()))
}

/// `AᵀA`.
pub fn gram(a: &Matrix) -> Matrix {
    mirrored(by_panels(a, a, |first| (0, first + WIDTH)))
}

/// `AᵀA` for a lower triangular `A`.
pub fn lower_gram(a: &Matrix) -> Matrix {
    mirrored(by_panels(a, a, |first| (first, first + WIDTH)))
}

fn mirrored(mut lower: Matrix) -> Matrix {
    lower.fill_upper_triangle_with_lower_triangle();
    lower
}

/// Part of `AᵀB`. For the panel of `A` that begins at a given column, `extent` says above which
/// row it is zero, and how many columns of `B` are wanted.
fn by_panels(a: &Matrix, b: &Matrix, extent: impl Fn(usize) -> (usize, usize) + Sync) -> Matrix {
    /// The multiplications that are worth another thread's waking, and the columns that it takes at a time.
    const SHARED_WORK: usize = 1 << 20;
    const SHARED_COLUMNS: usize = 32;
    let count = b.ncols();
    if !parallel::is_shared() || a.len() * count < SHARED_WORK {
        return Matrix::from_vec(a.ncols(), count, by_panels_in(a, b, 0..count, &extent));
    }
    let parts = parallel::map(count.div_ceil(SHARED_COLUMNS), &|part| {
        let first = part * SHARED_COLUMNS;
        by_panels_in(a, b, first..count.min(first + SHARED_COLUMNS), &extent)
    });
    Matrix::from_vec(a.ncols(), count, parts.concat())
}

/// These `columns` of it.
fn by_panels_in(
    a: &Matrix,
    b: &Matrix,
    columns: Range<usize>,
    extent: &dyn Fn(usize) -> (usize, usize),
) -> Vec<f64> {
    let rows = a.nrows();
    let size = a.ncols();
    let mut result = vec![0.0; size * columns.len()];
    let mut panel = Vec::with_capacity(rows);
    for first in (0..size).step_by(WIDTH) {
        let (top, wanted) = extent(first);
        let wanted = wanted.min(columns.end);
        if wanted <= columns.start {
            continue;
        }
        let width = WIDTH.min(size - first);
        pack(&mut panel, &a.as_slice()[first * rows..], rows, top..rows);
        for j in (columns.start..wanted).step_by(2) {
            let pair = [j, (j + 1).min(wanted - 1)];
            let [left, right] = pair.map(|j| &column(b, j)[top..]);
            for (j, sums) in pair.into_iter().zip(two_sums(&panel, left, right)) {
                let target = &mut result[(j - columns.start) * size + first..];
                match target.first_chunk_mut::<WIDTH>() {
                    Some(target) if width == WIDTH => *target = *sums.entries(),
                    _ => target[..width].copy_from_slice(&sums.entries()[..width]),
                }
            }
        }
    }
    result
}
