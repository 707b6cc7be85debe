//! What an estimator carries from one sample to the next.

use super::history::Drives;
use super::settings::SETTINGS;
use crate::base::limits::{MAX_LAG, MAX_MAGNITUDE};
use crate::dynamics::{Covariance, Shape};

#[derive(Clone, Debug, Default)]
pub(crate) struct Belief {
    /// At the newest sample. Empty before the first.
    pub state: Vec<f64>,
    /// Added to each value's every prediction.
    pub offsets: Vec<f64>,
    /// The Kalman filter's, once it has started.
    pub covariance: Option<Covariance>,
    /// For each output, the GP's own variance in the Kalman filter's last prediction.
    pub model_variances: Vec<f64>,
    /// For each output, the whole variance of that prediction.
    pub prior_variances: Vec<f64>,
    /// The offset filter's variance of each output's newest value, beyond the measurement noise: 0,
    /// unless the reading was lost.
    pub lost_variances: Vec<f64>,
    /// The offset filter's count of past samples that really happened, and were not filled in.
    pub real_rows: usize,
    /// For each output, the factor that the running errors put on its standard deviations, and for
    /// each prediction of this step, the variance that the model's errors add. Empty for none.
    pub widenings: Vec<f64>,
    pub doubts: Vec<f64>,
}

/// The belief about a sample before its readings.
pub(crate) struct Prior<'a> {
    pub belief: Belief,
    /// The estimate a sample ago, and the drives that have acted since.
    pub last_state: &'a [f64],
    pub drives: Drives,
    /// False where no Kalman filter is running. The belief is then no prediction.
    pub is_predicted: bool,
}

impl Belief {
    /// The model does not hold where an output runs into a stop. So the next readings correct the state,
    /// and teach the offsets nothing.
    pub fn allow_for_stop(&mut self, shape: &Shape) {
        let Some(covariance) = &mut self.covariance else {
            return;
        };
        for (output, variance) in self.prior_variances.iter_mut().enumerate() {
            covariance.add_variance(
                shape,
                output,
                (SETTINGS.stop_std * shape.scale(output)).powi(2),
            );
            *variance = covariance.variance(shape, output);
        }
    }

    pub fn new(shape: &Shape) -> Self {
        Self {
            offsets: vec![0.0; shape.values],
            model_variances: vec![0.0; shape.outputs],
            prior_variances: vec![0.0; shape.outputs],
            lost_variances: vec![0.0; shape.outputs],
            ..Self::default()
        }
    }

    /// Reuses its own memory.
    pub fn copy_from(&mut self, other: &Self) {
        let Self {
            state,
            offsets,
            covariance,
            model_variances,
            prior_variances,
            lost_variances,
            real_rows,
            widenings,
            doubts,
        } = other;
        self.state.clone_from(state);
        self.offsets.clone_from(offsets);
        match covariance {
            Some(theirs) => self.covariance.get_or_insert_default().copy_from(theirs),
            None => self.covariance = None,
        }
        self.model_variances.clone_from(model_variances);
        self.prior_variances.clone_from(prior_variances);
        self.lost_variances.clone_from(lost_variances);
        self.real_rows = *real_rows;
        self.widenings.clone_from(widenings);
        self.doubts.clone_from(doubts);
    }

    /// Takes a new `state` and `covariance` for the values that start anew, and keeps the offsets.
    pub(super) fn restart(
        &mut self,
        shape: &Shape,
        mut state: Vec<f64>,
        mut covariance: Covariance,
        is_new: &dyn Fn(usize) -> bool,
    ) {
        let states = shape.uncertain_size();
        let value_of = |entry: usize| {
            entry
                .checked_sub(states)
                .unwrap_or_else(|| shape.channel_of(entry))
        };
        let is_kept =
            Vec::from_iter((0..states + shape.values).map(|entry| !is_new(value_of(entry))));
        if let Some(old) = &self.covariance {
            covariance.matrix =
                covariance
                    .matrix
                    .map_with_location(|i, j, new| match (is_kept[i], is_kept[j]) {
                        (true, true) => old.matrix[(i, j)],
                        (false, false) => new,
                        _ => 0.0,
                    });
            (0..states)
                .filter(|&entry| is_kept[entry])
                .for_each(|entry| state[entry] = self.state[entry]);
        }
        (self.state, self.covariance) = (state, Some(covariance));
    }

    /// What the model has `learned` from the offsets must not count twice.
    pub fn hand_over(&mut self, learned: &[f64]) {
        for (offset, learned) in self.offsets.iter_mut().zip(learned) {
            *offset -= learned.max(offset.min(0.0)).min(offset.max(0.0));
        }
    }

    /// Whether a saved one suits a model.
    pub fn fits(&self, shape: &Shape) -> bool {
        self.offsets.len() == shape.values
            && self.lost_variances.len() == shape.outputs
            && (self.state.len() == shape.size()
                || self.state.is_empty() && self.covariance.is_none())
            && self
                .state
                .iter()
                .chain(&self.offsets)
                .all(|value| value.abs() <= 10.0 * MAX_MAGNITUDE)
            && self.lost_variances.iter().all(|&variance| variance >= 0.0)
            && self.real_rows <= MAX_LAG + 1
    }
}
