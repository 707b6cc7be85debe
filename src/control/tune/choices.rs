//! From a model and the stated weights to the rest of the controller's settings.
//!
//! They depend on no limit and no formula, so one that never binds changes no plan.

use super::regulator::{Regulator, Weights};
use super::search::{FilterKind, LoopSearch, design_and_settle, design_work};
use super::settings::SETTINGS;
use super::survey::{Survey, blind_steps};
use crate::base::error::Result;
use crate::base::journal::Journal;
use crate::base::limits::{MAX_HORIZON, MAX_MAGNITUDE, is_sized};
use crate::base::order::sort_by;
use crate::control::estimate::Drift;
use crate::dynamics::{Dynamics, Noise, Shape, Stability, Tangent};
use crate::problem::Input;

/// What the choices follow from, beside the model.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Criteria {
    /// As stated, or by default.
    pub weights: Weights,
    /// For each input, whether its move weight is left to be chosen.
    pub is_open: Vec<bool>,
    pub filter: FilterKind,
}

/// At a `caution` of 1. Anything of a signal is in its standard deviations.
#[derive(Clone, Debug)]
pub(crate) struct Choices {
    pub criteria: Criteria,
    /// On the open move weights.
    pub move_factor: f64,
    pub drift: Drift,
    /// Dead time included.
    pub horizon: usize,
    /// The tangent at the operating point whose loop is of middling speed.
    pub typical_jacobian: Vec<f64>,
    /// For each output, the variance that noise gives it in closed loop.
    pub variances: Vec<f64>,
    /// For each output, the steps before any input can move it by more than its noise.
    pub blind_steps: Vec<usize>,
    pub is_unstable: bool,
    /// On each input's distance from its steady value, unless the user states one.
    pub branch_weight: f64,
    /// The levels of steady states across the range. Empty where the model is linear.
    pub operating_points: Vec<Vec<f64>>,
}

impl Choices {
    pub fn can_be_made(shape: &Shape) -> bool {
        riccati_size(shape) <= SETTINGS.largest_state
    }

    pub fn make(
        dynamics: &dyn Dynamics,
        noise: &Noise,
        criteria: Criteria,
        journal: &mut Journal,
    ) -> Result<Self> {
        let shape = dynamics.shape();
        let work = 5.0 * design_work(shape);
        let mut survey = journal.once(work, || Survey::of(dynamics))?;
        let tracked = Vec::from_iter(criteria.weights.tracked());
        let swing_up = journal.once(0.0, || SwingUp::of(shape, &survey))?;
        let has_peak =
            !tracked.is_empty() && swing_up.is_none() && survey.gain_changes_sign(shape, &tracked);
        let inputs = shape.spreads[shape.values..][..shape.inputs].iter();
        let ranges = Vec::from_iter(inputs.map(|spread| spread.max - spread.min));
        let blind_steps = blind_steps(shape, &survey.tangents, &noise.sensor_stds, &ranges);
        let is_linear = survey.tangents.len() == 1;

        // The filter must suit some loop, so without references it is tuned for holding all outputs.
        let mut weights = criteria.weights.without_targets();
        if tracked.is_empty() {
            weights.outputs.fill(1.0);
        }
        let can_judge = !survey.is_tied || drop_false_modes(&mut survey, shape, &weights);
        narrow(&mut survey, shape, &weights, journal)?;
        let is_open = &Vec::from_iter(criteria.is_open.iter().map(|&it| it && can_judge));
        let filter = criteria.filter;
        let mut found = LoopSearch {
            shape,
            survey: &survey,
            noise,
            weights: &weights,
            is_open,
            filter,
        }
        .run(journal)?;
        sort_by(&mut found.settling, Ord::cmp);
        let middle = found.settling.len().saturating_sub(1) / 2;
        let (settling, typical) = found.settling.get(middle).copied().unwrap_or_default();
        let settling = (!tracked.is_empty()).then_some(settling);
        let horizon = horizon(shape, &survey, settling, swing_up);
        let points = survey.points.into_iter().filter(|_| !is_linear);
        Ok(Self {
            criteria,
            move_factor: found.move_factor,
            drift: found.drift,
            horizon,
            typical_jacobian: survey.tangents.swap_remove(typical).jacobian,
            variances: found.variances,
            blind_steps,
            is_unstable: swing_up.is_some(),
            branch_weight: f64::from(has_peak) * SETTINGS.branch_weight,
            operating_points: points.map(|point| point.levels).collect(),
        })
    }

    /// The steps in which the loop follows a step of the references to 5%, if any is tracked.
    pub fn settling_under(&self, shape: &Shape, weights: &Weights) -> Option<usize> {
        let tangent = Tangent {
            jacobian: self.typical_jacobian.clone(),
        };
        let weights = weights.without_targets();
        design_and_settle(shape, &tangent, &weights).map(|(_, settling)| settling + 1)
    }

    /// Where nothing is tracked: the plant's, or a few steps more, unless it is too long for a horizon.
    pub fn time_constant(&self, shape: &Shape) -> Option<usize> {
        let steps = self.horizon.saturating_sub(shape.dead_time());
        (!self.is_unstable && steps < SETTINGS.most_untracked_steps).then_some(steps)
    }

    /// [`Self::blind_steps`], or fewer where the inputs may go further than they did in the log.
    pub fn blind_steps_within(&self, shape: &Shape, noise: &[f64], inputs: &[Input]) -> Vec<usize> {
        let tangent = Tangent {
            jacobian: self.typical_jacobian.clone(),
        };
        let ranges = inputs.iter().map(|it| (it.max - it.min).min(it.max_move));
        let own = blind_steps(shape, &[tangent], noise, &Vec::from_iter(ranges));
        let each = own.iter().zip(&self.blind_steps);
        each.map(|(own, logged)| *own.min(logged)).collect()
    }

