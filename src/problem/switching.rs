//! How an input may switch, checked: between levels, or between off and a range.

use super::allowed::Allowed;
use super::levels::Levels;
use super::options::InputOptions;
use crate::base::error::{Result, refuse, shown};
use crate::base::limits::MAX_LAG;

/// A running range stands as so many levels while the times on and off are chosen.
const RUNNING_LEVELS: usize = 6;

#[derive(Clone, Debug)]
pub(crate) struct Switching {
    /// The first is off.
    pub levels: Levels,
    /// Whether, once it is on, it can also take any value between its levels.
    pub modulates: bool,
    /// The least samples at any level, at all but the first together, and at the first.
    pub min_hold: usize,
    pub min_on: usize,
    pub min_off: usize,
    pub cost: f64,
}

impl Switching {
    /// `range` is the input's.
    pub fn checked(path: &str, given: &InputOptions, range: (f64, f64)) -> Result<Option<Self>> {
        let levels = match (given.levels, given.min_running) {
            (Some(levels), None) => checked_levels(path, given, levels)?,
            (None, Some(least)) => running_levels(path, given, least, range)?,
            (Some(_), Some(_)) => refuse!(
                InvalidOption,
                "{path} has both levels and minRunning. Leave one out."
            ),
            (None, None) if given.min_hold.is_some() || given.switch_cost.is_some() => refuse!(
                InvalidOption,
                "{path}.minHold and {path}.switchCost need {path}.levels, as in [0, 100]."
            ),
            (None, None) if given.min_on.or(given.min_off).is_some() => refuse!(
                InvalidOption,
                "{path}.minOn and {path}.minOff need {path}.levels or {path}.minRunning."
            ),
            (None, None) => return Ok(None),
        };
        let samples = |option: &str, given: Option<usize>| {
            let samples = given.unwrap_or(1);
            if !(1..=MAX_LAG).contains(&samples) {
                refuse!(
                    InvalidOption,
                    "{path}.{option} must be from 1 to {MAX_LAG} samples, not {samples}."
                );
            }
            Ok(samples)
        };
        let cost = given.switch_cost.unwrap_or(0.0);
        Ok(Some(Self {
            levels,
            modulates: given.min_running.is_some(),
            min_hold: samples("minHold", given.min_hold)?,
            min_on: samples("minOn", given.min_on)?,
            min_off: samples("minOff", given.min_off)?,
            cost: Allowed::NonNegative.check(&format!("{path}.switchCost"), cost)?,
        }))
    }

    /// The past samples that say whether it may switch.
    pub fn memory(&self) -> usize {
        self.min_hold.max(self.min_on).max(self.min_off)
    }

    /// What going from one level to another costs.
    pub fn cost_of(&self, from: usize, to: usize) -> f64 {
        let is_switch = from != to && !(self.modulates && from.min(to) > 0);
        f64::from(is_switch) * self.cost
    }

    /// The values that it may still take, once it is known to be at this one.
    pub fn freedom_at(&self, value: f64) -> (f64, f64) {
        match self.modulates && value > self.levels[0] {
            true => (self.levels[1], self.levels[self.levels.len() - 1]),
            false => (value, value),
        }
    }
}

fn checked_levels(path: &str, given: &InputOptions, levels: Levels) -> Result<Levels> {
    let is_outside = |&&level: &&f64| {
        given.min.is_some_and(|min| level < min) || given.max.is_some_and(|max| level > max)
    };
    if let Some(&level) = levels.iter().find(is_outside) {
        refuse!(
            InvalidOption,
            "{path}.levels has {}, which is outside its min and max. Leave that level or those out.",
            shown(level)
        );
    }
    if given
        .max_move
        .is_some_and(|max_move| max_move < levels.widest_gap())
    {
        refuse!(
            InvalidOption,
            "{path}.maxMove is less than the gap of {} between two levels, which it could never cross.",
            shown(levels.widest_gap())
        );
    }
    Ok(levels)
}

fn running_levels(
    path: &str,
    given: &InputOptions,
    least: f64,
    (off, most): (f64, f64),
) -> Result<Levels> {
    if given.min_hold.is_some() || given.max_move.is_some_and(|it| it < most - off) {
        refuse!(
            InvalidOption,
            "{path}.minRunning cannot be kept together with minHold or maxMove. Use minOn, minOff and moveWeight."
        );
    }
    let least = Allowed::Between(off, most).check(&format!("{path}.minRunning"), least)?;
    let step = (most - least) / (RUNNING_LEVELS - 1) as f64;
    let between = (0..RUNNING_LEVELS - 1).map(|at| least + step * at as f64);
    let Ok(levels) = Levels::try_from(Vec::from_iter(between.chain([off, most]))) else {
        refuse!(
            InvalidOption,
            "{path}.minRunning needs a finite min and max."
        );
    };
    Ok(levels)
}
