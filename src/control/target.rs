//! Where the loop is heading: each signal's setpoint, and the steady-state target of offset-free MPC
//! (Muske and Rawlings, AIChE Journal 39(2), 1993), here on a nonlinear model.

use super::estimate::{Belief, last_drives};
use super::settings::SETTINGS;
use super::setup::Setup;
use super::tune::{
    Regulator, SoftRange, SteadyProblem, SteadyState, SteadyWork, Weights, levels_of,
};
use crate::base::limits::is_sized;
use crate::dynamics::{Dynamics, Shape, Tangent};
use crate::problem::{Problem, Situation};

#[derive(Clone, Debug, Default)]
pub(super) struct Target {
    /// For each channel. Empty until one is found.
    pub levels: Vec<f64>,
    /// The tangent that the cost to go is made for. It follows the target's at a distance.
    pub jacobian: Vec<f64>,
    /// The setpoints for which the whole range was last searched.
    pub searched: Vec<f64>,
    /// Where the gain has a peak, levels on the side where the loop began. Each search starts
    /// there: from a target that has been at the peak, either side is as near.
    pub branch: Vec<f64>,
}

/// Memory that selecting a target reuses.
#[derive(Clone, Debug)]
pub(super) struct TargetWork {
    setpoints: Vec<f64>,
    ranges: Vec<SoftRange>,
    bounds: Vec<(f64, f64)>,
    best: SteadyState,
    rival: SteadyState,
    search: SteadyWork,
}

impl TargetWork {
    pub fn new(dynamics: &dyn Dynamics, problem: &Problem) -> Self {
        Self {
            setpoints: vec![0.0; problem.layout.outputs],
            ranges: Vec::new(),
            bounds: Vec::from_iter(problem.inputs.iter().map(|input| (input.min, input.max))),
            best: SteadyState::default(),
            rival: SteadyState::default(),
            search: SteadyWork::new(dynamics),
        }
    }
}

/// All that a target follows from at one step.
pub(super) struct TargetSelector<'a> {
    pub dynamics: &'a dyn Dynamics,
    pub setup: &'a Setup,
    pub problem: &'a Problem,
    pub belief: &'a Belief,
    pub last: &'a Target,
}

impl TargetSelector<'_> {
    /// Writes each signal's setpoints into the situation: an output's references, and an input's
    /// target or steady value.
    pub fn select(&self, situation: &mut Situation, target: &mut Target, work: &mut TargetWork) {
        let (problem, layout, policy) = (self.problem, &self.problem.layout, self.setup.policy);
        for output in 0..layout.outputs {
            let (references, setpoints) = situation.ahead.split_at_mut(problem.setpoint_of(output));
            setpoints[0].clone_from(&references[output]);
            if policy.reference_clamping && problem.output_limits[output].weight.is_none() {
                let (low, high) = self.range_of(output);
                setpoints[0]
                    .iter_mut()
                    .for_each(|it| *it = it.max(low).min(high));
            }
        }
        if policy.steady_target {
            self.steady_target(situation, target, work);
        } else {
            *target = Target::default();
        }
        for (index, input) in problem.inputs.iter().enumerate() {
            let name = layout.outputs + index;
            let steady = target.levels.get(layout.values + index).copied();
            let setpoint = input.target.or(steady).unwrap_or(situation.past[name][0]);
            let setpoints = &mut situation.ahead[problem.setpoint_of(name)];
            setpoints.clear();
            setpoints.resize(layout.horizon, setpoint);
        }
    }

    /// An output's limits, less its margin.
    fn range_of(&self, output: usize) -> (f64, f64) {
        let limits = &self.problem.output_limits[output];
        let margin = self.setup.margin(self.problem, self.belief, output);
        let margin = margin.min(0.5 * (limits.max - limits.min));
        (limits.min + margin, limits.max - margin)
    }

    /// From the last one, and across the whole range where that misses.
    fn steady_target(&self, situation: &Situation, target: &mut Target, work: &mut TargetWork) {
        let (dynamics, belief, last) = (self.dynamics, self.belief, self.last);
        let TargetWork {
            setpoints,
            ranges,
            bounds,
            best,
            rival,
            search,
        } = work;
        let (shape, branch) = (dynamics.shape(), &mut target.branch);
        self.write_final_setpoints(situation, setpoints);
        self.write_soft_ranges(setpoints, ranges);
        let steady = SteadyProblem {
            dynamics,
            offsets: &belief.offsets,
            ranges,
            bounds,
        };
        branch.clone_from(if last.branch.is_empty() {
            &last.levels
        } else {
            &last.branch
        });
        if branch.is_empty() {
            (0..shape.values).for_each(|value| branch.push(belief.state[shape.head(value)]));
            branch.extend_from_slice(&last_drives(shape, &situation.past));
        }
        let mut is_found = solve_from(&steady, situation, branch, best, search).is_some();
        target.searched.clone_from(&last.searched);
        if !is_found || self.is_worth_searching(best, setpoints) {
            let middle = Vec::from_iter(shape.spreads[shape.values..].iter().map(|it| it.mean));
            let at_setpoints = levels_of(dynamics, setpoints, &middle);
            for start in [&at_setpoints].into_iter().chain(self.operating_points()) {
                if solve_from(&steady, situation, start, rival, search).is_some()
                    && (!is_found || is_clearly_better(rival, best))
                {
                    branch.clone_from(&rival.levels);
                    std::mem::swap(best, rival);
                    is_found = true;
                }
            }
            target.searched.clone_from(setpoints);
        }
        if !self.setup.policy.branch_keeping {
            branch.clear();
        }
        target.jacobian.clone_from(&last.jacobian);
        if is_found && is_sized(&best.levels) && is_sized(&best.tangent.jacobian) {
            target.levels.clone_from(&best.levels);
            target.follow_tangent(&best.tangent, shape);
        } else {
            target.levels.clone_from(&last.levels);
            target.branch.clone_from(&last.branch);
        }
    }

    /// Each output's at the horizon's end. One that is not tracked stays where it is.
    fn write_final_setpoints(&self, situation: &Situation, setpoints: &mut [f64]) {
        let (problem, shape) = (self.problem, self.dynamics.shape());
        for (output, setpoint) in setpoints.iter_mut().enumerate() {
            *setpoint = match problem.is_tracked[output] {
                true => situation.ahead[problem.setpoint_of(output)][problem.layout.horizon - 1],
                false => self.belief.state[shape.head(output)],
            };
        }
    }

    fn operating_points(&self) -> &[Vec<f64>] {
        let choices = self.setup.design.choices.as_ref();
        choices.map_or(&[], |choices| &choices.operating_points)
    }

    fn is_worth_searching(&self, best: &SteadyState, setpoints: &[f64]) -> bool {
        let is_new = |output: usize| {
            let searched = self.last.searched.get(output);
            let moved = searched.map_or(f64::INFINITY, |earlier| setpoints[output] - earlier);
            self.problem.is_tracked[output]
                && (moved / self.dynamics.shape().scale(output)).powi(2) > SETTINGS.near_miss
        };
        best.cost > SETTINGS.near_miss
            && !self.setup.is_affine
            && (self.setup.policy.target_search || (0..setpoints.len()).any(is_new))
    }

    /// The target's cost: the setpoints, the outputs' limits and the inputs' targets.
    fn write_soft_ranges(&self, setpoints: &[f64], ranges: &mut Vec<SoftRange>) {
        let shape = self.dynamics.shape();
        let weights = &self.setup.design.scaled_weights;
        let unit = Some(weights.heaviest())
            .filter(|&it| it > 0.0)
            .unwrap_or(1.0);
        ranges.clear();
        for (channel, limits) in self.problem.output_limits.iter().enumerate() {
            let (low, high) = self.range_of(channel);
            let soft = limits
                .weight
                .map(|weight| weight * shape.scale(channel).powi(2) / unit);
            let weight = soft.unwrap_or(f64::INFINITY).min(SETTINGS.limit_weight);
            let tracking = weights.outputs[channel] / unit;
            ranges.push(SoftRange::at(channel, setpoints[channel], tracking));
            ranges.push(SoftRange {
                channel,
                low,
                high,
                weight,
            });
        }
        for (index, input) in self.problem.inputs.iter().enumerate() {
            let weight = weights.inputs[index] / unit;
            if let Some(target) = input.target {
                ranges.push(SoftRange::at(shape.values + index, target, weight));
            } else if self.setup.design.idles[index] {
                let off = 0.0_f64.clamp(input.min, input.max);
                ranges.push(SoftRange::at(
                    shape.values + index,
                    off,
                    SETTINGS.idle_weight,
                ));
            }
        }
    }
}

