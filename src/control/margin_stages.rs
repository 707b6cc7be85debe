//! The stages of a step that keep its margins, under [`super::Policy::running_margins`].

use super::estimate::{Belief, last_drives};
use super::margins::{Doubt, Pressure, Runner, Tally};
use super::memory::Memory;
use super::setup::{Formulation, Setup};
use super::supervise::Judged;
use crate::dynamics::Dynamics;
use crate::problem::Problem;

/// What a step's margins are made from.
pub(super) struct Margins<'a> {
    pub dynamics: &'a dyn Dynamics,
    pub setup: &'a Setup,
    pub stated: &'a Formulation,
}

impl Margins<'_> {
    /// Writes into the `belief` what the tallies and the doubt add to its variances, and writes the
    /// doubt at this sample.
    pub fn widen(
        &self,
        memory: &Memory,
        judged: &Judged,
        belief: &mut Belief,
        doubt: &mut Doubt,
        runner: &mut Runner,
    ) {
        belief.widenings.clear();
        belief.doubts.clear();
        let setup = self.setup;
        let Some(filter) = setup.judge().filter(|_| setup.policy.running_margins) else {
            return *doubt = Doubt::default();
        };
        let (
            shape,
            Formulation {
                problem, situation, ..
            },
        ) = (self.dynamics.shape(), self.stated);
        let drives = last_drives(shape, &situation.past);
        let side = &|at: usize| {
            problem.output_limits[at]
                .is_hard()
                .then_some(memory.tallies[at].side)
        };
        let (last, sample) = (
            (&memory.doubt, [&memory.belief, &*belief]),
            (&*drives, &*judged.measurements),
        );
        doubt.follow(self.dynamics, filter, last, sample, side, runner);
        // Along the last plan, so that it is a constant to the optimiser.
        let drive = |step: usize, index: usize| {
            let (name, plan) = (shape.outputs + index, &memory.plan.0[shape.outputs + index]);
            match index < shape.inputs {
                true => *plan.get(step + 1).or(plan.last()).unwrap_or(&drives[index]),
                false => situation.ahead[name][step],
            }
        };
        let times = (setup.design.settling, problem.layout.horizon);
        doubt.along_plan(self.dynamics, belief, times, &drive, runner);
        for (output, tally) in memory.tallies.iter().enumerate() {
            let limits = &problem.output_limits[output];
            let (level, scale) = (belief.state[shape.head(output)], shape.scale(output));
            let [largest, most_doubt] = Tally::largest_stds(limits, problem.sigmas, level, scale);
            let std = setup.settled_variance(belief, output).sqrt();
            let usual = setup.loop_variances[output].sqrt();
            let noise = filter.noise.sensor_stds[output];
            let allowed = tally.std(std, usual.max(noise), largest);
            belief
                .widenings
                .push(if std > 0.0 { allowed / std } else { 1.0 });
            for variance in belief.doubts[output..].iter_mut().step_by(shape.outputs) {
                *variance = variance.min(most_doubt * most_doubt);
            }
        }
    }

    /// Adds a step whose plan is made to the tally of each output with a hard limit.
    pub fn tally(
        &self,
        judged: &Judged,
        belief: &Belief,
        is_feasible: bool,
        tallies: &mut [Tally],
    ) {
        let (setup, problem) = (self.setup, &self.stated.problem);
        for (output, tally) in tallies.iter_mut().enumerate() {
            let limits = &problem.output_limits[output];
            if setup.policy.running_margins && limits.is_hard() {
                let is_faulty = judged.sensors[output].fault.is_some();
                tally.add(&Pressure {
                    limits,
                    reading: judged.measurements[output].value,
                    margin: setup.margin(problem, belief, output),
                    noise: setup.design.estimator.sensor_std(output),
                    reach: reach(problem, &self.stated.workspace.nominal.values, output),
                    settling: setup.design.pace(),
                    is_excused: is_faulty || !is_feasible,
                });
            }
        }
    }
}

/// The lowest and the highest of an output's band along a plan.
fn reach(problem: &Problem, plan: &[f64], output: usize) -> [f64; 2] {
    let layout = &problem.layout;
    (0..layout.horizon).fold([f64::MAX, f64::MIN], |[low, high], step| {
        let (mean, std) = (
            plan[layout.mean(step, output)],
            plan[layout.std(step, output)],
        );
        [
            low.min(mean - problem.sigmas * std),
            high.max(mean + problem.sigmas * std),
        ]
    })
}
