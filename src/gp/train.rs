//! Hyperparameters by maximum likelihood: several starts on a few rows, then the best of them on
//! more and more.

use super::basis::Basis;
use super::likelihood::{Likelihood, blockwise, training_basis, variational};
use super::minimise::Minimiser;
use super::{Frame, Hyperparameters, Kernel, Prior, Samples, Trend};
use crate::error::{Error, Result};
use crate::linalg::{
    Matrix, axpy, cholesky_with_jitter, column_dots, dot, gram, solve_transposed, solve_upper,
    times,
};
use crate::progress::Progress;
use crate::random::Random;

/// How much work the search may take.
#[derive(Clone, Debug)]
pub(crate) struct Search {
    /// Picks the rows of the early stages.
    pub seed: u64,
    /// Replaces the data-driven starts.
    pub start: Option<Hyperparameters>,
    /// Rows on which every start is tried.
    pub screening_rows: usize,
    /// A kernel of high rank is trained exactly up to this many rows, and beyond that in
    /// independent blocks.
    pub exact_rows: usize,
    /// Rows of the last stage. More would move the hyperparameters by less than a percent.
    pub max_rows: usize,
    /// Iterations of one optimisation.
    pub max_iterations: u64,
}

impl Default for Search {
    fn default() -> Self {
        Self {
            seed: 0,
            start: None,
            screening_rows: 200,
            exact_rows: 1500,
            max_rows: 20_000,
            max_iterations: 100,
        }
    }
}

/// An exact likelihood of this many rows takes a few milliseconds.
const BLOCK_ROWS: usize = 250;
/// After this many evaluations in a row at which the low-rank bound is not tight, the search has
/// left its reach, and it is not worth following further. One line search takes fewer.
const MAX_LOOSE: usize = 10;
/// The longest length scale, in the regressor's spread. It switches a regressor off, where dozens
/// that stayed faintly on would hold signalStd down and the kernel's rank up.
const LONGEST: f64 = 1e5;
/// A regressor that few rows dismiss must stay within reach of a search on more.
const LONGEST_ON_FEW_ROWS: f64 = 1e3;
/// The precision of the search in the log likelihood, for each regressor. Fitting a length scale to
/// mere noise gains fifty times as much.
const TOLERANCE_PER_REGRESSOR: f64 = 0.01;

pub(crate) fn train(
    kernel: Kernel,
    trend: Trend,
    frame: Frame,
    samples: Samples,
    search: &Search,
    progress: &mut Progress,
) -> Result<Prior> {
    let space = Space::new(kernel, trend, frame, samples);
    let random = &mut Random::seeded(search.seed);
    let mut subset = |rows: usize| samples.select(&random.spread_sample(samples.len(), rows));
    let starts = match &search.start {
        Some(start) => vec![space.point(start)],
        None => space.starts(samples),
    };

    let (x, y) = subset(search.screening_rows);
    let stage = Stage {
        space: &space,
        samples: Samples { x: &x, y: &y },
        search,
    };
    let mut optima = Vec::new();
    for (index, start) in starts.iter().enumerate() {
        let progress = &mut progress.part(0.0, 0.3);
        optima.push(stage.maximise(
            Method::Blocks(y.len()),
            start,
            &mut progress.share(index, starts.len()),
        )?);
    }
    let mut best = take_best(&mut optima);

    if samples.len() > search.screening_rows {
        let (x, y) = subset(search.max_rows.min(2000));
        let stage = Stage {
            space: &space,
            samples: Samples { x: &x, y: &y },
            search,
        };
        // More rows can favour another optimum, even one that the few rows did not have: so the
        // first start runs again.
        let same = 2.0 * space.tolerance();
        optima.retain(|other| (same..15.0).contains(&(best.value - other.value)));
        let mut rivals = Vec::from_iter((!optima.is_empty()).then(|| take_best(&mut optima)));
        let mut fresh = Optimum {
            point: starts[0].clone(),
            value: f64::MIN,
        };
        fresh.point[space.units.len() - 1] = best.point[space.units.len() - 1];
        if search.start.is_none() && stage.has_low_rank(&fresh) {
            rivals.push(fresh);
        }
        best = stage.refine(&best, &rivals, &mut progress.part(0.3, 0.7))?;
    }
    if samples.len() > 2000 && search.max_rows > 2000 {
        let (x, y) = subset(search.max_rows);
        let stage = Stage {
            space: &space,
            samples: Samples { x: &x, y: &y },
            search,
        };
        best = stage.refine(&best, &[], &mut progress.part(0.7, 1.0))?;
    }
    Ok(space.prior(&best.point))
}

#[derive(Clone)]
struct Optimum {
    point: Vec<f64>,
    value: f64,
}

/// Of optima that are equal but for rounding, the first.
fn take_best(optima: &mut Vec<Optimum>) -> Optimum {
    let best = (0..optima.len()).fold(0, |best, i| {
        if optima[i].value > optima[best].value + 1e-3 {
            i
        } else {
            best
        }
    });
    optima.remove(best)
}

