//! The controller as learning sees it, and what follows from that alone.

use super::response::strongest;
use super::settings::SETTINGS;
use crate::control::loops::Loops;
use crate::control::rows::Rows;
use crate::control::settings::SETTINGS as STEP;
use crate::control::setup::Setup;
use crate::dynamics::Stability;
use crate::model::{Grade, Model};
use crate::problem::Problem;
use crate::signals::{Signal, Spread};

#[derive(Clone, Copy)]
pub(crate) struct Surroundings<'a> {
    pub model: &'a Model,
    pub setup: &'a Setup,
    pub problem: &'a Problem,
    /// Its newest row is this sample's.
    pub history: &'a Rows,
}

impl Surroundings<'_> {
    pub(super) fn reach(&self) -> usize {
        let [shortest, longest] = SETTINGS.reach;
        self.setup.design.pace().clamp(shortest, longest)
    }

    pub(super) fn capacity(&self) -> usize {
        let [fewest, most] = SETTINGS.window_rows;
        (SETTINGS.window_reaches * self.reach()).clamp(fewest, most)
    }

    /// Of each output's innovation, over the size that the fit found.
    pub(super) fn squares(&self, innovations: &[f64]) -> Vec<f64> {
        let each = innovations.iter().zip(&self.setup.usual_stds).enumerate();
        Vec::from_iter(each.map(|(output, (innovation, usual))| {
            let least = SETTINGS.least_innovation * self.model.shape().scale(output);
            (innovation / usual.max(least)).powi(2)
        }))
    }

    pub(super) fn is_young(&self) -> bool {
        self.model.rows < SETTINGS.enough_rows
    }

    /// Whether the window has room for clearly more rows than the model rests on, and an input's largest
    /// gain is still in doubt. A loop's rows say much less than as many of an experiment.
    pub(super) fn could_be_surer(&self) -> bool {
        let signals = &self.model.structure.signals;
        let (outputs, rest) = signals.split_at(self.problem.layout.outputs);
        let is_unsure = |input: &Signal| {
            let gain = |output: &Signal| {
                let mut responses = self.model.responses.iter();
                let own =
                    responses.find(|it| it.input == input.name && it.output == output.name)?;
                own.gain
                    .map(|it| [it.value.abs(), it.std].map(|it| it / output.spread.scale()))
            };
            let largest = outputs
                .iter()
                .filter_map(gain)
                .max_by(|a, b| a[0].total_cmp(&b[0]));
            largest.is_some_and(|[gain, std]| std > SETTINGS.sure_gain * gain)
        };
        (1.0 + SETTINGS.growth) * (self.model.rows as f64) < self.capacity() as f64
            && rest[..self.problem.layout.inputs].iter().any(is_unsure)
    }

    /// The model's spreads, widened to take in what was `seen`. Defaults follow from them, so an input's
    /// range stays within its limits, and the costs keep their balance.
    pub(super) fn widened(&self, seen: Vec<Spread>) -> Vec<Spread> {
        let (old, outputs) = (self.model.structure.spreads(), self.problem.layout.outputs);
        let inputs = seen[outputs..].iter().zip(&self.problem.inputs);
        let growths = inputs.map(|(seen, input)| {
            seen.std
                .min(SETTINGS.usual_spread * (input.max - input.min))
                / input.spread.scale()
        });
        let growth = if self.is_weighed() {
            1.0
        } else {
            growths.fold(f64::MAX, f64::min).max(1.0)
        };
        Vec::from_iter(
            seen.into_iter()
                .zip(old)
                .enumerate()
                .map(|(signal, (seen, old))| {
                    let input = signal
                        .checked_sub(outputs)
                        .and_then(|it| self.problem.inputs.get(it));
                    let (low, high) = input.map_or((f64::MIN, f64::MAX), |it| (it.min, it.max));
                    Spread {
                        min: old.min.min(seen.min.max(low)),
                        max: old.max.max(seen.max.min(high)),
                        std: match input {
                            _ if signal < outputs && self.is_outgrown(signal, &seen) => {
                                growth * old.scale() * self.room_to_grow(signal)
                            }
                            _ if signal < outputs => growth * old.scale(),
                            Some(_) => growth * old.scale(),
                            None => old.scale().max(seen.std),
                        },
                        ..seen
                    }
                }),
        )
    }

    /// A thermostat's log shows a busy input and a still output, which makes errors seem dear. So an output
    /// that moves more in the loop gets the spread that a designed log would give it.
    pub(super) fn is_outgrown(&self, output: usize, seen: &Spread) -> bool {
        let growth = seen.std / self.model.shape().scale(output);
        growth.min(self.room_to_grow(output)) > SETTINGS.least_growth
    }

    fn room_to_grow(&self, output: usize) -> f64 {
        let effects = self.setup.design.loops.effects.iter();
        let largest = effects.map(|it| it[output].abs()).fold(0.0, f64::max);
        match self.is_weighed() || self.model.stability != Stability::Stable {
            true => 1.0,
            false => SETTINGS.designed_share * largest,
        }
    }

    /// Whether a cost is stated, against which the default ones must keep their size.
    fn is_weighed(&self) -> bool {
        let options = &self.setup.options;
        let mut outputs = options
            .outputs
            .values()
            .flat_map(|it| [it.weight, it.limit_weight]);
        let mut inputs = options
            .inputs
            .values()
            .flat_map(|it| [it.move_weight, it.target_weight, it.switch_cost]);
        self.problem.has_formula_cost
            || outputs.any(|it| it > Some(0.0))
            || inputs.any(|it| it > Some(0.0))
    }

    /// Whether a challenger is worth a trial: its rows pin it down, and no input has turned round.
    pub(super) fn admits(&self, challenger: &Model, may_turn: bool) -> bool {
        let steps = challenger.shape().dead_time() + STEP.coupling_steps;
        let theirs = Loops::of(&*challenger.dynamics(None), steps).effects;
        let keeps_sign = |(own, theirs): (&Vec<f64>, Vec<f64>)| {
            let main = strongest(own.iter().copied());
            own[main] * theirs[main] > 0.0
        };
        let keeps_signs = self
            .setup
            .design
            .loops
            .effects
            .iter()
            .zip(theirs)
            .all(keeps_sign);
        challenger.grade() <= self.model.grade().min(Grade::Doubtful)
            && challenger.stability != Stability::Unstable
            && (keeps_signs || may_turn || self.model.grade() > challenger.grade())
    }
}
