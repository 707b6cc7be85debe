//! A network with a Gaussian posterior on each value's weights, as dynamics in the log's units.

use super::filter::Filter;
use super::joint::JointPosterior;
use super::mean::{Activations, Network};
use super::noise::NoiseModel;
use super::ridge::bend;
use crate::base::linalg::{Matrix, axpy, column, dot, zero};
use crate::dynamics::{
    Batch, Dynamics, Hessian, Shape, Weighted, write_difference_hessian, write_own_errors,
};

#[derive(Clone, Debug)]
pub(crate) struct NetworkGp {
    pub network: Network,
    pub noise: NoiseModel,
    /// For each value, `U` such that its weights have the covariance `UUᵀ`.
    pub roots: Vec<Matrix>,
    /// The `roots` are its margins, for what is asked of one step alone. None in a model that was
    /// saved without it, or is too large for it.
    pub joint: Option<JointPosterior>,
    /// For each output, the variance of the filter's one-step errors, in standard units.
    pub innovations: Vec<f64>,
    /// For each output, of those errors in the log's units.
    pub log_likelihoods: Vec<f64>,
}

impl NetworkGp {
    /// Whether every number is of a size that nothing overflows with, and each noise is one.
    pub fn is_sound(&self) -> bool {
        let noise = &self.noise;
        let lists = [
            &self.network.parameters,
            &noise.process,
            &noise.sensor,
            &noise.drift,
        ];
        let roots = self.roots.iter().flatten();
        let joint = self.joint.iter().flat_map(|it| &it.root);
        let mut all = lists.into_iter().flatten().chain(roots).chain(joint);
        let diagonal = noise.process.iter().step_by(self.roots.len() + 1);
        let mut positive = noise.sensor.iter().chain(&self.innovations);
        let is_share = |share: &f64| (0.0..1.0).contains(share);
        all.all(|value| value.abs() < 1e20)
            && diagonal
                .chain(&noise.drift)
                .all(|&variance| variance >= 0.0)
            && positive.all(|variance| (1e-30..1e30).contains(variance))
            && noise.persistence.iter().all(is_share)
            && self.log_likelihoods.iter().all(|value| value.is_finite())
    }

    /// For each output, in the log's units.
    pub fn one_step_stds(&self) -> Vec<f64> {
        let each = self.innovations.iter().zip(&self.network.shape.spreads);
        each.map(|(variance, spread)| variance.sqrt() * spread.std)
            .collect()
    }

    /// The filter after the last `rows` readings. `past` is as in [`Dynamics::start`].
    pub fn filter_over(&self, rows: usize, past: &dyn Fn(usize, usize) -> f64) -> Filter<'_> {
        let network = &self.network;
        let shape = &network.shape;
        let standard = |signal: usize, age: usize| {
            let channel = signal + usize::from(signal >= shape.outputs) * network.layout.hidden;
            network.to_standard(channel, past(signal, age))
        };
        let mut filter = Filter::new(network, &self.noise);
        let mut drives = vec![0.0; shape.drives];
        filter.start(&|signal, age| standard(signal, age + rows - 1));
        for age in (0..rows - 1).rev() {
            for (drive, value) in drives.iter_mut().enumerate() {
                *value = standard(shape.outputs + drive, age);
            }
            filter.predict(&drives);
            (0..shape.outputs).for_each(|output| filter.observe(output, standard(output, age)));
        }
        filter
    }

    /// A value's variance at these terms, in standard units.
    pub fn variance(&self, value: usize, terms: &[f64]) -> f64 {
        let root = &self.roots[value];
        (0..root.ncols())
            .map(|index| dot(column(root, index), terms).powi(2))
            .sum()
    }

    /// Evaluates at arguments in the log's units. Where a formula has no value, it is taken at the
    /// nearest arguments in the logged range: noise takes the reading of an empty tank below zero,
    /// and the loop must go on. Returns the first argument that had to move.
    pub(super) fn activate(
        &self,
        arguments: &[f64],
        at: &mut Activations,
        values: &mut [f64],
    ) -> Option<usize> {
        let network = &self.network;
        for (index, tap) in network.taps.iter().enumerate() {
            at.terms[index] = network.to_standard(tap.channel, arguments[index]);
        }
        let turns = network.wrap(at);
        network.complete(at, values);
        let mut moved = None;
        for (index, tap) in network.taps.iter().enumerate() {
            if !values.iter().any(|value| value.is_nan()) {
                break;
            }
            let spread = &network.shape.spreads[tap.channel];
            let argument = arguments[index] - spread.turns(arguments[index]);
            at.terms[index] =
                network.to_standard(tap.channel, argument.clamp(spread.min, spread.max));
            network.complete(at, values);
            moved = Some(index);
        }
        values
            .iter_mut()
            .zip(turns)
            .for_each(|(value, turns)| *value += turns);
        moved
    }

    /// Writes `∂terms/∂argument`, for an argument in the log's units.
    fn differentiate_terms(&self, slopes: &[f64], argument: usize, derivative: &mut [f64]) {
        let network = &self.network;
        let per_unit = 1.0 / network.units(network.taps[argument].channel).1;
        derivative.fill(0.0);
        derivative[argument] = per_unit;
        for (ridge, slope) in slopes.iter().enumerate() {
            let along = network.parameters[network.projection_of(ridge).start + argument];
            derivative[network.taps.len() + 1 + ridge] = slope * along * per_unit;
        }
    }
}

