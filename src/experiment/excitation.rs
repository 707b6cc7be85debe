//! Input sequences for logging a plant that has no log yet.

use crate::base::error::{Result, refuse};
use crate::base::limits::{MAX_MAGNITUDE, MAX_ROWS, MAX_SIGNALS, MAX_TRAINING_VALUES};
use crate::base::named::Named;
use crate::base::random::Random;
use crate::model::Columns;
use crate::problem::{InputOptions, Levels, Switching};
use serde::{Deserialize, Serialize};

/// What [`excitation()`] is to make.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct ExcitationOptions {
    /// The length of each sequence.
    pub rows: usize,
    /// The inputs to move, by name.
    pub inputs: Named<ExcitedInput>,
    /// Default: a different sequence every time.
    pub seed: Option<u64>,
}

/// How one input may move while a log is recorded.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct ExcitedInput {
    /// Its least value.
    pub min: f64,
    /// Its greatest value.
    pub max: f64,
    /// The largest change from one row to the next, above 0. Default: no limit.
    pub max_move: Option<f64>,
    /// The value before the first row, from `min` to `max`. Default: the middle.
    pub initial: Option<f64>,
    /// The typical number of rows for which a level is kept, 1 or more. Default: a fiftieth of the
    /// rows, from 3 to 20.
    pub hold: Option<f64>,
}

/// [`ExcitationOptions`], with inputs that may have levels.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct ExcitationPlan {
    /// The length of each sequence.
    pub rows: usize,
    /// How each input may move.
    pub inputs: Named<InputExcitation>,
    /// Default: a different sequence every time.
    pub seed: Option<u64>,
}

/// How one input may move while it is excited. It needs `min` and `max`, or `levels`.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase", deny_unknown_fields, default)]
pub struct InputExcitation {
    /// Its least value.
    pub min: Option<f64>,
    /// Its greatest value.
    pub max: Option<f64>,
    /// The largest change from one row to the next, above 0. Default: no limit.
    pub max_move: Option<f64>,
    /// The value before the first row.
    pub initial: Option<f64>,
    /// The typical number of rows for which a level is kept. Default: rows / 50, from 3 to 20.
    pub hold: Option<f64>,
    /// The only values that the input can take: `[0, 100]` for a relay.
    pub levels: Option<Levels>,
    /// With `levels`: the rows for which a level is held at the least. Default 1.
    pub min_hold: Option<usize>,
}

/// The range is cut into this many bands, and each is visited once before any is visited again.
const BANDS: usize = 6;

/// For each input, random levels that are kept for random times, and joined by the steepest ramps
/// allowed.
pub fn excitation(options: &ExcitationOptions) -> Result<Columns> {
    let widened = |input: ExcitedInput| InputExcitation {
        min: Some(input.min),
        max: Some(input.max),
        max_move: input.max_move,
        initial: input.initial,
        hold: input.hold,
        ..InputExcitation::default()
    };
    excite(&ExcitationPlan {
        rows: options.rows,
        inputs: options.inputs.clone().map_values(widened),
        seed: options.seed,
    })
}

/// [`excitation`], for switched inputs too. Each of those goes from level to level at random times.
pub fn excite(plan: &ExcitationPlan) -> Result<Columns> {
    let ExcitationPlan { rows, inputs, seed } = plan;
    if *rows == 0 {
        refuse!(
            InvalidOption,
            "rows is 0, but must be from 1 to {MAX_ROWS}."
        );
    }
    if inputs.is_empty() {
        refuse!(
            InvalidOption,
            "inputs is empty. Give at least one, with its min and max."
        );
    }
    if *rows > MAX_ROWS || inputs.len() > MAX_SIGNALS || rows * inputs.len() > MAX_TRAINING_VALUES {
        let count = inputs.len();
        refuse!(
            TooLarge,
            "{rows} rows of {count} inputs are too many. The limits are {MAX_ROWS} and \
             {MAX_SIGNALS}."
        );
    }
    let random = &mut Random::new(*seed);
    let mut columns = Columns::new();
    for (name, given) in inputs {
        let (input, switching) = given.checked(name)?;
        let sequence = match switching {
            Some(switching) => input.switched_sequence(&switching, *rows, random),
            None => input.sequence(*rows, random),
        };
        columns.insert(name.clone(), sequence);
    }
    Ok(columns)
}

