//! Starting plans that follow from the tuning.

use super::detour::Goal;
use super::estimate::Belief;
use crate::base::limits::MAX_SIGNALS;
use crate::dynamics::Recursion;
use crate::problem::{Problem, Program};
use crate::scp::{Simulator, Trajectory};

pub(super) struct Starts<'a> {
    pub problem: &'a Problem,
    pub program: &'a Program,
    pub simulator: &'a Simulator<'a>,
}

impl Starts<'_> {
    /// The shifted plan, steered back to the path that it had. It was made for the `earlier`
    /// belief, which `drives` were expected to move on.
    pub fn back_on_path(
        &self,
        shifted: &[f64],
        earlier: &Belief,
        drives: &[f64],
        scratch: &mut Trajectory,
    ) -> Vec<f64> {
        let (dynamics, offsets) = (self.simulator.dynamics, &earlier.offsets);
        let mut expected = Recursion::from_state(dynamics.shape(), earlier.state.clone());
        expected.step(dynamics, drives, offsets, &mut dynamics.batch(1), 0);
        let as_planned = Simulator {
            state: &expected.state,
            offsets,
            propagation: None,
            elapsed_ms: 0.0.into(),
            ..*self.simulator
        };
        scratch.values[..shifted.len()].copy_from_slice(shifted);
        as_planned.roll_means(scratch);
        as_planned.linearise(scratch);
        let feedback = as_planned.feedback(scratch);
        self.simulator
            .roll_guided(&feedback, &expected.state, scratch, |slot, values| {
                self.problem.limit(self.program, slot, values)
            });
        scratch.values[..shifted.len()].to_vec()
    }

    /// Writes the inputs that the regulator gives.
    pub fn regulate(&self, goal: Goal, last_inputs: &[f64], plan: &mut Trajectory) {
        let (layout, shape) = (&self.problem.layout, self.simulator.dynamics.shape());
        let mut last = [0.0; MAX_SIGNALS];
        let last = &mut last[..shape.inputs];
        last.copy_from_slice(last_inputs);
        self.simulator
            .roll_steered(self.simulator.state, plan, |step, state, values| {
                if !layout.starts_block(step) {
                    return;
                }
                for input in 0..shape.inputs {
                    let slot = layout.input(step, input);
                    values[slot] = goal.input(shape, input, state, last);
                    self.problem.limit(self.program, slot, values);
                }
                last.copy_from_slice(&values[layout.input(step, 0)..][..shape.inputs]);
            });
    }
}
