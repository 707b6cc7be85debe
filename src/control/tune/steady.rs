//! The steady state that comes nearest to some soft ranges.
//!
//! Levenberg and Marquardt's method on the levels of the values and the inputs, each step brought
//! back to the model's equilibria by Newton's. It never solves for the values alone, so it takes
//! integrating and unstable plants too.

use super::settings::SETTINGS;
use crate::base::linalg::{Matrix, copy_matrix, solve_in_place, zero, zero_matrix};
use crate::dynamics::{Dynamics, Shape, Stepper, Tangent};

/// Adds `weight·distance²`, for a channel's distance from `low..=high` in standard deviations.
#[derive(Clone, Copy, Debug)]
pub(crate) struct SoftRange {
    pub channel: usize,
    pub low: f64,
    pub high: f64,
    pub weight: f64,
}

impl SoftRange {
    pub fn at(channel: usize, level: f64, weight: f64) -> Self {
        Self {
            channel,
            low: level,
            high: level,
            weight,
        }
    }
}

pub(crate) struct SteadyProblem<'a> {
    pub dynamics: &'a dyn Dynamics,
    pub offsets: &'a [f64],
    /// With weights of about 1.
    pub ranges: &'a [SoftRange],
    /// For each input.
    pub bounds: &'a [(f64, f64)],
}

#[derive(Clone, Debug, Default)]
pub(crate) struct SteadyState {
    /// For each channel.
    pub levels: Vec<f64>,
    pub tangent: Tangent,
    /// What the ranges cost.
    pub cost: f64,
}

/// Memory that a search reuses. No result depends on what an earlier one left in it.
#[derive(Clone, Debug)]
pub(crate) struct SteadyWork {
    stepper: Stepper,
    trial: SteadyState,
    step: StepWork,
}

#[derive(Clone, Debug, Default)]
struct StepWork {
    /// By how much each value is not at rest, in standard deviations.
    residuals: Vec<f64>,
    slopes: Matrix,
    system: Matrix,
    right: Vec<f64>,
    factors: Matrix,
    change: Vec<f64>,
    pending: Vec<SoftRange>,
    is_held: Vec<bool>,
    moved: Vec<f64>,
}

impl SteadyWork {
    pub fn new(dynamics: &dyn Dynamics) -> Self {
        Self {
            stepper: Stepper::new(dynamics),
            trial: SteadyState::default(),
            step: StepWork::default(),
        }
    }
}

