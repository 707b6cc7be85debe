//! What kind of plant a model is, from its steady states across the range of its log.

use super::settings::SETTINGS;
use super::steady::{SoftRange, SteadyProblem, SteadyState, levels_of};
use crate::base::linalg::Matrix;
use crate::dynamics::{Dynamics, LinearSystem, Recursion, Shape, Tangent};

#[derive(Clone)]
pub(super) struct Survey {
    /// The middle one first.
    pub points: Vec<SteadyState>,
    /// Of those, without the ones that are near an earlier one.
    pub tangents: Vec<Tangent>,
    /// For each of these, the GP's own variance of each value, in its standard deviations.
    pub variances: Vec<Vec<f64>>,
    /// Whether the outputs cannot move each by itself.
    pub is_tied: bool,
}

impl Survey {
    pub fn of(dynamics: &dyn Dynamics) -> Self {
        let shape = dynamics.shape();
        let (points, is_tied) = operating_points(dynamics);
        let mut survey = Self {
            points: Vec::new(),
            tangents: Vec::new(),
            variances: Vec::new(),
            is_tied,
        };
        for point in &points {
            if !survey
                .tangents
                .iter()
                .any(|tangent| tangent.is_near(&point.tangent, shape))
            {
                survey.tangents.push(point.tangent.clone());
                survey.variances.push(variances_at(dynamics, &point.levels));
            }
        }
        Self { points, ..survey }
    }

    /// Leaves out the tangents for which `is_kept` is false.
    pub fn keep(&mut self, is_kept: &[bool]) {
        let mut each = is_kept.iter();
        self.tangents.retain(|_| each.next() == Some(&true));
        let mut each = is_kept.iter();
        self.variances.retain(|_| each.next() == Some(&true));
    }

    /// The most by which an error is multiplied at each step, in the long run.
    pub fn spectral_radius(&self, shape: &Shape) -> f64 {
        self.poles(shape)
            .map(|(radius, _)| radius)
            .fold(0.0, f64::max)
    }

    /// The longest period, in steps, of an oscillation that keeps half its size through one. Or 0.
    pub fn ringing_period(&self, shape: &Shape) -> f64 {
        let periods = self
            .poles(shape)
            .map(|(radius, angle)| (radius, std::f64::consts::TAU / angle));
        let ringing =
            periods.filter(|(radius, period)| period.is_finite() && radius.powf(*period) > 0.5);
        ringing.map(|(_, period)| period).fold(0.0, f64::max)
    }

    /// Each one's radius and angle.
    fn poles(&self, shape: &Shape) -> impl Iterator<Item = (f64, f64)> {
        let prompt = shape.without_dead_time();
        self.tangents.iter().flat_map(move |tangent| {
            let size = prompt.uncertain_size();
            let a = LinearSystem::from_jacobian(&prompt, &tangent.jacobian).a;
            let schur = a
                .view((0, 0), (size, size))
                .into_owned()
                .try_schur(1e-12, 100 * size);
            let poles = schur.map_or(Vec::new(), |schur| {
                schur.complex_eigenvalues().as_slice().to_vec()
            });
            poles
                .into_iter()
                .map(|pole| (pole.re.hypot(pole.im), pole.im.atan2(pole.re).abs()))
        })
    }

    /// Whether the steady gain has one sign at one point, and the other at another.
    pub fn gain_changes_sign(&self, shape: &Shape, tracked: &[usize]) -> bool {
        // Of the equilibrium's equations with the outputs held, so that an integrator is no case.
        let unknowns: Vec<usize> = (0..shape.values + shape.inputs)
            .filter(|channel| !tracked.contains(channel))
            .collect();
        let is_positive = |tangent: &Tangent| {
            let slopes =
                tangent.by_levels(shape) - Matrix::identity(shape.values, shape.spreads.len());
            slopes.select_columns(&unknowns).lu().determinant() > 0.0
        };
        unknowns.len() == shape.values
            && self
                .tangents
                .iter()
                .any(|tangent| is_positive(tangent) != is_positive(&self.tangents[0]))
    }

    /// The steps in which the slowest of the outputs' strongest answers makes 63% of its way.
    pub fn time_constant(&self, shape: &Shape) -> usize {
        let responses: Vec<_> = (0..shape.inputs)
            .map(|input| self.tangents[0].step_responses(shape, input, SETTINGS.longest_response))
            .collect();
        let of_output = |output: usize| {
            let size = |response: &[f64]| response[SETTINGS.longest_response - 1].abs();
            let strongest = responses
                .iter()
                .map(|each| &each[output])
                .max_by(|a, b| size(a).total_cmp(&size(b)))?;
            strongest
                .iter()
                .position(|value| value / strongest[SETTINGS.longest_response - 1] > 0.63)
        };
        (0..shape.outputs).filter_map(of_output).max().unwrap_or(0)
    }
}

