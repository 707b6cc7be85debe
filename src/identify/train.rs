//! The one trainer: Levenberg-Marquardt on a filter's prediction errors, in turn with updates of
//! the prior and of the noise model.
//!
//! On one-step errors that is maximum likelihood, which is unbiased by the sensors' noise and by
//! feedback, and takes an unstable plant. On many steps it is multiple shooting, which serves a
//! long prediction better when no model in the family is quite right.

use super::behaviour::growth_rate;
use super::estimate::Estimate;
use super::marquardt::{
    can_move, descend, downhill, posterior_variances, precision_factor, structured_step,
};
use super::pass::{Pass, Task};
use super::record::FOLDS;
use super::record::{Cut, Record, Window};
use super::smoother::Smoothed;
use crate::base::error::Result;
use crate::base::linalg::{Matrix, axpy, invert_upper, solve_transposed, solve_upper};
use crate::base::parallel;
use crate::base::progress::Progress;
use crate::dynamics::Stability;
use crate::models::network::Network;
use crate::signals::Training;
use std::ops::Range;

/// Training ends when the errors change by less than this share, twice in a row.
const SETTLED: f64 = 4e-4;
/// An unstable model is run freely until its errors have grown by e to this power.
const TOLERABLE_GROWTH: f64 = 3.0;

/// Whether errors that grow at this rate pass the tolerable within a free run of `horizon` steps.
pub(super) fn outgrows(rate: f64, horizon: usize) -> bool {
    Stability::over(rate, horizon as f64 / TOLERABLE_GROWTH) == Stability::Unstable
}

/// The longest free run.
const LONGEST_HORIZON: usize = 2_000;
/// Next to none. Damping would keep a fit without a fold near what that fold has taught.
const FOLD_DAMPING: f64 = 1e-9;
/// The noise model of a many-step fit is learned from about this many rows.
const NOISE_ROWS: usize = 4_000;

pub(super) struct Trainer<'a, 'b> {
    pub record: &'a Record,
    /// The length of a free run.
    pub horizon: usize,
    /// For each output, the variance of its sensor's rounding.
    least_sensor: &'a [f64],
    /// Arithmetic so far and in all, in units that take about a nanosecond.
    work: f64,
    budget: f64,
    progress: Progress<'b>,
}

impl<'a, 'b> Trainer<'a, 'b> {
    pub fn new(
        record: &'a Record,
        least_sensor: &'a [f64],
        budget: f64,
        progress: Progress<'b>,
    ) -> Self {
        Self {
            record,
            horizon: record.len().div_ceil(FOLDS).clamp(1, LONGEST_HORIZON),
            least_sensor,
            work: 0.0,
            budget,
            progress,
        }
    }

    /// A square root of the covariance of all the parameters, by Laplace's approximation. It is
    /// that of the filter's likelihood, however the model was trained: free runs waste most of what
    /// a log says.
    pub fn posterior_root(&mut self, estimate: &Estimate) -> Result<Option<Matrix>> {
        if estimate.is_process() {
            return Ok(estimate.structured_root.clone());
        }
        let windows = self.filtered_windows(&estimate.network);
        let task = Task {
            record: self.record,
            windows: &windows,
            free_run: None,
        };
        self.count(
            &estimate.network,
            task.steps(),
            estimate.network.parameters.len(),
        )?;
        let (equations, weight) = linearise(estimate, &task);
        let root = precision_factor(estimate, &equations, weight, 1e-13)
            .map(|factor| invert_upper(&factor));
        let kept =
            |row: usize, _, entry: f64| f64::from(can_move(estimate, &equations, row)) * entry;
        Ok(root.map(|root| root.map_with_location(kept)))
    }

    /// The share of the budget that is used.
    pub fn spent(&self) -> f64 {
        self.work / self.budget
    }

    /// Counts so many steps of a filter, with derivatives by so many `parameters`.
    pub fn count(&mut self, network: &Network, steps: usize, parameters: usize) -> Result<()> {
        let shape = &network.shape;
        let entries = (shape.uncertain_size() + shape.outputs) as f64;
        let products = (shape.values * network.feedback) as f64 + shape.outputs as f64 * entries;
        let parameters = parameters as f64;
        let filter =
            100.0 + 0.5 * network.parameters.len() as f64 + products * (8.0 + 0.5 * entries);
        let squared = shape.outputs as f64 / merged_rows(network, steps) as f64;
        let derivatives = parameters * (2.0 + 0.3 * products + 0.08 * parameters * squared);
        self.work += 1.5 * steps as f64 * (filter + derivatives) + 0.3 * parameters.powi(3);
        // Most searches end well within their budget.
        self.progress.report(self.spent().sqrt())
    }

    /// The windows on which each row is predicted from those before it.
    pub fn filtered_windows(&self, network: &Network) -> Vec<Window> {
        let depth = network.layout.depth();
        self.record.all_windows(Cut::filtered(depth))
    }

