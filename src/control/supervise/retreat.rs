//! Notices an output that comes no nearer to its setpoint although an input gives all that it has, and
//! the model says that this should do: the sign of a failed actuator.

use super::alerts::{Alert, AlertCode};
use super::kept::Kept;
use super::observation::Observation;
use super::settings::SETTINGS;
use crate::base::limits::is_sized;
use crate::control::estimate::last_drives;
use crate::dynamics::{Shape, Stepper};

/// Since an output last made progress.
#[derive(Clone, Debug, Default)]
pub(crate) struct Retreat {
    /// The model, run on from then with no correction.
    pub state: Vec<f64>,
    pub offsets: Vec<f64>,
    /// The largest error so far.
    pub worst: f64,
    /// The latest steps in a row with an input at its limit.
    pub saturated_steps: usize,
}

impl Retreat {
    /// Whether a saved one suits a model.
    pub(super) fn fits(&self, shape: &Shape) -> bool {
        [self.state.len(), self.offsets.len()] == [shape.size(), shape.values]
            && is_sized(&self.state)
            && is_sized(&self.offsets)
    }

    /// One step on. There is none while the output is at its setpoint, give or take the `band`.
    pub(super) fn follow(
        retreat: &mut Kept<Self>,
        seen: &Observation,
        output: usize,
        error: f64,
        band: f64,
        stepper: &mut Stepper,
    ) {
        if error.abs() <= band {
            return retreat.clear();
        }
        let head = seen.dynamics.shape().head(output);
        // A load that wanders also brings it nearer at times, but not as the model has promised.
        let lasts = |last: &Self| {
            let (side, expected) = (
                last.worst.signum(),
                last.state[head] - seen.stated.setpoint(output),
            );
            let chance = band.max(SETTINGS.least_progress * side * (last.worst - expected));
            error * side > (last.worst.abs() - chance).max(0.0)
        };
        if !retreat.get().is_some_and(lasts) {
            let new = retreat.renew();
            new.state.clone_from(&seen.belief.state);
            new.offsets.clone_from(&seen.belief.offsets);
            return (new.worst, new.saturated_steps) = (error, 0);
        }
        let drives = last_drives(seen.dynamics.shape(), &seen.stated.situation.past);
        let is_saturated = exhausted_input(seen, output, error).is_some();
        retreat.retain(|it| {
            stepper.step(seen.dynamics, &mut it.state, &drives, &it.offsets);
            it.worst = error.abs().max(it.worst.abs()).copysign(error);
            it.saturated_steps = usize::from(is_saturated) * it.saturated_steps.saturating_add(1);
            is_sized(&it.state)
        });
    }

    pub(super) fn alert(&self, seen: &Observation, output: usize, band: f64) -> Option<Alert> {
        let (found, expected) = (
            seen.estimate(output),
            self.state[seen.dynamics.shape().head(output)],
        );
        let missed = (found - expected) * self.worst.signum();
        let latency = seen.setup.design.latency;
        let has_had_time =
            self.saturated_steps > latency.dead_time + latency.wrong_way + SETTINGS.saturated_steps;
        let input = exhausted_input(seen, output, self.worst)?;
        (has_had_time && missed > band + SETTINGS.missed_while_saturated * seen.scale(output)).then(|| {
            let message = format!(
                "\"{}\" does not answer \"{}\", which is at its limit: it is {} where {} was expected. Check the actuator, and look for a large load.",
                seen.name(output),
                seen.name(input),
                seen.brief(output, found),
                seen.brief(output, expected)
            );
            seen.alert(AlertCode::NoResponse, output, message)
        })
    }
}

/// An input that moves the output, and is at the limit that works against its `error`.
fn exhausted_input(seen: &Observation, output: usize, error: f64) -> Option<usize> {
    let (problem, loops) = (&seen.stated.problem, &seen.setup.design.loops);
    let mut helpers = (0..problem.inputs.len()).filter(|&index| loops.moves(index, output));
    let is_exhausted = |index: usize| {
        let input = &problem.inputs[index];
        let limit = if loops.effects[index][output] * error < 0.0 {
            input.max
        } else {
            input.min
        };
        (seen.inputs()[index] - limit).abs() < SETTINGS.at_limit_share * input.spread.scale()
    };
    helpers
        .find(|&index| is_exhausted(index))
        .map(|index| problem.layout.outputs + index)
}
