//! The likeliest parameters of one form, by Levenberg-Marquardt on Fisher's information, and the
//! form's evidence by Laplace's approximation (MacKay, Information Theory, Inference, and Learning
//! Algorithms, chapter 28).

use super::form::{Parameter, Process};
use super::likelihood::{Likelihood, Problem};
use super::realisation::Realisation;
use super::settings::SETTINGS;
use crate::base::error::Result;
use crate::base::journal::Journal;
use crate::base::linalg::{
    Matrix, axpy, column_dots, column_mut, dot, gram, half_log_determinant, solve_cholesky,
};
use crate::base::parallel;
use crate::identify::algebra::ridge_factor;

/// A Gaussian, cut off at its bounds.
pub(super) struct Prior {
    pub mean: f64,
    pub std: f64,
    pub bounds: [f64; 2],
}

/// A process model at its optimum. A cost is twice a negative log probability, less a constant.
#[derive(Clone)]
pub(super) struct Fitted {
    pub process: Process,
    pub likelihood: Likelihood,
    /// Of the form, with all parameters integrated out.
    pub cost: f64,
    /// Of the parameters' posterior, in the order of `Form::parameters`.
    pub precision: Matrix,
}

impl Problem<'_> {
    pub fn longest_delay(&self) -> usize {
        let affordable = self.record.len() / self.record.segments.len().max(1) / 4;
        SETTINGS.longest_delay.min(affordable)
    }

    pub fn prior(&self, parameter: Parameter) -> Prior {
        let longest = SETTINGS.longest_time * self.record.len() as f64;
        let times = [SETTINGS.shortest_time.ln(), longest.ln()];
        let time = [self.typical_time().ln(), SETTINGS.time_std];
        let least_noise = self.least_sensor.sqrt().clamp(SETTINGS.least_noise, 1.0);
        let ([mean, std], bounds) = match parameter {
            Parameter::PairTime | Parameter::LagTime | Parameter::LoadTime => (time, times),
            // Slower growth than this cannot be told from an integrator.
            Parameter::GrowthTime => (time, [0.0, (1.0 + 0.5 * self.record.len() as f64).ln()]),
            Parameter::Damping => (SETTINGS.damping, [-5.0, 4.0]),
            Parameter::Sensor => (SETTINGS.sensor, [least_noise.ln(), 1.0]),
            Parameter::LoadSize => (SETTINGS.load, [-10.0, 6.0]),
            Parameter::LoadLead => (SETTINGS.load_lead, [-6.0, 4.0]),
            Parameter::BendSharpness(_) => (SETTINGS.bend_sharpness, [-3.0, 1.0]),
            Parameter::BendPlace(_) => ([0.0, SETTINGS.bend_place_std], [-2.0, 2.0]),
            Parameter::Delay(_) => {
                let longest = self.longest_delay() as f64;
                ([0.0, 1.0 + longest], [0.0, longest])
            }
        };
        Prior { mean, std, bounds }
    }

    /// Of one drive after another, over a quarter of the log and without their dead times.
    pub fn step_responses(&self, fitted: &Fitted) -> Vec<f64> {
        let system = Realisation::new(&fitted.process, self.typical_time());
        let mut coefficients = fitted.likelihood.coefficients.iter();
        let mut responses = Vec::new();
        for path in &fitted.process.form.paths {
            let entry = system.entry(path.zeros, &mut coefficients);
            let mut state = entry;
            for _ in 0..self.record.len().div_ceil(4) {
                responses.push(state[0]);
                state = system.transition * state + entry;
            }
        }
        responses
    }

    /// Brings every parameter within its bounds.
    pub fn bound(&self, process: &mut Process) {
        for parameter in process.form.parameters() {
            let [low, high] = self.prior(parameter).bounds;
            process[parameter] = process[parameter].max(low).min(high);
        }
    }

    /// Of the data and the parameters together. What is no number is as bad as can be.
    pub fn cost(&self, process: &Process, likelihood: &Likelihood) -> f64 {
        let of_prior = |&parameter: &Parameter| {
            let Prior { mean, std, .. } = self.prior(parameter);
            ((process[parameter] - mean) / std).powi(2)
        };
        let priors: f64 = process.form.parameters().iter().map(of_prior).sum();
        (likelihood.squares() + likelihood.log_determinants + priors).min(f64::MAX)
    }

    /// Gives up once it is plain that the form's cost will not get below `to_beat`.
    pub fn optimise(&self, start: Process, to_beat: f64, journal: &mut Journal) -> Result<Fitted> {
        journal.piece(|journal| {
            let mut descent = journal.piece(|journal| {
                let mut process = start;
                self.bound(&mut process);
                let likelihood = self.counted(&process, journal);
                let fitted = Fitted {
                    cost: self.cost(&process, &likelihood),
                    precision: Matrix::zeros(0, 0),
                    process,
                    likelihood,
                };
                Ok((fitted, 1e-3))
            })?;
            for iterations in 1.. {
                let before = descent.0.cost;
                descent = journal.piece(|journal| Ok(self.iterate(descent, journal)))?;
                let fitted = &mut descent.0;
                let of_form = fitted.cost + self.occam(&fitted.process, &fitted.precision);
                let (gained, left) = (
                    before - fitted.cost,
                    (SETTINGS.iterations - iterations) as f64,
                );
                let is_hopeless = iterations > 2 && of_form - to_beat > left * gained;
                if gained < SETTINGS.tolerance || is_hopeless || left == 0.0 {
                    fitted.cost = of_form.min(f64::MAX);
                    break;
                }
            }
            Ok(descent.0)
        })
    }

    /// The likelihood, with its work counted.
    pub fn counted(&self, process: &Process, journal: &mut Journal) -> Likelihood {
        let likelihood = self.likelihood(process);
        journal.spend(likelihood.work());
        likelihood
    }

    /// One step, and the damping for the next. The cost is that of these parameters, and not the form's.
    fn iterate(
        &self,
        (mut at, mut damping): (Fitted, f64),
        journal: &mut Journal,
    ) -> (Fitted, f64) {
        const ATTEMPTS: usize = 5;
        let (downhill, precision) = self.linearise(&at.process, &at.likelihood, journal);
        for _ in 0..ATTEMPTS {
            let moved = self.step(&at.process, &downhill, &precision, damping);
            let reached = self.counted(&moved, journal);
            let cost = self.cost(&moved, &reached);
            if cost < at.cost {
                (at.process, at.likelihood, at.cost) = (moved, reached, cost);
                damping *= 0.1;
                break;
            }
            damping = (30.0 * damping).max(1e-4);
        }
        (Fitted { precision, ..at }, damping)
    }

    /// Half the cost's slopes, negated, and half its expected curvature.
    fn linearise(
        &self,
        process: &Process,
        base: &Likelihood,
        journal: &mut Journal,
    ) -> (Vec<f64>, Matrix) {
        let parameters = process.form.parameters();
        let (rows, step) = (base.residuals.len(), SETTINGS.difference_step);
        let mut jacobian = Matrix::zeros(rows + 1, parameters.len());
        let mut downhill = Vec::new();
        let nudged = parallel::map(parameters.len(), &|index| {
            let mut moved = process.clone();
            moved[parameters[index]] += step;
            self.likelihood(&moved)
        });
        for (index, moved) in nudged.iter().enumerate() {
            journal.spend(moved.work());
            let slopes = column_mut(&mut jacobian, index);
            axpy(slopes, 1.0 / step, &moved.residuals);
            axpy(slopes, -1.0 / step, &base.residuals);
            // Of the information in the variances, ½Σ(∂ ln F)², the residuals' slopes hold half.
            slopes[rows] =
                (moved.log_variances - base.log_variances) / (2.0 * step * (rows as f64).sqrt());
            downhill.push(0.5 * (base.log_determinants - moved.log_determinants) / step);
        }
        axpy(
            &mut downhill,
            -1.0,
            &column_dots(&jacobian, &base.residuals),
        );
        let mut precision = gram(&jacobian);
        for (index, &parameter) in parameters.iter().enumerate() {
            let Prior { mean, std, .. } = self.prior(parameter);
            downhill[index] -= (process[parameter] - mean) / (std * std);
            precision[(index, index)] += 1.0 / (std * std);
        }
        (downhill, precision)
    }

    /// A parameter that presses against its bound stays there.
    fn step(
        &self,
        process: &Process,
        downhill: &[f64],
        precision: &Matrix,
        damping: f64,
    ) -> Process {
        let parameters = process.form.parameters();
        let is_free = |&index: &usize| {
            let [low, high] = self.prior(parameters[index]).bounds;
            let value = process[parameters[index]];
            if downhill[index] < 0.0 {
                value > low
            } else {
                value < high
            }
        };
        let free = Vec::from_iter((0..parameters.len()).filter(is_free));
        let damped = Matrix::from_fn(free.len(), free.len(), |i, j| {
            let entry = precision[(free[i], free[j])];
            entry + f64::from(i == j) * damping * (entry + 1.0)
        });
        let mut step = Vec::from_iter(free.iter().map(|&index| downhill[index]));
        solve_cholesky(&ridge_factor(damped, 1e-9), &mut step);
        // A dead time may move by a share of itself, as a logarithm does.
        let unit = |index: usize| match parameters[index] {
            delay @ Parameter::Delay(_) => 1.0 + 0.25 * process[delay],
            _ => 1.0,
        };
        let shares = Vec::from_iter(free.iter().zip(&step).map(|(&at, step)| step / unit(at)));
        let shortening = (SETTINGS.longest_step / dot(&shares, &shares).sqrt()).min(1.0);
        let mut moved = process.clone();
        for (&index, step) in free.iter().zip(step) {
            moved[parameters[index]] += shortening * step;
        }
        self.bound(&mut moved);
        moved
    }

    /// What the form pays for its freedom: the share of its prior that the posterior takes up.
    fn occam(&self, process: &Process, precision: &Matrix) -> f64 {
        let parameters = process.form.parameters();
        let widths: f64 = parameters
            .iter()
            .map(|&each| self.prior(each).std.ln())
            .sum();
        let factor = ridge_factor(precision.clone(), 1e-9);
        // Half of all dead times are 0. A whole one of any other length is one among many.
        let is_chosen = |&drive: &usize| {
            process.form.paths[drive].is_delay_whole && process[Parameter::Delay(drive)] > 0.0
        };
        let chosen = (0..self.signs.len()).filter(is_chosen).count() as f64;
        let choices = chosen * (1.0 + self.longest_delay() as f64).ln();
        2.0 * (widths + half_log_determinant(&factor) + choices) + process.form.rarity(self.inputs)
    }
}
