//! From a relaxed plan to one in which each switched input takes only its levels, and holds them.
//!
//! The better of the quantised plan and the last one has its switching times moved, for as long as
//! the model says that it pays. Where that leaves a constraint broken, or several relays must agree
//! over a short horizon, a beam search chooses all levels together.

use super::beam::{Beam, affordable_width};
use super::quantiser::{Deviation, Quantiser, allowed_deviations};
use super::relay::Relay;
use super::settings::SETTINGS;
use crate::base::clock::now_ms;
use crate::dynamics::Tangent;
use crate::problem::{Problem, Program};
use crate::scp::{Simulator, Trajectory};

pub(crate) struct Rounding<'a> {
    pub problem: &'a Problem,
    pub program: &'a Program,
    pub simulator: &'a Simulator<'a>,
    /// At the middle of the relaxed plan.
    pub tangent: &'a Tangent,
    /// Of the outputs' squared errors, in their standard deviations.
    pub weights: &'a [f64],
    /// For each input, the hold to start from.
    pub holds: &'a [usize],
    /// λ.
    pub penalty: f64,
    pub deadline: f64,
    /// The largest violation that counts as none.
    pub tolerance: f64,
}

impl Rounding<'_> {
    /// Rounds `plan` in place, simulates it, and returns what its switches cost. `warm` is the last
    /// plan, shifted.
    pub fn round(&self, relays: &[Relay], warm: &[f64], plan: &mut Trajectory) -> f64 {
        let (layout, shape) = (&self.problem.layout, self.simulator.dynamics.shape());
        let relaxed = plan.values.clone();
        let mut switching_cost = self.round_in_turn(relays, warm, plan);
        self.simulator.complete(self.program, plan);
        let is_broken = |plan: &Trajectory| plan.merit.direct_violation > self.tolerance;
        let is_small = affordable_width(layout, self.program, relays) >= SETTINGS.wide_beam;
        if !(is_broken(plan) || relays.len() > 1 && is_small) {
            return switching_cost;
        }
        let beam = Beam::new(
            layout,
            self.program,
            relays,
            shape,
            self.tangent,
            self.penalty,
        );
        switching_cost = self.take_best(&beam, &relaxed, plan, switching_cost);
        if is_broken(plan) {
            let mut base = plan.values.clone();
            let stds = &mut base[layout.std_slots()];
            stds.iter_mut().for_each(|std| *std *= SETTINGS.std_margin);
            switching_cost = self.take_best(&beam, &base, plan, switching_cost);
        }
        switching_cost
    }

    /// Replaces `plan` by one of the beam's if that has less violation, or as little and less cost.
    /// Returns what its switches then cost.
    fn take_best(
        &self,
        beam: &Beam,
        base: &[f64],
        plan: &mut Trajectory,
        mut switching_cost: f64,
    ) -> f64 {
        let rank = |plan: &Trajectory, switching_cost: f64| {
            let violation = plan.merit.direct_violation.max(self.tolerance);
            (
                !plan.merit.cost.is_finite(),
                violation,
                plan.merit.cost + switching_cost,
            )
        };
        let mut trial = plan.clone();
        for node in beam
            .search(base, self.deadline)
            .into_iter()
            .take(SETTINGS.finalists)
        {
            trial.values = node.values;
            self.simulator.complete(self.program, &mut trial);
            if rank(&trial, node.switching_cost) < rank(plan, switching_cost) {
                std::mem::swap(plan, &mut trial);
                switching_cost = node.switching_cost;
            }
        }
        switching_cost
    }

    /// One input after another. The plan's means are left stale.
    fn round_in_turn(&self, relays: &[Relay], warm: &[f64], plan: &mut Trajectory) -> f64 {
        let layout = &self.problem.layout;
        let mut switching_cost = 0.0;
        for relay in relays {
            let quantised = self.quantise(relay, &plan.values);
            let levels = &relay.switching.levels;
            let last = Vec::from_iter(relay.slots(layout).map(|slot| levels.nearest(warm[slot])));
            let best = LocalSearch::new(self, relay, plan, quantised).run(last);
            switching_cost += relay.write(layout, &best, &mut plan.values);
            if relays.len() > 1 {
                self.score(plan, 0.0);
            }
        }
        switching_cost
    }

    fn quantise(&self, relay: &Relay, plan: &[f64]) -> Vec<usize> {
        let (layout, shape) = (&self.problem.layout, self.simulator.dynamics.shape());
        let least = SETTINGS.least_weight;
        let least_weight = least * self.weights.iter().copied().fold(least, f64::max);
        let hold = self.holds[relay.index];
        let responses = self
            .tangent
            .step_responses(shape, relay.index, layout.horizon);
        let each = responses
            .into_iter()
            .zip(allowed_deviations(layout, self.program, plan));
        let outputs = each.enumerate().map(|(output, (mut response, allowed))| {
            let unit = shape.scale(output) / shape.scale(shape.values + relay.index);
            response.iter_mut().for_each(|value| *value *= unit);
            let weight = self.weights[output].max(least_weight) / shape.scale(output).powi(2);
            Deviation::new(weight, &response, allowed, [hold, relay.switching.min_hold])
        });
        let relaxed = &Vec::from_iter(relay.slots(layout).map(|slot| plan[slot]));
        let outputs = outputs.collect();
        Quantiser {
            relay,
            relaxed,
            hold,
            outputs,
        }
        .schedule()
    }

    /// Simulates a plan. Rows that hold variables are left out, since those are chosen again.
    fn score(&self, plan: &mut Trajectory, switching_cost: f64) -> Score {
        self.simulator.roll_means(plan);
        let mut merit = self.program.evaluate(&mut plan.values);
        merit.violation = merit.direct_violation;
        Score {
            cost: self.program.penalised(merit, self.penalty) + switching_cost,
            violation: merit.violation,
        }
    }
}

