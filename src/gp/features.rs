//! A kernel as a few features, for a caller that fits their weights by a loss of its own, and the
//! GP with that mean.

use super::basis::Basis;
use super::low_rank::Summary;
use super::pivots::{Pivots, box_points, data_points, stack};
use super::{Approximation, ApproximationInfo, ApproximationKind, Gp, Prior, Samples, Trend};
use crate::error::Result;
use crate::linalg::{Matrix, axpy, dot, solve_transposed, solve_upper};
use crate::progress::Progress;
use crate::random::Random;

/// The share of the noise variance that a basis may leave unexplained.
const NEGLIGIBLE: f64 = 0.01;

fn tolerance(prior: &Prior) -> f64 {
    (NEGLIGIBLE * prior.noise_variance() / prior.variance()).clamp(1e-11, 1e-2)
}

/// The features `R⁻ᵀk(Z, x)`, whose weights are standard normal under the prior. The prior's trend
/// is left out.
#[derive(Clone)]
pub(crate) struct Features {
    basis: Basis,
    factor: Matrix,
    /// Whether more basis points would add nothing.
    pub is_complete: bool,
}

impl Features {
    /// On at most `max_rank` of the rows of `x`.
    pub fn new(prior: &Prior, x: &Matrix, max_rank: usize) -> Option<Self> {
        let prior = Prior {
            trend: Trend::Zero,
            ..prior.clone()
        };
        let pivots = Pivots::choose(
            &prior,
            data_points(x, 1000, &mut Random::seeded(0)),
            tolerance(&prior),
            max_rank,
        );
        let is_complete = pivots.residual() <= tolerance(&prior);
        let basis = Basis::new(&prior, pivots.points);
        Some(Self {
            factor: basis.feature_factor()?,
            basis,
            is_complete,
        })
    }

    pub fn prior(&self) -> &Prior {
        &self.basis.prior
    }

    pub fn points(&self) -> &Matrix {
        &self.basis.points
    }

    pub fn rank(&self) -> usize {
        self.basis.rank()
    }

    /// Writes `k(Z, x)`, and the kernel's slopes for [`Self::slope`].
    pub fn evaluate(&self, x: &[f64], values: &mut [f64], slopes: &mut [f64]) {
        self.basis.kernel_column(x, values, slopes);
    }

    /// `∂(weightsᵀk(Z, x))/∂xᵢ`.
    pub fn slope(
        &self,
        x: &[f64],
        slopes: &[f64],
        i: usize,
        weights: &[f64],
        scratch: &mut [f64],
    ) -> f64 {
        self.basis
            .derivative(x, slopes, i, &mut scratch[..self.rank()]);
        dot(&weights[..self.rank()], scratch)
    }

    /// Turns columns that start with `k(Z, x)` into features.
    pub fn whiten(&self, columns: &mut [f64], stride: usize) {
        solve_transposed(&self.factor, columns, stride);
    }

    /// Turns weights on the features into weights on `k(Z, x)`.
    pub fn to_kernel_weights(&self, weights: &mut [f64]) {
        solve_upper(&self.factor, weights, weights.len());
    }
}

/// `level + slopesᵀ(x − x̄) + weightsᵀk(points, x)`, where `x̄` holds the means in the prior's frame.
pub(crate) struct GivenMean {
    pub level: f64,
    pub slopes: Vec<f64>,
    pub points: Matrix,
    pub weights: Vec<f64>,
}

impl Gp {
    /// The GP whose uncertainty is the posterior's on `samples`, and whose mean is the given one.
    pub fn with_mean(
        prior: &Prior,
        samples: Samples,
        mean: GivenMean,
        approximation: Approximation,
        progress: &mut Progress,
    ) -> Result<Option<Self>> {
        let (fitted, places) = match approximation {
            Approximation::Auto => (
                Self::on_points(prior, samples, &mean.points, progress)?,
                Vec::from_iter(0..mean.weights.len()),
            ),
            Approximation::None => {
                let (x, places) = substitute_nearest(prior, samples.x, &mean.points);
                (
                    Self::dense(
                        prior,
                        Samples {
                            x: &x,
                            y: samples.y,
                        },
                    ),
                    places,
                )
            }
        };
        Ok(fitted
            .filter(|gp| gp.log_likelihood.is_finite())
            .map(|mut gp| {
                let basis = &gp.posterior.basis;
                let mut weights = vec![0.0; basis.size()];
                places
                    .iter()
                    .zip(&mean.weights)
                    .for_each(|(&place, weight)| weights[place] += weight);
                if let Some((constant, linear)) = weights[basis.rank()..].split_first_mut() {
                    *constant = (mean.level - prior.level())
                        / (Prior::TREND_STD * prior.frame.output.scale());
                    axpy(linear, 1.0, &mean.slopes);
                    linear
                        .iter_mut()
                        .enumerate()
                        .for_each(|(i, weight)| *weight /= prior.trend_slope(i));
                }
                gp.posterior.weights = weights;
                gp
            }))
    }

    /// The basis is `points`, and a few more across the operating box, on which a controller can go
    /// on learning.
    fn on_points(
        prior: &Prior,
        samples: Samples,
        points: &Matrix,
        progress: &mut Progress,
    ) -> Result<Option<Self>> {
        const MORE: usize = 24;
        let random = &mut Random::seeded(0);
        let others = stack(
            &data_points(samples.x, 500, random),
            &box_points(prior, 300, random),
        );
        let pivots = Pivots::extend(
            prior,
            stack(points, &others),
            points.nrows(),
            tolerance(prior),
            points.nrows() + MORE,
        );
        let Some(mut summary) = Summary::new(Basis::new(prior, pivots.points), None) else {
            return Ok(None);
        };
        summary.add(samples, progress)?;
        let error = (summary.unexplained() / samples.len() as f64).sqrt();
        let approximation = ApproximationInfo {
            kind: ApproximationKind::Inducing,
            rank: summary.basis.rank(),
            error,
        };
        let jitter = summary.noise_variance() - prior.noise_variance();
        let posterior = summary.posterior();
        let gram = Some(summary.gram);
        Ok(posterior.map(|(posterior, log_likelihood)| Self {
            posterior,
            log_likelihood,
            jitter,
            approximation,
            gram,
        }))
    }
}

/// `x` with each of `points`, which are rounded copies of its rows, in place of its original; and
/// those places.
fn substitute_nearest(prior: &Prior, x: &Matrix, points: &Matrix) -> (Matrix, Vec<usize>) {
    let mut x = x.clone();
    let mut places = Vec::new();
    for point in 0..points.nrows() {
        let distance = |row: usize| -> f64 {
            (0..x.ncols())
                .map(|i| {
                    (x[(row, i)] - points[(point, i)]).abs() / prior.frame.regressors[i].scale()
                })
                .sum()
        };
        let nearest = (0..x.nrows()).fold(0, |best, row| {
            if distance(row) < distance(best) {
                row
            } else {
                best
            }
        });
        (0..x.ncols()).for_each(|i| x[(nearest, i)] = points[(point, i)]);
        places.push(nearest);
    }
    (x, places)
}
