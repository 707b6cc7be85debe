//! One pass of the filter over windows of a record, and what it leaves for the trainer.

use super::record::{EXACT, Record, Window};
use super::sensitivities::{Innovation, Sensitivities, Steps};
use crate::base::linalg::Matrix;
use crate::base::parallel;
use crate::models::network::{Filter, Network, NoiseModel};
use crate::signals::Spread;

/// The steps that the filter hands to the sensitivities at a time: few enough for the cache.
const STEPS_AT_ONCE: usize = 128;

/// What is asked of a network.
#[derive(Clone, Copy)]
pub(super) struct Task<'a> {
    pub record: &'a Record,
    pub windows: &'a [Window],
    /// With these variances of the outputs' errors, a window's rows are a free run: multiple
    /// shooting. Without, each is predicted from the readings before it.
    pub free_run: Option<&'a [f64]>,
}

/// Each list has an entry for each step of each window.
pub(super) struct Pass {
    pub innovations: Vec<Innovation>,
    pub gains: Vec<f64>,
    pub jacobians: Vec<f64>,
    pub arguments: Vec<f64>,
    /// After the row's readings.
    pub values: Vec<f64>,
    pub drifts: Vec<f64>,
}

impl Task<'_> {
    pub fn steps(&self) -> usize {
        self.windows
            .iter()
            .map(|window| window.rows.end - window.start - 1)
            .sum()
    }

    fn is_filtered(&self, window: &Window, row: usize) -> bool {
        self.free_run.is_none() || row < window.rows.start
    }

    pub fn pass(&self, network: &Network, noise: &NoiseModel) -> Pass {
        self.run(network, noise, None)
    }

    /// A pass, and its normal equations. `merged` is as in [`Sensitivities::new`].
    pub fn linearise(
        &self,
        network: &Network,
        noise: &NoiseModel,
        merged: usize,
    ) -> (Pass, Matrix) {
        let (pass, (), equations) = self.linearise_and(network, noise, merged, |_| (), |_, it| it);
        (pass, equations)
    }

    /// A pass, what is made `of_pass`, and side by side with that, what is made `of_equations`.
    pub fn linearise_and<A, B: Send>(
        &self,
        network: &Network,
        noise: &NoiseModel,
        merged: usize,
        of_pass: impl FnOnce(&Pass) -> A,
        of_equations: impl FnOnce(&Pass, Matrix) -> B + Send,
    ) -> (Pass, A, B) {
        parallel::pipeline(
            |send| self.run(network, noise, Some(send)),
            (
                Sensitivities::new(network, noise, merged),
                Sensitivities::follow,
            ),
            of_pass,
            |pass, sensitivities| of_equations(pass, sensitivities.equations.finish()),
        )
    }

    fn run(
        &self,
        network: &Network,
        noise: &NoiseModel,
        mut send: Option<&mut dyn FnMut(Steps)>,
    ) -> Pass {
        let mut filter = Filter::new(network, noise);
        let mut pass = Pass::with_room(self.steps(), &filter);
        let noted = filter.jacobian.len() + network.terms() + network.ridges;
        for window in self.windows {
            filter.start(&self.record.past(window.start));
            for first in (window.start + 1..window.rows.end).step_by(STEPS_AT_ONCE) {
                let rows = first..window.rows.end.min(first + STEPS_AT_ONCE);
                let (innovations, gains) = (pass.innovations.len(), pass.gains.len());
                let mut linearisations = Vec::with_capacity(rows.len() * noted);
                for row in rows {
                    self.step(window, row, &mut filter, &mut pass);
                    if send.is_some() {
                        let at = &filter.activations;
                        for part in [&filter.jacobian, &at.terms, &at.slopes] {
                            linearisations.extend_from_slice(part);
                        }
                    }
                }
                if let Some(send) = &mut send {
                    send(Steps {
                        starts_window: first == window.start + 1,
                        linearisations,
                        innovations: pass.innovations[innovations..].to_vec(),
                        gains: pass.gains[gains..].to_vec(),
                    });
                }
            }
        }
        pass
    }

    #[inline]
    fn step(&self, window: &Window, row: usize, filter: &mut Filter, pass: &mut Pass) {
        let is_filtered = self.is_filtered(window, row);
        filter.step(self.record.drives_into(row));
        filter.linearise();
        if is_filtered {
            filter.spread();
        }
        for (output, targets) in self.record.targets.iter().enumerate() {
            let mut innovation = Innovation::default();
            if !targets[row].is_nan() {
                innovation.error = targets[row] - filter.expected(output);
                if is_filtered {
                    innovation.variance = filter.weigh(output, innovation.error);
                    filter.correct(innovation.error);
                }
                if row >= window.rows.start {
                    let variance = self.free_run.map_or(innovation.variance, |all| all[output]);
                    innovation.weight = 1.0 / variance;
                }
            }
            pass.innovations.push(innovation);
            pass.gains.extend_from_slice(&filter.gain);
        }
        pass.note(filter);
    }

    /// The cost of other parameters, under the weights of a pass. One step ahead, its gains are kept
    /// too. A free run must find its start anew, or training would come to lean on the old gains.
    pub fn cost(&self, network: &Network, noise: &NoiseModel, pass: &Pass) -> f64 {
        let (outputs, mut end) = (network.shape.outputs, 0);
        let firsts = Vec::from_iter(self.windows.iter().map(|window| {
            let first = end;
            end += outputs * (window.rows.end - window.start - 1);
            first
        }));
        let terms = parallel::map(self.windows.len(), &|at| {
            self.costs_in(
                &self.windows[at],
                Filter::new(network, noise),
                pass,
                firsts[at],
            )
        });
        terms.iter().flatten().fold(0.0, |sum, term| sum + term)
    }

    /// Each reading's, in a window whose first is at this `index` of the pass.
    fn costs_in(
        &self,
        window: &Window,
        mut filter: Filter,
        pass: &Pass,
        mut index: usize,
    ) -> Vec<f64> {
        let entries = filter.entries();
        let mut costs = Vec::with_capacity(window.rows.len() * self.record.outputs());
        filter.start(&self.record.past(window.start));
        for row in window.start + 1..window.rows.end {
            let finds_start = self.free_run.is_some() && row < window.rows.start;
            match finds_start {
                true => filter.predict(self.record.drives_into(row)),
                false => filter.step(self.record.drives_into(row)),
            }
            for (output, targets) in self.record.targets.iter().enumerate() {
                let Innovation {
                    variance, weight, ..
                } = pass.innovations[index];
                let error = targets[row] - filter.expected(output);
                if weight > 0.0 {
                    costs.push(weight * error * error);
                }
                if finds_start {
                    filter.observe(output, targets[row]);
                } else if variance > 0.0 {
                    filter
                        .gain
                        .copy_from_slice(&pass.gains[index * entries..][..entries]);
                    filter.correct(error);
                }
                index += 1;
            }
        }
        costs
    }
}

