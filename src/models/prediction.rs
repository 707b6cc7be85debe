//! What running a model along a log gives: a free run, or forecasts from each row.

use crate::base::error::{Result, refuse};
use crate::signals::{Excerpt, Spread, Structure};

/// One output along a free run. On a measured row all variances are 0.
#[derive(Clone, Default)]
pub(crate) struct Track {
    pub mean: Vec<f64>,
    /// Of this step alone: the noise and the GP's.
    pub own_variance: Vec<f64>,
    /// What earlier steps hand down.
    pub carried_variance: Vec<f64>,
    /// The part of that which errors on the log cannot speak against, as they do not show it.
    pub posterior_variance: Vec<f64>,
}

impl Track {
    pub fn std(&self, row: usize, carry: f64) -> f64 {
        // A misfit that widens the band says less of the parameters' errors than of the noise.
        let posterior = self.posterior_variance[row];
        let carried =
            carry * carry * (self.carried_variance[row] - posterior) + carry.max(1.0) * posterior;
        (self.own_variance[row] + carried).sqrt()
    }
}

/// The prediction of one row.
pub(crate) struct Forecast<'a> {
    /// The last row whose readings it knows.
    pub origin: usize,
    pub row: usize,
    /// For each output.
    pub means: &'a [f64],
}

/// How far ahead to predict.
#[derive(Clone, Copy)]
pub(crate) struct Horizons {
    pub steps: usize,
    /// Of so many rows, one is the origin of all those steps.
    pub stride: usize,
    /// The steps from each of the others.
    pub between: usize,
}

impl Horizons {
    pub fn at(self, origin: usize) -> usize {
        if origin.is_multiple_of(self.stride) {
            self.steps
        } else {
            self.between
        }
    }
}

/// Refuses a free run that has left a formula's domain.
pub(super) fn check_row(
    structure: &Structure,
    tracks: &[Track],
    excerpt: &Excerpt,
    row: usize,
) -> Result<()> {
    if let Some(output) = tracks.iter().position(|track| track.mean[row].is_nan()) {
        let name = &structure.signals[output].name;
        let row = excerpt.first + row;
        refuse!(
            InvalidData,
            "The formula in mean.{name} has no value at row {row} of the free run. Guard it, \
                 as in sqrt(max(x, 0))."
        );
    }
    Ok(())
}

/// The size at which an output's error stops growing: past ten of its ranges, a band says nothing.
pub(super) fn widest_error(spread: &Spread) -> f64 {
    10.0 * (spread.max - spread.min)
}
