//! Whether an input was set by looking at the outputs, as a thermostat's is.
//!
//! That is so if the outputs help to predict the input, beyond its own past and the other drives
//! (Granger, Investigating causal relations by econometric models, Econometrica 37(3), 1969).

use super::algebra::{exceeds_chance, least_squares};
use super::held_out::BLOCKS;
use super::record::{EXACT, Record};
use super::settings::SETTINGS;
use crate::base::linalg::Matrix;
use crate::signals::Spread;

/// The past values that a controller is taken to read: of its own input, and of an output.
const OWN_LAGS: usize = 12;
const OUTPUT_LAGS: usize = 4;

/// How one input follows from the rest of the log.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Feedback {
    pub is_present: bool,
    /// Whether the outputs explain all of it: no setpoint moved, and no test signal was added.
    pub is_unexcited: bool,
    /// Whether, with no feedback, it shows in the outputs of its own row.
    pub acts_early: bool,
}

/// A signal, and how many rows back it is read.
type Term = (usize, usize);

/// The rows of a record that have `depth` rows before them.
struct Rows<'a> {
    record: &'a Record,
    rows: Vec<usize>,
    depth: usize,
}

/// How an output goes with an input on its own row, beside how it does with the one before.
#[derive(PartialEq)]
enum Tie {
    /// The same way: the logger wrote the input beside its effect.
    Effect,
    /// Against the plant's gain, as a controller ties them.
    Opposed,
    Unclear,
}

/// What a regression leaves of a signal.
struct Fit {
    /// The squares in each block of rows.
    blocks: [f64; BLOCKS],
    last_weight: f64,
}

impl Fit {
    fn squares(&self) -> f64 {
        self.blocks.iter().sum()
    }

    /// A controller acts all along. Where an operator shifts a test signal's level once, the outputs
    /// tell of the new level too, but only there.
    fn beats_all_along(&self, rival: &Self) -> bool {
        let each = rival.blocks.iter().zip(&self.blocks);
        let leads = Spread::of(each.map(|(theirs, own)| (theirs / own).ln()));
        leads.mean * (BLOCKS as f64).sqrt() > SETTINGS.errors_between_rungs * leads.std
    }
}

impl Feedback {
    pub fn of_input(record: &Record, input: usize) -> Self {
        let (outputs, signals) = (record.outputs(), record.columns.len());
        let own = outputs + input;
        let depth = record.affordable_depth(OWN_LAGS.min(record.len() / 20));
        let rows = record.rows_after(depth);
        let rows = Rows {
            record,
            rows,
            depth,
        };
        let mut terms = Vec::from_iter((1..=depth).map(|lag| (own, lag)));
        for other in (outputs..signals).filter(|&other| other != own) {
            terms.extend([(other, 0), (other, 1)]);
        }
        let known = terms.len();
        for lag in 1..=OUTPUT_LAGS.min(depth) {
            terms.extend((0..outputs).map(|output| (output, lag)));
        }
        let earlier = terms.len();
        terms.extend((0..outputs).map(|output| (output, 0)));
        if rows.rows.len() < terms.len() + 10 {
            return Self::default();
        }
        let fits = [known, earlier, terms.len()].map(|count| rows.regress(own, &terms[..count]));
        let [alone, with_earlier, with_all] = fits.each_ref().map(Fit::squares);
        let ties = Vec::from_iter((0..outputs).map(|output| rows.tie(own, output)));
        // An effect on the input's own row ties the two together as well, but is no controller.
        let is_tied = 2.0 * with_all < with_earlier;
        let is_effect = is_tied && ties.contains(&Tie::Effect);
        let explains = |fit: &Fit, count: usize| {
            fit.squares() < (1.0 - SETTINGS.least_feedback) * alone
                && rows.is_gain(alone, fit.squares(), count - known)
                && fit.beats_all_along(&fits[0])
        };
        let is_unexcited = !is_effect && with_all < SETTINGS.least_excitation * alone;
        // A relay answers the noise of its latest reading, of which earlier ones tell nothing.
        let reads_own_row = ties.contains(&Tie::Opposed) && explains(&fits[2], terms.len());
        let is_present =
            is_unexcited || !is_effect && (reads_own_row || explains(&fits[1], earlier));
        Self {
            is_present,
            is_unexcited,
            acts_early: is_tied && !is_present,
        }
    }
}

