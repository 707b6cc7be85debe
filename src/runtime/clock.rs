//! When samples are due. They lie a whole number of periods apart, so they do not drift.

use super::settings::SETTINGS;
use crate::base::error::{Result, refuse, shown};

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Clock {
    /// When the latest sample was due. None until it is first told the time.
    pub last_ms: Option<f64>,
}

pub(super) struct Due {
    pub time_ms: f64,
    /// The samples that passed unseen. None if they are too many to bridge, or cannot be counted.
    pub missed: Option<usize>,
}

impl Clock {
    pub fn wait_ms(&self, now_ms: f64, period_ms: f64) -> f64 {
        match self.last_ms {
            Some(last) if periods_between(last, now_ms, period_ms) == 0.0 => {
                last + period_ms - now_ms
            }
            _ => 0.0,
        }
    }

    /// Takes the latest sample that is due, if one is.
    pub fn advance(&mut self, now_ms: f64, period_ms: f64) -> Option<Due> {
        let last = *self.last_ms.get_or_insert(now_ms);
        let periods = periods_between(last, now_ms, period_ms);
        if periods < 0.0 {
            // The clock was set back.
            return Some(self.restart(now_ms));
        }
        let missed = (periods as usize).checked_sub(1)?;
        Some(Due {
            time_ms: *self.last_ms.insert(last + periods * period_ms),
            missed: (missed <= SETTINGS.most_bridged).then_some(missed),
        })
    }

    /// Takes a sample at once, and counts the periods from it.
    pub fn restart(&mut self, now_ms: f64) -> Due {
        Due {
            time_ms: *self.last_ms.insert(now_ms),
            missed: None,
        }
    }
}

fn periods_between(last_ms: f64, now_ms: f64, period_ms: f64) -> f64 {
    let early = SETTINGS.early_ms.min(period_ms / 4.0);
    ((now_ms + early - last_ms) / period_ms).floor()
}

pub(super) fn is_time(time_ms: f64) -> bool {
    time_ms.abs() <= SETTINGS.latest_ms
}

pub(super) fn check_time(time_ms: f64) -> Result<()> {
    if !is_time(time_ms) {
        refuse!(
            InvalidRequest,
            "The time is {}. It must be in milliseconds, within ±8.64e15.",
            shown(time_ms)
        );
    }
    Ok(())
}
