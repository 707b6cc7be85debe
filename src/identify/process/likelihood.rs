//! The exact likelihood of a process model, with the gains, zeros and bias integrated out.
//!
//! The filter's innovations are linear in those coefficients. So each one's signal goes through the
//! same filter as the readings, and regression does the rest (de Jong, The diffuse Kalman filter,
//! Annals of Statistics 19(2), 1991). A search runs this a thousand times, so the filter has a fixed
//! size and stops updating its covariance once that is steady.

use super::bend::Bend;
use super::form::{Parameter, Process};
use super::realisation::{LOAD, Realisation};
use super::settings::SETTINGS;
use super::timing::earliness;
use crate::base::linalg::{
    Matrix, axpy, column, column_mut, dot, gram, half_log_determinant, invert_upper, solve_cholesky,
};
use crate::dynamics::Stability;
use crate::identify::algebra::ridge_factor;
use crate::identify::record::Record;
use nalgebra::{Matrix4, Matrix5, Vector4, Vector5};
use std::ops::Range;

/// The filter's last state: the lasting effect of what the drives were before a segment began,
/// which is still on its way through the dead time.
const EARLIER: usize = LOAD + 1;

/// One output of a record, and what is known of it beforehand.
pub(super) struct Problem<'a> {
    pub record: &'a Record,
    pub output: usize,
    pub inputs: usize,
    /// For each drive, the stated sign of its gain, or 0.
    pub signs: Vec<f64>,
    /// The variance of the sensor's rounding.
    pub least_sensor: f64,
}

#[derive(Clone)]
pub(super) struct Likelihood {
    /// The innovations over their standard deviations, and then the coefficients over their prior's.
    pub residuals: Vec<f64>,
    /// Twice the negative log likelihood is this plus the residuals' squares, less a constant.
    pub log_determinants: f64,
    /// The part of that from the innovations' variances.
    pub log_variances: f64,
    /// For each drive its gain and its zeros' coefficients, then the bias, and last what the
    /// timing of each relay does: to its own row, and through each entry.
    pub coefficients: Vec<f64>,
    /// `R`, such that their covariance is `RRᵀ`.
    pub root: Matrix,
}

impl Likelihood {
    pub fn squares(&self) -> f64 {
        dot(&self.residuals, &self.residuals)
    }

    /// The rows times the columns that were filtered.
    pub fn work(&self) -> f64 {
        (self.residuals.len() * (self.coefficients.len() + 3)) as f64
    }
}

/// What the filter does on one row.
#[derive(Clone, Copy)]
struct Update {
    gain: Vector5<f64>,
    /// One over the innovation's standard deviation, or 0 with no reading.
    weight: f64,
}

/// A process model's filter over the whole record.
struct Filter<'a> {
    system: Realisation,
    segments: &'a [Range<usize>],
    updates: Vec<Update>,
    /// The steps in which drives from before a segment still act, unless those are known.
    longest_delay: f64,
    /// Times an entry and a signal's first value, a segment's first state.
    start_gains: Matrix4<f64>,
}

