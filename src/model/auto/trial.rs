//! Trains candidates, and scores each by its errors on stretches of the record that it was not
//! trained on.

use super::charge::charge;
use super::descent::{Descent, Horizon};
use super::dynamics::Dynamics;
use super::rollout::Rollout;
use super::shrink::shrink;
use crate::gp::Trend;
use crate::model::Training;
use crate::model::record::{EXACT, Record};
use crate::model::simulate::Mean;
use std::ops::Range;

/// The most weights that are trained together. Past it, each output is trained with the others as
/// measured.
const MAX_JOINT_WEIGHTS: usize = 130;
const FOLDS: usize = 4;
/// In steps: one, about as far as a controller looks, and a free run. None is longer than a fold.
const HORIZONS: [usize; 3] = [1, 12, 250];
/// What a row's error counts in training at each horizon. Along a window, errors repeat each other,
/// and so count less.
const TRAINING_WEIGHTS: [f64; 3] = [0.3, 0.1, 0.1];
const SCORE_WEIGHTS: [f64; 3] = [0.15, 0.3, 0.55];
/// Scores this close are equal but for chance.
const TIE: f64 = 0.005;

/// A candidate, trained on the whole record.
#[derive(Clone)]
pub(super) struct Trial {
    pub dynamics: Dynamics,
    pub training: Training,
    /// For each fold, the candidate as trained without it.
    pub blind: Vec<Dynamics>,
    /// For each horizon and output, the held-out RMSE, averaged over the folds.
    pub errors: Vec<Vec<f64>>,
    /// The mean logarithm of the errors, plus a charge for size. Lower is better.
    pub score: f64,
}

/// A record, cut into stretches that are held out in turn.
pub(super) struct Bench<'a> {
    pub record: &'a Record,
    folds: Vec<Range<usize>>,
    pub horizons: [usize; 3],
    /// Rows at the start of a segment that no candidate is scored on, and so the furthest that one
    /// may look back.
    pub reach: usize,
    /// For each signal, the delay that regression found, if it was looked for.
    pub dead_times: Vec<usize>,
    /// Multiplications so far, roughly. Searches end by this, not by a clock, so that their result
    /// is repeatable.
    pub work: f64,
}

impl<'a> Bench<'a> {
    pub fn new(record: &'a Record, reach: usize) -> Self {
        let rows = record.rows_after(reach);
        let edge = |fold: usize| {
            if fold == 0 {
                0
            } else {
                *rows.get(fold * rows.len() / FOLDS).unwrap_or(&record.len())
            }
        };
        let folds = (0..FOLDS).map(|fold| edge(fold)..edge(fold + 1)).collect();
        let horizons = HORIZONS.map(|steps| rows.len().div_ceil(FOLDS).clamp(1, steps));
        Self {
            record,
            folds,
            horizons,
            reach,
            dead_times: Vec::new(),
            work: 0.0,
        }
    }

    /// Trains from no knowledge, on ever longer horizons: a model that is far off has no useful
    /// long-run gradient.
    pub fn train(&mut self, dynamics: &mut Dynamics, training: Training, held_out: &Range<usize>) {
        let is_linear = dynamics
            .laws
            .iter()
            .all(|law| law.rank() == 0 && law.trend == Trend::Linear);
        if is_linear && training == Training::ManySteps {
            for output in 0..dynamics.laws.len() {
                self.work += shrink(dynamics, self.record, output, held_out);
            }
        } else {
            self.descend(dynamics, 1, held_out, 3);
        }
        if training == Training::ManySteps {
            self.descend(dynamics, 2, held_out, 1);
            self.descend(dynamics, 3, held_out, 5);
        }
    }

    /// Moves trained weights to suit other rows.
    pub fn retrain(
        &mut self,
        dynamics: &mut Dynamics,
        training: Training,
        held_out: &Range<usize>,
        iterations: usize,
    ) {
        self.descend(
            dynamics,
            if training == Training::ManySteps {
                3
            } else {
                1
            },
            held_out,
            iterations,
        );
    }