/// At the middle of the log and at its sides, and whether the outputs are tied.
fn operating_points(dynamics: &dyn Dynamics) -> (Vec<SteadyState>, bool) {
    let (shape, reach) = (dynamics.shape(), SETTINGS.reach);
    // An integrator has its range in the outputs, and a gain with a peak in the inputs.
    let sides = [(0.0, 0.0), (1.0, 0.0), (-1.0, 0.0), (0.0, 1.0), (0.0, -1.0)];
    let at_sides = |(outputs, inputs): (f64, f64)| {
        operating_point(dynamics, &|_| reach * outputs, reach * inputs)
    };
    let mut points = Vec::from(sides.map(at_sides));
    if shape.outputs == 1 || dynamics.is_affine() {
        return (points, false);
    }
    // Outputs that are tied, as a sine and a cosine are, never stand at one side together. The model then
    // has rests there that the plant has not, and each output's own ends take their place.
    for (output, end) in (0..shape.outputs).flat_map(|output| [(output, 1e9), (output, -1e9)]) {
        points.push(operating_point(
            dynamics,
            &|it| f64::from(it == output) * end,
            0.0,
        ));
    }
    let doubt = |point: &SteadyState| {
        variances_at(dynamics, &point.levels)
            .iter()
            .sum::<f64>()
            .sqrt()
    };
    let doubts = Vec::from_iter(points.iter().map(doubt));
    let most = SETTINGS.unknown_ratio * doubts.iter().copied().fold(f64::MAX, f64::min);
    let most = most.max(SETTINGS.least_doubt);
    let is_tied = doubts[..sides.len()].iter().any(|&doubt| doubt > most);
    if is_tied {
        let mut doubts = doubts.iter();
        points.retain(|_| {
            doubts
                .next()
                .is_some_and(|&doubt| doubt <= most || doubt.is_nan())
        });
    } else {
        points.truncate(sides.len());
    }
    (points, is_tied)
}

/// The steady state nearest to where the signals are so many standard deviations from their means.
fn operating_point(
    dynamics: &dyn Dynamics,
    of_output: &dyn Fn(usize) -> f64,
    of_inputs: f64,
) -> SteadyState {
    let shape = dynamics.shape();
    let inputs = shape.values..shape.values + shape.inputs;
    let side = |channel: usize| match channel {
        _ if channel < shape.outputs => of_output(channel),
        _ if inputs.contains(&channel) => of_inputs,
        _ => 0.0,
    };
    let level = |channel: usize, side: f64| {
        let spread = &shape.spreads[channel];
        (spread.mean + side * spread.std).clamp(spread.min, spread.max)
    };
    let wanted = Vec::from_iter((0..shape.spreads.len()).map(|it| level(it, side(it))));
    let start = levels_of(dynamics, &wanted[..shape.outputs], &wanted[shape.values..]);
    let signals = (0..shape.outputs).chain(inputs.clone());
    let ranges =
        signals.map(|it| SoftRange::at(it, start[it], if side(it) == 0.0 { 1e-3 } else { 1.0 }));
    let bounds = inputs
        .clone()
        .map(|input| (level(input, -SETTINGS.reach), level(input, SETTINGS.reach)));
    let problem = SteadyProblem {
        dynamics,
        offsets: &[],
        ranges: &Vec::from_iter(ranges),
        bounds: &Vec::from_iter(bounds),
    };
    let is_covered = |point: &SteadyState| {
        (0..shape.outputs).all(|output| shape.spreads[output].covers(point.levels[output]))
    };
    // Where the model has no rest nearby, its slopes there still tell what kind of plant it is.
    problem
        .solve(&start)
        .filter(is_covered)
        .unwrap_or_else(|| SteadyState {
            tangent: Tangent::at_rest(dynamics, &start).0,
            levels: start,
            cost: 0.0,
        })
}

fn variances_at(dynamics: &dyn Dynamics, levels: &[f64]) -> Vec<f64> {
    let shape = dynamics.shape();
    let batch = &mut dynamics.batch(1);
    Recursion::from_state(shape, shape.steady_state(levels)).step(
        dynamics,
        &levels[shape.values..],
        &[],
        batch,
        0,
    );
    let of_value = |value: usize| {
        let mut variance = [0.0];
        dynamics.variances(batch, value, &mut variance);
        variance[0] / shape.scale(value).powi(2)
    };
    (0..shape.values).map(of_value).collect()
}

/// For each output, the steps before an input that is moved across its range can move it by its
/// `noise`.
pub(super) fn blind_steps(
    shape: &Shape,
    tangents: &[Tangent],
    noise: &[f64],
    ranges: &[f64],
) -> Vec<usize> {
    let mut blind = vec![SETTINGS.longest_response; shape.outputs];
    for (input, range) in ranges.iter().enumerate() {
        let range = range / shape.scale(shape.values + input);
        for tangent in tangents {
            let responses = tangent.step_responses(shape, input, SETTINGS.longest_response);
            for (output, response) in responses.iter().enumerate() {
                let shows =
                    |value: &f64| (range * value).abs() > noise[output] / shape.scale(output);
                blind[output] =
                    blind[output].min(response.iter().position(shows).unwrap_or(usize::MAX));
            }
        }
    }
    blind
}