impl Rows<'_> {
    /// On the terms and a constant.
    fn regress(&self, signal: usize, terms: &[Term]) -> Fit {
        let (columns, rows) = (&self.record.columns, &self.rows);
        let table = Matrix::from_fn(rows.len(), terms.len() + 1, |row, term| {
            terms
                .get(term)
                .map_or(1.0, |&(signal, lag)| columns[signal][rows[row] - lag])
        });
        let target = Matrix::from_fn(rows.len(), 1, |row, _| columns[signal][rows[row]]);
        let (weights, left) = least_squares(&table, &target, 1e-12);
        let mut blocks = [0.0; BLOCKS];
        for (row, error) in left.iter().enumerate() {
            blocks[row * BLOCKS / rows.len()] += error * error + EXACT;
        }
        Fit {
            blocks,
            last_weight: weights[terms.len().max(1) - 1],
        }
    }

    /// Whether so many terms brought the squares down by more than chance would.
    fn is_gain(&self, before: f64, after: f64, terms: usize) -> bool {
        exceeds_chance(self.rows.len() as f64 * (before / after).ln(), terms)
    }

    fn tie(&self, input: usize, output: usize) -> Tie {
        let mut terms = Vec::from_iter((1..=OUTPUT_LAGS.min(self.depth)).map(|lag| (output, lag)));
        let alone = self.regress(output, &terms);
        terms.push((input, 1));
        let with_last = self.regress(output, &terms);
        terms.push((input, 0));
        let with_own = self.regress(output, &terms);
        let is_sure = self.is_gain(alone.squares(), with_last.squares(), 1)
            && self.is_gain(with_last.squares(), with_own.squares(), 1);
        match with_last.last_weight * with_own.last_weight {
            ..0.0 => Tie::Opposed,
            _ if is_sure => Tie::Effect,
            _ => Tie::Unclear,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::random::Random;

    /// Of 20 logs of a bent lag, those with feedback. `choose` is given the row and the reading.
    fn found(noise: f64, mut choose: impl FnMut(usize, f64, &mut Random) -> f64) -> usize {
        let has_feedback = |&seed: &u64| {
            let (mut random, mut level) = (Random::seeded(seed), 0.0);
            let mut log = [Vec::new(), Vec::new()];
            for row in 0..600 {
                log[0].push(level + noise * random.normal());
                log[1].push(choose(row, log[0][row], &mut random));
                level = 0.9 * level + 0.1 * (1.5 * log[1][row]).tanh();
            }
            let spreads = log.each_ref().map(|it| Spread::of(it.iter().copied()));
            Feedback::of_input(&Record::new(&[&log], &spreads, 1, 600), 0).is_present
        };
        (0..20).filter(has_feedback).count()
    }

    #[test]
    fn a_relay_on_a_noisy_sensor_is_feedback_and_a_shift_of_a_test_signal_seldom_is() {
        let mut on = 1.0;
        let relay = |_, reading: f64, _: &mut Random| {
            on = if reading.abs() > 0.2 {
                -reading.signum()
            } else {
                on
            };
            on
        };
        assert_eq!(found(0.08, relay), 20);
        let shifted = |row, _, random: &mut Random| match row {
            ..150 => -0.5 + 0.02 * random.normal(),
            _ => 0.5 + 0.6 * random.normal(),
        };
        // To miss a controller is the worse error, so the test leans that way.
        assert!(found(0.0, shifted) <= 6);
    }
}
