//! All that the alerts are drawn from.

use super::alerts::{Alert, AlertCode, brief};
use super::judge::Judged;
use super::settings::SETTINGS;
use crate::control::estimate::Belief;
use crate::control::setup::{Formulation, Setup};
use crate::dynamics::Dynamics;
use crate::scp::{Report, Status};

/// What a step saw and did. A signal is an index into the problem's names.
pub(crate) struct Observation<'a> {
    pub dynamics: &'a dyn Dynamics,
    pub setup: &'a Setup,
    /// With this step's situation and plan.
    pub stated: &'a Formulation,
    pub judged: &'a Judged,
    pub belief: &'a Belief,
    /// The steady-state target's levels, or none.
    pub target: &'a [f64],
    pub status: Status,
    pub report: &'a Report,
    /// Whether the inputs' last values are real, and not only defaults.
    pub has_acted: bool,
    /// Whether it is on a detour that goes as planned, on which signals are meant to swing and to stay away.
    pub is_on_detour: bool,
}

impl Observation<'_> {
    /// The inputs to be applied.
    pub(super) fn inputs(&self) -> &[f64] {
        &self.stated.workspace.nominal.values[..self.dynamics.shape().inputs]
    }

    pub(super) fn estimate(&self, output: usize) -> f64 {
        self.belief.state[self.dynamics.shape().head(output)]
    }

    pub(super) fn name(&self, signal: usize) -> &str {
        &self.stated.problem.names[signal]
    }

    pub(super) fn scale(&self, signal: usize) -> f64 {
        let shape = self.dynamics.shape();
        shape.scale(shape.channel_of_signal(signal))
    }

    /// How far an output may be from where it should, before it is off.
    pub(super) fn band(&self, output: usize) -> f64 {
        let noise = 0.5 * SETTINGS.beyond_noise * self.setup.design.estimator.sensor_std(output);
        noise + SETTINGS.off_share * self.scale(output)
    }

    /// A value of this signal, for a message.
    pub(super) fn brief(&self, signal: usize, value: f64) -> String {
        brief(value, self.scale(signal))
    }

    pub(super) fn alert(&self, code: AlertCode, signal: usize, message: String) -> Alert {
        Alert::new(code, Some(self.name(signal)), message)
    }
}