    /// As [`Self::filtered_windows`], on a sample of a long record.
    pub fn sampled_windows(&self, network: &Network) -> Vec<Window> {
        if self.record.len() <= NOISE_ROWS {
            return self.filtered_windows(network);
        }
        let depth = network.layout.depth();
        let cut = Cut {
            depth,
            lead: depth,
            length: NOISE_ROWS / 7,
        };
        let all = self.record.all_windows(cut).into_iter();
        all.step_by(self.record.len().div_ceil(NOISE_ROWS))
            .collect()
    }

    /// For training, with free runs of at most `length` rows.
    fn cut(estimate: &Estimate, length: usize) -> Cut {
        let layout = &estimate.network.layout;
        let depth = layout.depth();
        if estimate.training != Training::ManySteps {
            return Cut::filtered(depth);
        }
        // The filter needs a few readings to find each hidden state.
        let lead = depth + 2 * layout.hidden;
        let tolerable = TOLERABLE_GROWTH / estimate.growth.max(f64::MIN_POSITIVE);
        let length = length.min(tolerable as usize).max(2);
        Cut {
            depth,
            lead,
            length,
        }
    }

    /// Trains on the whole record, for at most so many iterations.
    pub fn train(&mut self, estimate: &mut Estimate, iterations: usize) -> Result<()> {
        self.train_on(estimate, self.horizon, iterations)?;
        if estimate.training == Training::ManySteps {
            for _ in 0..iterations.min(6) {
                self.learn_noise(estimate)?;
            }
        }
        self.follow(estimate)
    }

    /// Notes what a model does along the log: where its hidden states lie, and whether errors grow.
    pub fn follow(&mut self, estimate: &mut Estimate) -> Result<()> {
        let pass = self.filter(estimate)?;
        estimate.growth = growth_rate(&estimate.network, &estimate.noise, &pass);
        if estimate.is_process() {
            place_hidden_states(&mut estimate.network, &pass);
        }
        Ok(())
    }

    /// With free runs of at most `length` rows.
    pub fn train_on(
        &mut self,
        estimate: &mut Estimate,
        length: usize,
        iterations: usize,
    ) -> Result<()> {
        let windows = self.record.all_windows(Self::cut(estimate, length));
        let mut variances = self.free_run_variances(estimate, &windows)?;
        let mut last = f64::MAX;
        let mut calm = 0;
        for iteration in 0..iterations {
            let task = Task {
                record: self.record,
                windows: &windows,
                free_run: variances.as_deref(),
            };
            let (pass, smoothed) = self.iterate(estimate, &task, iteration == 0)?;
            let squares = pass.mean_squares(&estimate.network);
            if let Some(smoothed) = smoothed {
                self.count(&estimate.network, task.steps(), 0)?;
                smoothed.improve(&mut estimate.noise, &pass, self.least_sensor);
                place_hidden_states(&mut estimate.network, &pass);
            } else if iteration % 5 == 4 {
                self.learn_noise(estimate)?;
            }
            let level =
                squares.iter().map(|square| 0.5 * square.ln()).sum::<f64>() / squares.len() as f64;
            calm = if (level - last).abs() < SETTLED {
                calm + 1
            } else {
                0
            };
            last = level;
            variances = variances.map(|_| squares);
            if calm == 2 || (iteration >= 3 && self.spent() > 1.0) {
                break;
            }
        }
        estimate.has_converged = calm == 2;
        Ok(())
    }

    /// For each fold, how far the optimum of the parameters moves without it, by Gauss-Newton.
    pub fn shifts_without(
        &mut self,
        estimate: &Estimate,
        folds: &[Range<usize>],
    ) -> Result<Vec<Vec<f64>>> {
        let cut = Self::cut(estimate, self.horizon);
        let each = Vec::from_iter(folds.iter().map(|fold| self.record.windows(fold, cut)));
        let variances = self.free_run_variances(estimate, &each.concat())?;
        let count = estimate.network.parameters.len();
        let mut whole = Matrix::zeros(count + 1, count + 1);
        let (record, free_run) = (self.record, variances.as_deref());
        let task = |fold: usize| Task {
            record,
            windows: &each[fold],
            free_run,
        };
        for fold in 0..folds.len() {
            self.count(&estimate.network, task(fold).steps(), count)?;
        }
        let parts = parallel::map(folds.len(), &|fold| linearise(estimate, &task(fold)));
        let mut correlation_time = 0.0;
        for (equations, weight) in &parts {
            correlation_time += 1.0 / (weight * folds.len() as f64);
            whole += equations;
        }
        let optimum = |equations: &Matrix| {
            let weight = 1.0 / correlation_time;
            if let Some(root) = &estimate.structured_root {
                return structured_step(root, equations, weight);
            }
            let mut step = downhill(estimate, equations, weight);
            match precision_factor(estimate, equations, weight, FOLD_DAMPING) {
                Some(factor) => {
                    solve_transposed(&factor, &mut step, count);
                    solve_upper(&factor, &mut step, count);
                }
                None => step.fill(0.0),
            }
            step
        };
        let with_all = optimum(&whole);
        Ok(parallel::map(folds.len(), &|fold| {
            let mut shift = optimum(&(&whole - &parts[fold].0));
            axpy(&mut shift, -1.0, &with_all);
            shift
        }))
    }

