//! From a few choices to an untrained candidate with kernels.

use super::dynamics::{Dynamics, Law};
use super::search::Search;
use super::trial::Trial;
use crate::error::Result;
use crate::gp::{self, Features, Frame, Hyperparameters, Kernel, Prior, Samples, Spread, Trend};
use crate::linalg::{Matrix, dot};
use crate::model::{Lags, Training};
use crate::progress::Progress;
use crate::random::Random;
use std::rc::Rc;

/// Rows on which the likelihood proposes hyperparameters.
const LIKELIHOOD_ROWS: usize = 140;
const STANDARD: Spread = Spread {
    min: -1.0,
    max: 1.0,
    mean: 0.0,
    std: 1.0,
};

/// Where a candidate's hyperparameters come from.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Scales {
    /// The one-step likelihood. It finds sharp and selective kernels, but noisy regressors mislead
    /// it.
    Likeliest,
    /// One length for all signals, in standard deviations, and a size relative to what is left to
    /// explain.
    Even { length: f64, size: f64 },
}

impl Scales {
    /// A bend in the linear model, and no more.
    pub const GENTLE: Self = Self::Even {
        length: 3.0,
        size: 1.0,
    };
}

#[derive(Clone, PartialEq)]
pub(super) struct Recipe {
    pub lags: Vec<Lags>,
    pub kernel: Kernel,
    /// For the outputs whose mean is open.
    pub trend: Trend,
    pub scales: Scales,
    pub training: Training,
}

impl Recipe {
    /// A many-step fit takes far more passes over the record, and so affords fewer features.
    fn max_rank(&self, outputs: usize) -> usize {
        let alone = if self.training == Training::ManySteps {
            36
        } else {
            120
        };
        (3 * alone / (2 + outputs)).max(4)
    }

    /// Each signal counts the same in a distance, however many lags it has.
    fn even(&self, length: f64, signal_std: f64, noise_std: f64) -> Hyperparameters {
        let scale = |lags: &Lags| length * (0.5 * (self.lags.len() * lags.count) as f64).sqrt();
        let length_scales = self
            .lags
            .iter()
            .flat_map(|lags| std::iter::repeat_n(scale(lags), lags.count))
            .collect();
        Hyperparameters {
            length_scales,
            signal_std,
            noise_std,
        }
    }
}

impl Search<'_> {
    /// None if there are too few rows. `linear` is the linear model on the recipe's lags.
    pub fn build(
        &mut self,
        recipe: &Recipe,
        linear: &Trial,
        progress: &mut Progress,
    ) -> Result<Option<Dynamics>> {
        let structure = &linear.dynamics.structure;
        let outputs = self.bench.record.outputs();
        let mut dynamics = self.without_kernels(structure.clone(), &|output| {
            self.given_trend(output).unwrap_or(recipe.trend)
        })?;
        dynamics.anchor(&linear.dynamics);
        for output in 0..outputs {
            let (x, y) = self.leftovers(&dynamics, output);
            if y.len() < 15 + x.ncols() {
                return Ok(None);
            }
            let law = &mut dynamics.laws[output];
            let noise = linear.errors[0][output];
            let prior = self.prior(recipe, law.trend, noise, Samples { x: &x, y: &y }, progress)?;
            let Some(features) = Features::new(&prior, &x, recipe.max_rank(outputs)) else {
                return Ok(None);
            };
            self.bench.work += (y.len().min(1000) * features.rank().pow(2)) as f64;
            *law = Law::new(
                Some(Rc::new(features)),
                law.trend,
                law.formula.take(),
                x.ncols(),
            );
        }
        dynamics.anchor(&linear.dynamics);
        Ok(Some(dynamics))
    }

    /// The record's regressors, and what a candidate without kernels leaves of an output.
    fn leftovers(&self, dynamics: &Dynamics, output: usize) -> (Matrix, Vec<f64>) {
        let record = self.bench.record;
        let structure = &dynamics.structure;
        let (constant, slopes) = dynamics.laws[output]
            .weights
            .split_first()
            .unwrap_or((&0.0, &[]));
        let mut x = vec![0.0; structure.regressors.len()];
        let mut values = Vec::new();
        let mut targets = Vec::new();
        for row in record.rows_after(structure.depth()) {
            structure.write_regressors(&record.columns, row, &mut x);
            let explained =
                dynamics.known_part(record, output, &x, &mut []) + constant + dot(slopes, &x);
            if explained.is_finite() && record.is_measured(structure, row) {
                values.extend_from_slice(&x);
                targets.push(record.targets[output][row] - explained);
            }
        }
        (
            Matrix::from_fn(targets.len(), x.len(), |pair, i| values[pair * x.len() + i]),
            targets,
        )
    }

    fn prior(
        &mut self,
        recipe: &Recipe,
        trend: Trend,
        noise: f64,
        left: Samples,
        progress: &mut Progress,
    ) -> Result<Prior> {
        let frame = Frame {
            regressors: vec![STANDARD; left.x.ncols()],
            output: STANDARD,
        };
        let unit = (dot(left.y, left.y) / left.len() as f64).sqrt().max(noise);
        // A linear trend is anchored, and has been taken off already.
        let trend = if trend == Trend::Linear {
            Trend::Zero
        } else {
            trend
        };
        if let Scales::Even { length, size } = recipe.scales {
            return Ok(Prior {
                kernel: recipe.kernel,
                trend,
                hyperparameters: recipe.even(length, size * unit, noise),
                frame,
            });
        }
        let rows = Random::seeded(self.options.seed).spread_sample(left.len(), LIKELIHOOD_ROWS);
        let (x, y) = left.select(&rows);
        let count = rows.len() as f64;
        let start = Some(recipe.even(1.5, 1.5 * unit, 0.6 * noise));
        let effort = gp::Search {
            start,
            screening_rows: rows.len(),
            max_iterations: 20,
            ..gp::Search::default()
        };
        self.bench.work += 25.0 * count * count * (0.6 * count + 40.0 + 4.0 * x.ncols() as f64);
        gp::train(
            recipe.kernel,
            trend,
            frame,
            Samples { x: &x, y: &y },
            &effort,
            progress,
        )
    }
}
