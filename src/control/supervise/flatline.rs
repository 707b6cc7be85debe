//! The model run on from some sample with no correction, to see what the readings should have done.

use super::innovation::Innovation;
use super::settings::SETTINGS;
use crate::base::limits::is_sized;
use crate::control::estimate::Rewind;
use crate::dynamics::{Dynamics, Recursion, Shape};

/// One sample on. None once it is out of all bounds.
pub(super) fn run_blind(
    dynamics: &dyn Dynamics,
    state: Vec<f64>,
    drives: &[f64],
    offsets: &[f64],
) -> Option<Vec<f64>> {
    let mut recursion = Recursion::from_state(dynamics.shape(), state);
    recursion.step(dynamics, drives, offsets, &mut dynamics.batch(1), 0);
    is_sized(&recursion.state).then_some(recursion.state)
}

/// A stretch in which a reading stands still.
#[derive(Clone, Debug)]
pub(crate) struct Flatline {
    pub reading: f64,
    pub samples: usize,
    pub first_drives: Vec<f64>,
    pub first_prediction: f64,
    pub state: Vec<f64>,
    pub offsets: Vec<f64>,
}

impl Flatline {
    pub(super) fn new(seen: &Innovation) -> Self {
        Self {
            reading: seen.reading.value,
            samples: 0,
            first_drives: seen.prior.drives.clone(),
            first_prediction: seen.predicted(),
            state: seen.belief.state.clone(),
            offsets: seen.belief.offsets.clone(),
        }
    }

    /// Whether a saved one suits a model.
    pub(super) fn fits(&self, shape: &Shape) -> bool {
        let lists = [&self.state, &self.offsets, &self.first_drives];
        lists.map(Vec::len) == [shape.size(), shape.values, shape.drives]
            && lists.iter().all(|list| is_sized(list))
    }

    /// One sample longer. A lost reading does not count.
    pub(super) fn continued(self, seen: &Innovation) -> Option<Self> {
        // A sensor may freeze at its last good reading, which the filter has rightly taken in.
        let was_good = (self.reading - self.first_prediction).abs() <= seen.noise_band(0.5, 1.0);
        let (state, offsets) = match self.samples {
            0 if was_good => (seen.belief.state.clone(), seen.belief.offsets.clone()),
            _ => (
                run_blind(seen.dynamics, self.state, &seen.prior.drives, &self.offsets)?,
                self.offsets,
            ),
        };
        Some(Self {
            state,
            offsets,
            samples: self
                .samples
                .saturating_add(usize::from(!seen.reading.value.is_nan())),
            ..self
        })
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
