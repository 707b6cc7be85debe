//! The outputs' process models as one network, with the posterior of its weights. A stage before an
//! output and a lasting load are hidden states, and a bend is a ridge.

use super::bend::Bend;
use super::form::{Load, Parameter, Process};
use super::likelihood::Problem;
use super::optimise::Fitted;
use super::realisation::{LOAD, Realisation};
use super::settings::SETTINGS;
use crate::base::linalg::{Matrix, axpy, column, dot, invert_upper};
use crate::base::order::sort_by;
use crate::dynamics::Tap;
use crate::identify::algebra::ridge_factor;
use crate::identify::estimate::Estimate;
use crate::identify::request::Request;
use crate::models::network::{Network, NoiseModel};
use nalgebra::Matrix4;

/// Where one output's model stands in the network.
struct Places {
    /// Its states, and for each the network's value.
    values: Vec<(usize, usize)>,
    /// For each drive, the ages at which it is read.
    ages: Vec<Vec<usize>>,
    first_ridge: usize,
}

/// None if the network would be too large.
pub(super) fn assemble(
    request: &Request,
    problems: &[Problem],
    fitted: &[Fitted],
) -> Option<Estimate> {
    let outputs = fitted.len();
    let (mut values, mut ridges) = (outputs, 0);
    let mut places = Vec::new();
    for (output, Fitted { process, .. }) in fitted.iter().enumerate() {
        let own = Places::new(process, output, values, ridges);
        values += own.values.len() - 1;
        let bent = own
            .ages
            .iter()
            .zip(&process.form.paths)
            .filter(|(_, path)| path.is_bent);
        ridges +=
            bent.map(|(ages, _)| ages.len()).sum::<usize>() + usize::from(process.form.is_bent);
        places.push(own);
    }
    let ages_of = |drive: usize| {
        let mut ages = Vec::from_iter(places.iter().flat_map(|own| own.ages[drive].clone()));
        sort_by(&mut ages, Ord::cmp);
        ages.dedup();
        ages
    };
    let ages = Vec::from_iter((0..problems[0].signs.len()).map(ages_of));
    let plain = request.network(values - outputs, [1, 1], &ages)?;
    let blank = plain.with_ridges(&vec![vec![0.0; plain.taps.len() + 1]; ridges]);

    let mut network = blank.clone();
    let mut noise = NoiseModel {
        process: vec![0.0; values * values],
        sensor: Vec::new(),
        drift: vec![0.0; outputs],
        persistence: vec![0.0; outputs],
    };
    let mut root = Vec::new();
    for ((problem, fitted), places) in problems.iter().zip(fitted).zip(&places) {
        let writer = Writer {
            problem,
            places,
            blank: &blank,
        };
        let own = writer.parameters(&fitted.process, &fitted.likelihood.coefficients);
        axpy(&mut network.parameters, 1.0, &own);
        root.extend(writer.posterior_root(fitted, &own));
        writer.add_noise(fitted, &mut noise);
    }
    let count = network.parameters.len();
    let is_finite = root
        .iter()
        .chain(&network.parameters)
        .all(|each| each.is_finite());
    is_finite.then(|| Estimate {
        determined: (root.len() / count) as f64,
        structured_root: Some(Matrix::from_vec(count, root.len() / count, root)),
        ..Estimate::new(network, noise)
    })
}

impl Places {
    fn new(process: &Process, output: usize, first_hidden: usize, first_ridge: usize) -> Self {
        let form = &process.form;
        let hidden = (1..form.order).chain((form.load == Load::Lasting).then_some(LOAD));
        let ages = |drive: usize| {
            let delay = process[Parameter::Delay(drive)];
            Vec::from_iter(delay as usize..=delay.ceil() as usize)
        };
        Self {
            values: [(0, output)]
                .into_iter()
                .chain(hidden.zip(first_hidden..))
                .collect(),
            ages: (0..form.paths.len()).map(ages).collect(),
            first_ridge,
        }
    }
}

/// Writes one output's model as a network's parameters, with 0 for those of the others.
struct Writer<'a> {
    problem: &'a Problem<'a>,
    places: &'a Places,
    blank: &'a Network,
}

