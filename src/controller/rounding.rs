//! From a relaxed plan to one in which each switched input takes only its levels, and holds them.
//!
//! The rounding is moving-horizon quantisation (Quevedo and Goodwin): each level is the one that
//! keeps the outputs nearest to the relaxed plan's, given the errors made so far. On an integrator
//! that is Sager's sum-up rounding. The better of the result and the last plan then has its
//! switching times moved, for as long as the model says that it pays.

use crate::clock::now_ms;
use crate::dynamics::Tangent;
use crate::linalg::{axpy, dot};
use crate::problem::{Input, Problem, Program, Switching};
use crate::scp::{Simulator, Trajectory};

/// Simulations that one step may spend on an input's switching times. The next step goes on from
/// where this one ends.
const MAX_TRIALS: usize = 8;
/// Rounding must not trade a limit for a better cost, so it is judged with this λ.
const PENALTY: f64 = 1e3;

/// A switched input, and where it stands.
pub(super) struct Relay<'a> {
    index: usize,
    input: &'a Input,
    switching: &'a Switching,
    /// The place of its present level.
    level: usize,
    /// The steps for which it must still hold that.
    locked: usize,
}

impl<'a> Relay<'a> {
    pub fn all(problem: &'a Problem, past: &[Vec<f64>]) -> Vec<Self> {
        let each = problem
            .inputs
            .iter()
            .enumerate()
            .filter_map(|(index, input)| {
                let switching = input.switching.as_ref()?;
                let past = &past[problem.layout.outputs + index];
                let level = switching.levels.nearest(past[0]);
                let held = past
                    .iter()
                    .take_while(|&&value| switching.levels.nearest(value) == level)
                    .count();
                Some(Self {
                    index,
                    input,
                    switching,
                    level,
                    locked: switching.min_hold.saturating_sub(held),
                })
            });
        each.collect()
    }

    /// Leaves the optimiser no choice in this input but `plan`'s.
    pub fn fix(&self, problem: &Problem, program: &mut Program, plan: &[f64]) {
        for slot in (0..problem.layout.horizon).map(|step| problem.layout.input(step, self.index)) {
            program.bounds[slot] = (plan[slot], plan[slot]);
        }
    }

    fn can_follow(&self, from: usize, to: usize) -> bool {
        (self.switching.levels[to] - self.switching.levels[from]).abs() <= self.input.max_move
    }

    /// `responses` are the outputs' weighted answers to a lasting step of this input. A new level
    /// is kept for `hold` steps.
    fn round(&self, relaxed: &[f64], responses: &[Vec<f64>], hold: usize) -> Vec<usize> {
        let levels = &self.switching.levels;
        let pulses = |length: usize| -> Vec<Vec<f64>> {
            let pulse = |step: &Vec<f64>| {
                (0..step.len())
                    .map(|k| step[k] - k.checked_sub(length).map_or(0.0, |k| step[k]))
                    .collect()
            };
            responses.iter().map(pulse).collect()
        };
        let single = pulses(1);
        let held = pulses(hold);
        let power: f64 = held.iter().map(|pulse| dot(pulse, pulse)).sum();
        // How far the rounding so far takes each output from the relaxed plan's.
        let mut errors: Vec<Vec<f64>> = responses
            .iter()
            .map(|step| vec![0.0; relaxed.len() + step.len()])
            .collect();
        let mut level = self.level;
        let mut locked = self.locked;
        let mut schedule = Vec::with_capacity(relaxed.len());
        for step in 0..relaxed.len() {
            if locked == 0 {
                let ahead = &relaxed[step..relaxed.len().min(step + hold)];
                let overlap: f64 = errors
                    .iter()
                    .zip(&held)
                    .map(|(errors, pulse)| dot(&errors[step..], pulse))
                    .sum();
                let correction = if power > 0.0 { overlap / power } else { 0.0 };
                let wanted =
                    levels.nearest(ahead.iter().sum::<f64>() / ahead.len() as f64 - correction);
                let reachable = (0..levels.len()).filter(|&other| self.can_follow(level, other));
                let next = reachable
                    .min_by_key(|other| other.abs_diff(wanted))
                    .unwrap_or(level);
                locked = if next == level { 0 } else { hold };
                level = next;
            }
            locked = locked.saturating_sub(1);
            for (errors, pulse) in errors.iter_mut().zip(&single) {
                axpy(&mut errors[step..], levels[level] - relaxed[step], pulse);
            }
            schedule.push(level);
        }
        schedule
    }

    /// The steps at which a schedule switches.
    fn switches(&self, schedule: &[usize]) -> Vec<usize> {
        let before = |step: usize| {
            step.checked_sub(1)
                .map_or(self.level, |step| schedule[step])
        };
        (0..schedule.len())
            .filter(|&step| schedule[step] != before(step))
            .collect()
    }

    fn allows(&self, schedule: &[usize]) -> bool {
        let mut free_from = self.locked;
        let mut level = self.level;
        self.switches(schedule).into_iter().all(|step| {
            let is_allowed = step >= free_from && self.can_follow(level, schedule[step]);
            free_from = step + self.switching.min_hold;
            level = schedule[step];
            is_allowed
        })
    }

