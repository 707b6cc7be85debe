//! A second opinion: the ordinary ARX model that an engineer would fit, and the test that they
//! would make of it.
//!
//! On a short log, held-out scores are noisy, and a stretch in the middle is easier to predict than
//! what comes after the end. So a choice that clearly loses to least squares on the end of the log
//! gives way to it.

use super::delays::DeadTime;
use super::dynamics::Dynamics;
use super::orders::uniform;
use super::search::{Budget, Search};
use super::trial::{Trial, best, mean_logarithm};
use crate::error::Result;
use crate::gp::Trend;
use crate::model::{LagChoice, Training};
use crate::progress::Progress;
use std::ops::Range;

const OUTPUT_LAGS: usize = 8;
const INPUT_LAGS: usize = 10;
/// The share of the record that is fitted. The rest is predicted.
const FITTED: f64 = 0.7;
/// The ratio of errors that counts as clear.
const CLEARLY: f64 = 1.25;
const WORK_PER_ROW: f64 = 4e5;

impl Search<'_> {
    pub fn last_rows(&self) -> Range<usize> {
        (FITTED * self.bench.record.len() as f64) as usize..self.bench.record.len()
    }

    /// Each output's RMSE in a free run of the last rows, if the trial is trained on those before.
    pub fn errors_at_the_end(&mut self, trial: &Trial) -> Result<Vec<f64>> {
        let end = self.last_rows();
        let mut blind = trial.dynamics.clone();
        if blind.laws[0].rank() == 0 {
            self.bench.train(&mut blind, trial.training, &end);
        } else {
            let mut linear = self.linear_on(blind.structure.clone())?.dynamics.clone();
            self.bench.train(&mut linear, Training::ManySteps, &end);
            blind.anchor(&linear);
            self.bench.retrain(&mut blind, trial.training, &end, 3);
        }
        Ok(self.bench.errors(&blind, &end, end.len()))
    }

    /// The least-squares model, if it should be preferred to `choice`.
    pub fn second_opinion(
        &mut self,
        choice: &Trial,
        progress: &mut Progress,
    ) -> Result<Option<Trial>> {
        let record = self.bench.record;
        let budget = &mut Budget::new(&self.bench, WORK_PER_ROW, progress);
        let is_clearly_nonlinear =
            choice.score < self.linear[best(&self.linear)].score - CLEARLY.ln();
        if self.options.lags != LagChoice::Auto || !self.allows_linear() || is_clearly_nonlinear {
            return Ok(None);
        }
        let end = self.last_rows();
        let mut to_beat = mean_logarithm(&self.errors_at_the_end(choice)?) - CLEARLY.ln();

        let none = vec![DeadTime::default(); record.columns.len()];
        let mut winner = None::<Dynamics>;
        for (own, driving) in
            (1..=OUTPUT_LAGS).flat_map(|own| (1..=INPUT_LAGS).map(move |driving| (own, driving)))
        {
            if budget.is_within(1.0, &self.bench)?
                && let Some(structure) =
                    self.structure(&uniform(record.outputs(), &none, own, driving))
            {
                let mut dynamics = self.without_kernels(structure, &|_| Trend::Linear)?;
                self.bench
                    .train(&mut dynamics, Training::LeastSquares, &end);
                let error = mean_logarithm(&self.bench.errors(&dynamics, &end, end.len()));
                if error < to_beat {
                    (to_beat, winner) = (error, Some(dynamics));
                }
            }
        }
        Ok(winner.map(|dynamics| self.bench.judge(dynamics, Training::LeastSquares, None)))
    }
}
