//! The numbers that a controller works with: what the user states, joined with what tuning chooses.
//! Whatever is stated is kept.

use super::estimate::{Drift, Estimator, KalmanFilter, OffsetFilter, usable_noise};
use super::loops::Loops;
use super::settings::SETTINGS;
use super::tune::{Choices, Criteria, FilterKind, Latency, Regulator, Weights, has_settled};
use crate::base::error::{Result, refuse};
use crate::base::journal::Journal;
use crate::base::limits::{MAX_HORIZON, MAX_LAG};
use crate::dynamics::{Dynamics, Shape, Stability, Tangent};
use crate::model::Model;
use crate::problem::{Allowed, ControllerOptions, CostWeights, InputOptions};
use crate::signals::Role;

#[derive(Clone, Debug)]
pub(super) struct Design {
    /// None if the options leave nothing to choose, or the model is too large.
    pub choices: Option<Choices>,
    pub horizon: usize,
    /// The horizon's last steps, which are there only to value what the others leave behind.
    pub tail: usize,
    /// Of the regulator that gives the cost to go.
    pub slack: f64,
    pub weights: CostWeights,
    /// The same, with every signal in its standard deviations.
    pub scaled_weights: Weights,
    pub estimator: Estimator,
    /// For each input with levels, the hold that its rounding starts from.
    pub holds: Vec<usize>,
    pub latency: Latency,
    pub loops: Loops,
    /// For each input, whether it is to rest as near to off as the references allow.
    pub idles: Vec<bool>,
    /// The steps in which the loop follows a step of the references, if any is tracked.
    pub settling: Option<usize>,
}

/// The options that tuning reads, checked.
struct Stated {
    horizon: Option<usize>,
    caution: f64,
    weights: CostWeights,
    inputs: Vec<InputOptions>,
    has_offsets: bool,
    /// The offset's gain, where the raw readings are to be the state.
    raw_gain: Option<f64>,
}

impl Design {
    /// `earlier` choices are kept where they were made for the same criteria. `caution` is a factor on the
    /// stated one.
    pub fn new(
        model: &Model,
        options: &ControllerOptions,
        earlier: Option<&Choices>,
        caution: f64,
    ) -> Result<Self> {
        let (shape, dynamics) = (model.shape(), &*model.dynamics(None));
        let mut stated = Stated::checked(model, options)?;
        stated.caution *= caution;
        let choices = stated.choose(model, dynamics, earlier, &mut Journal::default())?;
        // A given horizon leaves only the estimator to be tuned.
        let tuned = choices.as_ref().filter(|_| stated.horizon.is_none());
        let loops = Loops::of(dynamics, shape.dead_time() + SETTINGS.coupling_steps);
        let idles = stated.idles(shape, &loops, tuned.is_some());
        let weights = stated.weights(shape, tuned, &idles);
        let scaled_weights = scaled(shape, &weights);
        let latency = Latency::of(dynamics);
        let holds = Vec::from_iter(stated.inputs.iter().enumerate().map(|(index, input)| {
            let least = input.min_hold.max(input.min_on.min(input.min_off));
            let least = least.unwrap_or(1).min(MAX_LAG);
            cheapest_hold(dynamics, index, input, &scaled_weights.outputs).max(least)
        }));
        let runs = stated
            .inputs
            .iter()
            .filter_map(|input| input.min_on.max(input.min_off));
        let longest = runs
            .chain(holds.iter().copied())
            .fold(1, usize::max)
            .min(MAX_LAG);
        let for_holds = shape.dead_time() + SETTINGS.holds_ahead * longest;
        let chosen = tuned.map_or(latency.plain_horizon(), |tuned| tuned.horizon);
        let chosen = chosen.max(for_holds).min(MAX_HORIZON);
        let has_cost = options.cost.iter().any(|it| !it.trim().is_empty());
        let is_economic = model.is_automatic
            && (has_cost || !options.prices.is_empty())
            && options.terminal_cost.is_none()
            && options.terminal_constraints.is_empty()
            && weights.outputs.iter().all(|&weight| weight == 0.0);
        let tail = tuned.filter(|_| is_economic).map_or(0, |tuned| {
            let room = SETTINGS.longest_tail.saturating_sub(chosen);
            let lag = tuned.time_constant(shape).unwrap_or(0);
            ((SETTINGS.valued_lags - 1) * lag).min(room)
        });
        let is_unstable =
            tuned.is_some_and(|it| it.is_unstable) || model.stability == Stability::Unstable;
        Ok(Self {
            horizon: stated.horizon.unwrap_or(chosen + tail),
            tail,
            slack: f64::from(is_unstable && model.is_automatic) * Regulator::SLACK,
            estimator: stated.estimator(model, choices.as_ref(), &loops),
            settling: choices
                .as_ref()
                .and_then(|choices| choices.settling_under(shape, &scaled_weights)),
            choices,
            weights,
            scaled_weights,
            holds,
            latency,
            loops,
            idles,
        })
    }

