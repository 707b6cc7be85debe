//! Notices that an output's predictions have got worse, and since when: a CUSUM on the variance of its
//! innovations (Basseville and Nikiforov, Detection of Abrupt Changes, section 2.2).

use super::settings::SETTINGS;

/// Squares are of innovations over the size that the fit found.
#[derive(Clone, Debug)]
pub(super) struct Alarm {
    /// The log odds of a change, and the sample at which they were last 0.
    pub odds: f64,
    pub since: u64,
    /// The mean square that is no cause for alarm, and the one that there has lately been.
    pub usual: f64,
    pub lasting: f64,
}

impl Default for Alarm {
    fn default() -> Self {
        Self {
            odds: 0.0,
            since: 0,
            usual: 1.0,
            lasting: 1.0,
        }
    }
}

impl Alarm {
    /// Returns whether it goes off. `sample` is the one to which a change would be dated.
    pub fn add(&mut self, square: f64, sample: u64) -> bool {
        if self.odds == 0.0 {
            self.since = sample;
        }
        self.lasting += SETTINGS.lasting_weight * (square.min(1e6) - self.lasting);
        self.usual = self.usual.min(self.lasting).max(1.0);
        let (square, ratio) = (
            (square / self.usual).min(SETTINGS.largest_square),
            SETTINGS.alarm_ratio,
        );
        let odds = self.odds + 0.5 * (square * (1.0 - 1.0 / ratio) - ratio.ln());
        self.odds = odds.clamp(0.0, SETTINGS.alarm_odds);
        odds >= SETTINGS.alarm_odds
    }

    /// Whether the errors have stayed large. A few after each large move are not worth a refit.
    pub fn has_lasted(&self) -> bool {
        self.lasting > SETTINGS.lasting_ratio * self.usual
    }

    /// No refit does better, so these errors are the usual ones from now on.
    pub fn accept(&mut self) {
        (self.usual, self.odds) = (self.lasting.max(1.0), 0.0);
    }
}

#[test]
fn it_dates_a_change_and_noise_does_not_set_it_off() {
    let (mut alarm, mut random) = (Alarm::default(), crate::Random::seeded(1));
    let size = |sample: u64| if sample < 20_000 { 1.0 } else { 2.5 };
    let is_raised = |&sample: &u64| alarm.add((size(sample) * random.normal()).powi(2), sample);
    let raised = (0..21_000).find(is_raised).unwrap();
    assert!((20_000..20_040).contains(&raised), "{raised}");
    assert!(alarm.since.abs_diff(20_000) < 15, "{}", alarm.since);
}
