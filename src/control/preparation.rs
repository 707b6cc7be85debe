//! The stages from a request to the stated program. They change only buffers, so a request that one
//! of them refuses leaves the controller as it was.

use super::estimate::{Belief, History, Prior, last_drives};
use super::margin_stages::Margins;
use super::margins::Doubt;
use super::memory::Memory;
use super::plausible::Bridged;
use super::request::{self, Staged};
use super::setup::{Formulation, Formulations, Setup};
use super::supervise::{Judged, Reading, judge_readings};
use super::target::{Target, TargetSelector, TerminalRegulator};
use crate::base::error::Result;
use crate::dynamics::{Dynamics, Recursion};
use crate::problem::TerminalCost;
use std::borrow::Cow;

pub(super) struct Preparation<'a> {
    pub dynamics: &'a dyn Dynamics,
    pub setup: &'a Setup,
    pub memory: &'a Memory,
    pub formulations: &'a mut Formulations,
    pub terminal: &'a mut TerminalRegulator,
}

impl<'a> Preparation<'a> {
    /// Checks the request, and puts all of it but the readings into the situation.
    pub fn stage(&mut self, packed: &[f64]) -> Result<(Vec<Reading>, Vec<Bridged>)> {
        let Formulation {
            problem, situation, ..
        } = &mut self.formulations.stated;
        let (shape, past) = (self.dynamics.shape(), &self.memory.past);
        let (slots, plausible) = (&self.setup.request_slots, &|at| {
            self.setup.checked_range(at)
        });
        let Staged {
            readings: mut values,
            bridged,
        } = request::stage(problem, slots, plausible, shape, past, packed, situation)?;
        if shape.is_periodic() {
            request::unwrap(shape, &mut values, situation);
        }
        let each = values.into_iter().enumerate().map(|(output, value)| {
            let (limits, reference) = (&problem.output_limits[output], situation.ahead[output][0]);
            let is_checked = self.setup.policy.response_checks
                && problem.is_tracked[output]
                && (limits.min..=limits.max).contains(&reference);
            Reading {
                value,
                setpoint: is_checked.then_some(reference),
                plausible: self.setup.plausible[output],
            }
        });
        Ok((each.collect(), bridged))
    }

    pub fn predict(&self) -> Prior<'a> {
        let past = &self.formulations.stated.situation.past;
        let estimator = &self.setup.design.estimator;
        estimator.predict(self.dynamics, &self.memory.belief, past)
    }

    pub fn judge_readings(&self, prior: &Prior, readings: &[Reading]) -> Judged {
        let (filter, sensors) = (self.setup.judge(), &self.memory.sensors);
        judge_readings(self.dynamics, filter, prior, sensors, readings)
    }

    pub fn estimate(&mut self, prior: Prior, judged: &Judged) -> Belief {
        let Formulation {
            problem, situation, ..
        } = &mut self.formulations.stated;
        let history = &mut History {
            past: &mut situation.past,
            depths: &problem.depths,
        };
        let estimator = &self.setup.design.estimator;
        estimator.update(self.dynamics, prior, &judged.measurements, history)
    }

    /// Each believed reading less its prediction, or NaN. With no filter, that is the model's from the
    /// last readings.
    pub fn innovations(&self, prior: &Prior, judged: &Judged) -> Vec<f64> {
        let (shape, last) = (self.dynamics.shape(), &self.memory.belief);
        let mut state = Cow::Borrowed(&prior.belief.state);
        if !prior.is_predicted && !last.state.is_empty() {
            let drives =
                Vec::from_iter(last_drives(shape, &self.formulations.stated.situation.past));
            let mut recursion = Recursion::from_state(shape, last.state.clone());
            recursion.step(
                self.dynamics,
                &drives,
                &last.offsets,
                &mut self.dynamics.batch(1),
                0,
            );
            state = Cow::Owned(recursion.state);
        }
        let each = judged.believed().enumerate();
        each.map(|(output, it)| it - state.get(shape.head(output)).unwrap_or(&f64::NAN))
            .collect()
    }

    pub fn widen_margins(&self, judged: &Judged, belief: &mut Belief) -> Doubt {
        let margins = Margins {
            dynamics: self.dynamics,
            setup: self.setup,
            stated: &self.formulations.stated,
        };
        margins.widen(self.memory, judged, belief)
    }

    pub fn select_target(&mut self, belief: &Belief) -> Target {
        let (dynamics, setup, last) = (self.dynamics, self.setup, &self.memory.target);
        let Formulation {
            problem, situation, ..
        } = &mut self.formulations.stated;

        let target = TargetSelector {
            dynamics,
            setup,
            problem,
            belief,
            last,
        }
        .select(situation);
        if setup.policy.terminal_cost {
            self.terminal
                .follow(dynamics.shape(), &setup.design.scaled_weights, &target);
        }
        target
    }

    /// Writes each formulation's program.
    pub fn lower(self, belief: &Belief, target: &Target) -> Result<()> {
        let regulator = self.terminal.regulator.as_ref();
        let terminal = regulator.map(|regulator| TerminalCost {
            root: &regulator.root,
            entries: &regulator.kept,
            target: &target.levels,
            start: &belief.state,
            shape: self.dynamics.shape(),
        });
        let Formulations { stated, relaxed } = self.formulations;
        stated.lower(terminal.as_ref())?;
        let Some(relaxed) = relaxed else {
            return Ok(());
        };
        // The relaxed plan moves on from its own last inputs, and not from the levels.
        relaxed.situation.clone_from(&stated.situation);
        for (name, input) in (stated.problem.layout.outputs..).zip(&stated.problem.inputs) {
            if let (Some(_), Some(last)) = (&input.switching, self.memory.relaxed_plan.first(name))
            {
                relaxed.situation.past[name][0] = last;
            }
        }
        relaxed.lower(terminal.as_ref())
    }
}
