//! What an estimator carries from one sample to the next.

use crate::dynamics::Shape;

#[derive(Clone, Debug, Default)]
pub(crate) struct Belief {
    /// At the newest sample. Empty before the first.
    pub state: Vec<f64>,
    /// Added to each value's every prediction.
    pub offsets: Vec<f64>,
    /// The variance of each output's newest value beyond the measurement noise: 0, unless the
    /// reading was lost.
    pub doubts: Vec<f64>,
    /// Samples in the past that really happened, and were not filled in.
    pub real_rows: usize,
}

impl Belief {
    pub fn new(shape: &Shape) -> Self {
        Self {
            offsets: vec![0.0; shape.values],
            doubts: vec![0.0; shape.outputs],
            ..Self::default()
        }
    }

    /// What the model has `learned` from the offsets must not count twice.
    pub fn hand_over(&mut self, learned: &[f64]) {
        for (offset, learned) in self.offsets.iter_mut().zip(learned) {
            *offset -= learned.max(offset.min(0.0)).min(offset.max(0.0));
        }
    }
}
