//! Moves a plant of which nothing is known, until a model of it can be had.
//!
//! Each input in turn goes up and then down for as long, which leaves even an integrator where it was.
//! From round to round these pulses get longer, and larger while the answer is faint and the outputs
//! have room. So the first are harmless on any plant, and the plant's own pace is found on the way.

use super::pulse::{level, noise_of, pulse_share, room, swing_of};
use super::response::{responses, strongest};
use super::settings::SETTINGS;
use super::status::{AutotunePhase, AutotuneStatus};
use super::window::Window;
use crate::base::error::{Result, refuse};
use crate::control::rows::Rows;
use crate::model::{Grade, Model};
use crate::problem::Problem;
use crate::signals::Spread;

/// All that a probe sees at one sample.
pub(crate) struct Bench<'a> {
    pub problem: &'a Problem,
    /// For each name, newest first. An input's newest is what really acted.
    pub past: &'a [Vec<f64>],
    /// Up to the last sample, whose inputs are still those that were asked for.
    pub history: &'a Rows,
    /// For each input, its `initial` if that was stated.
    pub initials: &'a [Option<f64>],
    /// NaN where one was lost.
    pub readings: &'a [f64],
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Probe {
    /// For each input, what it pulses around. Empty before the first step.
    pub centres: Vec<f64>,
    /// For each input, its pulse as a share of its range.
    pub sizes: Vec<f64>,
    /// A pulse's samples, and those of this round so far.
    pub length: usize,
    pub elapsed: usize,
    /// Samples that are left to listen, and those in a row that were of no use.
    pub listening: usize,
    pub ignored: usize,
    /// For each output, its noise.
    pub noises: Vec<f64>,
    /// For each input and in that each output: how far its last pulses moved that for their size, and
    /// the slope by the last fit, or 0.
    pub answers: Vec<f64>,
    pub slopes: Vec<f64>,
    /// The pulse's samples in the last whole round, and the last fit's verdict on it.
    pub fitted_length: usize,
    pub was_usable: bool,
    pub was_good: bool,
    /// Whether an output has been heading past a limit since that fit began.
    pub is_pressed: bool,
    pub progress: f64,
    pub failure: Option<String>,
}

impl Probe {
    pub fn new(problem: &Problem) -> Self {
        let (inputs, outputs) = (problem.inputs.len(), problem.layout.outputs);
        let holds = problem
            .inputs
            .iter()
            .filter_map(|it| Some(it.switching.as_ref()?.memory()));
        Self {
            sizes: vec![SETTINGS.pulse_sizes[0]; inputs],
            length: holds.fold(SETTINGS.first_length, usize::max),
            listening: SETTINGS.listening,
            noises: vec![0.0; outputs],
            answers: vec![0.0; inputs * outputs],
            slopes: vec![0.0; inputs * outputs],
            ..Self::default()
        }
    }

    /// Refuses an input that has no range to size a pulse by.
    pub fn check(problem: &Problem) -> Result<()> {
        for (name, input) in problem.names[problem.layout.outputs..]
            .iter()
            .zip(&problem.inputs)
        {
            if !(input.max > input.min && input.max - input.min < f64::INFINITY) {
                refuse!(
                    InvalidOption,
                    "To be probed, inputs.{name} needs a finite min and a larger max, or levels."
                );
            }
        }
        Ok(())
    }

    /// Starts the round anew.
    pub fn interrupt(&mut self) {
        (self.elapsed, self.ignored, self.listening) = (0, 0, SETTINGS.listening);
    }

    /// If it is about to start anew, the samples of a listening and of a pulse that came to nothing.
    pub(super) fn wasted(&self) -> Option<usize> {
        (self.ignored == SETTINGS.patience).then_some(SETTINGS.patience + SETTINGS.listening + 2)
    }

    pub fn status(&self) -> AutotuneStatus {
        let (phase, message) = match &self.failure {
            Some(reason) => (AutotunePhase::Failed, reason.clone()),
            None if self.listening > 0 => (
                AutotunePhase::Listening,
                "Holding the inputs, and watching the outputs.".into(),
            ),
            None => (
                AutotunePhase::Probing,
                format!("Probing the plant with pulses of {} samples.", self.length),
            ),
        };
        AutotuneStatus {
            phase,
            progress: self.progress,
            message,
        }
    }