/// The search space: the logarithms of the length scales, signalStd and noiseStd, each relative to
/// the data's spread.
struct Space {
    template: Prior,
    units: Vec<f64>,
    lower: Vec<f64>,
    upper: Vec<f64>,
}

impl Space {
    fn new(kernel: Kernel, trend: Trend, frame: Frame, samples: Samples) -> Self {
        let scale = frame.output.scale();
        // With no trend, the kernel must carry the signal's distance from zero too.
        let size = if trend == Trend::Zero {
            (root_mean_square(samples.y) / scale).max(1.0)
        } else {
            1.0
        };
        let units = frame
            .regressors
            .iter()
            .map(|spread| spread.scale())
            .chain([scale, scale])
            .collect();
        let bound = |length: f64, signal: f64, noise: f64| {
            frame
                .regressors
                .iter()
                .map(|_| length)
                .chain([signal, noise])
                .map(f64::ln)
                .collect()
        };
        let lower = bound(0.02, 1e-4, 1e-4);
        let upper = bound(LONGEST_ON_FEW_ROWS, 100.0 * size, 3.0 * size);
        let hyperparameters = Hyperparameters {
            length_scales: Vec::new(),
            signal_std: scale,
            noise_std: scale,
        };
        Self {
            template: Prior {
                kernel,
                trend,
                hyperparameters,
                frame,
            },
            units,
            lower,
            upper,
        }
    }

    fn tolerance(&self) -> f64 {
        TOLERANCE_PER_REGRESSOR * self.template.dimensions().max(1) as f64
    }

    fn prior(&self, point: &[f64]) -> Prior {
        let mut length_scales: Vec<f64> = point
            .iter()
            .zip(&self.units)
            .map(|(log, unit)| log.exp() * unit)
            .collect();
        let stds = length_scales.split_off(self.template.dimensions());
        let hyperparameters = Hyperparameters {
            length_scales,
            signal_std: stds[0],
            noise_std: stds[1],
        };
        Prior {
            hyperparameters,
            ..self.template.clone()
        }
    }

    fn point(&self, given: &Hyperparameters) -> Vec<f64> {
        let values = given
            .length_scales
            .iter()
            .chain([&given.signal_std, &given.noise_std]);
        values
            .enumerate()
            .map(|(i, value)| {
                (value / self.units[i])
                    .ln()
                    .max(self.lower[i])
                    .min(self.upper[i])
            })
            .collect()
    }

    /// Short, medium and long length scales. What a linear fit leaves suggests the noise.
    fn starts(&self, samples: Samples) -> Vec<Vec<f64>> {
        let frame = &self.template.frame;
        let leftover = linear_residual(frame, samples);
        let signal_std = match self.template.trend {
            Trend::Zero => root_mean_square(samples.y),
            Trend::Constant => frame.output.scale(),
            Trend::Linear => leftover,
        };
        let reach = (frame.regressors.len() as f64).sqrt();
        let start = |(length, signal, noise): (f64, f64, f64)| {
            let length_scales = frame
                .regressors
                .iter()
                .map(|spread| length * reach * spread.scale())
                .collect();
            self.point(&Hyperparameters {
                length_scales,
                signal_std: signal * signal_std,
                noise_std: noise * leftover,
            })
        };
        [(1.2, 1.0, 0.5), (4.0, 4.0, 0.7), (0.4, 1.0, 0.2)]
            .map(start)
            .into()
    }
}

fn root_mean_square(values: &[f64]) -> f64 {
    (dot(values, values) / values.len() as f64).sqrt()
}

fn linear_residual(frame: &Frame, samples: Samples) -> f64 {
    let (x, mut residuals) = samples.select(&Random::seeded(0).spread_sample(samples.len(), 2000));
    let design = Matrix::from_fn(x.nrows(), x.ncols() + 1, |row, i| {
        match frame.regressors.get(i) {
            Some(spread) => (x[(row, i)] - spread.mean) / spread.scale(),
            None => 1.0,
        }
    });
    if let Some((factor, _)) =
        cholesky_with_jitter(&|| gram(&design), 1e-9 * x.nrows() as f64, x.nrows() as f64)
    {
        let mut coefficients = column_dots(&design, &residuals);
        solve_transposed(&factor, &mut coefficients, design.ncols());
        solve_upper(&factor, &mut coefficients, design.ncols());
        axpy(&mut residuals, -1.0, &times(&design, &coefficients));
    }
    root_mean_square(&residuals)
}

#[derive(Clone, Copy, PartialEq)]
enum Method {
    LowRank,
    /// Of at most this many rows.
    Blocks(usize),
}

/// The search on one set of rows.
struct Stage<'a> {
    space: &'a Space,
    samples: Samples<'a>,
    search: &'a Search,
}