    /// The costly part of [`Self::new`], in pieces.
    pub fn choose(
        model: &Model,
        options: &ControllerOptions,
        journal: &mut Journal,
    ) -> Result<Option<Choices>> {
        Stated::checked(model, options)?.choose(model, &*model.dynamics(None), None, journal)
    }

    /// How fast the offsets wander, or would with a Kalman filter.
    pub fn drift_rate(&self) -> f64 {
        match &self.estimator {
            Estimator::Kalman(filter) if filter.drift.rate > 0.0 => filter.drift.rate,
            _ => SETTINGS.plain_drift,
        }
    }

    /// The steps that the loop takes to answer a change.
    pub fn pace(&self) -> usize {
        self.settling.filter(has_settled).unwrap_or(self.horizon)
    }
}

impl Stated {
    fn checked(model: &Model, options: &ControllerOptions) -> Result<Self> {
        let caution =
            Allowed::Between(0.01, 100.0).check("caution", options.caution.unwrap_or(1.0))?;
        match options.horizon {
            Some(0) => refuse!(
                InvalidOption,
                "horizon must be a whole number from 1 to {MAX_HORIZON}, not 0."
            ),
            Some(horizon) if horizon > MAX_HORIZON => refuse!(
                TooLarge,
                "horizon is {horizon}. The limit is {MAX_HORIZON}."
            ),
            _ => {}
        }
        let weights = CostWeights::stated(&model.structure, options)?;
        let inputs = model.structure.with_role(Role::Input).iter();
        let inputs =
            inputs.map(|input| options.inputs.get(&input.name).copied().unwrap_or_default());
        let gain = Allowed::Between(0.0, 1.0).check_given("offsetGain", options.offset_gain)?;
        let has_offsets = options.offset_free != Some(false);
        let has_hidden_states = model.shape().values > model.shape().outputs;
        Ok(Self {
            horizon: options.horizon,
            caution,
            weights,
            inputs: inputs.collect(),
            has_offsets,
            raw_gain: if has_offsets {
                gain
            } else {
                (!has_hidden_states).then_some(0.0)
            },
        })
    }

    fn choose(
        &self,
        model: &Model,
        dynamics: &dyn Dynamics,
        earlier: Option<&Choices>,
        journal: &mut Journal,
    ) -> Result<Option<Choices>> {
        let shape = model.shape();
        if (self.horizon.is_some() && self.raw_gain.is_some()) || !Choices::can_be_made(shape) {
            return Ok(None);
        }
        let is_open = |input: &InputOptions| input.move_weight.is_none() && self.horizon.is_none();
        let criteria = Criteria {
            weights: scaled(shape, &self.weights),
            is_open: self.inputs.iter().map(is_open).collect(),
            filter: match self.raw_gain.filter(|_| shape.values == shape.outputs) {
                Some(gain) => FilterKind::Raw(gain),
                None if self.has_offsets => FilterKind::Kalman,
                None => FilterKind::KalmanWithoutOffsets,
            },
        };
        Ok(Some(match earlier {
            Some(earlier) if earlier.criteria == criteria => earlier.clone(),
            _ => Choices::make(
                dynamics,
                &usable_noise(shape, model.noise()),
                criteria,
                journal,
            )?,
        }))
    }

