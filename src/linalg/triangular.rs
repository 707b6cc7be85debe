//! Cholesky factors `A = RᵀR`, and solves with them. All rest on one forward substitution of four
//! columns at a time.

use super::simd::{axpy, dot, tile};
use super::{Matrix, column};
use std::ops::Range;

/// Solves rows `rows` of `RᵀX = B` in place, for columns of `B` that lie `stride` apart and are
/// zero above those rows.
fn substitute(factor: &[f64], size: usize, rows: Range<usize>, columns: &mut [f64], stride: usize) {
    let factor_column = |i: usize| &factor[i * size..][rows.start..=i];
    for group in columns.chunks_mut(4 * stride) {
        let count = group.len() / stride;
        let mut i = rows.start;
        while count == 4 && i + 1 < rows.end {
            let first = factor_column(i);
            let second = factor_column(i + 1);
            let done = i - rows.start;
            let solved = &group[rows.start..];
            let sums = tile(
                [
                    solved,
                    &solved[stride..],
                    &solved[2 * stride..],
                    &solved[3 * stride..],
                ],
                [first, second],
                done,
            );
            for (j, (of_first, of_second)) in sums[0].iter().zip(&sums[1]).enumerate() {
                let at = j * stride + i;
                group[at] = (group[at] - of_first) / first[done];
                group[at + 1] =
                    (group[at + 1] - of_second - second[done] * group[at]) / second[done + 1];
            }
            i += 2;
        }
        for x in group.chunks_mut(stride) {
            for i in i..rows.end {
                x[i] = (x[i] - dot(factor_column(i), &x[rows.start..i])) / factor[i * size + i];
            }
        }
    }
}

/// Solves `RᵀX = B` in place. Rows of `B` past the factor's size stay as they are.
pub fn solve_transposed(factor: &Matrix, columns: &mut [f64], stride: usize) {
    if stride > 0 {
        substitute(
            factor.as_slice(),
            factor.nrows(),
            0..factor.nrows(),
            columns,
            stride,
        );
    }
}

/// Solves `RX = B` in place. Rows of `B` past the factor's size stay as they are.
pub fn solve_upper(factor: &Matrix, columns: &mut [f64], stride: usize) {
    for x in columns.chunks_mut(stride.max(1)) {
        for i in (0..factor.nrows()).rev() {
            if x[i] != 0.0 {
                let (above, rest) = x.split_at_mut(i);
                rest[0] /= factor[(i, i)];
                axpy(above, -rest[0], column(factor, i));
            }
        }
    }
}

/// Replaces a symmetric matrix, of which the upper triangle is read, by `R`. `pivot` turns each
/// remaining diagonal entry into the one to use, or gives up.
pub fn cholesky(
    matrix: &mut Matrix,
    pivot: &mut dyn FnMut(usize, f64) -> Option<f64>,
) -> Option<()> {
    let size = matrix.nrows();
    let values = matrix.as_mut_slice();
    for first in (0..size).step_by(4) {
        let end = size.min(first + 4);
        let (done, rest) = values.split_at_mut(first * size);
        substitute(
            done,
            size,
            0..first,
            &mut rest[..(end - first) * size],
            size,
        );
        for j in first..end {
            let (done, rest) = values.split_at_mut(j * size);
            let x = &mut rest[..size];
            for i in first..j {
                x[i] = (x[i] - dot(&done[i * size..][..i], x)) / done[i * size + i];
            }
            x[j] = pivot(j, x[j] - dot(&x[..j], x))?.sqrt();
            x[j + 1..].fill(0.0);
        }
    }
    Some(())
}

/// Factorises `build() + jitter·I` with the first jitter that works, from `least` up to a millionth
/// of `scale`.
pub fn cholesky_with_jitter(
    build: &dyn Fn() -> Matrix,
    least: f64,
    scale: f64,
) -> Option<(Matrix, f64)> {
    let mut jitter = least;
    while jitter <= 1e-6 * scale {
        let mut matrix = build();
        // A pivot at the level of rounding would be accepted by luck, and ruin every solve.
        let smallest = 1e-15 * scale;
        let mut pivot = |_, value: f64| {
            Some(value + jitter).filter(|&value| value > smallest && value.is_finite())
        };
        if cholesky(&mut matrix, &mut pivot).is_some() {
            return Some((matrix, jitter));
        }
        jitter = (10.0 * jitter).max(1e-13 * scale).max(f64::MIN_POSITIVE);
    }
    None
}

/// `R⁻¹`.
pub fn invert_upper(factor: &Matrix) -> Matrix {
    let size = factor.nrows();
    let mut inverse = Matrix::identity(size, size);
    for (group, columns) in inverse
        .as_mut_slice()
        .chunks_mut(4 * size.max(1))
        .enumerate()
    {
        substitute(factor.as_slice(), size, 4 * group..size, columns, size);
    }
    inverse.transpose_mut();
    inverse
}
