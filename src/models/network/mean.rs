//! The mean, in standard units: each signal in standard deviations from its mean in the log.

use super::layout::Layout;
use super::ridge::ridge;
use super::settings::SETTINGS;
use crate::base::linalg::{accumulate, dot};
use crate::dynamics::{Shape, Tap};
use crate::models::MeanFormula;
use crate::models::gp::{Kernel, Trend};
use crate::signals::Spread;
use std::ops::Range;

#[derive(Clone, Debug)]
pub(crate) struct Network {
    pub layout: Layout,
    /// Its spreads are in the log's units. A hidden state has no other unit than its own.
    pub shape: Shape,
    pub taps: Vec<Tap>,
    /// How many of the arguments are values. They come first.
    pub feedback: usize,
    pub kernel: Kernel,
    pub ridges: usize,
    /// `W`, a row a value, and then `V`, a row a ridge.
    pub parameters: Vec<f64>,
    /// For each output, which of its linear weights are in use.
    pub trends: Vec<Trend>,
    /// For each output, what is added to its value.
    pub formulas: Vec<Option<MeanFormula>>,
}

/// What one evaluation leaves for its derivatives.
#[derive(Clone, Debug, Default)]
pub(crate) struct Activations {
    /// `[arguments; 1; ridges]`.
    pub terms: Vec<f64>,
    /// Of the ridges.
    pub slopes: Vec<f64>,
    /// Work space. A batch uses that of its first point.
    pub scratch: Vec<f64>,
}

impl Network {
    /// With a linear trend, no ridges, and every weight 0. `signals` has a spread a signal.
    pub fn new(layout: Layout, signals: &[Spread], kernel: Kernel) -> Self {
        let standard = Spread {
            min: -3.0,
            max: 3.0,
            mean: 0.0,
            std: 1.0,
            period: 0.0,
        };
        let values = layout.values();
        let spread = |channel| layout.signal(channel).map_or(standard, |at| signals[at]);
        let spreads = (0..signals.len() + layout.hidden).map(spread).collect();
        let taps = layout.taps();
        Self {
            shape: Shape::new(layout.outputs, values, layout.inputs, spreads, taps.clone()),
            feedback: taps.iter().filter(|tap| tap.channel < values).count(),
            kernel,
            ridges: 0,
            parameters: vec![0.0; values * (taps.len() + 1)],
            trends: vec![Trend::Linear; layout.outputs],
            formulas: vec![None; layout.outputs],
            taps,
            layout,
        }
    }

    /// The length of a row of `W`.
    pub fn terms(&self) -> usize {
        self.taps.len() + 1 + self.ridges
    }

    /// Where a value's row of `W` stands among the parameters.
    pub fn weights_of(&self, value: usize) -> Range<usize> {
        value * self.terms()..(value + 1) * self.terms()
    }

    /// Where a ridge's row of `V` stands among the parameters.
    pub fn projection_of(&self, ridge: usize) -> Range<usize> {
        let width = self.taps.len() + 1;
        let first = self.shape.values * self.terms() + ridge * width;
        first..first + width
    }

    /// The origin and the unit of a channel's standard values.
    pub fn units(&self, channel: usize) -> (f64, f64) {
        let spread = &self.shape.spreads[channel];
        match self.layout.signal(channel) {
            Some(_) => (spread.mean, spread.std),
            None => (0.0, 1.0),
        }
    }

    pub fn to_standard(&self, channel: usize, value: f64) -> f64 {
        let (origin, unit) = self.units(channel);
        (value - origin) / unit
    }

    pub fn to_log_units(&self, channel: usize, value: f64) -> f64 {
        let (origin, unit) = self.units(channel);
        origin + unit * value
    }

    pub fn activations(&self) -> Activations {
        Activations {
            terms: vec![1.0; self.terms()],
            slopes: vec![0.0; self.ridges],
            scratch: Vec::new(),
        }
    }

    /// A value is NaN only where its formula is.
    pub fn evaluate(&self, arguments: &[f64], at: &mut Activations, values: &mut [f64]) {
        at.terms[..arguments.len()].copy_from_slice(arguments);
        let turns = self.wrap(at);
        self.complete(at, values);
        values
            .iter_mut()
            .zip(turns)
            .for_each(|(value, turns)| *value += turns);
    }

    /// As [`Shape::wrap`], on the arguments in place. Empty if no output wraps.
    #[inline]
    pub fn wrap(&self, at: &mut Activations) -> Vec<f64> {
        match self.shape.is_periodic() {
            true => self
                .shape
                .wrap(&mut at.terms, &|channel| self.units(channel)),
            false => Vec::new(),
        }
    }

    /// As [`Self::evaluate`], with the arguments already in place and on the model's own turn.
    pub fn complete(&self, at: &mut Activations, values: &mut [f64]) {
        let width = self.taps.len() + 1;
        let (mut weights, mut projections) = self.parameters.split_at(values.len() * self.terms());
        if self.ridges > 0 {
            let (linear, ridges) = at.terms.split_at_mut(width);
            for position in &mut *ridges {
                *position = dot(linear, projections);
                projections = &projections[width..];
            }
            ridge(self.kernel, ridges, &mut at.slopes);
        }
        let largest = SETTINGS.largest_value;
        for value in &mut *values {
            *value = dot(&at.terms, weights).clamp(-largest, largest);
            weights = &weights[at.terms.len()..];
        }
        for (output, formula) in self.formulas.iter().enumerate() {
            if let Some(formula) = formula {
                let known = formula.evaluate(&self.logged_arguments(at), None).value;
                let known = known / self.shape.spreads[output].std;
                values[output] = (values[output] + known).clamp(-largest, largest);
            }
        }
    }

    /// Writes `∂value/∂argument` for the first `width` arguments, a row a value.
    pub fn jacobian(&self, at: &Activations, width: usize, jacobian: &mut [f64]) {
        let linear = self.taps.len() + 1;
        let (weights, projections) = self.parameters.split_at(self.projection_of(0).start);
        for value in 0..self.shape.values {
            let weights = &weights[value * at.terms.len()..];
            let row = &mut jacobian[value * width..][..width];
            row.copy_from_slice(&weights[..width]);
            let ridge = |index: usize| {
                (
                    weights[linear + index] * at.slopes[index],
                    &projections[index * linear..],
                )
            };
            accumulate(row, at.slopes.len(), ridge, |factor, entry| factor * entry);
            if let Some(Some(formula)) = self.formulas.get(value) {
                let arguments = self.logged_arguments(at);
                for (index, entry) in row.iter_mut().enumerate() {
                    let slope = formula.evaluate(&arguments, Some(index)).slope;
                    let unit = self.units(self.taps[index].channel).1 / self.units(value).1;
                    // A vertical tangent counts as flat.
                    *entry += if slope.is_finite() { slope * unit } else { 0.0 };
                }
            }
        }
    }

    /// The arguments in the log's units. Rounding never takes one past its range, where a formula
    /// such as `sqrt(x)` may end too.
    pub fn logged_arguments(&self, at: &Activations) -> Vec<f64> {
        let logged = |(tap, &value): (&Tap, &f64)| {
            let spread = &self.shape.spreads[tap.channel];
            let raw = self.to_log_units(tap.channel, value);
            let inside = raw.clamp(spread.min, spread.max);
            let is_rounding = (inside - raw).abs() < SETTINGS.range_rounding * spread.std;
            if is_rounding { inside } else { raw }
        };
        self.taps.iter().zip(&at.terms).map(logged).collect()
    }
}