    /// The schedule with `count` switches from the one at `first` on moved by a step, and any that
    /// are then too close pushed along.
    fn shifted(
        &self,
        schedule: &[usize],
        first: usize,
        count: usize,
        is_later: bool,
    ) -> Option<Vec<usize>> {
        let switches = self.switches(schedule);
        let hold = self.switching.min_hold;
        let mut times = switches.clone();
        for time in times.iter_mut().skip(first).take(count) {
            *time = if is_later {
                *time + 1
            } else {
                time.checked_sub(1)?
            };
        }
        for index in 1..times.len() {
            times[index] = times[index].max(times[index - 1] + hold * usize::from(is_later));
        }
        for index in (1..times.len()).rev() {
            times[index - 1] = times[index - 1].min(times[index].checked_sub(hold)?);
        }
        let mut moved = vec![self.level; schedule.len()];
        for (&time, &switch) in times.iter().zip(&switches) {
            moved[time.min(schedule.len())..].fill(schedule[switch]);
        }
        Some(moved)
    }

    /// The schedule without the level that the switch at `first` leads to.
    fn skipped(&self, schedule: &[usize], first: usize) -> Vec<usize> {
        let switches = self.switches(schedule);
        let start = switches[first];
        let end = switches.get(first + 1).copied().unwrap_or(schedule.len());
        let mut shorter = schedule.to_vec();
        shorter[start..end].fill(
            start
                .checked_sub(1)
                .map_or(self.level, |step| schedule[step]),
        );
        shorter
    }
}

pub(super) struct Rounding<'a> {
    pub problem: &'a Problem,
    pub program: &'a Program,
    pub simulator: &'a Simulator<'a>,
    /// At the middle of the relaxed plan.
    pub tangent: &'a Tangent,
    /// Of the outputs' squared errors, in their standard deviations.
    pub weights: &'a [f64],
    /// For each input, the hold to start from.
    pub holds: &'a [usize],
    pub deadline: f64,
}

impl Rounding<'_> {
    /// Rounds `plan` in place, one input after another, and returns what its switches cost. `warm` is
    /// the last plan, shifted. The plan's means are left stale.
    pub fn round(&self, relays: &[Relay], warm: &[f64], plan: &mut Trajectory) -> f64 {
        let layout = &self.problem.layout;
        let mut switching_cost = 0.0;
        let shape = self.simulator.dynamics.shape();
        let is_tracking = self.weights.iter().any(|&weight| weight > 0.0);
        for relay in relays {
            let mut responses = self
                .tangent
                .step_responses(shape, relay.index, layout.horizon);
            for (response, weight) in responses
                .iter_mut()
                .zip(self.weights)
                .filter(|_| is_tracking)
            {
                response
                    .iter_mut()
                    .for_each(|value| *value *= weight.sqrt());
            }
            let slots = || (0..layout.horizon).map(|step| layout.input(step, relay.index));
            let relaxed: Vec<f64> = slots().map(|slot| plan.values[slot]).collect();
            let last: Vec<usize> = slots()
                .map(|slot| relay.switching.levels.nearest(warm[slot]))
                .collect();
            let write = |schedule: &[usize], plan: &mut Trajectory| {
                slots()
                    .zip(schedule)
                    .for_each(|(slot, &level)| plan.values[slot] = relay.switching.levels[level]);
                relay.switching.cost * relay.switches(schedule).len() as f64
            };
            let best = self.improve(
                relay,
                relay.round(&relaxed, &responses, self.holds[relay.index]),
                last,
                |schedule| write(schedule, plan) + self.judge(plan),
            );
            switching_cost += write(&best, plan);
        }
        switching_cost
    }

    /// φ without the rows that hold variables, which are chosen again afterwards.
    fn judge(&self, plan: &mut Trajectory) -> f64 {
        self.simulator.roll_means(plan);
        let mut merit = self.program.evaluate(&mut plan.values);
        merit.violation = merit.direct_violation;
        self.program.penalised(merit, PENALTY)
    }

    /// The soonest switches come first, since only the first step will act.
    fn improve(
        &self,
        relay: &Relay,
        rounded: Vec<usize>,
        last: Vec<usize>,
        mut cost_of: impl FnMut(&[usize]) -> f64,
    ) -> Vec<usize> {
        let mut lowest = cost_of(&rounded);
        let mut best = rounded;
        let mut trials = 0;
        let mut offer = |best: &mut Vec<usize>, schedule: Option<Vec<usize>>| {
            let has_time =
                trials < MAX_TRIALS && (self.deadline.is_infinite() || now_ms() < self.deadline);
            let Some(schedule) =
                schedule.filter(|schedule| has_time && schedule != best && relay.allows(schedule))
            else {
                return false;
            };
            trials += 1;
            let cost = cost_of(&schedule);
            let is_better = cost < lowest;
            if is_better {
                lowest = cost;
                *best = schedule;
            }
            is_better
        };
        offer(&mut best, Some(last));
        for switch in 0..MAX_TRIALS {
            for (count, is_later) in [
                (1, true),
                (1, false),
                (2, true),
                (2, false),
                (usize::MAX, true),
                (usize::MAX, false),
            ] {
                while switch < relay.switches(&best).len() {
                    let moved = relay.shifted(&best, switch, count, is_later);
                    if !offer(&mut best, moved) {
                        break;
                    }
                }
            }
            if switch >= relay.switches(&best).len() {
                break;
            }
            let shorter = relay.skipped(&best, switch);
            offer(&mut best, Some(shorter));
        }
        best
    }
}
