//! One pass of the filter over windows of a record, and what it leaves for the trainer.

use super::normal_equations::NormalEquations;
use super::record::{EXACT, Record, Window};
use crate::base::linalg::{Matrix, axpy};
use crate::models::network::{Filter, Network, NoiseModel};
use crate::signals::Spread;

/// What is asked of a network.
#[derive(Clone, Copy)]
pub(super) struct Task<'a> {
    pub record: &'a Record,
    pub windows: &'a [Window],
    /// With these variances of the outputs' errors, a window's rows are a free run: multiple
    /// shooting. Without, each is predicted from the readings before it.
    pub free_run: Option<&'a [f64]>,
}

/// One output on one row.
#[derive(Clone, Copy, Default)]
pub(super) struct Innovation {
    pub error: f64,
    /// 0 if the filter did not take the reading.
    pub variance: f64,
    /// Of the squared error in the cost. 0 if it does not count.
    pub weight: f64,
}

/// Each list has an entry for each step of each window.
#[derive(Default)]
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

    /// A pass, and its normal equations. The filter's gains count as constants. `merged` is as in
    /// [`NormalEquations::new`].
    pub fn linearise(
        &self,
        network: &Network,
        noise: &NoiseModel,
        merged: usize,
    ) -> (Pass, Matrix) {
        let mut equations = NormalEquations::new(network.parameters.len(), merged);
        let pass = self.run(network, noise, Some(&mut equations));
        (pass, equations.finish())
    }

    fn run(
        &self,
        network: &Network,
        noise: &NoiseModel,
        mut equations: Option<&mut NormalEquations>,
    ) -> Pass {
        let mut pass = Pass::default();
        let mut filter = Filter::new(network, noise);
        let width = equations.as_ref().map_or(0, |_| network.parameters.len());
        // A row an entry of the filter: its derivatives by the parameters.
        let mut sensitivities = vec![0.0; filter.entries() * width];
        let mut gradient = vec![0.0; width];
        for window in self.windows {
            filter.start(&self.record.past(window.start));
            sensitivities.fill(0.0);
            for row in window.start + 1..window.rows.end {
                let is_filtered = self.is_filtered(window, row);
                filter.step(self.record.drives_into(row));
                filter.linearise();
                if is_filtered {
                    filter.spread();
                }
                if width > 0 {
                    filter.push(&mut sensitivities, width);
                    for value in 0..network.shape.values {
                        let own = &mut sensitivities[filter.head(value) * width..];
                        network.add_gradient(&filter.activations, value, own);
                    }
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
                            let variance =
                                self.free_run.map_or(innovation.variance, |all| all[output]);
                            innovation.weight = 1.0 / variance;
                        }
                    }
                    if let Some(equations) = &mut equations {
                        let [of_output, of_drift] = filter.sensed(output);
                        gradient.copy_from_slice(&sensitivities[of_output * width..][..width]);
                        axpy(&mut gradient, 1.0, &sensitivities[of_drift * width..]);
                        if innovation.weight > 0.0 {
                            equations.add(&gradient, innovation.error, innovation.weight);
                        }
                        if innovation.variance > 0.0 {
                            for (entry, gain) in filter.gain.iter().enumerate() {
                                axpy(&mut sensitivities[entry * width..], -gain, &gradient);
                            }
                        }
                    }
                    pass.innovations.push(innovation);
                    pass.gains.extend_from_slice(&filter.gain);
                }
                pass.note(&filter);
            }
        }
        pass
    }

    /// The cost of other parameters, under the weights of a pass. One step ahead, its gains are kept
    /// too. A free run must find its start anew, or training would come to lean on the old gains.
    pub fn cost(&self, network: &Network, noise: &NoiseModel, pass: &Pass) -> f64 {
        let mut filter = Filter::new(network, noise);
        let entries = filter.entries();
        let mut index = 0;
        let mut cost = 0.0;
        for window in self.windows {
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
                        cost += weight * error * error;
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
        }
        cost
    }
}

impl Pass {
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
