//! Makes a trained model larger without changing what it predicts, so that training goes on from
//! there. Of many possible additions it takes those that the model's errors ask for most.

use super::algebra::{least_squares, map_eigenvalues, second_moments};
use super::estimate::Estimate;
use super::lattice::Lattice;
use super::pass::Pass;
use super::prior::Prior;
use super::smoother::Smoothed;
use crate::base::linalg::{Matrix, axpy, column, column_mut, dot, times};
use crate::base::parallel;
use crate::models::network::{Layout, Network, ridge};
use crate::signals::Spread;

/// Ridges to choose from.
const POOL: usize = 192;
/// Their slopes lie between these, for each standard deviation along their direction.
const GENTLEST: f64 = 0.4;
const STEEPEST: f64 = 2.0;
/// Whitening leaves alone what varies less than this, which is mostly noise.
const FAINT: f64 = 1e-2;
/// The time constants, in samples, that a new state may start with.
const TIME_CONSTANTS: [f64; 5] = [1.0, 3.0, 10.0, 30.0, 100.0];

/// A pass of the filter and of the smoother over the record.
pub(super) struct Evidence<'a> {
    pub estimate: &'a Estimate,
    pub pass: &'a Pass,
    pub smoothed: &'a Smoothed,
}

impl Evidence<'_> {
    /// A row a step: the arguments, 1, and the ridges.
    fn terms(&self) -> Matrix {
        let network = &self.estimate.network;
        let mut activations = network.activations();
        let mut values = vec![0.0; network.shape.values];
        let mut terms = Vec::new();
        for arguments in self.pass.arguments.chunks(network.taps.len()) {
            network.evaluate(arguments, &mut activations, &mut values);
            terms.extend_from_slice(&activations.terms);
        }
        Matrix::from_row_slice(terms.len() / network.terms(), network.terms(), &terms)
    }

    /// The `count` columns of `candidates` that explain most of the smoother's pulls, beyond
    /// `terms` and beyond each other: orthogonal matching pursuit.
    fn most_wanted(&self, terms: &Matrix, candidates: &Matrix, count: usize) -> Vec<usize> {
        let values = self.estimate.network.shape.values;
        let pulls = Matrix::from_row_slice(terms.nrows(), values, &self.smoothed.pulls);
        let energy =
            |value: usize| dot(column(&pulls, value), column(&pulls, value)) + f64::MIN_POSITIVE;
        let energies = Vec::from_iter((0..values).map(energy));
        let (_, mut left) = least_squares(terms, candidates, 1e-9);
        // A candidate that adds next to nothing would need a huge weight.
        let novelty = 1e-4 * terms.nrows() as f64;
        let mut chosen = Vec::new();
        for _ in 0..count {
            let merit = |at: usize| {
                let own = column(&left, at);
                let explained =
                    |value: usize| dot(own, column(&pulls, value)).powi(2) / energies[value];
                (0..values).map(explained).sum::<f64>() / (dot(own, own) + novelty)
            };
            let open = (0..left.ncols()).filter(|at| !chosen.contains(at));
            let Some((best, _)) = open
                .map(|at| (at, merit(at)))
                .max_by(|a, b| a.1.total_cmp(&b.1))
            else {
                break;
            };
            let taken = column(&left, best).to_vec();
            let size = dot(&taken, &taken) + novelty;
            for other in 0..left.ncols() {
                let other = column_mut(&mut left, other);
                axpy(other, -dot(other, &taken) / size, &taken);
            }
            chosen.push(best);
        }
        chosen
    }

    fn grown(&self, network: Network, steps: &[f64]) -> Estimate {
        let mut estimate = self.estimate.clone();
        estimate.prior = estimate.prior.extended(&network, steps);
        estimate.network = network;
        estimate
    }

    /// Each new ridge steps up somewhere in the data, along one argument, a few, or any direction
    /// of the whitened arguments.
    pub fn with_ridges(&self, count: usize, lattice: &mut Lattice) -> Option<Estimate> {
        let network = &self.estimate.network;
        let width = network.taps.len();
        let terms = self.terms();
        let rows = Some(terms.nrows()).filter(|&rows| rows > 0)?;
        let arguments = terms.columns(0, width).into_owned();
        let whitening = map_eigenvalues(&second_moments(&arguments), &|value| {
            1.0 / (value.max(0.0) + FAINT).sqrt()
        })?;
        let points = Vec::from_iter((0..POOL).map(|_| lattice.next(2 + width.max(6))));
        let pool = parallel::map(POOL, &|at| {
            let point = &points[at];
            let (steepness, place, shares) = (point[0], point[1], &point[2..]);
            let argument = |share: f64| (share * width as f64) as usize;
            let mut direction = vec![0.0; width];
            match at % 3 {
                0 => direction[argument(shares[0])] = 1.0,
                1 => (0..3).for_each(|i| direction[argument(shares[i])] += shares[3 + i] - 0.5),
                _ => (0..width)
                    .for_each(|i| axpy(&mut direction, shares[i] - 0.5, column(&whitening, i))),
            }
            let positions = times(&arguments, &direction);
            let spread = Spread::of(positions.iter().copied());
            let sharpness = GENTLEST * (STEEPEST / GENTLEST).powf(steepness) / spread.scale();
            let centre = positions[(place * rows as f64) as usize];
            let mut values = Vec::from_iter(
                positions
                    .iter()
                    .map(|position| sharpness * (position - centre)),
            );
            ridge(network.kernel, &mut values, &mut vec![0.0; rows]);
            direction.push(-centre);
            (
                values,
                Vec::from_iter(direction.iter().map(|entry| sharpness * entry)),
            )
        });
        let (values, projections): (Vec<_>, Vec<_>) = pool.into_iter().unzip();
        let candidates = Matrix::from_vec(rows, POOL, values.concat());
        let chosen = self.most_wanted(&terms, &candidates, count).into_iter();
        let chosen = Vec::from_iter(chosen.map(|at| projections[at].clone()));
        let mut estimate = self.grown(
            network.with_ridges(&chosen),
            &self.pass.mean_squared_steps(network),
        );
        estimate.loosen(&self.pass.mean_squares(network));
        Some(estimate)
    }

    /// The new hidden state is a first-order lag of one of the terms.
    pub fn with_state(&self) -> Option<Estimate> {
        let old = &self.estimate.network;
        let terms = self.terms();
        let sources = (0..old.terms()).filter(|&term| term != old.taps.len());
        let lags = Vec::from_iter(
            sources.flat_map(|term| TIME_CONSTANTS.map(|time| (term, time / (1.0 + time)))),
        );
        let mut candidates = Matrix::zeros(terms.nrows(), lags.len());
        for (at, &(term, pole)) in lags.iter().enumerate() {
            let mut state = *column(&terms, term).first()?;
            for (entry, source) in column_mut(&mut candidates, at)
                .iter_mut()
                .zip(column(&terms, term))
            {
                *entry = state;
                state = pole * state + (1.0 - pole) * source;
            }
        }
        let best = *self.most_wanted(&terms, &candidates, 1).first()?;
        let (source, pole) = lags[best];
        let unit = Spread::of(column(&candidates, best).iter().copied()).scale();

        let values = old.shape.values;
        let layout = Layout {
            hidden: old.layout.hidden + 1,
            ..old.layout.clone()
        };
        let signals = [
            &old.shape.spreads[..old.shape.outputs],
            &old.shape.spreads[values..],
        ]
        .concat();
        let mut network = Network::new(layout, &signals, old.kernel);
        network.shape.spreads[..values].copy_from_slice(&old.shape.spreads[..values]);
        network.ridges = old.ridges;
        // The new argument stands last among those that feed back.
        let widened = |row: &[f64], weight: f64| {
            [&row[..old.feedback], &[weight], &row[old.feedback..]].concat()
        };
        let mut own = vec![0.0; old.terms()];
        own[source] = (1.0 - pole) / unit;
        let weights = (0..values).map(|value| widened(&old.parameters[old.weights_of(value)], 0.0));
        let projections =
            (0..old.ridges).map(|at| widened(&old.parameters[old.projection_of(at)], 0.0));
        network.parameters = weights
            .chain([widened(&own, pole)])
            .chain(projections)
            .flatten()
            .collect();

        let mut steps = self.pass.mean_squared_steps(old);
        steps.push((1.0 - pole).powi(2));
        let mut estimate = self.grown(network, &steps);
        // The channels have moved, so what was learned of the prior no longer applies.
        estimate.prior = Prior::default().extended(&estimate.network, &steps);
        let process = Matrix::from_column_slice(values, values, &estimate.noise.process);
        estimate.noise.process = process
            .resize(values + 1, values + 1, 0.0)
            .as_slice()
            .to_vec();
        estimate.loosen(&self.pass.mean_squares(old));
        Some(estimate)
    }
}
