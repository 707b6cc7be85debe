//! The model run on from some sample with no correction, to see what the readings should have done.

use super::innovation::Innovation;
use super::settings::SETTINGS;
use crate::base::limits::is_sized;
use crate::control::estimate::Rewind;
use crate::dynamics::{Shape, Stepper};

/// A stretch in which a reading stands still.
#[derive(Clone, Debug, Default)]
pub(crate) struct Flatline {
    pub reading: f64,
    pub samples: usize,
    pub first_drives: Vec<f64>,
    pub first_prediction: f64,
    pub state: Vec<f64>,
    pub offsets: Vec<f64>,
}

impl Flatline {
    pub(super) fn begin(&mut self, seen: &Innovation) {
        (self.reading, self.samples) = (seen.reading.value, 0);
        self.first_prediction = seen.predicted();
        (*seen.prior.drives).clone_into(&mut self.first_drives);
        self.state.clone_from(&seen.belief.state);
        self.offsets.clone_from(&seen.belief.offsets);
    }

    /// Reuses its own memory.
    pub(super) fn copy_from(&mut self, other: &Self) {
        let Self {
            reading,
            samples,
            first_drives,
            first_prediction,
            state,
            offsets,
        } = other;
        (self.reading, self.samples) = (*reading, *samples);
        self.first_prediction = *first_prediction;
        self.first_drives.clone_from(first_drives);
        self.state.clone_from(state);
        self.offsets.clone_from(offsets);
    }

    /// Whether a saved one suits a model.
    pub(super) fn fits(&self, shape: &Shape) -> bool {
        let lists = [&self.state, &self.offsets, &self.first_drives];
        lists.map(Vec::len) == [shape.size(), shape.values, shape.drives]
            && lists.iter().all(|list| is_sized(list))
    }

    /// One sample longer. A lost reading does not count. False once it is out of all bounds.
    pub(super) fn go_on(&mut self, seen: &Innovation, stepper: &mut Stepper) -> bool {
        // A sensor may freeze at its last good reading, which the filter has rightly taken in.
        let was_good = (self.reading - self.first_prediction).abs() <= seen.noise_band(0.5, 1.0);
        let is_fresh = self.samples == 0 && was_good;
        if is_fresh {
            self.state.clone_from(&seen.belief.state);
            self.offsets.clone_from(&seen.belief.offsets);
        } else {
            stepper.step(
                seen.dynamics,
                &mut self.state,
                &seen.prior.drives,
                &self.offsets,
            );
        }
        self.samples = self
            .samples
            .saturating_add(usize::from(!seen.reading.value.is_nan()));
        is_fresh || is_sized(&self.state)
    }

    /// Whether an input of its loop has really moved, and the output should have `from` some value, by
    /// this `share` of its spread and by more than the `band`.
    pub(super) fn has_missed(&self, seen: &Innovation, from: f64, share: f64, band: f64) -> bool {
        let shape = seen.dynamics.shape();
        let least = band.max(share * seen.spread());
        let has_moved = |input: usize| {
            let moved = (seen.prior.drives[input] - self.first_drives[input]).abs();
            seen.is_in_loop(shape.values + input)
                && moved > SETTINGS.least_input_move * shape.scale(shape.values + input)
        };
        self.samples >= SETTINGS.least_flatline
            && (self.state[seen.head()] - from).abs() > least
            && (0..shape.inputs).any(has_moved)
    }

    /// Takes its loop to this `state`, and to the offsets from before the flatline.
    pub(super) fn rewind(&self, seen: &Innovation, state: &[f64]) -> Rewind {
        let shape = seen.dynamics.shape();
        let mut rewind = Rewind {
            state: seen.belief.state.clone(),
            offsets: seen.belief.offsets.clone(),
        };
        for value in (0..shape.values).filter(|&value| seen.is_in_loop(value)) {
            rewind.state[shape.register(value)].copy_from_slice(&state[shape.register(value)]);
            rewind.offsets[value] = self.offsets[value];
        }
        rewind
    }
}
