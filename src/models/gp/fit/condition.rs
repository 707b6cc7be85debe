//! Conditions a prior on data, in the cheapest form that keeps the answers.

use super::compress::{Compressed, approximate, compress, thin};
use crate::base::error::{Result, refuse};
use crate::base::limits::MAX_DENSE_ROWS;
use crate::base::linalg::{axpy, column_dots, dot, times};
use crate::base::progress::Progress;
use crate::models::gp::basis::Basis;
use crate::models::gp::dense::Dense;
use crate::models::gp::prior::gaussian_constant;
use crate::models::gp::settings::SETTINGS;
use crate::models::gp::{Approximation, ApproximationInfo, ApproximationKind, Gp, Prior, Samples};

impl Gp {
    /// `dense_rows` is the most rows for which a dense GP may be built.
    pub fn fit(
        prior: &Prior,
        samples: Samples,
        approximation: Approximation,
        dense_rows: usize,
        progress: &mut Progress,
    ) -> Result<Self> {
        let rows = samples.len();
        let max_rank = SETTINGS.max_rank.min(rows.saturating_sub(1));
        if approximation == Approximation::Auto
            && let Some(compressed) =
                compress(prior, samples, max_rank, &mut progress.part(0.0, 0.8))?
        {
            return Ok(Self::low_rank(compressed, ApproximationKind::Compressed));
        }
        let fitted = if rows <= dense_rows.min(MAX_DENSE_ROWS) {
            Self::dense(prior, samples)
        } else {
            let inducing = approximate(prior, samples, &mut progress.part(0.1, 1.0))?;
            inducing.map(|inducing| Self::low_rank(inducing, ApproximationKind::Inducing))
        };
        let has_weights = |gp: &Self| gp.posterior.weights.iter().all(|w| w.is_finite());
        match fitted {
            Some(gp) if gp.log_likelihood.is_finite() && has_weights(&gp) => Ok(gp),
            _ => refuse!(
                InvalidData,
                "The kernel matrix cannot be factorised with these hyperparameters. Raise \
                 noiseStd, or let them be learned."
            ),
        }
    }

    /// On as few of the training points as its own accuracy calls for. None if that is more than a basis
    /// may have.
    pub fn fit_thinned(
        prior: &Prior,
        samples: Samples,
        progress: &mut Progress,
    ) -> Result<Option<Self>> {
        let thinned = thin(prior, samples, progress)?;
        Ok(thinned.map(|it| Self::low_rank(it, ApproximationKind::Inducing)))
    }

    fn dense(prior: &Prior, samples: Samples) -> Option<Self> {
        let mut dense = Dense::factorise(Basis::new(prior, samples.x.clone()), 0.0)?;
        let log_likelihood = dense.condition(samples.y);
        let approximation = ApproximationInfo {
            kind: ApproximationKind::Dense,
            rank: samples.len(),
            error: 0.0,
        };
        Some(Self {
            posterior: dense.posterior,
            log_likelihood,
            jitter: dense.jitter,
            approximation,
            gram: None,
        })
    }

    fn low_rank(compressed: Compressed, kind: ApproximationKind) -> Self {
        let statistics = compressed.statistics;
        let jitter = statistics.noise_variance() - statistics.basis.prior.noise_variance();
        let (rank, error) = (statistics.basis.rank(), compressed.error);
        Self {
            posterior: compressed.posterior,
            log_likelihood: compressed.log_likelihood,
            jitter,
            approximation: ApproximationInfo { kind, rank, error },
            gram: Some(statistics.gram),
        }
    }
}

impl Dense {
    /// Sets the weights, and returns the log likelihood.
    fn condition(&mut self, targets: &[f64]) -> f64 {
        let posterior = &mut self.posterior;
        let centred = posterior.basis.prior.centred(targets);
        let whitened = column_dots(&posterior.explained, &centred);
        let mut of_trend = column_dots(&posterior.uncertain, &centred);
        of_trend.iter_mut().for_each(|value| *value = -*value);
        posterior.weights = times(&posterior.uncertain, &of_trend);
        let of_kernel = times(&posterior.explained, &whitened);
        axpy(&mut posterior.weights, 1.0, &of_kernel);
        let misfit = dot(&whitened, &whitened) - dot(&of_trend, &of_trend);
        -0.5 * misfit - self.half_log_determinant - gaussian_constant(targets.len())
    }
}
