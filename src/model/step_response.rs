//! What the outputs do when one input steps from a steady state.

use super::settings::SETTINGS;
use super::{Model, Simulation};
use crate::base::error::{Result, check_names, refuse};
use crate::base::json::Named;
use crate::base::limits::{MAX_MAGNITUDE, MAX_STEPS};
use crate::signals::Run;
use serde::{Deserialize, Serialize};

/// What [`Model::step_response`] can be told.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase", deny_unknown_fields, default)]
pub struct StepResponseOptions {
    /// The input or disturbance that steps. By default the first input.
    pub input: Option<String>,
    /// Of the step, in that signal's units. By default a tenth of its range in the log.
    pub size: Option<f64>,
    /// Samples after the step. By default until the response has settled, at most 2,000.
    pub steps: Option<usize>,
    /// The operating point: levels of any signals. The others are those of the nearest steady
    /// state to the middle of the log.
    pub at: Named<f64>,
}

/// The outputs' answer to a step.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[non_exhaustive]
pub struct StepResponse {
    /// The signal that steps.
    pub input: String,
    /// Of the step.
    pub size: f64,
    /// Every signal's level before the step.
    pub at: Named<f64>,
    /// As in a free run. Entry 0 is the sample at which the step is applied.
    pub outputs: Named<Simulation>,
}

impl Model {
    /// The response to a step of one input from a steady state, with its band.
    pub fn step_response(&self, options: &StepResponseOptions) -> Result<StepResponse> {
        let structure = &self.structure;
        let (stepped, size, steps) = self.resolve_step(options)?;
        let mut levels = self.steady_state(&options.at);
        levels.drain(self.shape.outputs..self.shape.values);
        let warmup = structure.depth() + SETTINGS.rows_at_rest;
        let columns = Vec::from_iter(levels.iter().map(|&level| vec![level; warmup + steps]));
        let mut run = Run { columns };
        let unstepped = self.free_run(&run, 0..run.len(), warmup)?;
        run.columns[stepped][warmup - 1..].fill(levels[stepped] + size);
        let mut tracks = self.free_run(&run, 0..run.len(), warmup)?;
        // What a start that is not quite steady does by itself is no part of the response.
        for ((track, unstepped), level) in tracks.iter_mut().zip(&unstepped).zip(&levels) {
            for (mean, unstepped) in track.mean.iter_mut().zip(&unstepped.mean) {
                *mean = level + (*mean - unstepped);
            }
        }
        let means = Vec::from_iter(tracks.iter().map(|track| &track.mean[warmup - 1..]));
        let steps = options.steps.unwrap_or_else(|| self.settled_length(&means));
        let rows = warmup - 1..warmup + steps;
        let each = tracks.iter().zip(&self.carries);
        let runs = each.map(|(track, &carry)| Simulation::of(track, rows.clone(), carry));
        Ok(StepResponse {
            input: structure.signals[stepped].name.clone(),
            size,
            at: structure.named(levels),
            outputs: structure.named(runs),
        })
    }

    /// The signal that steps, the size of its step, and the most samples after it.
    fn resolve_step(&self, options: &StepResponseOptions) -> Result<(usize, f64, usize)> {
        let names = self.structure.names();
        let outputs = self.shape.outputs;
        check_names(&mut options.at.keys(), &names, "at", "signal")?;
        let (input, drives) = (&mut options.input.iter(), &names[outputs..]);
        check_names(input, drives, "input", "input or disturbance")?;
        let is_named = |name: &&str| Some(*name) == options.input.as_deref();
        let stepped = names.iter().position(is_named).unwrap_or(outputs);
        let range = &self.structure.signals[stepped].spread;
        let size = options.size.unwrap_or(0.1 * (range.max - range.min));
        let mut numbers = options.at.values().chain([&size]);
        if !numbers.all(|value| value.abs() <= MAX_MAGNITUDE) {
            refuse!(
                InvalidOption,
                "size and the levels in at must be finite numbers within ±1e50."
            );
        }
        let steps = options.steps.unwrap_or(SETTINGS.response_steps[1]);
        if !(1..=MAX_STEPS).contains(&steps) {
            refuse!(
                InvalidOption,
                "steps is {steps}, but must be from 1 to {MAX_STEPS}."
            );
        }
        Ok((stepped, size, steps))
    }

    /// Until an output has moved by its whole range, or else somewhat past the last one's settling.
    fn settled_length(&self, responses: &[&[f64]]) -> usize {
        let [shortest, longest] = SETTINGS.response_steps;
        let mut largest = 0.0_f64;
        let mut escape = longest;
        let each = responses.iter().zip(&self.shape.spreads);
        for (response, spread) in each.clone() {
            let moved = |value: &f64| (value - response[0]).abs() / (spread.max - spread.min);
            let leaves = response.iter().position(|value| moved(value) > 1.0);
            escape = escape.min(leaves.unwrap_or(longest));
            largest = response.iter().map(moved).fold(largest, f64::max);
        }
        let settling = each.filter_map(|(response, spread)| {
            let tolerance = SETTINGS.settled_share * largest * (spread.max - spread.min);
            let is_unsettled = |value: &f64| (value - response[longest]).abs() > tolerance;
            response.iter().rposition(is_unsettled)
        });
        let length = if escape < longest {
            escape
        } else {
            3 * settling.max().unwrap_or(0) / 2
        };
        length.clamp(shortest, longest)
    }
}