impl SteadyProblem<'_> {
    /// A local optimum near `start`, which also gives the disturbances. None if no equilibrium is.
    pub fn solve(&self, start: &[f64]) -> Option<SteadyState> {
        let mut best = SteadyState {
            levels: start.to_vec(),
            ..SteadyState::default()
        };
        self.improve(&mut best, &mut SteadyWork::new(self.dynamics))?;
        Some(best)
    }

    /// [`Self::solve`] in place, from the levels of `best`.
    pub fn improve(&self, best: &mut SteadyState, work: &mut SteadyWork) -> Option<()> {
        let SteadyWork {
            stepper,
            trial,
            step,
        } = work;
        self.settle(best, stepper, step)?;
        let mut damping = SETTINGS.least_damping;
        for _ in 0..SETTINGS.steady_steps {
            trial.levels.clone_from(&best.levels);
            step.residuals.fill(0.0);
            let length = self.step(&mut trial.levels, &best.tangent, self.ranges, damping, step)?;
            if length < SETTINGS.last_step {
                std::mem::swap(&mut best.levels, &mut trial.levels);
                best.cost = self.cost(&best.levels);
                break;
            }
            if self.settle(trial, stepper, step).is_some() && trial.cost < best.cost {
                std::mem::swap(best, trial);
                damping = (damping / 4.0).max(SETTINGS.least_damping);
            } else {
                // The damping that would have halved a step that promised the whole cost.
                damping = (4.0 * damping).max(0.1 * best.cost.min(1.0) / length.powi(2));
            }
        }
        Some(())
    }

    /// Moves a `state` from its levels to the nearest equilibrium.
    fn settle(
        &self,
        state: &mut SteadyState,
        stepper: &mut Stepper,
        work: &mut StepWork,
    ) -> Option<()> {
        let (
            shape,
            SteadyState {
                levels,
                tangent,
                cost,
            },
        ) = (self.dynamics.shape(), state);
        for _ in 0..SETTINGS.steady_steps / 2 {
            stepper.evaluate(self.dynamics, &|argument| {
                levels[shape.channel_read(argument)]
            });
            tangent.take(self.dynamics, stepper);
            stepper.values().clone_into(&mut work.residuals);
            for (value, residual) in work.residuals.iter_mut().enumerate() {
                let offset = self.offsets.get(value).unwrap_or(&0.0);
                *residual = (*residual + offset - levels[value]) / shape.scale(value);
            }
            if self.step(levels, tangent, &[], 1.0, work)? < SETTINGS.last_step {
                *cost = self.cost(levels);
                let is_small = |residual: &f64| residual.abs() < 100.0 * SETTINGS.last_step;
                return work.residuals.iter().all(is_small).then_some(());
            }
        }
        None
    }

    fn distance(&self, range: &SoftRange, level: f64) -> f64 {
        (level - level.max(range.low).min(range.high)) / self.dynamics.shape().scale(range.channel)
    }

    fn cost(&self, levels: &[f64]) -> f64 {
        let cost = |it: &SoftRange| it.weight * self.distance(it, levels[it.channel]).powi(2);
        self.ranges.iter().map(cost).sum()
    }

    /// Moves `levels` to the best point of the tangent's equilibria, and returns how far. An input
    /// that would pass a bound is held there, and a range that would be left counts from then on.
    fn step(
        &self,
        levels: &mut [f64],
        tangent: &Tangent,
        ranges: &[SoftRange],
        damping: f64,
        work: &mut StepWork,
    ) -> Option<f64> {
        let shape = self.dynamics.shape();
        let unknowns = shape.values + shape.inputs;
        write_kkt_system(shape, tangent, damping, work);
        let StepWork {
            system,
            right,
            factors,
            change,
            pending,
            is_held,
            moved,
            ..
        } = work;
        ranges.clone_into(pending);
        is_held.clear();
        is_held.resize(unknowns, false);
        (*levels).clone_into(moved);
        for pass in 0.. {
            let count = pending.len();
            pending.retain(|range| {
                let channel = range.channel;
                let counts = range.low == range.high || self.distance(range, moved[channel]) != 0.0;
                if counts && !is_held[channel] {
                    let edge = moved[channel].max(range.low).min(range.high);
                    system[(channel, channel)] += range.weight;
                    right[channel] +=
                        range.weight * (edge - levels[channel]) / shape.scale(channel);
                }
                !counts
            });
            if let Some((channel, bound)) =
                self.furthest_outside(moved, is_held).filter(|_| pass > 0)
            {
                is_held[channel] = true;
                system.row_mut(channel).fill(0.0);
                system[(channel, channel)] = 1.0;
                right[channel] = (bound - levels[channel]) / shape.scale(channel);
            } else if pass > 0 && pending.len() == count {
                break;
            }
            copy_matrix(factors, system);
            change.clone_from(right);
            solve_in_place(factors, change)?;
            for channel in 0..unknowns {
                moved[channel] = levels[channel] + change[channel] * shape.scale(channel);
            }
        }

        let changes = (0..unknowns)
            .map(|channel| (moved[channel] - levels[channel]).abs() / shape.scale(channel));
        let length = changes.fold(0.0, f64::max);
        let share = (SETTINGS.longest_step / length).min(1.0);
        for (level, to) in levels.iter_mut().zip(moved) {
            *level += share * (*to - *level);
        }
        let is_finite = levels.iter().all(|level| level.is_finite());
        is_finite.then_some(length.min(SETTINGS.longest_step))
    }

    /// The channel of the free input that is furthest outside its bounds, and the bound.
    fn furthest_outside(&self, levels: &[f64], is_held: &[bool]) -> Option<(usize, f64)> {
        let shape = self.dynamics.shape();
        let each = (shape.values..)
            .zip(self.bounds)
            .filter_map(|(channel, &(low, high))| {
                let level = levels[channel];
                let excess = (level - high).max(low - level) / shape.scale(channel);
                (!is_held[channel] && excess > 0.0)
                    .then(|| (excess, (channel, level.clamp(low, high))))
            });
        Some(each.max_by(|a, b| a.0.total_cmp(&b.0))?.1)
    }
}

/// The optimality conditions of the shortest step `δ` to an equilibrium of the tangent, where `J` is
/// the slopes by the levels less the identity:
///
/// ```text
/// [ damping·I  Jᵀ ] [δ]   [     0      ]
/// [     J     −εI ] [μ] = [ −residuals ]
/// ```
fn write_kkt_system(shape: &Shape, tangent: &Tangent, damping: f64, work: &mut StepWork) {
    let StepWork {
        residuals,
        slopes,
        system,
        right,
        ..
    } = work;
    let unknowns = shape.values + shape.inputs;
    let size = unknowns + shape.values;
    tangent.write_by_levels(shape, slopes);
    zero_matrix(system, size, size);
    zero(right, size);
    for value in 0..shape.values {
        for channel in 0..unknowns {
            let slope = slopes[(value, channel)] - f64::from(value == channel);
            system[(unknowns + value, channel)] = slope;
            system[(channel, unknowns + value)] = slope;
        }
        // Where the bounds admit no equilibrium, ε leaves the nearest thing to one.
        system[(unknowns + value, unknowns + value)] = -1e-14;
        right[unknowns + value] = -residuals[value];
    }
    (0..unknowns).for_each(|channel| system[(channel, channel)] = damping);
}

/// The levels of a plant whose signals have long held these. It need not be an equilibrium.
pub(crate) fn levels_of(dynamics: &dyn Dynamics, outputs: &[f64], drives: &[f64]) -> Vec<f64> {
    let shape = dynamics.shape();
    let signals = [outputs, drives].concat();
    let mut state = vec![0.0; shape.size()];
    dynamics.start(&|signal, _| signals[signal], &mut state);
    let hidden = (shape.outputs..shape.values).map(|value| state[shape.head(value)]);
    [outputs, &Vec::from_iter(hidden), drives].concat()
}
