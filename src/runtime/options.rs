//! What a loop can be told.

use super::daily;
use super::settings::SETTINGS;
use crate::base::error::{Result, refuse, shown};
use crate::base::json::Named;
use crate::base::limits::is_sized;
use serde::{Deserialize, Serialize};

/// Who sets the inputs: in "auto" the plan, in "manual" the operator, and in "off" nobody.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub enum LoopMode {
    /// The plan's inputs, or the safe values while there is no plan to trust.
    #[default]
    Auto,
    /// The inputs that it found, and then the operator's.
    Manual,
    /// The safe values until the plant has them, and then nothing.
    Off,
}

/// How a loop runs. Durations are in seconds, as a model's `sample_time` is.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
#[non_exhaustive]
pub struct LoopOptions {
    /// Between samples. It must be the model's `sample_time`, if that has one.
    pub period: f64,
    /// For each input, the value at which the plant can be left.
    pub safe: Named<f64>,
    /// The first mode. Default "auto".
    pub mode: Option<LoopMode>,
    /// Outputs' references, and values of disturbances and parameters, until others are scheduled.
    pub initial: Option<Named<f64>>,
    /// References, and values of disturbances and parameters, that repeat every day. Each has values by
    /// the time of day from which they hold: `{ coldest: { "07:00": 20, "22:00": 17 } }`. A schedule or
    /// a parameter's reading that comes later replaces it.
    pub daily: Option<Named<Named<f64>>>,
    /// The age at which a reading is lost. Default: 3 periods.
    pub stale_after: Option<f64>,
    /// For each sensor that reports only on change, its longest silence. Its last reading begins
    /// to age only after that.
    pub on_change: Option<Named<f64>>,
    /// How long an output may go without a reading that is believed, before the inputs go to their
    /// safe values. Default: 10 periods more than `stale_after`.
    pub safe_after: Option<f64>,
    /// Run a model whose verdict is "unfit". Default false.
    pub allow_unfit: Option<bool>,
}

impl LoopOptions {
    /// With the defaults for all else.
    pub fn new(period: f64, safe: Named<f64>) -> Self {
        Self {
            period,
            safe,
            mode: None,
            initial: None,
            daily: None,
            stale_after: None,
            on_change: None,
            safe_after: None,
            allow_unfit: None,
        }
    }

    pub(super) fn check(&self) -> Result<()> {
        let [shortest, longest] = SETTINGS.periods;
        if !(shortest..=longest).contains(&self.period) {
            let period = shown(self.period);
            refuse!(
                InvalidOption,
                "period is {period}. It must be from {shortest} to {longest} s."
            );
        }
        let records = [
            ("safe", Some(&self.safe)),
            ("initial", self.initial.as_ref()),
            ("onChange", self.on_change.as_ref()),
        ];
        for (option, record) in records {
            check_record(option, record.map_or(&[], |record| record))?;
        }
        for (name, values) in self.daily.iter().flatten() {
            check_record(&format!("daily.{name}"), values)?;
            daily::check(name, values)?;
            if self.initial.iter().any(|all| all.contains_key(name)) {
                refuse!(
                    InvalidOption,
                    "\"{name}\" is in both initial and daily. Keep one."
                );
            }
        }
        let silences = self.on_change.iter().flatten();
        let silences = silences.map(|(name, silence)| (format!("onChange.{name}"), *silence));
        let ages = [
            ("staleAfter", self.stale_seconds()),
            ("safeAfter", self.safe_seconds()),
        ];
        for (option, age) in silences.chain(ages.map(|(option, age)| (option.into(), age))) {
            if age <= 0.0 || !age.is_finite() {
                refuse!(
                    InvalidOption,
                    "{option} is {}. It must be finite and above 0.",
                    shown(age)
                );
            }
        }
        if self.safe_seconds() < self.stale_seconds() {
            let least = shown(self.stale_seconds());
            refuse!(
                InvalidOption,
                "safeAfter must be at least staleAfter, {least} s."
            );
        }
        Ok(())
    }

    pub(super) fn daily_of(&self, name: &str) -> Option<&Named<f64>> {
        self.daily.as_ref()?.get(name)
    }

    pub(super) fn period_ms(&self) -> f64 {
        1000.0 * self.period
    }

    pub(super) fn stale_ms(&self) -> f64 {
        1000.0 * self.stale_seconds()
    }

    pub(super) fn safe_ms(&self) -> f64 {
        1000.0 * self.safe_seconds()
    }

    fn stale_seconds(&self) -> f64 {
        self.stale_after
            .unwrap_or(SETTINGS.stale_periods * self.period)
    }

    fn safe_seconds(&self) -> f64 {
        let default = self.stale_seconds() + SETTINGS.blind_periods * self.period;
        self.safe_after.unwrap_or(default)
    }

    pub(super) fn silence_ms(&self, signal: &str) -> f64 {
        let stated = self.on_change.as_ref().and_then(|all| all.get(signal));
        1000.0 * stated.copied().unwrap_or(0.0)
    }
}

fn check_record(option: &str, record: &[(String, f64)]) -> Result<()> {
    let (count, most) = (record.len(), SETTINGS.most_names);
    if count > most {
        refuse!(TooLarge, "{option} has {count} names. The limit is {most}.");
    }
    for (name, value) in record {
        if !is_sized(&[*value]) {
            let value = shown(*value);
            refuse!(
                InvalidOption,
                "{option}.{name} is {value}. It must be a finite number within ±1e50."
            );
        }
    }
    Ok(())
}