    /// Spare inputs that work against each other, unless one of their loop is given a place to rest.
    fn idles(&self, shape: &Shape, loops: &Loops, is_tuned: bool) -> Vec<bool> {
        let is_tracked = Vec::from_iter(self.weights.outputs.iter().map(|&weight| weight > 0.0));
        let mut idles = loops.opposed_spares(shape, &is_tracked);
        for (channel, idles) in (shape.values..).zip(&mut idles) {
            let is_placed = |(other, input): (usize, &InputOptions)| {
                loops.joins(channel, other) && input.target.or(input.target_weight).is_some()
            };
            *idles &= is_tuned && !(shape.values..).zip(&self.inputs).any(is_placed);
        }
        idles
    }

    /// With those that were left open as `tuned`.
    fn weights(&self, shape: &Shape, tuned: Option<&Choices>, idles: &[bool]) -> CostWeights {
        let mut weights = self.weights.clone();
        let is_tracking = weights.outputs.iter().any(|&weight| weight > 0.0);
        let move_factor = self.caution * self.caution * tuned.map_or(1.0, |it| it.move_factor);
        for (index, input) in self.inputs.iter().enumerate() {
            if input.move_weight.is_none() {
                weights.moves[index] *= move_factor;
            }
            if let Some(tuned) = tuned
                && is_tracking
                && input.target.or(input.target_weight).is_none()
            {
                let of_spare = f64::from(idles[index]) * SETTINGS.spare_weight;
                let weight = tuned.criteria.weights.heaviest() * tuned.branch_weight.max(of_spare);
                weights.targets[index] = weight / shape.scale(shape.values + index).powi(2);
            }
        }
        weights
    }

    fn estimator(&self, model: &Model, choices: Option<&Choices>, loops: &Loops) -> Estimator {
        let plain_gain = SETTINGS.plain_offset_gain * f64::from(self.has_offsets);
        match (self.raw_gain, choices) {
            (None, Some(Choices { drift, .. })) => Estimator::Kalman(KalmanFilter {
                noise: usable_noise(model.shape(), model.noise()),
                drift: Drift {
                    rate: drift.rate / self.caution,
                    ..drift.clone()
                },
                loops: loops.clone(),
            }),
            _ => Estimator::Offset(OffsetFilter {
                gain: self.raw_gain.unwrap_or(plain_gain),
                noise_stds: model.one_step_stds(),
                window: model.structure.depth(),
            }),
        }
    }
}

/// The hold at which a switched input's ripple and its switches cost least together, a step.
fn cheapest_hold(
    dynamics: &dyn Dynamics,
    index: usize,
    input: &InputOptions,
    weights: &[f64],
) -> usize {
    let shape = dynamics.shape();
    let (Some(levels), Some(switch_cost)) = (input.levels, input.switch_cost) else {
        return 1;
    };
    if weights.iter().all(|&weight| weight == 0.0) {
        return 1;
    }
    let dead_time = shape.dead_time_of(index).unwrap_or(0);
    let steps = dead_time + SETTINGS.longest_cheap_hold;
    let responses = Tangent::central(dynamics).step_responses(shape, index, steps);
    let half_gap = 0.5 * levels.widest_gap() / shape.scale(shape.values + index);
    let cost = |hold: usize| {
        // The mean square of a sawtooth is a twelfth of its height's square.
        let ripple = |(response, weight): (&Vec<f64>, &f64)| {
            weight * (half_gap * response[dead_time + hold - 1]).powi(2) / 12.0
        };
        responses.iter().zip(weights).map(ripple).sum::<f64>() + switch_cost / hold as f64
    };
    (1..SETTINGS.longest_cheap_hold)
        .find(|&hold| cost(hold) <= cost(hold + 1))
        .unwrap_or(SETTINGS.longest_cheap_hold)
}

fn scaled(shape: &Shape, weights: &CostWeights) -> Weights {
    let from = |first: usize, weights: &[f64]| {
        let each = (first..).zip(weights);
        Vec::from_iter(each.map(|(channel, weight)| weight * shape.scale(channel).powi(2)))
    };
    Weights {
        outputs: from(0, &weights.outputs),
        moves: from(shape.values, &weights.moves),
        inputs: from(shape.values, &weights.targets),
    }
}
