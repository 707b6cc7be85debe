//! Notices a loop that its own model has set swinging: an input turns again and again by much, with
//! no move from outside, while the predictions are far off. A load does the one or the other.

use super::settings::SETTINGS;

#[derive(Clone, Debug, Default)]
pub(super) struct Unrest {
    /// The recent mean of the worst output's squared innovation, over the usual one.
    pub power: f64,
    /// For each input, the furthest that it has gone since it last turned, and 1 or −1 for the way.
    pub extremes: Vec<[f64; 2]>,
    /// Turns in a row, and the samples since the last.
    pub turns: usize,
    pub calm: usize,
}

impl Unrest {
    /// Returns whether it is swinging. `inputs` are in their standard deviations.
    pub fn add(&mut self, inputs: &[f64], square: f64, is_moved: bool, reach: usize) -> bool {
        self.power += SETTINGS.recent_weight * (square.min(1e6) - self.power);
        self.extremes.resize(inputs.len(), [0.0, 1.0]);
        self.calm = self.calm.saturating_add(1);
        if is_moved || self.calm > SETTINGS.judged_reaches * reach {
            self.turns = 0;
        }
        let mut has_turned = false;
        for ([extreme, way], &value) in self.extremes.iter_mut().zip(inputs) {
            let back = (*extreme - value) * *way;
            if back > SETTINGS.least_swing {
                (*way, has_turned) = (-*way, true);
            }
            if (value - *extreme) * *way > 0.0 {
                *extreme = value;
            }
        }
        if has_turned && self.power > SETTINGS.restless_power {
            (self.turns, self.calm) = (self.turns.min(SETTINGS.turns) + 1, 0);
        }
        let is_swinging = self.turns >= SETTINGS.turns;
        self.turns *= usize::from(!is_swinging);
        is_swinging
    }
}
