//! What the stages of the search share: the choices that are open, and the trials so far.

use super::dynamics::{Dynamics, Law};
use super::trial::{Bench, Trial};
use crate::error::Result;
use crate::gp::Trend;
use crate::model::formula::MeanFormula;
use crate::model::runs::Pairs;
use crate::model::{FitOptions, LagChoice, Lags, Run, Structure, Training};
use crate::progress::Progress;

pub(super) struct Search<'a> {
    pub bench: Bench<'a>,
    pub runs: &'a [Run],
    pub options: &'a FitOptions,
    /// With the lags that were given, or else the fewest that will do.
    pub least: &'a Structure,
    /// The values that formulas read, as lags that a candidate must cover.
    pub needed: Vec<Lags>,
    /// A linear model for each set of lags that was looked at.
    pub linear: Vec<Trial>,
    /// The other candidates.
    pub others: Vec<Trial>,
}

/// The work that a stage may do, counted from its start.
pub(super) struct Budget<'a, 'b> {
    pub progress: &'a mut Progress<'b>,
    start: f64,
    allowed: f64,
}

impl<'a, 'b> Budget<'a, 'b> {
    /// A short record is allowed more for each row, since some of the work does not shrink with it.
    pub fn new(bench: &Bench, per_row: f64, progress: &'a mut Progress<'b>) -> Self {
        Self {
            progress,
            start: bench.work,
            allowed: per_row * (bench.record.len() + 300) as f64,
        }
    }

    pub fn spent(&self, bench: &Bench) -> f64 {
        (bench.work - self.start) / self.allowed
    }

    /// Reports progress, and says whether less than this share is spent.
    pub fn is_within(&mut self, share: f64, bench: &Bench) -> Result<bool> {
        self.progress.report(self.spent(bench))?;
        Ok(self.spent(bench) < share)
    }
}

impl Search<'_> {
    /// The structure nearest to these lags that the options allow, unless the log cannot support
    /// it.
    pub fn structure(&self, lags: &[Lags]) -> Option<Structure> {
        if self.options.lags != LagChoice::Auto {
            return Some(self.least.clone());
        }
        let mut signals = self.least.signals.clone();
        for ((signal, lags), needed) in signals.iter_mut().zip(lags).zip(&self.needed) {
            signal.lags = lags.spanning(*needed);
        }
        let structure = Structure::new(signals, self.least.input_timing).ok()?;
        let is_supported = || {
            structure.depth() <= self.bench.reach
                && structure.regressors.len() <= self.bench.record.len() / 3
                && Pairs::would_suffice(self.runs, &structure)
        };
        (structure.regressors == self.least.regressors || is_supported()).then_some(structure)
    }

    /// The trend that the options give an output, if they do.
    pub fn given_trend(&self, output: usize) -> Option<Trend> {
        self.options.mean.trend_of(&self.least.signals[output].name)
    }

    /// Whether the options let a linear model be the result, and not only serve to find the lags.
    pub fn allows_linear(&self) -> bool {
        (0..self.bench.record.outputs()).all(|output| {
            self.given_trend(output)
                .is_none_or(|trend| trend == Trend::Linear)
        })
    }

    /// An untrained candidate with no kernel, and with `trend` beside any formula.
    pub fn without_kernels(
        &self,
        structure: Structure,
        trend: &dyn Fn(usize) -> Trend,
    ) -> Result<Dynamics> {
        let mut laws = Vec::new();
        for output in 0..self.bench.record.outputs() {
            let formula = MeanFormula::of_output(output, &structure, self.options)?;
            laws.push(Law::new(
                None,
                trend(output),
                formula,
                structure.regressors.len(),
            ));
        }
        Ok(Dynamics { structure, laws })
    }

    /// The linear model on this structure, which is trained once.
    pub fn linear_on(&mut self, structure: Structure) -> Result<&Trial> {
        let known = self
            .linear
            .iter()
            .position(|trial| trial.dynamics.structure.regressors == structure.regressors);
        if known.is_none() {
            let dynamics = self.without_kernels(structure, &|_| Trend::Linear)?;
            self.linear
                .push(self.bench.judge(dynamics, Training::ManySteps, None));
        }
        Ok(&self.linear[known.unwrap_or(self.linear.len() - 1)])
    }
}