    /// Whether saved ones suit a model.
    pub fn fit(&self, shape: &Shape) -> bool {
        let sizes = [self.move_factor, self.drift.rate, self.branch_weight];
        let amounts = [&sizes[..], &self.drift.effects, &self.variances].concat();
        let is_point = |levels: &Vec<f64>| levels.len() == shape.spreads.len() && is_sized(levels);
        amounts.iter().all(|it| (0.0..=MAX_MAGNITUDE).contains(it))
            && self.drift.effects.len() == shape.values
            && [self.variances.len(), self.blind_steps.len()] == [shape.outputs; 2]
            && (1..=MAX_HORIZON).contains(&self.horizon)
            && self.typical_jacobian.len() == shape.values * shape.arguments()
            && self.operating_points.iter().all(is_point)
    }
}

/// Whether a loop's settling time was found, and not only given up on.
pub(crate) fn has_settled(steps: &usize) -> bool {
    *steps <= SETTINGS.longest_response
}

/// The side of the Riccati equations.
fn riccati_size(shape: &Shape) -> usize {
    shape.without_dead_time().size() + shape.values
}

/// Leaves out the tangents with a mode that grows and that no input moves, since every loop on those
/// runs away. Returns false, and leaves all, if none would be left.
fn drop_false_modes(survey: &mut Survey, shape: &Shape, weights: &Weights) -> bool {
    let is_sound = |tangent: &Tangent| {
        let size = |slack| {
            Some(
                Regulator::with_slack(shape, tangent, weights, slack)?
                    .root
                    .norm(),
            )
        };
        let sizes = size(0.0).zip(size(Regulator::SLACK));
        sizes.is_some_and(|(own, helped)| own < SETTINGS.false_mode_ratio * helped)
    };
    let is_kept = Vec::from_iter(survey.tangents.iter().map(is_sound));
    let is_any_kept = is_kept.contains(&true);
    if is_any_kept {
        survey.keep(&is_kept);
    }
    is_any_kept
}

/// Keeps the operating points that the model's size affords, without the sluggish ones.
fn narrow(
    survey: &mut Survey,
    shape: &Shape,
    weights: &Weights,
    journal: &mut Journal,
) -> Result<()> {
    let affordable = (SETTINGS.largest_state / riccati_size(shape))
        .pow(2)
        .div_ceil(3);
    survey.tangents.truncate(affordable);
    let settling =
        |tangent| design_and_settle(shape, tangent, weights).map_or(usize::MAX, |(_, steps)| steps);
    let each = survey
        .tangents
        .iter()
        .map(|it| journal.once(design_work(shape), || settling(it)));
    let settlings: Vec<usize> = each.collect::<Result<_>>()?;
    let least = SETTINGS.least_steps / 2;
    let fastest = settlings.iter().min().map_or(0, |&steps| steps.max(least));
    let slowest = fastest.saturating_mul(SETTINGS.sluggish);
    survey.keep(&Vec::from_iter(
        settlings.iter().map(|&steps| steps <= slowest),
    ));
    Ok(())
}

/// The steps that an unstable plant needs to swing up, and those that its growth allows.
#[derive(Clone, Copy)]
struct SwingUp {
    needed: usize,
    allowed: usize,
}

impl SwingUp {
    /// None unless the plant is unstable at some operating point.
    fn of(shape: &Shape, survey: &Survey) -> Option<Self> {
        let rate = survey.spectral_radius(shape).ln();
        (Stability::over(rate, SETTINGS.stability_steps) == Stability::Unstable).then(|| Self {
            needed: (SETTINGS.swings * survey.ringing_period(shape)) as usize,
            allowed: (SETTINGS.largest_growth.ln() / rate) as usize,
        })
    }
}

/// The loop's `settling` time, or with nothing tracked the plant's time constant.
fn horizon(
    shape: &Shape,
    survey: &Survey,
    settling: Option<usize>,
    swing_up: Option<SwingUp>,
) -> usize {
    let dead_time = shape.dead_time();
    let (wanted, most) = match settling {
        Some(settling) => (settling, SETTINGS.most_steps),
        None => (survey.time_constant(shape), SETTINGS.most_untracked_steps),
    };
    let mut steps = wanted.saturating_sub(dead_time).min(most);
    if let Some(SwingUp { needed, allowed }) = swing_up {
        steps = steps
            .max(needed)
            .min(allowed.min(SETTINGS.most_untracked_steps));
    }
    let longest = (0..shape.inputs)
        .filter_map(|input| shape.dead_time_of(input))
        .max();
    (dead_time + steps)
        .max(longest.unwrap_or(0) + SETTINGS.least_steps)
        .min(MAX_HORIZON)
}

/// The lengths of a horizon's blocks. They grow, since later moves only have to be about right. The
/// first `single` are of one step at least, and the last takes in the dead time, whose inputs reach no
/// output of the plan.
pub(crate) fn block_lengths(horizon: usize, dead_time: usize, single: usize) -> Vec<usize> {
    let mut lengths = Vec::new();
    let mut left = horizon.saturating_sub(dead_time).max(1);
    let rest = horizon - left;
    while left > 0 {
        let length = (1 + lengths
            .len()
            .saturating_sub(single.max(SETTINGS.least_steps) - 1))
        .min(left);
        lengths.push(length);
        left -= length;
    }
    if let Some(last) = lengths.last_mut() {
        *last += rest;
    }
    lengths
}