#[derive(Clone, Copy)]
struct Score {
    /// φ, and what the switches cost.
    cost: f64,
    violation: f64,
}

/// A first-improvement search on one relay's switching times.
struct LocalSearch<'a> {
    rounding: &'a Rounding<'a>,
    relay: &'a Relay<'a>,
    plan: &'a mut Trajectory,
    best: Vec<usize>,
    score: Score,
    trials: usize,
}

impl<'a> LocalSearch<'a> {
    fn new(
        rounding: &'a Rounding,
        relay: &'a Relay,
        plan: &'a mut Trajectory,
        best: Vec<usize>,
    ) -> Self {
        let switching_cost = relay.write(&rounding.problem.layout, &best, &mut plan.values);
        let score = rounding.score(plan, switching_cost);
        Self {
            rounding,
            relay,
            plan,
            best,
            score,
            trials: 0,
        }
    }

    /// The soonest switches come first, since only the first step will act.
    fn run(mut self, last: Vec<usize>) -> Vec<usize> {
        let relay = self.relay;
        self.offer(last, false);
        for switch in 0..SETTINGS.max_trials {
            // One switch, a whole pulse, or all that follow.
            for count in [1, 2, usize::MAX] {
                for is_later in [true, false] {
                    while switch < relay.switches(&self.best).len()
                        && let Some(moved) = relay.shifted(&self.best, switch, count, is_later)
                        && self.offer(moved, true)
                    {}
                }
            }
            if switch >= relay.switches(&self.best).len() {
                break;
            }
            self.offer(relay.skipped(&self.best, switch), false);
        }
        self.best
    }

    /// Returns whether it is the new best. No gain in cost pays for more violation: λ suits the
    /// relaxed plan, and a switch is worth far more.
    fn offer(&mut self, schedule: Vec<usize>, is_shift: bool) -> bool {
        let Rounding {
            problem, deadline, ..
        } = *self.rounding;
        let has_time =
            self.trials < SETTINGS.max_trials && (deadline.is_infinite() || now_ms() < deadline);
        if !has_time || schedule == self.best || !self.relay.allows(&schedule) {
            return false;
        }
        self.trials += 1;
        let switching_cost = self
            .relay
            .write(&problem.layout, &schedule, &mut self.plan.values);
        let score = self.rounding.score(self.plan, switching_cost);
        // Another schedule altogether could keep the limits by never switching on.
        let mends = is_shift && score.violation < self.score.violation;
        let is_better =
            mends || (score.cost < self.score.cost && score.violation <= self.score.violation);
        if is_better {
            (self.best, self.score) = (schedule, score);
        }
        is_better
    }
}