    /// The inputs for this sample.
    pub fn act(&mut self, bench: &Bench) -> Vec<f64> {
        let (inputs, outputs) = (&bench.problem.inputs, bench.readings.len());
        let is_blind = bench.readings.iter().any(|it| it.is_nan());
        let is_ignored = (0..inputs.len()).any(|index| self.is_ignored(bench, index));
        self.ignored = usize::from(is_blind || is_ignored) * (self.ignored + 1);
        if self.ignored > SETTINGS.patience {
            self.interrupt();
            // Whoever overrides an input has chosen where it should be, unless that is for safety.
            if !is_blind {
                self.centres = (0..inputs.len())
                    .map(|index| bench.past[outputs + index][0])
                    .collect();
            }
        }
        if self.centres.is_empty() {
            let each = bench.initials.iter().zip(&bench.past[outputs..]);
            self.centres
                .extend(each.map(|(initial, past)| initial.unwrap_or(past[0])));
        }
        let mut wanted = self.centres.clone();
        let mut sides = vec![0.0; inputs.len()];
        if self.failure.is_some() {
            wanted = inputs.iter().map(|input| input.initial).collect();
        } else if self.listening > 0 {
            self.listening -= usize::from(!is_blind);
        } else {
            let half = (self.elapsed / self.length).min(2 * inputs.len() - 1);
            sides[half / 2] = if half.is_multiple_of(2) { 1.0 } else { -1.0 };
            self.elapsed += usize::from(!is_ignored);
            (0..outputs).for_each(|output| self.keep_from_limits(bench, output, &mut sides));
        }
        let each = inputs.iter().enumerate().map(|(index, input)| {
            let size = self.sizes[index] * (input.max - input.min);
            level(
                input,
                wanted[index],
                size,
                sides[index],
                &bench.past[outputs + index],
            )
        });
        each.collect()
    }

    /// Whether an input has stayed where it was, away from where it was sent.
    fn is_ignored(&self, bench: &Bench, index: usize) -> bool {
        let (input, name) = (&bench.problem.inputs[index], bench.readings.len() + index);
        let size = self.sizes[index] * (input.max - input.min);
        let off = |age| {
            bench
                .history
                .latest(age, name)
                .map(|it| (it - bench.past[name][0]).abs())
        };
        off(0).is_some_and(|it| it > 0.25 * size) && off(1).is_none_or(|it| it < 0.05 * size)
    }

    /// Where an output is heading past a limit, its strongest input works against that, pulse or no
    /// pulse. Unless a pulse alone is to blame, its centre follows.
    fn keep_from_limits(&mut self, bench: &Bench, output: usize, sides: &mut [f64]) {
        let (limits, reading) = (&bench.problem.output_limits[output], bench.readings[output]);
        let span = (self.length / 2).clamp(4, 30);
        let before = bench.history.latest(span - 1, output).unwrap_or(reading);
        let heading = reading + 2.0 * (reading - before);
        let excess = heading - heading.clamp(limits.min, limits.max);
        let is_drifting = self.drifts_out(bench, output);
        if is_drifting {
            self.press();
        }
        let slopes = self.slopes[output..].iter().step_by(bench.readings.len());
        let index = strongest(slopes.copied());
        let push = -excess * self.slopes[index * bench.readings.len() + output];
        if push.abs() > 0.0 {
            let input = &bench.problem.inputs[index];
            let is_needed = is_drifting || !(limits.min..=limits.max).contains(&reading);
            let shift = f64::from(is_needed) * self.sizes[index] * (input.max - input.min)
                / (2 * span) as f64;
            sides[index] = push.signum();
            self.centres[index] =
                (self.centres[index] + push.signum() * shift).clamp(input.min, input.max);
        }
    }

    /// Whether an output will soon pass a limit, at its pace over a whole pair of pulses, which cancel.
    fn drifts_out(&self, bench: &Bench, output: usize) -> bool {
        let (limits, reading) = (&bench.problem.output_limits[output], bench.readings[output]);
        let back = (2 * self.length).min(bench.history.len()).max(1);
        let change = reading - bench.history.latest(back - 1, output).unwrap_or(reading);
        let heading = reading + change * (SETTINGS.look_ahead / back as f64).max(0.5);
        (heading - heading.clamp(limits.min, limits.max)) * change > 0.0 && {
            let known = bench.history.column(output, 0..bench.history.len());
            let noise = noise_of(&Vec::from_iter(known.filter(|it| !it.is_nan())));
            change.abs() > SETTINGS.clear_drift * noise
        }
    }

    /// There is no time to be gentle while nothing says which way to push.
    fn press(&mut self) {
        self.is_pressed = true;
        if !self.was_usable {
            let larger =
                |size: &mut f64| *size = (*size * SETTINGS.enlarging).min(SETTINGS.pulse_sizes[1]);
            self.sizes.iter_mut().for_each(larger);
        }
    }

    /// Whether a fit on so many `rows` should not wait for the round's end.
    pub(super) fn is_urgent(&self, rows: usize) -> bool {
        self.is_pressed && self.failure.is_none() && rows >= SETTINGS.fewest_rows
    }