impl Writer<'_> {
    fn parameters(&self, process: &Process, coefficients: &[f64]) -> Vec<f64> {
        let (network, places) = (self.blank, self.places);
        let system = Realisation::new(process, self.problem.typical_time());
        let constant = network.taps.len();
        let term_of = |channel: usize, age: usize| {
            let mut taps = network.taps.iter();
            taps.position(|&tap| tap == Tap { channel, age })
                .unwrap_or(constant)
        };
        // Each is a term of the network, its effect on the states, and the bend that it goes through.
        let mut signals = Vec::new();
        for &(state, value) in &places.values {
            signals.push((
                term_of(value, 0),
                system.transition.column(state).into_owned(),
                None,
            ));
        }
        let mut coefficients = coefficients.iter();
        for (drive, path) in process.form.paths.iter().enumerate() {
            let entry = system.entry(path.zeros, &mut coefficients);
            let ages = &places.ages[drive];
            let part = process[Parameter::Delay(drive)] - ages[0] as f64;
            let shares = if ages.len() == 1 {
                [1.0, 0.0]
            } else {
                [1.0 - part, part]
            };
            for (&age, share) in ages.iter().zip(shares) {
                let term = term_of(network.shape.values + drive, age);
                signals.push((term, entry * share, Bend::of(process, Some(drive))));
            }
        }
        signals.extend(
            coefficients
                .next()
                .map(|&bias| (constant, system.entries[0] * bias, None)),
        );
        if let Some(bend) = Bend::of(process, None) {
            signals.push((
                term_of(self.problem.output, 0),
                system.loss_entry,
                Some(bend.excess()),
            ));
        }

        let mut parameters = vec![0.0; network.parameters.len()];
        let mut ridge = places.first_ridge;
        for (term, effect, bend) in signals {
            let mut weights = vec![(term, bend.map_or(1.0, |bend| bend.straight))];
            if let Some(bend) = bend {
                let projection = &mut parameters[network.projection_of(ridge)];
                (projection[term], projection[constant]) = (bend.sharpness, bend.place);
                weights.extend([(constant + 1 + ridge, bend.weight), (constant, bend.offset)]);
                ridge += 1;
            }
            for &(state, value) in &places.values {
                for &(term, weight) in &weights {
                    parameters[network.weights_of(value).start + term] += weight * effect[state];
                }
            }
        }
        parameters
    }

    /// A network does not read a relay's timing, so what that does is noise to it.
    fn add_noise(&self, fitted: &Fitted, noise: &mut NoiseModel) {
        let Fitted {
            process,
            likelihood,
            ..
        } = fitted;
        let system = Realisation::new(process, self.problem.typical_time());
        let mut covariance = Matrix4::zeros();
        covariance[(LOAD, LOAD)] = system.load_noise;
        if process.form.load == Load::White {
            covariance = system.transition * covariance * system.transition.transpose();
        }
        let of_timings = likelihood.coefficients.rchunks(process.form.order);
        for ((_, timing), sizes) in self.problem.timings(process).iter().rev().zip(of_timings) {
            let effect = system.entry(sizes.len() - 1, &mut sizes.iter());
            covariance += effect * effect.transpose() * (dot(timing, timing) / timing.len() as f64);
        }
        for &(row, down) in &self.places.values {
            for &(column, across) in &self.places.values {
                noise.process[down * self.blank.shape.values + across] = covariance[(row, column)];
            }
        }
        noise.sensor.push(system.sensor_noise);
    }

    /// The columns of a square root of the covariance of the `parameters`: first what the
    /// coefficients do alone, and then what the other parameters do with the coefficients in tow.
    fn posterior_root(&self, fitted: &Fitted, parameters: &[f64]) -> Vec<f64> {
        let Fitted {
            process,
            likelihood,
            precision,
            ..
        } = fitted;
        let step = SETTINGS.difference_step;
        let mut root = Vec::new();
        let mut add = |process: &Process, coefficients: &[f64]| {
            let moved = self.parameters(process, coefficients);
            root.extend(
                moved
                    .iter()
                    .zip(parameters)
                    .map(|(moved, own)| (moved - own) / step),
            );
        };
        for index in 0..likelihood.root.ncols() {
            let mut coefficients = likelihood.coefficients.clone();
            axpy(&mut coefficients, step, column(&likelihood.root, index));
            add(process, &coefficients);
        }
        let directions = invert_upper(&ridge_factor(precision.clone(), 1e-9));
        for index in 0..directions.ncols() {
            let mut moved = process.clone();
            for (parameter, along) in process
                .form
                .parameters()
                .into_iter()
                .zip(column(&directions, index))
            {
                moved[parameter] += step * along;
            }
            add(&moved, &self.problem.likelihood(&moved).coefficients);
        }
        root
    }
}