/// What a network's batch holds: an entry a point.
#[inline]
pub(super) fn activations(batch: &mut Batch) -> &mut [Activations] {
    batch.contents::<Vec<Activations>>()
}

impl Dynamics for NetworkGp {
    fn shape(&self) -> &Shape {
        &self.network.shape
    }

    fn batch(&self, points: usize) -> Batch {
        Batch::new(vec![self.network.activations(); points])
    }

    fn is_affine(&self) -> bool {
        self.network.ridges == 0 && self.network.formulas.iter().all(Option::is_none)
    }

    fn footprint(&self) -> usize {
        2 * self.network.terms()
    }

    fn start(&self, past: &dyn Fn(usize, usize) -> f64, state: &mut [f64]) {
        let network = &self.network;
        let filter =
            (network.layout.hidden > 0).then(|| self.filter_over(network.layout.window(), past));
        for channel in 0..network.shape.spreads.len() {
            for (age, entry) in network.shape.register(channel).enumerate() {
                state[entry] = match (&filter, network.layout.signal(channel)) {
                    (Some(filter), _) if channel < network.shape.values => {
                        network.to_log_units(channel, filter.recursion.state[entry])
                    }
                    (_, signal) => past(signal.unwrap_or(0), age),
                };
            }
        }
    }

    fn evaluate(&self, arguments: &[f64], batch: &mut Batch, point: usize, values: &mut [f64]) {
        self.activate(arguments, &mut activations(batch)[point], values);
        for (output, value) in values[..self.network.shape.outputs].iter_mut().enumerate() {
            *value = self.network.to_log_units(output, *value);
        }
    }

    fn jacobian(
        &self,
        arguments: &[f64],
        batch: &mut Batch,
        point: usize,
        _: &[usize],
        jacobian: &mut [f64],
    ) {
        let network = &self.network;
        network.jacobian(&activations(batch)[point], arguments.len(), jacobian);
        let rows = jacobian.chunks_mut(arguments.len());
        for (value, row) in rows.take(self.roots.len()).enumerate() {
            let unit = network.units(value).1;
            for (slope, tap) in row.iter_mut().zip(&network.taps) {
                *slope *= unit / network.units(tap.channel).1;
            }
        }
    }

    fn hessian(&self, at: Weighted, batch: &mut Batch, spare: &mut Batch, hessian: Hessian) {
        let network = &self.network;
        if network.formulas.iter().any(Option::is_some) {
            return write_difference_hessian(self, at, [batch, spare], hessian);
        }
        let (own, width) = (&activations(batch)[at.point], network.taps.len());
        let direction = &mut activations(spare)[0].terms[..width];
        let Hessian { exact, repair } = hessian;
        exact.fill(0.0);
        repair.fill(0.0);
        for (ridge, slope) in own.slopes.iter().enumerate() {
            let projection = &network.parameters[network.projection_of(ridge)];
            let of_value = |(value, weight): (usize, &f64)| {
                let weights = &network.parameters[network.weights_of(value)];
                weight * network.units(value).1 * weights[width + 1 + ridge]
            };
            let factor = at.weights.iter().enumerate().map(of_value).sum::<f64>()
                * slope
                * bend(network.kernel, dot(projection, &own.terms));
            for ((entry, along), tap) in direction.iter_mut().zip(projection).zip(&network.taps) {
                *entry = along / network.units(tap.channel).1;
            }
            let part = if factor > 0.0 {
                &mut *exact
            } else {
                &mut *repair
            };
            for &i in at.wanted {
                axpy(
                    &mut part[i * width..],
                    factor.abs() * direction[i],
                    direction,
                );
            }
        }
        axpy(exact, -1.0, repair);
    }