impl Problem<'_> {
    /// Midway between a sample and the log's length, on a logarithmic scale.
    pub fn typical_time(&self) -> f64 {
        (self.record.len() as f64).sqrt()
    }

    pub fn drive(&self, drive: usize) -> &[f64] {
        &self.record.columns[self.record.outputs() + drive]
    }

    pub fn likelihood(&self, process: &Process) -> Likelihood {
        let system = Realisation::new(process, self.typical_time());
        let prior_std = system.prior_stds[0];
        let delays = (0..self.signs.len()).map(|drive| process[Parameter::Delay(drive)]);
        let mut filter = Filter {
            system,
            segments: &self.record.segments,
            updates: Vec::with_capacity(self.record.len()),
            longest_delay: delays.fold(0.0, f64::max),
            start_gains: Matrix4::zeros(),
        };
        let mut start = Matrix5::from_diagonal_element((SETTINGS.start_std * prior_std).powi(2));
        start[(LOAD, LOAD)] = 1.0;
        if process.form.starts_at_rest {
            let settled = filter.system.settled(process.form.stability);
            (filter.start_gains, filter.longest_delay) = (settled.gains, 0.0);
            start = settled.covariance.to_homogeneous();
        }
        if !process.form.starts_at_rest || process.form.stability != Stability::Stable {
            start[(0, 0)] = SETTINGS.gain_std.powi(2);
        }
        let log_variances = filter.plan(&self.record.targets[self.output], start);
        let (table, stds) = self.innovations(process, &filter);

        // With the coefficients in their prior's standard deviations, this is ridge regression.
        let count = table.ncols() - 1;
        let products = gram(&table);
        let factor = ridge_factor(Matrix::from_fn(count, count, |i, j| products[(i, j)]), 1.0);
        let mut coefficients = column(&products, count)[..count].to_vec();
        solve_cholesky(&factor, &mut coefficients);
        let root = invert_upper(&factor);
        self.keep_signs(process, &mut coefficients, &root);
        let mut residuals = column(&table, count).to_vec();
        for (index, coefficient) in coefficients.iter().enumerate() {
            axpy(&mut residuals, -coefficient, column(&table, index));
        }
        residuals.extend(&coefficients);
        Likelihood {
            residuals,
            log_determinants: log_variances + 2.0 * half_log_determinant(&factor),
            log_variances,
            coefficients: coefficients
                .iter()
                .zip(&stds)
                .map(|(each, std)| each * std)
                .collect(),
            root: Matrix::from_fn(count, count, |i, j| root[(i, j)] * stds[i]),
        }
    }

    /// A column for each coefficient: what it takes from the innovations if it is as large as its
    /// prior's standard deviation. The last column has the innovations where all are 0. Then those
    /// standard deviations.
    fn innovations(&self, process: &Process, filter: &Filter) -> (Matrix, Vec<f64>) {
        let (system, paths, order) = (&filter.system, &process.form.paths, process.form.order);
        let rows = self.record.len();
        let count = paths
            .iter()
            .map(|path| 1 + path.zeros + usize::from(path.is_timed) * (2 + order))
            .sum::<usize>()
            + 1;
        let mut table = Matrix::zeros(rows, count + 1);
        let (zeros, ones) = (vec![0.0; rows], vec![1.0; rows]);
        let mut stds = Vec::with_capacity(count);
        // A signal acts through so many zeros, or with None on the reading itself.
        let mut add = |signal: &[f64], through: Option<usize>| {
            let column = column_mut(&mut table, stds.len());
            let std = through.map_or(SETTINGS.gain_std, |at| system.prior_stds[at]);
            match through {
                Some(at) => filter.run(&zeros, signal, system.entries[at] * -std, column),
                None => {
                    filter.run(signal, &zeros, Vector4::zeros(), column);
                    column.iter_mut().for_each(|entry| *entry *= std);
                }
            }
            stds.push(std);
        };
        for (drive, path) in paths.iter().enumerate() {
            let bent = Bend::of(process, Some(drive)).map(|bend| bend.apply(self.drive(drive)));
            let signal = self.delayed(process, drive, bent.as_deref().unwrap_or(self.drive(drive)));
            (0..=path.zeros).for_each(|at| add(&signal, Some(at)));
        }
        add(&ones, Some(0));
        // A logger that averages the readings too shows part of a pulse on the pulse's own row.
        let timings = self.timings(process);
        for (input, timing) in &timings {
            add(&self.delayed(process, *input, self.drive(*input)), None);
            add(timing, None);
        }
        for (_, timing) in &timings {
            (0..order).for_each(|at| add(timing, Some(at)));
        }
        let readings = &self.record.columns[self.output];
        let losses = Bend::of(process, None).map(|bend| bend.excess().apply(readings));
        let losses = losses.as_ref().unwrap_or(&zeros);
        filter.run(
            readings,
            losses,
            system.loss_entry,
            column_mut(&mut table, count),
        );
        (table, stds)
    }

    /// Each relay whose timing counts, and its earliness as that arrives.
    pub fn timings(&self, process: &Process) -> Vec<(usize, Vec<f64>)> {
        let timed = (0..self.inputs).filter(|&input| process.form.paths[input].is_timed);
        let timing = |input| {
            self.delayed(
                process,
                input,
                &earliness(self.drive(input), &self.record.segments),
            )
        };
        timed.map(|input| (input, timing(input))).collect()
    }

    /// A drive's signal after its dead time. Between two samples it is interpolated.
    fn delayed(&self, process: &Process, drive: usize, signal: &[f64]) -> Vec<f64> {
        let delay = process[Parameter::Delay(drive)];
        let (whole, part) = (delay as usize, delay.fract());
        let mut arriving = Vec::with_capacity(signal.len());
        for segment in &self.record.segments {
            let own = &signal[segment.clone()];
            arriving.extend((0..own.len()).map(|row| {
                let newer = own[row.saturating_sub(whole)];
                newer + part * (own[row.saturating_sub(whole + 1)] - newer)
            }));
        }
        arriving
    }

    /// Conditions the coefficients on each gain that lacks its stated sign.
    fn keep_signs(&self, process: &Process, coefficients: &mut [f64], root: &Matrix) {
        if self.signs.iter().all(|&sign| sign == 0.0) {
            return;
        }
        let mut covariance = gram(&root.transpose());
        let mut bounds = Vec::new();
        let mut gain = 0;
        for (path, sign) in process.form.paths.iter().zip(&self.signs) {
            let margin = SETTINGS.stated_margin * covariance[(gain, gain)].sqrt();
            bounds.extend((*sign != 0.0).then_some((gain, sign * margin)));
            gain += 1 + path.zeros;
        }
        while let Some(at) = bounds
            .iter()
            .position(|&(gain, bound)| coefficients[gain] / bound < 1.0)
        {
            let (gain, bound) = bounds.swap_remove(at);
            let along = column(&covariance, gain).to_vec();
            axpy(
                coefficients,
                (bound - coefficients[gain]) / along[gain],
                &along,
            );
            for (index, share) in along.iter().enumerate() {
                axpy(
                    column_mut(&mut covariance, index),
                    -share / along[gain],
                    &along,
                );
            }
        }
    }
}

