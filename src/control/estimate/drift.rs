//! How the offsets wander: the disturbance model.
//!
//! Most loads act as an input does: a draught, a leak, a push. So the offsets take a random walk
//! along the inputs' own effect on the values. That suits stable, integrating and unstable plants
//! alike, where an offset on the reading suits only the first. A smaller walk in every direction
//! covers other loads and the model's own error. This is the input disturbance model of offset-free
//! MPC (Pannocchia and Rawlings, AIChE Journal 49(2), 2003).

use super::settings::SETTINGS;
use crate::base::linalg::{Matrix, axpy, column, column_mut, copy_matrix, zero_matrix};
use crate::dynamics::{Shape, Tangent};

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Drift {
    /// How far a load wanders in a sample, in standard deviations of an input.
    pub rate: f64,
    /// For each value, the mean square of the inputs' effect on it across the operating range.
    pub effects: Vec<f64>,
}

/// What [`Drift::directions`] works in.
#[derive(Clone, Debug, Default)]
pub(crate) struct Walk {
    pub(super) covariance: Matrix,
    slopes: Matrix,
    /// N, and then W⁻¹N.
    cancelled: Matrix,
    weighted: Matrix,
    /// NᵀW⁻¹N, and then (NᵀW⁻¹N)⁻¹Nᵀ.
    inner: Matrix,
    shares: Matrix,
    square: Matrix,
}

impl Drift {
    /// [`Self::effects`], from tangents across the operating range.
    pub fn typical_effects(shape: &Shape, tangents: &[Tangent]) -> Vec<f64> {
        let mut effects = vec![0.0; shape.values];
        for tangent in tangents {
            for (index, slope) in tangent.jacobian.iter().enumerate() {
                if shape.channel_read(index % shape.arguments()) >= shape.values {
                    effects[index / shape.arguments()] += slope * slope / tangents.len() as f64;
                }
            }
        }
        // A value that no input moves directly still has an error of its own.
        let least = 1e-4 * effects.iter().copied().fold(1e-12, f64::max);
        effects.iter().map(|effect| effect.max(least)).collect()
    }

    /// The covariance of one step of the walk at a rate of 1, in the values' standard deviations.
    pub fn directions<'a>(
        &self,
        shape: &Shape,
        tangent: &Tangent,
        walk: &'a mut Walk,
    ) -> &'a Matrix {
        tangent.write_by_levels(shape, &mut walk.slopes);
        zero_matrix(&mut walk.covariance, shape.values, shape.values);
        for (value, effect) in self.effects.iter().enumerate() {
            let own = column_mut(&mut walk.covariance, value);
            for input in 0..shape.inputs {
                let slopes = column(&walk.slopes, shape.values + input);
                axpy(own, slopes[value], slopes);
            }
            own[value] += SETTINGS.other_loads * effect;
        }
        if shape.values > shape.outputs {
            walk.drop_unseen(shape);
        }
        &walk.covariance
    }
}

impl Walk {
    /// An offset that a shift of the hidden states cancels never shows in a reading, and its
    /// variance would grow without end. With those shifts as the columns of N, the walk W keeps
    /// only W − N(NᵀW⁻¹N)⁻¹Nᵀ. Where that cannot be computed, it stays whole.
    fn drop_unseen(&mut self, shape: &Shape) -> Option<()> {
        let (values, hidden) = (shape.values, shape.values - shape.outputs);
        zero_matrix(&mut self.cancelled, values, hidden);
        zero_matrix(&mut self.shares, hidden, values);
        for (state, channel) in (shape.outputs..values).enumerate() {
            for value in 0..values {
                let entry = f64::from(value == channel) - self.slopes[(value, channel)];
                (self.cancelled[(value, state)], self.shares[(state, value)]) = (entry, entry);
            }
        }
        copy_matrix(&mut self.square, &self.covariance);
        copy_matrix(&mut self.weighted, &self.cancelled);
        solve_definite(&mut self.square, &mut self.weighted)?;
        write_product(&mut self.inner, &self.shares, &self.weighted);
        solve_definite(&mut self.inner, &mut self.shares)?;
        write_product(&mut self.square, &self.cancelled, &self.shares);
        // The sliver that is left keeps rounding from making the difference indefinite.
        axpy(
            self.covariance.as_mut_slice(),
            -(1.0 - 1e-9),
            self.square.as_slice(),
        );
        Some(())
    }
}

/// `right ← matrix⁻¹·right`. It spoils the `matrix`.
fn solve_definite(matrix: &mut Matrix, right: &mut Matrix) -> Option<()> {
    let factor = std::mem::take(matrix).cholesky()?;
    factor.solve_mut(right);
    *matrix = factor.unpack_dirty();
    Some(())
}

fn write_product(product: &mut Matrix, a: &Matrix, b: &Matrix) {
    zero_matrix(product, a.nrows(), b.ncols());
    for j in 0..b.ncols() {
        for (k, &factor) in column(b, j).iter().enumerate() {
            axpy(column_mut(product, j), factor, column(a, k));
        }
    }
}
