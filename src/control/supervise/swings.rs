//! Counts a signal's turns, for as long as they keep time.

use super::settings::SETTINGS;

#[derive(Clone, Debug, Default)]
pub(crate) struct Swings {
    pub is_rising: bool,
    /// The furthest that it has gone in that direction, and the steps since it turned.
    pub extreme: f64,
    pub steps: usize,
    pub count: usize,
    /// The steps of the last two swings, newest first.
    pub lengths: [usize; 2],
}

impl Swings {
    /// Returns whether it has turned.
    pub(super) fn add(&mut self, value: f64, least_size: f64, longest: usize) -> bool {
        let gone_back = if self.is_rising {
            self.extreme - value
        } else {
            value - self.extreme
        };
        self.steps = self.steps.saturating_add(1);
        if self.steps > longest {
            self.count = 0;
        }
        if gone_back > least_size {
            *self = Self {
                is_rising: !self.is_rising,
                extreme: value,
                steps: 0,
                count: self.count.min(self.most_that_count()) + 1,
                lengths: [self.steps, self.lengths[0]],
            };
        } else if gone_back < 0.0 {
            self.extreme = value;
        }
        gone_back > least_size
    }

    pub(super) fn is_oscillating(&self) -> bool {
        self.count >= SETTINGS.swings
    }

    /// Of the swings before the one that has just ended.
    fn most_that_count(&self) -> usize {
        let (now, before) = (self.steps as f64, self.lengths[1] as f64);
        // Sampling blurs each end by a step.
        let keeps_time = now.max(before) <= SETTINGS.regularity * now.min(before) + 2.0;
        match keeps_time || self.is_oscillating() {
            true => SETTINGS.swings,
            false => 1,
        }
    }
}

#[test]
fn a_sine_is_an_oscillation_and_a_wandering_load_is_none() {
    let (mut sine, mut wander) = (Swings::default(), Swings::default());
    let (mut random, mut load, mut turns) = (crate::base::random::Random::seeded(1), 0.0, 0);
    for step in 0..2_000 {
        load = 0.98 * load + 0.2 * random.normal();
        turns += usize::from(wander.add(load, 1.5, 200));
        sine.add((f64::from(step) / 5.0).sin() + 0.1 * load, 1.5, 200);
        assert!(!wander.is_oscillating() && (step < 200 || sine.is_oscillating()));
    }
    assert!(turns > 20);
}
