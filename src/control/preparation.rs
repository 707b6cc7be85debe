//! The stages from a request to the stated program. They change only buffers, so a request that one
//! of them refuses leaves the controller as it was.

use super::estimate::{History, Prior};
use super::margin_stages::Margins;
use super::memory::Memory;
use super::request;
use super::sample::Sample;
use super::settings::SETTINGS;
use super::setup::{Formulation, Formulations, Setup};
use super::supervise::{Reading, judge_readings};
use super::target::{TargetSelector, TerminalRegulator};
use crate::base::error::Result;
use crate::dynamics::Dynamics;
use crate::problem::TerminalCost;

pub(super) struct Preparation<'a> {
    pub dynamics: &'a dyn Dynamics,
    pub setup: &'a Setup,
    pub memory: &'a Memory,
    pub formulations: &'a mut Formulations,
    pub sample: &'a mut Sample,
    pub terminal: &'a mut TerminalRegulator,
}

impl<'a> Preparation<'a> {
    /// Checks the request, and puts all of it but the readings into the situation.
    pub fn stage(&mut self, packed: &[f64]) -> Result<()> {
        let Formulation {
            problem, situation, ..
        } = &mut self.formulations.stated;
        let (shape, past) = (self.dynamics.shape(), &self.memory.past);
        let (slots, plausible) = (&self.setup.request_slots, &|at| {
            self.setup.checked_range(at)
        });
        let Sample {
            values,
            readings,
            judged,
            ..
        } = self.sample;
        let staged = (&mut *situation, &mut *values);
        judged.bridged = request::stage(problem, slots, plausible, shape, past, packed, staged)?;
        if shape.is_periodic() {
            let swings = self.memory.detour.way_cost.is_some() && self.setup.stabilises(problem);
            let goal = if swings {
                &self.memory.target.levels[..]
            } else {
                &[]
            };
            request::unwrap(shape, goal, values, situation);
        }
        let each = values.iter().enumerate().map(|(output, &value)| {
            let (limits, reference) = (&problem.output_limits[output], situation.ahead[output][0]);
            let is_checked = self.setup.checks_responses(problem)
                && problem.is_tracked[output]
                && (limits.min..=limits.max).contains(&reference);
            Reading {
                value,
                setpoint: is_checked.then_some(reference),
                plausible: self.setup.plausible[output],
            }
        });
        readings.clear();
        readings.extend(each);
        Ok(())
    }

    pub fn predict(&mut self) -> Prior<'a> {
        let past = &self.formulations.stated.situation.past;
        let estimator = &self.setup.design.estimator;
        let mut prior = estimator.predict(
            self.dynamics,
            &self.memory.belief,
            past,
            &mut self.sample.filter_work,
        );
        let mut stops = self.setup.stops.iter().zip(&self.sample.values);
        if stops.any(|([low, high], value)| value <= low || value >= high) {
            prior.belief.allow_for_stop(self.dynamics.shape());
        }
        prior
    }

    pub fn judge_readings(&mut self, prior: &Prior) {
        let (filter, sensors) = (self.setup.judge(), &self.memory.sensors);
        let Sample {
            readings,
            judged,
            filter_work,
            ..
        } = self.sample;
        let stepper = &mut filter_work.stepper;
        judge_readings(
            self.dynamics,
            filter,
            prior,
            sensors,
            readings,
            stepper,
            judged,
        );
    }

    pub fn estimate(&mut self, prior: Prior) {
        let Formulation {
            problem, situation, ..
        } = &mut self.formulations.stated;
        let history = &mut History {
            past: &mut situation.past,
            depths: &problem.depths,
        };
        let estimator = &self.setup.design.estimator;
        let (dynamics, sample) = (self.dynamics, &mut *self.sample);
        let (measurements, work) = (&sample.judged.measurements, &mut sample.filter_work);
        let belief = estimator.update(dynamics, prior, measurements, history, work);
        work.spare = std::mem::replace(&mut sample.belief, belief);
        if self.setup.is_on_detour(problem) {
            for (offset, last) in sample
                .belief
                .offsets
                .iter_mut()
                .zip(&self.memory.belief.offsets)
            {
                *offset = last + SETTINGS.detour_pace * (*offset - last);
            }
        }
        if self.setup.policy.propagation {
            estimator.write_covariance(dynamics.shape(), &sample.belief, &mut sample.covariance);
        }
    }

    /// Each believed reading less its prediction, or NaN. With no filter, that is the model's from the
    /// last readings.
    pub fn note_innovations(&mut self, prior: &Prior) {
        let (shape, last) = (self.dynamics.shape(), &self.memory.belief);
        let Sample {
            judged,
            innovations,
            filter_work,
            ..
        } = self.sample;
        let mut state = prior.belief.state.clone();
        if !prior.is_predicted && !state.is_empty() {
            filter_work
                .stepper
                .step(self.dynamics, &mut state, &prior.drives, &last.offsets);
        }
        innovations.clear();
        for (output, reading) in judged.believed().enumerate() {
            innovations.push(reading - state.get(shape.head(output)).unwrap_or(&f64::NAN));
        }
    }

    pub fn widen_margins(&mut self) {
        let margins = Margins {
            dynamics: self.dynamics,
            setup: self.setup,
            stated: &self.formulations.stated,
        };
        let Sample {
            judged,
            belief,
            doubt,
            doubt_work,
            ..
        } = self.sample;
        margins.widen(self.memory, judged, belief, doubt, doubt_work);
    }

    pub fn select_target(&mut self) {
        let (dynamics, setup, last) = (self.dynamics, self.setup, &self.memory.target);
        let Sample {
            belief,
            target,
            target_work,
            ..
        } = self.sample;
        let Formulation {
            problem, situation, ..
        } = &mut self.formulations.stated;

        TargetSelector {
            dynamics,
            setup,
            problem,
            belief,
            last,
        }
        .select(situation, target, target_work);
        if setup.policy.terminal_cost {
            self.terminal.follow(
                dynamics.shape(),
                &setup.design.scaled_weights,
                target,
                setup.design.slack,
            );
        }
    }

    /// Writes each formulation's program.
    pub fn lower(self) -> Result<()> {
        let Sample { belief, target, .. } = self.sample;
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