/// With the start's inputs inside their limits, and the disturbances as at the horizon's end.
fn solve_from(
    steady: &SteadyProblem,
    situation: &Situation,
    start: &[f64],
    state: &mut SteadyState,
    work: &mut SteadyWork,
) -> Option<()> {
    let shape = steady.dynamics.shape();
    start.clone_into(&mut state.levels);
    for (drive, level) in state.levels[shape.values..].iter_mut().enumerate() {
        *level = match steady.bounds.get(drive) {
            Some(&(low, high)) => level.clamp(low, high),
            None => *situation.ahead[shape.outputs + drive].last()?,
        };
    }
    steady.improve(state, work)
}

/// Only a clear gain is worth crossing to another branch.
fn is_clearly_better(rival: &SteadyState, best: &SteadyState) -> bool {
    rival.cost < 0.5 * best.cost - 0.1 * SETTINGS.near_miss
}

impl Target {
    /// Keeps its own tangent while that is near the `new` one, which spares a Riccati equation.
    fn follow_tangent(&mut self, new: &Tangent, shape: &Shape) {
        let own = Tangent {
            jacobian: std::mem::take(&mut self.jacobian),
        };
        let is_kept = !own.jacobian.is_empty() && own.is_near(new, shape);
        self.jacobian = own.jacobian;
        if !is_kept {
            self.jacobian.clone_from(&new.jacobian);
        }
    }

    /// Whether a saved one suits a model.
    pub fn fits(&self, shape: &Shape) -> bool {
        let lengths = [self.levels.len(), self.jacobian.len()];
        (lengths == [0, 0] || lengths == [shape.spreads.len(), shape.values * shape.arguments()])
            && [0, shape.spreads.len()].contains(&self.branch.len())
            && [&self.levels, &self.jacobian, &self.searched, &self.branch]
                .into_iter()
                .all(|list| is_sized(list))
    }
}

/// The regulator at the target, which is designed anew only when the target's tangent changes.
#[derive(Clone, Debug, Default)]
pub(super) struct TerminalRegulator {
    jacobian: Vec<f64>,
    pub regulator: Option<Regulator>,
}

impl TerminalRegulator {
    pub fn follow(&mut self, shape: &Shape, weights: &Weights, target: &Target, slack: f64) {
        if self.jacobian != target.jacobian {
            self.jacobian.clone_from(&target.jacobian);
            let tangent = Tangent {
                jacobian: target.jacobian.clone(),
            };
            let is_found = !tangent.jacobian.is_empty();
            self.regulator = is_found
                .then(|| Regulator::with_slack(shape, &tangent, weights, slack))
                .flatten();
        }
    }
}
