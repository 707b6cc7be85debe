//! The few dense kernels that decide the speed. nalgebra stores the matrices and does the rest; its
//! own products and factorisations use no SIMD in WebAssembly.
//!
//! Every matrix is column-major and every triangular factor is upper, so each inner loop is a dot
//! product of columns.

mod elimination;
mod exp;
mod panel;
mod products;
mod simd;
mod triangular;

pub use elimination::solve_in_place;
pub use exp::exp_of_negative;
pub use panel::Panels;
pub use products::{Block, gram, lower_gram, products, transposed_times};
pub use simd::{accumulate, axpy, copy, dot, multiply, sum_of, update};
pub use triangular::{
    cholesky, cholesky_with_jitter, invert_transposed, invert_upper, semidefinite_root,
    solve_transposed, solve_upper,
};

pub type Matrix = nalgebra::DMatrix<f64>;

#[inline(always)]
pub fn column(matrix: &Matrix, index: usize) -> &[f64] {
    &matrix.as_slice()[index * matrix.nrows()..][..matrix.nrows()]
}

pub fn column_mut(matrix: &mut Matrix, index: usize) -> &mut [f64] {
    let rows = matrix.nrows();
    &mut matrix.as_mut_slice()[index * rows..][..rows]
}

/// Makes a buffer so many zeros.
pub fn zero(buffer: &mut Vec<f64>, length: usize) {
    // `resize` writes one number at a time, and `fill` all at once.
    buffer.resize(length, 0.0);
    buffer.fill(0.0);
}

/// Makes a matrix one of zeros, in its own memory if it has that shape.
pub fn zero_matrix(matrix: &mut Matrix, rows: usize, columns: usize) {
    match matrix.shape() == (rows, columns) {
        true => matrix.as_mut_slice().fill(0.0),
        false => *matrix = Matrix::zeros(rows, columns),
    }
}

/// nalgebra's `clone_from` allocates.
pub fn copy_matrix(target: &mut Matrix, source: &Matrix) {
    match target.shape() == source.shape() {
        true => copy(target.as_mut_slice(), source.as_slice()),
        false => *target = source.clone(),
    }
}

/// `a`, unless `b` is larger. In WebAssembly `f64::max` is a call, which hot loops feel.
#[inline(always)]
pub fn larger(a: f64, b: f64) -> f64 {
    if b > a { b } else { a }
}

/// `a`, unless `b` is smaller.
#[inline(always)]
pub fn smaller(a: f64, b: f64) -> f64 {
    if b < a { b } else { a }
}

/// `matrix · vector`.
pub fn times(matrix: &Matrix, vector: &[f64]) -> Vec<f64> {
    let mut result = vec![0.0; matrix.nrows()];
    let term = |index: usize| (vector[index], column(matrix, index));
    accumulate(&mut result, vector.len(), term, |factor, x| factor * x);
    result
}

/// `matrixᵀ · vector`.
pub fn column_dots(matrix: &Matrix, vector: &[f64]) -> Vec<f64> {
    (0..matrix.ncols())
        .map(|index| dot(column(matrix, index), vector))
        .collect()
}

/// Solves `RᵀR·x = vector` in place.
pub fn solve_cholesky(factor: &Matrix, vector: &mut [f64]) {
    solve_transposed(factor, vector, vector.len());
    solve_upper(factor, vector, vector.len());
}

/// `ln det(RᵀR) / 2`.
pub fn half_log_determinant(factor: &Matrix) -> f64 {
    (0..factor.nrows()).map(|i| factor[(i, i)].ln()).sum()
}

#[cfg(test)]
mod tests;