impl InputExcitation {
    /// The input with both of its limits, and how it switches if it has levels.
    fn checked(&self, name: &str) -> Result<(ExcitedInput, Option<Switching>)> {
        let switched = InputOptions {
            min: self.min,
            max: self.max,
            max_move: self.max_move,
            levels: self.levels,
            min_hold: self.min_hold,
            ..InputOptions::default()
        };
        let switching =
            Switching::checked(&format!("inputs.{name}"), &switched, (f64::MIN, f64::MAX))?;
        let (Some(min), Some(max)) = self.levels.map_or((self.min, self.max), |levels| {
            (levels.first().copied(), levels.last().copied())
        }) else {
            let missing = if self.min.is_none() { "min" } else { "max" };
            refuse!(
                InvalidOption,
                "inputs.{name}.{missing} is missing. Give min and max, or levels."
            );
        };
        let input = ExcitedInput {
            min,
            max,
            max_move: self.max_move,
            initial: self.initial,
            hold: self.hold,
        };
        if let Some(fault) = input.fault() {
            refuse!(InvalidOption, "In inputs.{name}, {fault}.");
        }
        Ok((input, switching))
    }
}

impl ExcitedInput {
    fn fault(&self) -> Option<&'static str> {
        let is_inside = |at: f64| (self.min..=self.max).contains(&at);
        let is_hold = |hold: f64| (1.0..=MAX_ROWS as f64).contains(&hold);
        if !(self.min.abs() <= MAX_MAGNITUDE && self.max.abs() <= MAX_MAGNITUDE) {
            Some("min and max must be within ±1e50")
        } else if self.min >= self.max {
            Some("min must be below max")
        } else if !self.max_move.is_none_or(|limit| limit > 0.0) {
            Some("maxMove must be above 0")
        } else if !self.initial.is_none_or(is_inside) {
            Some("initial must be from min to max")
        } else if !self.hold.is_none_or(is_hold) {
            Some("hold must be from 1 to 1000000")
        } else {
            None
        }
    }

    fn sequence(&self, rows: usize, random: &mut Random) -> Vec<f64> {
        let mut value = self.initial.unwrap_or(0.5 * (self.min + self.max));
        let mut values = Vec::with_capacity(rows);
        let mut bands = Vec::new();
        while values.len() < rows {
            if bands.is_empty() {
                bands.extend(0..BANDS);
            }
            let band = bands.swap_remove(random.below(bands.len()));
            // The outer bands overhang, so that the limits themselves are tried.
            let share = 1.1 * (band as f64 + random.uniform(0.0, 1.0)) / BANDS as f64 - 0.05;
            let level = (self.min + share * (self.max - self.min)).clamp(self.min, self.max);
            let mut remaining = self.random_hold(rows, random);
            while remaining > 0 && values.len() < rows {
                value = self.toward(value, level);
                values.push(value);
                remaining -= usize::from(value == level);
            }
        }
        values
    }

    fn switched_sequence(
        &self,
        switching: &Switching,
        rows: usize,
        random: &mut Random,
    ) -> Vec<f64> {
        let levels = switching.levels;
        let mut level = levels[levels.nearest(self.initial.unwrap_or(self.min))];
        let mut values = Vec::with_capacity(rows);
        while values.len() < rows {
            let is_near = |other: f64| {
                self.max_move
                    .is_none_or(|most| (other - level).abs() <= most)
            };
            let is_next = |&other: &f64| other != level && is_near(other);
            let others: Vec<f64> = levels.iter().copied().filter(is_next).collect();
            level = others[random.below(others.len())];
            let hold = self.random_hold(rows, random).max(switching.min_hold);
            values.resize(rows.min(values.len() + hold), level);
        }
        values
    }

    /// Short holds show the fast dynamics, and long ones the gain.
    fn random_hold(&self, rows: usize, random: &mut Random) -> usize {
        let typical = self.hold.unwrap_or((rows as f64 / 50.0).clamp(3.0, 20.0));
        (typical * random.uniform(-1.2, 0.9).exp()).round().max(1.0) as usize
    }

    fn toward(&self, from: f64, level: f64) -> f64 {
        let limit = self.max_move.unwrap_or(f64::INFINITY);
        let next = level.clamp(from - limit, from + limit);
        // The sum can round past the limit.
        match next - from {
            step if step > limit => next.next_down(),
            step if step < -limit => next.next_up(),
            _ => next,
        }
    }
}