    fn free_run_variances(
        &mut self,
        estimate: &Estimate,
        windows: &[Window],
    ) -> Result<Option<Vec<f64>>> {
        if estimate.training != Training::ManySteps {
            return Ok(None);
        }
        let ones = vec![1.0; self.record.outputs()];
        let task = Task {
            record: self.record,
            windows,
            free_run: Some(&ones),
        };
        self.count(&estimate.network, task.steps() / 2, 0)?;
        Ok(Some(
            task.pass(&estimate.network, &estimate.noise)
                .mean_squares(&estimate.network),
        ))
    }

    /// One step of the parameters and of their prior, unless that `is_kept`. Returns the pass from before,
    /// and in one-step training the smoother's.
    fn iterate(
        &mut self,
        estimate: &mut Estimate,
        task: &Task,
        is_kept: bool,
    ) -> Result<(Pass, Option<Smoothed>)> {
        let (network, noise) = (&estimate.network.clone(), &estimate.noise.clone());
        self.count(network, task.steps(), network.parameters.len())?;
        let is_filtered = estimate.training == Training::OneStep;
        let smooth = |pass: &Pass| is_filtered.then(|| Smoothed::new(task, network, noise, pass));
        let step = |pass: &Pass, equations: Matrix| {
            let weight = 1.0 / pass.correlation_time(network);
            let posterior = posterior_variances(estimate, &equations, weight);
            let trials = descend(estimate, task, pass, &equations, weight);
            if let Some(posterior) = posterior.filter(|_| !is_kept) {
                estimate.determined = estimate
                    .prior
                    .learn(&estimate.network.parameters, &posterior);
            }
            trials
        };
        let merged = merged_rows(network, task.steps());
        let (pass, smoothed, trials) = task.linearise_and(network, noise, merged, smooth, step);
        for _ in 0..trials {
            self.count(network, task.steps() / 3, 0)?;
        }
        Ok((pass, smoothed))
    }

    /// A pass that predicts each row of a sample from those before it.
    pub fn filter(&mut self, estimate: &Estimate) -> Result<Pass> {
        let windows = self.sampled_windows(&estimate.network);
        let task = Task {
            record: self.record,
            windows: &windows,
            free_run: None,
        };
        self.count(&estimate.network, task.steps(), 0)?;
        Ok(task.pass(&estimate.network, &estimate.noise))
    }

    /// The same, and the smoother's pass back.
    pub fn smooth(&mut self, estimate: &Estimate) -> Result<(Pass, Smoothed)> {
        let pass = self.filter(estimate)?;
        let windows = self.sampled_windows(&estimate.network);
        let task = Task {
            record: self.record,
            windows: &windows,
            free_run: None,
        };
        self.count(&estimate.network, task.steps(), 0)?;
        let smoothed = Smoothed::new(&task, &estimate.network, &estimate.noise, &pass);
        Ok((pass, smoothed))
    }

    /// One update of the noise model alone.
    pub fn learn_noise(&mut self, estimate: &mut Estimate) -> Result<()> {
        let (pass, smoothed) = self.smooth(estimate)?;
        smoothed.improve(&mut estimate.noise, &pass, self.least_sensor);
        place_hidden_states(&mut estimate.network, &pass);
        Ok(())
    }
}

/// A pass's normal equations, and the weight of its errors against the prior: errors that are correlated
/// say less than their number.
fn linearise(estimate: &Estimate, task: &Task) -> (Matrix, f64) {
    let network = &estimate.network;
    let (pass, equations) =
        task.linearise(network, &estimate.noise, merged_rows(network, task.steps()));
    (equations, 1.0 / pass.correlation_time(network))
}

/// How many rows of the normal equations are merged, so that each parameter keeps enough of them.
fn merged_rows(network: &Network, steps: usize) -> usize {
    const ROWS_A_PARAMETER: usize = 20;
    const FEWEST_ROWS: usize = 1_500;
    let kept = FEWEST_ROWS.max(ROWS_A_PARAMETER * network.parameters.len());
    (steps * network.shape.outputs / kept).clamp(1, 8)
}

/// Notes where the hidden states lie, which is what a filter that starts knows of them.
fn place_hidden_states(network: &mut Network, pass: &Pass) {
    for value in network.shape.outputs..network.shape.values {
        let spread = pass.spread_of(network, value);
        if spread.is_sound() && spread.std > 0.0 {
            network.shape.spreads[value] = spread;
        }
    }
}
