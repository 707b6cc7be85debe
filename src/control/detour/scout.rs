//! Runs the model ahead of a step's plan, with no horizon.

use super::goal::Goal;
use super::settings::SETTINGS;
use crate::control::estimate::Belief;
use crate::control::reserve::Reserve;
use crate::control::setup::{Formulation, Setup};
use crate::dynamics::{Batch, Dynamics, Recursion};
use crate::signals::Structure;

pub(crate) struct Scout<'a> {
    pub dynamics: &'a dyn Dynamics,
    pub structure: &'a Structure,
    pub setup: &'a Setup,
    /// With this step's situation and plan.
    pub stated: &'a Formulation,
    pub belief: &'a Belief,
    pub goal: Goal<'a>,
    /// On the clock of `now_ms`.
    pub deadline: f64,
}

/// Where a run has come to.
#[derive(Clone)]
pub(super) struct Walker {
    pub recursion: Recursion,
    /// Those that acted last.
    pub drives: Vec<f64>,
    pub steps: usize,
    /// The error now, and its sum so far.
    pub error: f64,
    pub cost: f64,
    /// Calls of the model.
    pub work: usize,
    reserve: Reserve,
    batch: Batch,
}

impl Scout<'_> {
    /// The tracking cost of a step that ends at these outputs, over that of a standard deviation in each.
    pub(super) fn error(&self, outputs: &[f64]) -> f64 {
        let (problem, design) = (&self.stated.problem, &self.setup.design);
        let mut cost = 0.0;
        for (output, (value, weight)) in outputs.iter().zip(&design.weights.outputs).enumerate() {
            let setpoints = &self.stated.situation.ahead[problem.setpoint_of(output)];
            cost += weight * (value - setpoints[setpoints.len() - 1]).powi(2);
        }
        cost / design.scaled_weights.outputs.iter().sum::<f64>()
    }

    /// After so many steps of the plan.
    pub(super) fn along_plan(&self, steps: usize) -> Walker {
        let (shape, layout) = (self.dynamics.shape(), &self.stated.problem.layout);
        let mut walker = Walker {
            recursion: Recursion::from_state(shape, self.belief.state.clone()),
            drives: vec![0.0; shape.drives],
            steps: 0,
            error: 0.0,
            cost: 0.0,
            work: 0,
            reserve: self.setup.detour_reserve(&self.stated.problem),
            batch: self.dynamics.batch(1),
        };
        for step in 0..steps {
            let inputs = &self.stated.workspace.nominal.values[layout.input(step, 0)..];
            walker.drives[..shape.inputs].copy_from_slice(&inputs[..shape.inputs]);
            self.advance(&mut walker);
        }
        walker
    }

    /// One step, with the inputs as near to those `wanted` as their limits allow.
    pub(super) fn step(&self, walker: &mut Walker, wanted: &[f64]) {
        for (index, input) in self.stated.problem.inputs.iter().enumerate() {
            let steady = self.goal.levels[self.stated.problem.layout.values + index];
            let (low, high) = match input.is_rate_limited() {
                true => input.reach(walker.drives[index]),
                false => walker.reserve.limits(input, steady, walker.steps),
            };
            walker.drives[index] = wanted[index].max(low).min(high);
        }
        self.advance(walker);
    }

    fn advance(&self, walker: &mut Walker) {
        let shape = self.dynamics.shape();
        for drive in shape.inputs..shape.drives {
            let forecast = &self.stated.situation.ahead[shape.outputs + drive];
            walker.drives[drive] = forecast[walker.steps.min(forecast.len() - 1)];
        }
        let (offsets, batch) = (&self.belief.offsets, &mut walker.batch);
        walker
            .recursion
            .step(self.dynamics, &walker.drives, offsets, batch, 0);
        walker.error = self.error(&walker.recursion.values);
        walker.cost += walker.error;
        walker.steps += 1;
        walker.work += 1;
    }

    /// Lets the regulator go on for as long as the error stays below `most`, and adds its inputs to
    /// `way`. Returns whether it comes to the goal and stays there for half a horizon.
    pub(super) fn regulate(
        &self,
        walker: &mut Walker,
        most: f64,
        steps: usize,
        way: &mut Vec<f64>,
    ) -> bool {
        let shape = self.dynamics.shape();
        let (mut wanted, mut stayed) = (vec![0.0; shape.inputs], 0);
        let caught = self.error(self.goal.levels) + SETTINGS.caught;
        for _ in 0..steps {
            for (input, wanted) in wanted.iter_mut().enumerate() {
                *wanted = self
                    .goal
                    .input(shape, input, &walker.recursion.state, &walker.drives);
            }
            self.step(walker, &wanted);
            way.extend(&walker.drives[..shape.inputs]);
            stayed = if walker.error <= caught {
                stayed + 1
            } else {
                0
            };
            if stayed > self.setup.design.horizon / 2 {
                return true;
            } else if walker.error > most || walker.error.is_nan() {
                walker.error = f64::INFINITY;
                break;
            }
        }
        false
    }
}