    fn variances(&self, batch: &mut Batch, value: usize, variances: &mut [f64]) {
        let unit = self.network.units(value).1;
        for (variance, at) in variances.iter_mut().zip(activations(batch)) {
            *variance = unit * unit * self.variance(value, &at.terms);
        }
    }

    fn covariances(
        &self,
        batch: &mut Batch,
        output: usize,
        wanted: &[(usize, &[usize])],
        covariances: &mut [f64],
    ) {
        let side = 1 + self.network.taps.len();
        let scale = self.network.units(output).1.powi(2);
        let (points, root) = (activations(batch), &self.roots[output]);
        let (mut scratch, size) = (std::mem::take(&mut points[0].scratch), root.ncols());
        zero(&mut scratch, self.network.terms() + side * size);
        let (derivative, projected) = scratch.split_at_mut(self.network.terms());
        for &(point, free) in wanted {
            let (at, block) = (&points[point], &mut covariances[point * side * side..]);
            let rows = || std::iter::once(0).chain(free.iter().map(|i| 1 + i));
            for (count, i) in rows().enumerate() {
                match i.checked_sub(1) {
                    None => derivative.copy_from_slice(&at.terms),
                    Some(argument) => self.differentiate_terms(&at.slopes, argument, derivative),
                }
                for (index, entry) in projected[i * size..][..size].iter_mut().enumerate() {
                    *entry = dot(column(root, index), derivative);
                }
                for j in rows().take(count + 1) {
                    let entry = scale * dot(&projected[i * size..][..size], &projected[j * size..]);
                    (block[i * side + j], block[j * side + i]) = (entry, entry);
                }
            }
        }
        points[0].scratch = scratch;
    }

    fn error_count(&self) -> usize {
        let joint = self.joint.as_ref();
        joint.map_or(self.roots.len(), JointPosterior::count)
    }

    fn errors(&self, batch: &mut Batch, errors: &mut [f64]) {
        let Some(joint) = &self.joint else {
            return write_own_errors(self, batch, errors);
        };
        joint.errors(&self.network, &mut activations(batch)[0], errors);
        for (value, own) in errors.chunks_mut(joint.count()).enumerate() {
            let unit = self.network.units(value).1;
            own.iter_mut().for_each(|error| *error *= unit);
        }
    }

    fn slope_std_bound(&self, output: usize, argument: usize) -> f64 {
        /// Of any ridge function.
        const STEEPEST: f64 = 1.13;
        let network = &self.network;
        let std = |term: usize| self.roots[output].row(term).norm();
        let of_ridge = |ridge: usize| {
            let along = network.parameters[network.projection_of(ridge).start + argument];
            STEEPEST * along.abs() * std(network.taps.len() + 1 + ridge)
        };
        let bound = std(argument) + (0..network.ridges).map(of_ridge).sum::<f64>();
        bound * network.units(output).1 / network.units(network.taps[argument].channel).1
    }

    fn domain_fault(&self, arguments: &[f64]) -> Option<(usize, String)> {
        let network = &self.network;
        let mut formulas = network.formulas.iter().flatten();
        let formula =
            formulas.find(|formula| !formula.evaluate(arguments, None).value.is_finite())?;
        let range = |index: usize| network.shape.spreads[network.taps[index].channel];
        let clamped = |i: usize| arguments[i].clamp(range(i).min, range(i).max);
        let nearest = Vec::from_iter((0..arguments.len()).map(clamped));
        Some(formula.domain_fault(arguments, &nearest))
    }
}