impl Stage<'_> {
    fn basis(&self, prior: &Prior) -> (Basis, bool) {
        training_basis(prior, self.samples, self.space.tolerance())
    }

    fn has_low_rank(&self, optimum: &Optimum) -> bool {
        let (basis, is_tight) = self.basis(&self.space.prior(&optimum.point));
        // Beyond a quarter of the rows, the exact likelihood is the cheaper.
        is_tight && 4 * basis.rank() < self.samples.len()
    }

    fn refine(
        &self,
        best: &Optimum,
        rivals: &[Optimum],
        progress: &mut Progress,
    ) -> Result<Optimum> {
        let better = |method: Method, best: &Optimum, progress: &mut Progress| {
            let mut optima = Vec::new();
            for (index, start) in [best].into_iter().chain(rivals).enumerate() {
                optima.push(self.maximise(
                    method,
                    &start.point,
                    &mut progress.share(index, 1 + rivals.len()),
                )?);
            }
            Ok::<_, Error>(take_best(&mut optima))
        };
        let is_tight = |bound: &Optimum| self.basis(&self.space.prior(&bound.point)).1;
        let mut best = best.clone();
        let starts_low = self.has_low_rank(&best);
        if starts_low {
            best = better(Method::LowRank, &best, &mut progress.part(0.0, 0.6))?;
            if is_tight(&best) {
                return Ok(best);
            }
        }
        best = better(
            Method::Blocks(BLOCK_ROWS),
            &best,
            &mut progress.part(0.1, 0.7),
        )?;
        // With many regressors, a few rows suggest a rougher function than all of them do.
        if !starts_low && self.has_low_rank(&best) {
            let bound =
                self.maximise(Method::LowRank, &best.point, &mut progress.part(0.7, 0.8))?;
            if is_tight(&bound) {
                return Ok(bound);
            }
        }
        if (BLOCK_ROWS + 1..=self.search.exact_rows).contains(&self.samples.len()) {
            best = self.maximise(
                Method::Blocks(self.samples.len()),
                &best.point,
                &mut progress.part(0.8, 1.0),
            )?;
        }
        Ok(best)
    }

    fn maximise(&self, method: Method, start: &[f64], progress: &mut Progress) -> Result<Optimum> {
        let mut evaluations = 0.0;
        let mut loose_in_a_row = 0;
        let mut loss = |point: &[f64]| {
            evaluations += 1.0;
            progress.report(evaluations / (evaluations + 12.0))?;
            let prior = self.space.prior(point);
            let likelihood = match method {
                Method::LowRank if loose_in_a_row == MAX_LOOSE => None,
                Method::LowRank => {
                    let (basis, is_tight) = self.basis(&prior);
                    loose_in_a_row = if is_tight { 0 } else { loose_in_a_row + 1 };
                    variational(basis, self.samples)
                }
                Method::Blocks(block) => blockwise(&prior, self.samples, block),
            };
            let finite = likelihood
                .filter(|found| (found.value + found.gradient.iter().sum::<f64>()).is_finite());
            Ok(finite.map(|Likelihood { value, gradient }| {
                (-value, gradient.iter().map(|slope| -slope).collect())
            }))
        };
        let mut upper = self.space.upper.clone();
        let rows_at_once = match method {
            Method::LowRank => self.samples.len(),
            Method::Blocks(block) => block,
        };
        if rows_at_once > BLOCK_ROWS.max(self.search.screening_rows) {
            upper[..self.space.template.dimensions()].fill(LONGEST.ln());
        }
        let start: Vec<f64> = start.iter().zip(&upper).map(|(x, y)| x.min(*y)).collect();
        // Every row bears on the noise, so the likelihood's curvature in it is twice their number.
        // In the others it is a few units.
        let mut units = vec![1.0; start.len()];
        units[start.len() - 1] = (4.0 / self.samples.len() as f64).sqrt().min(1.0);
        let minimiser = Minimiser {
            lower: &self.space.lower,
            upper: &upper,
            units: &units,
            max_iterations: self.search.max_iterations,
            tolerance: self.space.tolerance(),
        };
        let (point, loss) = minimiser
            .run(&start, &mut loss)?
            .unwrap_or((start, f64::MAX));
        Ok(Optimum {
            point,
            value: -loss,
        })
    }
}

#[test]
fn regressors_without_effect_are_switched_off_and_cost_no_likelihood() {
    let random = &mut Random::seeded(1);
    let x = Matrix::from_fn(600, 24, |_, _| random.normal());
    let y: Vec<f64> = (0..x.nrows())
        .map(|row| x[(row, 0)] - 0.5 * x[(row, 1)] + 0.02 * random.normal())
        .collect();
    let best_on = |x: &Matrix| {
        let samples = Samples { x, y: &y };
        let frame = Frame::new(x, super::Spread::of(y.iter().copied()));
        let kernel = Kernel::SquaredExponential;
        let prior = Progress::run(&mut |_| true, |progress| {
            train(
                kernel,
                Trend::Zero,
                frame,
                samples,
                &Search::default(),
                progress,
            )
        });
        blockwise(&prior.unwrap(), samples, y.len()).unwrap().value
    };
    let shortfall = best_on(&x.columns(0, 2).into_owned()) - best_on(&x);
    assert!(shortfall < 1.0, "{shortfall}");
}
