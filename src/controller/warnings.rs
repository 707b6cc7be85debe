//! What a step tells the user beside its status.

use super::Controller;
use super::setup::Setup;
use crate::error::shown;
use crate::model::Role;
use crate::problem::default_horizon;
use crate::scp::Report;

impl Controller {
    pub(super) fn warnings(&self, readings: &[f64], report: &Report) -> Vec<String> {
        let Setup {
            problem, staged, ..
        } = &self.setup;
        let latency = self.latency;
        let mut warnings = Vec::new();
        if problem.layout.horizon <= latency.dead_time + 2 * latency.wrong_way {
            warnings.push(format!(
                "The horizon is too short: an input takes {} steps to move an output the right \
                 way. Try {}.",
                latency.dead_time + latency.wrong_way + 1,
                default_horizon(latency)
            ));
        }
        for (index, signal) in self.model.structure.signals.iter().enumerate() {
            let name = &signal.name;
            let spread = signal.spread;
            let value = if signal.role == Role::Disturbance {
                staged.ahead[index][0]
            } else {
                staged.past[index][0]
            };
            if readings.get(index).is_some_and(|reading| reading.is_nan()) {
                warnings.push(format!(
                    "The reading of \"{name}\" was lost, so its prediction stands in for it."
                ));
            }
            // An input's `initial` value may be only a default.
            let is_real = signal.role != Role::Input || !self.memory.past[index].is_empty();
            if is_real && !spread.covers(value) {
                let [value, min, max] = [value, spread.min, spread.max].map(shown);
                warnings.push(format!(
                    "\"{name}\" is {value}, far outside the training data ({min} to {max}). The \
                     model is extrapolating."
                ));
            }
            if signal.role == Role::Input {
                let input = &problem.inputs[index - problem.layout.outputs];
                if (value.clamp(input.min, input.max) - value).abs() > input.max_move {
                    warnings.push(format!(
                        "\"{name}\" was {value}, more than maxMove outside its limits. The limits \
                         win, so it jumps to the nearest."
                    ));
                }
            }
        }
        let dynamics = self.model.dynamics(self.learner.as_ref());
        warnings.extend(
            dynamics
                .domain_fault(self.setup.workspace.nominal.first_arguments())
                .map(|(_, sentence)| sentence),
        );
        warnings.extend(
            report
                .failure
                .map(|cause| format!("The previous plan stands, because {cause}.")),
        );
        warnings.extend(report.doubt.map(String::from));
        warnings
    }
}
