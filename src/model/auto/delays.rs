//! A first estimate of dead times, by one-step regression on each of a signal's past values in
//! turn.

use crate::error::Result;
use crate::model::record::Record;
use crate::model::regression::{EVIDENT, Regression, Term};
use crate::progress::Progress;

/// The longest dead time that is looked for, in samples.
const LONGEST: usize = 150;
/// The evidence by which a longer delay must beat a shorter one.
const BETTER: f64 = 6.0;

/// The shortest and the longest of the delays with which a signal evidently acts on the outputs.
#[derive(Clone, Copy, Default)]
pub(super) struct DeadTime {
    pub shortest: usize,
    pub longest: usize,
}

impl DeadTime {
    pub fn exactly(delay: usize) -> Self {
        Self {
            shortest: delay,
            longest: delay,
        }
    }
}

/// One for each signal. An output's is zero.
pub(super) fn dead_times(record: &Record, progress: &mut Progress) -> Result<Vec<DeadTime>> {
    let outputs = record.outputs();
    let signals = record.columns.len();
    let depth = record.affordable_depth(
        (record.len() / 6)
            .min(LONGEST + 1)
            .min(450 / (signals - outputs)),
    );
    let mut delays = vec![DeadTime::default(); signals];
    // With several signals, each is looked at again once the others' effects are accounted for.
    let turns = if signals - outputs > 1 {
        2 * (signals - outputs)
    } else {
        1
    };
    for (turn, signal) in (outputs..signals).cycle().take(turns).enumerate() {
        progress.report(turn as f64 / turns as f64)?;
        let mut fixed = Term::of_outputs(record);
        for other in (outputs..signals).filter(|&other| other != signal) {
            fixed.extend(
                [delays[other].shortest + 1, delays[other].longest + 2]
                    .map(|lag| Term::plain(other, lag)),
            );
        }
        let Some(regression) =
            Regression::new(record, &fixed, &Term::with_squares(signal, 1..depth + 1))
        else {
            continue;
        };
        let delay_to = |output: usize| {
            let at = |delay: usize| regression.evidence(&[2 * delay, 2 * delay + 1], output);
            let evidence: Vec<f64> = (0..depth).map(at).collect();
            let best = evidence.iter().copied().fold(0.0, f64::max);
            evidence
                .iter()
                .position(|&found| best > EVIDENT && found > best - BETTER)
        };
        let found: Vec<usize> = (0..outputs).filter_map(delay_to).collect();
        let shortest = found.iter().min().unwrap_or(&0);
        let longest = found.iter().max().unwrap_or(&0);
        delays[signal] = DeadTime {
            shortest: *shortest,
            longest: *longest,
        };
    }
    Ok(delays)
}
