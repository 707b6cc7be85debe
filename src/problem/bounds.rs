//! The limits that the options give each input, output and variable, checked. No limit is infinity.

use super::allowed::Allowed;
use super::levels::Levels;
use super::options::{InputOptions, OutputOptions, VariableOptions};
use super::settings::SETTINGS;
use super::switching::Switching;
use crate::base::error::{Result, refuse, shown};
use crate::base::limits::MAX_MAGNITUDE;
use crate::signals::Spread;

const NO_LIMITS: [f64; 2] = [f64::NEG_INFINITY, f64::INFINITY];

/// An input's part of the paper's set U.
#[derive(Clone, Debug)]
pub(crate) struct Input {
    pub min: f64,
    pub max: f64,
    pub max_move: f64,
    pub initial: f64,
    pub spread: Spread,
    pub target: Option<f64>,
    pub switching: Option<Switching>,
}

impl Input {
    pub(super) fn checked(path: &str, given: &InputOptions, spread: Spread) -> Result<Self> {
        let target = Allowed::Finite.check_given(&format!("{path}.target"), given.target)?;
        let defaults = given.levels.map_or([spread.min, spread.max], |_| NO_LIMITS);
        let stated = range(path, [given.min, given.max], defaults, size(&spread))?;
        let switching = Switching::checked(path, given, stated)?;
        let ends = |levels: Levels| (levels[0], levels[levels.len() - 1]);
        let (min, max) = given.levels.map_or(stated, ends);
        let max_move = distance(&format!("{path}.maxMove"), given.max_move, &spread)?;
        Ok(Self {
            min,
            max,
            max_move,
            initial: initial(path, given.initial, min, max)?,
            spread,
            target,
            switching,
        })
    }

    /// Whether `max_move` keeps it from crossing its range in one step.
    pub fn is_rate_limited(&self) -> bool {
        self.max_move < self.max - self.min
    }

    /// The values that can follow `last`. Where the limits conflict, `min` and `max` win over
    /// `max_move`.
    #[inline]
    pub fn reach(&self, last: f64) -> (f64, f64) {
        let mut low = last - self.max_move;
        let mut high = last + self.max_move;
        // The sums can round outward.
        if last - low > self.max_move {
            low = low.next_up();
        }
        if high - last > self.max_move {
            high = high.next_down();
        }
        (
            low.clamp(self.min, self.max),
            high.clamp(self.min, self.max),
        )
    }
}

/// An output's `min`, `max` and `terminalBand`.
#[derive(Clone, Debug)]
pub(crate) struct OutputLimits {
    pub min: f64,
    pub max: f64,
    /// Present where `min` and `max` are soft.
    pub weight: Option<f64>,
    pub(super) terminal_band: f64,
}

impl OutputLimits {
    pub fn is_hard(&self) -> bool {
        (self.min.is_finite() || self.max.is_finite()) && self.weight.is_none()
    }

    #[cfg(test)]
    pub fn at_most(max: f64) -> Self {
        Self {
            min: f64::NEG_INFINITY,
            max,
            weight: None,
            terminal_band: f64::INFINITY,
        }
    }

    pub(super) fn checked(path: &str, given: &OutputOptions, spread: &Spread) -> Result<Self> {
        let (min, max) = range(path, [given.min, given.max], NO_LIMITS, size(spread))?;
        let at = |option: &str| format!("{path}.{option}");
        Ok(Self {
            min,
            max,
            weight: Allowed::NonNegative.check_given(&at("limitWeight"), given.limit_weight)?,
            terminal_band: distance(&at("terminalBand"), given.terminal_band, spread)?,
        })
    }
}

/// One side of an output's band.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Band {
    pub output: usize,
    /// 1 for an upper limit, and −1 for a lower one.
    pub side: f64,
    /// Among the problem's names.
    pub parameter: usize,
}

/// A variable's part of the set Z.
#[derive(Clone, Debug)]
pub(crate) struct Variable {
    pub min: f64,
    pub max: f64,
    pub initial: f64,
    pub per_step: bool,
}

impl Variable {
    pub(super) fn checked(path: &str, given: &VariableOptions) -> Result<Self> {
        // A variable can be of any size.
        let (min, max) = range(path, [given.min, given.max], NO_LIMITS, f64::INFINITY)?;
        Ok(Self {
            min,
            max,
            initial: initial(path, given.initial, min, max)?,
            per_step: given.per_step.unwrap_or(true),
        })
    }
}

fn initial(path: &str, given: Option<f64>, min: f64, max: f64) -> Result<f64> {
    let value = given.unwrap_or(0f64.clamp(min, max));
    Allowed::Finite.check(&format!("{path}.initial"), value)
}

fn distance(path: &str, given: Option<f64>, spread: &Spread) -> Result<f64> {
    let distance = Allowed::Distance.check(path, given.unwrap_or(f64::INFINITY))?;
    Ok(limit(distance, size(spread)))
}

/// Infinity for a limit that a signal of this `size` cannot get to.
fn limit(value: f64, size: f64) -> f64 {
    let nominal = SETTINGS.nominal_limit.max(SETTINGS.out_of_reach * size);
    if value.abs() >= nominal.min(MAX_MAGNITUDE) {
        f64::INFINITY.copysign(value)
    } else {
        value
    }
}

fn size(spread: &Spread) -> f64 {
    spread.min.abs().max(spread.max.abs())
}

fn range(path: &str, given: [Option<f64>; 2], defaults: [f64; 2], size: f64) -> Result<(f64, f64)> {
    let min = Allowed::Limit.check(&format!("{path}.min"), given[0].unwrap_or(defaults[0]))?;
    let max = Allowed::Limit.check(&format!("{path}.max"), given[1].unwrap_or(defaults[1]))?;
    if min > max || min > MAX_MAGNITUDE || max < -MAX_MAGNITUDE {
        let is_defaulted = given
            .iter()
            .zip(defaults)
            .any(|(given, default)| given.is_none() && default.is_finite());
        let help = if is_defaulted {
            " The one left out defaults to the range in the training data, so give both."
        } else {
            ""
        };
        refuse!(
            InvalidOption,
            "{path}.min ({}) is above {path}.max ({}), so no value fits.{help}",
            shown(min),
            shown(max)
        );
    }
    Ok((limit(min, size).min(min), limit(max, size).max(max)))
}
