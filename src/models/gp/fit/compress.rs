//! Finds the smallest basis that gives the dense GP's answers over the operating box, and measures
//! how well it does.

use crate::base::error::Result;
use crate::base::linalg::Matrix;
use crate::base::progress::Progress;
use crate::base::random::Random;
use crate::models::gp::basis::{Basis, row};
use crate::models::gp::low_rank::SufficientStatistics;
use crate::models::gp::pivots::{
    Pivots, covering_pivots, covering_points, data_pivots, data_points,
};
use crate::models::gp::settings::SETTINGS;
use crate::models::gp::{Posterior, Prior, Samples};

pub(super) struct Compressed {
    pub statistics: SufficientStatistics,
    pub posterior: Posterior,
    pub log_likelihood: f64,
    pub error: f64,
}

/// A posterior of fewer than `max_rank` points that equals the dense one, if the kernel's rank is
/// low enough.
pub(super) fn compress(
    prior: &Prior,
    samples: Samples,
    max_rank: usize,
    progress: &mut Progress,
) -> Result<Option<Compressed>> {
    // The reference must be a good deal finer than what it judges.
    let reference_rank = (3 * max_rank / 2).min(SETTINGS.max_rank + SETTINGS.max_rank / 4);
    let pivots = covering_pivots(prior, samples.x, reference_rank);
    let finest_judged = 5.0 * pivots.residual().max(SETTINGS.finest_residual);
    let relative_variance = prior.variance() / prior.frame.output.scale().powi(2);
    if finest_judged * relative_variance.min(1.0) > 1e-9 {
        return Ok(None);
    }
    let Some(reference) = summarise(prior, &pivots, samples, progress)? else {
        return Ok(None);
    };
    let probes = covering_points(prior, samples.x, 100, 700, &mut Random::seeded(1));
    let truth = reference.posterior.predict_rows(&probes);

    let mut residual = (1e-8 / relative_variance.min(1.0)).clamp(finest_judged, 1.0);
    while residual >= finest_judged && pivots.rank_for(residual) <= max_rank {
        if let Some(candidate) = reference.coarser(pivots.rank_for(residual), &probes, &truth)
            && candidate.error <= SETTINGS.compression_tolerance * prior.frame.output.scale()
        {
            return Ok(Some(candidate));
        }
        residual /= 2.5;
    }
    Ok(None)
}

/// The variational posterior on the largest basis. With no dense GP to compare with, its error is
/// taken to be what the second half of the basis changed, at training points.
pub(super) fn approximate(
    prior: &Prior,
    samples: Samples,
    progress: &mut Progress,
) -> Result<Option<Compressed>> {
    let pivots = data_pivots(prior, samples.x, SETTINGS.max_rank);
    let Some(full) = summarise(prior, &pivots, samples, progress)? else {
        return Ok(None);
    };
    let probes = data_points(samples.x, 800, &mut Random::seeded(1));
    let truth = full.posterior.predict_rows(&probes);
    let half = full.coarser(pivots.rank().div_ceil(2), &probes, &truth);
    Ok(half.map(|half| Compressed {
        error: half.error,
        ..full
    }))
}

/// The variational posterior on the fewest training points that change the predictions by little beside
/// their own standard deviation.
pub(super) fn thin(
    prior: &Prior,
    samples: Samples,
    progress: &mut Progress,
) -> Result<Option<Compressed>> {
    let pivots = data_pivots(prior, samples.x, SETTINGS.max_rank.min(samples.len()));
    let Some(full) = summarise(prior, &pivots, samples, progress)? else {
        return Ok(None);
    };
    let probes = data_points(samples.x, 800, &mut Random::seeded(1));
    let (means, variances) = full.posterior.predict_rows(&probes);
    let mean = |values: &[f64]| values.iter().sum::<f64>() / values.len() as f64;
    let least = (SETTINGS.least_error * prior.frame.output.scale()).powi(2);
    let allowed = mean(&variances).max(least);
    let mut rank = SETTINGS.least_rank;
    while rank < pivots.rank() {
        if let Some(statistics) = full.statistics.truncated(rank)
            && let Some((posterior, _)) = statistics.posterior()
        {
            let (mut misses, wider) = posterior.predict_rows(&probes);
            for (miss, mean) in misses.iter_mut().zip(&means) {
                *miss = (*miss - mean).powi(2);
            }
            let miss = mean(&misses);
            if miss <= SETTINGS.error_share.powi(2) * allowed
                && mean(&wider) - mean(&variances) <= allowed.max(prior.noise_variance())
            {
                return Ok(Some(Compressed {
                    statistics,
                    posterior,
                    log_likelihood: full.log_likelihood,
                    error: miss.sqrt(),
                }));
            }
        }
        rank += rank / 5;
    }
    Ok((pivots.rank() < SETTINGS.max_rank).then_some(full))
}

fn summarise(
    prior: &Prior,
    pivots: &Pivots,
    samples: Samples,
    progress: &mut Progress,
) -> Result<Option<Compressed>> {
    let basis = Basis::new(prior, pivots.points.clone());
    let Some(mut statistics) = SufficientStatistics::new(basis, None) else {
        return Ok(None);
    };
    statistics.add(samples, progress)?;
    let solved = statistics.posterior();
    Ok(solved.map(|(posterior, log_likelihood)| Compressed {
        statistics,
        posterior,
        log_likelihood,
        error: 0.0,
    }))
}

impl Compressed {
    /// The posterior of the first `rank` points, with its largest difference from `truth` at the
    /// probes.
    fn coarser(&self, rank: usize, probes: &Matrix, truth: &(Vec<f64>, Vec<f64>)) -> Option<Self> {
        let statistics = self.statistics.truncated(rank)?;
        let (posterior, _) = statistics.posterior()?;
        let (means, variances) = posterior.predict_rows(probes);
        let mut error = 0.0_f64;
        for i in 0..means.len() {
            let of_std = (variances[i].sqrt() - truth.1[i].sqrt()).abs();
            error = error.max((means[i] - truth.0[i]).abs().max(of_std));
        }
        Some(Self {
            statistics,
            posterior,
            log_likelihood: self.log_likelihood,
            error,
        })
    }
}

impl Posterior {
    /// The mean and variance at each row of `x`.
    pub(super) fn predict_rows(&self, x: &Matrix) -> (Vec<f64>, Vec<f64>) {
        let mut batch = self.batch(SETTINGS.batch_rows.min(x.nrows()));
        let mut means = Vec::with_capacity(x.nrows());
        let mut variances = vec![0.0; x.nrows()];
        for variances in variances.chunks_mut(SETTINGS.batch_rows) {
            for point in 0..variances.len() {
                means.push(self.mean(&row(x, means.len()), &mut batch, point));
            }
            self.variances(&mut batch, variances);
        }
        (means, variances)
    }
}

impl Pivots {
    /// The fewest points that reach `tolerance`, or all.
    fn rank_for(&self, tolerance: f64) -> usize {
        let rank = self.residuals.iter().position(|&left| left <= tolerance);
        rank.unwrap_or(self.rank()).max(1)
    }
}