impl Filter<'_> {
    /// The share of a step that the drives from before the segment still make.
    fn earlier_share(&self, step: usize) -> f64 {
        (self.longest_delay - step as f64).clamp(0.0, 1.0)
    }

    /// Works out each row's update, and returns the sum of the logarithms of the innovations'
    /// variances. `start` is the covariance of a segment's first state.
    fn plan(&mut self, targets: &[f64], start: Matrix5<f64>) -> f64 {
        let mut transition = self.system.transition.to_homogeneous();
        let mut log_variances = 0.0;
        for segment in self.segments {
            let mut covariance = start;
            let (mut last, mut last_log) = (Vector5::zeros(), 0.0);
            let mut steady = None;
            for (step, target) in targets[segment.clone()].iter().enumerate() {
                if let Some(update) = steady.filter(|_| !target.is_nan()) {
                    self.updates.push(update);
                    log_variances += last_log;
                    continue;
                }
                let mut update = Update {
                    gain: Vector5::zeros(),
                    weight: 0.0,
                };
                if !target.is_nan() {
                    let variance = covariance[(0, 0)].max(0.0) + self.system.sensor_noise;
                    update.gain = covariance.column(0) / variance;
                    update.weight = 1.0 / variance.sqrt();
                    covariance.ger(-variance, &update.gain, &update.gain, 1.0);
                    last_log = variance.ln();
                    log_variances += last_log;
                }
                let share = self.earlier_share(step);
                transition.set_column(
                    EARLIER,
                    &(self.system.entries[0] * share).push(share.ceil()),
                );
                covariance = transition * covariance * transition.transpose();
                covariance = (covariance + covariance.transpose()) * 0.5;
                covariance[(LOAD, LOAD)] += self.system.load_noise;
                let change = (update.gain - last).norm_squared();
                let is_steady =
                    change < SETTINGS.steady_gain.powi(2) * (1e-4 + last.norm_squared());
                steady = (is_steady && share == 0.0 && update.weight > 0.0).then_some(update);
                last = update.gain;
                self.updates.push(update);
            }
        }
        log_variances
    }

    /// Writes the weighted innovations of the `readings`, where `signal` acts through `entry`.
    fn run(&self, readings: &[f64], signal: &[f64], entry: Vector4<f64>, innovations: &mut [f64]) {
        let columns = self.system.transition.data.0;
        let [entry, held, at_rest] = [entry, self.system.entries[0], self.start_gains * entry]
            .map(|vector| vector.data.0[0]);
        for segment in self.segments {
            let (mut state, mut earlier) =
                (at_rest.map(|share| share * signal[segment.start]), 0.0);
            let unknown_until = segment.start + self.longest_delay.ceil() as usize;
            for row in segment.clone() {
                let Update { gain, weight } = &self.updates[row];
                let error = readings[row] - state[0];
                innovations[row] = weight * error;
                let mut next = entry.map(|share| share * signal[row]);
                for (from, effects) in columns.iter().enumerate() {
                    let value = state[from] + gain.data.0[0][from] * error;
                    for (next, effect) in next.iter_mut().zip(effects) {
                        *next += effect * value;
                    }
                }
                if row < unknown_until {
                    earlier += gain[EARLIER] * error;
                    let value = earlier * self.earlier_share(row - segment.start);
                    axpy(&mut next, value, &held);
                }
                state = next;
            }
        }
    }
}