    /// Takes stock of an input's two pulses if they have just ended. Returns whether a whole round has.
    pub(super) fn review(&mut self, problem: &Problem, window: &Window) -> bool {
        let (both, outputs) = (2 * self.length, self.noises.len());
        let is_pulsing = self.failure.is_none() && self.listening == 0 && self.ignored == 0;
        if !is_pulsing || self.elapsed == 0 || !self.elapsed.is_multiple_of(both) {
            return false;
        }
        let index = (self.elapsed / both - 1).min(self.sizes.len() - 1);
        let size = self.sizes[index];
        let share = pulse_share(&problem.inputs[index], size);
        let (mut is_ample, mut largest) = (false, SETTINGS.pulse_sizes[1]);
        for output in 0..outputs {
            let all = Vec::from_iter(
                window
                    .0
                    .column(output, 0..window.len())
                    .filter(|it| !it.is_nan()),
            );
            let latest = &all[all.len().saturating_sub(both + 1)..];
            let (noise, swing) = (noise_of(&all), swing_of(latest));
            is_ample |= swing > SETTINGS.ample_answer * noise;
            (self.noises[output], self.answers[index * outputs + output]) = (noise, swing / share);
            // Behind two lags, an answer grows with the square of a pulse's length.
            let next = (swing - 2.0 * noise).max(0.0) * SETTINGS.lengthening.powi(2);
            largest = largest.min(
                size * SETTINGS.room_share * room(&problem.output_limits[output], latest) / next,
            );
        }
        let factor = if is_ample && self.was_good {
            1.0
        } else {
            SETTINGS.enlarging
        };
        self.sizes[index] = (factor * size).min(largest).max(0.25 * size);
        if index + 1 < self.sizes.len() {
            return false;
        }
        self.advance_progress(SETTINGS.longest_pulse[0] as f64);
        (self.fitted_length, self.elapsed) = (self.length, 0);
        self.length = (SETTINGS.lengthening * self.length as f64).ceil() as usize;
        true
    }

    fn advance_progress(&mut self, needed: f64) {
        self.progress = (self.fitted_length as f64 / needed)
            .min(0.9)
            .max(self.progress);
    }

    /// The signals' spreads as a designed log would have them, which is what tuning goes by. Their
    /// ranges are those that were seen.
    pub(super) fn spreads(&self, problem: &Problem, window: &Window) -> Option<Vec<Spread>> {
        let (mut spreads, outputs) = (window.spreads()?, self.noises.len());
        for (output, spread) in spreads[..outputs].iter_mut().enumerate() {
            let answers = self.answers[output..].iter().step_by(outputs);
            let answer = answers.copied().fold(0.0, f64::max);
            spread.std = 0.5 * (SETTINGS.usual_spread * answer).max(spread.std);
        }
        for (spread, input) in spreads[outputs..].iter_mut().zip(&problem.inputs) {
            spread.std = (SETTINGS.usual_spread * (input.max - input.min)).max(spread.std);
        }
        spreads
            .iter_mut()
            .for_each(|spread| spread.std = spread.scale());
        Some(spreads)
    }

    /// Whether a round's fit may take control: its verdict is good, it has the signs of the fit before,
    /// and the pulses were long enough to show what it says, or a limit cannot wait for that.
    pub(super) fn judge(&mut self, model: Option<&Model>, problem: &Problem) -> bool {
        let grade = model.map_or(Grade::Unfit, Model::grade);
        let found = model.map(responses).unwrap_or_default();
        let (mut agrees, mut needed) = (self.was_usable, 0.0_f64);
        for (own, slopes) in found.iter().zip(self.slopes.chunks_mut(self.noises.len())) {
            let main = strongest(own.iter().map(|it| it.slope));
            agrees &= own[main].slope * slopes[main] > 0.0;
            needed = needed.max(own[main].shown_in);
            let is_usable = f64::from(grade < Grade::Unfit);
            slopes
                .iter_mut()
                .zip(own)
                .for_each(|(slope, it)| *slope = is_usable * it.slope);
        }
        (self.was_usable, self.was_good) = (grade < Grade::Unfit, grade == Grade::Good);
        if self.was_usable {
            self.advance_progress(needed);
        }
        let is_last = self.fitted_length > SETTINGS.longest_pulse[1];
        let is_shown = std::mem::take(&mut self.is_pressed) || self.fitted_length as f64 >= needed;
        let is_ready = agrees && self.was_good && is_shown || is_last && self.was_usable;
        if !self.was_usable && self.fitted_length > SETTINGS.longest_pulse[0] {
            let reasons = model
                .map(|it| it.diagnosis().verdict.reasons)
                .unwrap_or_default();
            self.failure = Some(format!(
                "No output answered \"{}\" clearly, even to pulses of {} samples. Check the actuator and the sensors, leave the plant undisturbed, or sample more slowly.",
                reasons
                    .first()
                    .map_or(&problem.names[self.noises.len()], |it| &it.signal),
                self.fitted_length
            ));
        }
        is_ready
    }
}