    fn descend(
        &mut self,
        dynamics: &mut Dynamics,
        horizons: usize,
        held_out: &Range<usize>,
        iterations: usize,
    ) {
        let record = self.record;
        let depth = dynamics.structure.depth();
        let horizon = |(&steps, weight): (&usize, f64)| Horizon {
            windows: record.windows_around(held_out, depth, steps),
            weight,
        };
        let weights = if horizons == 1 {
            [1.0; 3]
        } else {
            TRAINING_WEIGHTS
        };
        let horizons: Vec<Horizon> = self.horizons[..horizons]
            .iter()
            .zip(weights)
            .map(horizon)
            .collect();
        let size: usize = dynamics.laws.iter().map(|law| law.weights.len()).sum();
        let width = if horizons.len() > 1 && size <= MAX_JOINT_WEIGHTS {
            record.outputs()
        } else {
            1
        };
        for first in (0..record.outputs()).step_by(width) {
            let mut descent = Descent {
                record,
                horizons: &horizons,
                group: first..first + width,
                work: 0.0,
            };
            descent.improve(dynamics, iterations);
            self.work += descent.work;
        }
    }

    /// Each output's RMSE over `rows`, predicted up to `steps` ahead. NaN where nothing was
    /// measured.
    pub fn errors(&mut self, dynamics: &Dynamics, rows: &Range<usize>, steps: usize) -> Vec<f64> {
        let mut rollout = Rollout::new(dynamics, self.record, 0..self.record.outputs());
        let squares = rollout.run(&self.record.windows(rows, self.reach, steps), None);
        self.work += rollout.work;
        squares
            .iter()
            .map(|squares| (squares.value() + EXACT).sqrt())
            .collect()
    }

    /// `anchor` is the linear model on the same lags, where the candidate's trend is held at it.
    pub fn judge(
        &mut self,
        mut dynamics: Dynamics,
        training: Training,
        anchor: Option<&Trial>,
    ) -> Trial {
        self.train(&mut dynamics, training, &(0..0));
        let mut sums = vec![vec![Mean::default(); self.record.outputs()]; self.horizons.len()];
        let mut blind = vec![dynamics.clone(); self.folds.len()];
        for (fold, (blind, rows)) in blind.iter_mut().zip(self.folds.clone()).enumerate() {
            if let Some(anchor) = anchor {
                blind.anchor(&anchor.blind[fold]);
            }
            self.retrain(blind, training, &rows, 2);
            for (steps, sums) in self.horizons.into_iter().zip(&mut sums) {
                sums.iter_mut()
                    .zip(self.errors(blind, &rows, steps))
                    .for_each(|(sum, error)| sum.add(error));
            }
        }
        let average = |sum: &Mean| if sum.count > 0.0 { sum.value() } else { 1.0 };
        let errors: Vec<Vec<f64>> = sums
            .iter()
            .map(|sums| sums.iter().map(average).collect())
            .collect();
        let misfit: f64 = errors
            .iter()
            .zip(SCORE_WEIGHTS)
            .map(|(errors, weight)| weight * mean_logarithm(errors))
            .sum();
        let score = misfit + charge(&dynamics, &errors, &self.dead_times, self.record.len());
        Trial {
            dynamics,
            training,
            blind,
            errors,
            score,
        }
    }
}

pub(super) fn mean_logarithm(errors: &[f64]) -> f64 {
    errors.iter().map(|error| error.ln()).sum::<f64>() / errors.len() as f64
}

/// The index of the best of the trials. Of those that tie, the one with fewer regressors, or else
/// the earlier.
pub(super) fn best(trials: &[Trial]) -> usize {
    let size = |index: usize| trials[index].dynamics.structure.regressors.len();
    (0..trials.len()).fold(0, |best, next| {
        let margin = if size(next) < size(best) { -TIE } else { TIE };
        if trials[next].score < trials[best].score - margin {
            next
        } else {
            best
        }
    })
}
