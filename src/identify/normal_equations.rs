//! `[J e]ᵀ[J e]`, for the weighted errors `e` and the predictions' Jacobian `J` by the parameters.

use crate::base::linalg::{Matrix, axpy, column_mut, gram};
use crate::base::parallel;
use crate::base::random::Random;

/// Rows of the Jacobian that are squared at a time: enough for fast products, few for the cache.
const CHUNK: usize = 128;

pub(super) struct NormalEquations {
    /// `JᵀJ` of the chunks so far, and the last column of the whole.
    curvature: Matrix,
    slopes: Vec<f64>,
    chunk: Matrix,
    /// Chunks that wait until other threads are free to square them.
    waiting: Vec<Matrix>,
    /// The sum of the rows that are next to enter the chunk.
    pending: Vec<f64>,
    rows: usize,
    merged: usize,
    signs: Random,
}

impl NormalEquations {
    /// Each `merged` rows of `J` are summed with random signs before they are squared. That keeps the
    /// mean of `JᵀJ` and misses no rare row, at a share of the work (Clarkson and Woodruff, Low rank
    /// approximation and regression in input sparsity time, 2013). `Jᵀe` stays exact, and so does the
    /// optimum.
    pub fn new(parameters: usize, merged: usize) -> Self {
        Self {
            curvature: Matrix::zeros(parameters, parameters),
            slopes: vec![0.0; parameters + 1],
            chunk: Matrix::zeros(CHUNK, parameters),
            waiting: Vec::new(),
            pending: vec![0.0; parameters],
            rows: 0,
            merged,
            signs: Random::seeded(0),
        }
    }

    pub fn add(&mut self, gradient: &[f64], error: f64, weight: f64) {
        axpy(&mut self.slopes, weight * error, gradient);
        self.slopes[gradient.len()] += weight * error * error;
        let scale = weight.sqrt().copysign(self.signs.uniform(-1.0, 1.0));
        axpy(&mut self.pending, scale, gradient);
        self.rows += 1;
        if self.rows.is_multiple_of(self.merged) {
            self.enter_pending();
        }
        if self.rows == CHUNK * self.merged {
            self.square_chunk();
        }
    }

    pub fn finish(mut self) -> Matrix {
        if !self.rows.is_multiple_of(self.merged) {
            self.enter_pending();
        }
        self.square_chunk();
        for square in parallel::map(self.waiting.len(), &|at| gram(&self.waiting[at])) {
            axpy(self.curvature.as_mut_slice(), 1.0, square.as_slice());
        }
        let count = self.pending.len();
        let mut all = self.curvature.resize(count + 1, count + 1, 0.0);
        column_mut(&mut all, count).copy_from_slice(&self.slopes);
        (0..count).for_each(|at| all[(count, at)] = self.slopes[at]);
        all
    }

    fn enter_pending(&mut self) {
        let row = &mut self.chunk.as_mut_slice()[(self.rows - 1) / self.merged..];
        for (entry, pending) in row.iter_mut().step_by(CHUNK).zip(&mut self.pending) {
            *entry = std::mem::take(pending);
        }
    }

    fn square_chunk(&mut self) {
        let filled = std::mem::take(&mut self.rows).div_ceil(self.merged);
        self.chunk.rows_mut(filled, CHUNK - filled).fill(0.0);
        match parallel::is_shared() {
            true => self.waiting.push(self.chunk.clone()),
            false => axpy(
                self.curvature.as_mut_slice(),
                1.0,
                gram(&self.chunk).as_slice(),
            ),
        }
    }
}

#[test]
fn merged_rows_keep_the_slopes_and_a_rare_row_exactly_and_the_curvature_nearly() {
    let mut random = Random::seeded(1);
    let entry = |row, at| match at {
        2 => f64::from(row == 777),
        _ => (row as f64 / 50.0).sin() + 0.3 * random.normal(),
    };
    let table = Matrix::from_fn(10_001, 4, entry);
    let truth = table.transpose() * &table * 2.0;
    for (merged, tolerance) in [(1, 1e-12), (4, 0.1)] {
        let mut equations = NormalEquations::new(3, merged);
        for row in table.row_iter() {
            equations.add(&[row[0], row[1], row[2]], row[3], 2.0);
        }
        let error = equations.finish() - &truth;
        assert!(error.norm() < tolerance * truth.norm());
        assert!(error.column(3).norm() + error[(2, 2)].abs() < 1e-12 * truth.norm());
    }
}