impl Pass {
    fn with_room(steps: usize, filter: &Filter) -> Self {
        let (shape, list) = (&filter.network.shape, |each| {
            Vec::with_capacity(steps * each)
        });
        Self {
            innovations: Vec::with_capacity(steps * shape.outputs),
            gains: list(shape.outputs * filter.entries()),
            jacobians: list(filter.jacobian.len()),
            arguments: list(shape.arguments()),
            values: list(shape.values),
            drifts: list(shape.outputs),
        }
    }

    fn note(&mut self, filter: &Filter) {
        let values = 0..filter.network.shape.values;
        self.jacobians.extend_from_slice(&filter.jacobian);
        self.arguments
            .extend_from_slice(&filter.recursion.arguments);
        self.values
            .extend(values.map(|value| filter.recursion.state[filter.head(value)]));
        self.drifts.extend_from_slice(&filter.drifts);
    }

    /// The innovations of one output that count.
    fn counted(&self, network: &Network, output: usize) -> impl Iterator<Item = &Innovation> {
        let own = self
            .innovations
            .iter()
            .skip(output)
            .step_by(network.shape.outputs);
        own.filter(|innovation| innovation.weight > 0.0)
    }

    /// For each output.
    pub fn mean_squares(&self, network: &Network) -> Vec<f64> {
        let each = (0..network.shape.outputs).map(|output| {
            let add = |(sum, count), next: &Innovation| (sum + next.error.powi(2), count + 1.0);
            let (sum, count) = self.counted(network, output).fold((0.0, 0.0), add);
            sum / f64::max(count, 1.0) + EXACT
        });
        each.collect()
    }

    /// How many successive errors are worth one that is independent of the others.
    pub fn correlation_time(&self, network: &Network) -> f64 {
        let outputs = network.shape.outputs;
        let each = (0..outputs).map(|output| {
            let scaled = |next: &Innovation| next.error * next.weight.sqrt();
            correlation_time(&Vec::from_iter(self.counted(network, output).map(scaled)))
        });
        each.sum::<f64>() / outputs as f64
    }

    /// Of a value along the pass.
    pub fn spread_of(&self, network: &Network, value: usize) -> Spread {
        Spread::of(
            self.values
                .iter()
                .skip(value)
                .step_by(network.shape.values)
                .copied(),
        )
    }

    /// Each value's mean squared change in a step.
    pub fn mean_squared_steps(&self, network: &Network) -> Vec<f64> {
        let count = network.shape.values;
        let mut sums = vec![EXACT; count];
        for (index, (now, next)) in self
            .values
            .iter()
            .zip(self.values.iter().skip(count))
            .enumerate()
        {
            sums[index % count] += (next - now).powi(2) * count as f64 / self.values.len() as f64;
        }
        sums
    }
}

/// The sum of the autocorrelations at all lags, as far as they stay positive.
pub(super) fn correlation_time(errors: &[f64]) -> f64 {
    const LONGEST: usize = 100;
    let product = |lag: usize| crate::base::linalg::dot(errors, &errors[lag..]);
    let energy = product(0);
    let lags = 1..LONGEST.min(errors.len());
    let correlations = lags
        .map(|lag| product(lag) / energy)
        .take_while(|&value| value > 0.0);
    1.0 + 2.0 * correlations.sum::<f64>()
}
