//! Chooses what the options leave open, by prediction errors over many steps on held-out stretches
//! of the log.
//!
//! Candidates live in a [`Record`]'s units, as weights on a trend and a few kernel features, which
//! makes them cheap to train on many-step errors. Only the chosen one becomes a GP. docs/models.md
//! describes the stages.

mod baseline;
mod charge;
mod delays;
mod descent;
mod dynamics;
mod finish;
mod kernels;
mod orders;
mod recipe;
mod rollout;
mod search;
mod shrink;
mod trial;

use super::formula::MeanFormula;
use super::record::Record;
use super::{Candidate, FitOptions, LagChoice, Model, Run, Selection, Structure};
use crate::error::{Result, refuse};
use crate::progress::Progress;
use search::Search;
use trial::{Bench, Trial, best};

/// Candidates that `Selection` lists.
const LISTED: usize = 6;
/// Candidates that are made into models before the search gives up on one that does not diverge.
const FINALISTS: usize = 4;
/// What each step keeps of the outputs' past in the last resorts.
const DAMPINGS: [f64; 4] = [0.999, 0.98, 0.8, 0.0];

/// `least` has the lags that were given, or else the fewest that will do.
pub(super) fn fit(
    runs: &[Run],
    record: &Record,
    least: &Structure,
    options: &FitOptions,
    progress: &mut Progress,
) -> Result<Model> {
    let mut delays = vec![Default::default(); least.signals.len()];
    let mut reach = least.depth();
    if options.lags == LagChoice::Auto {
        delays = delays::dead_times(record, &mut progress.part(0.0, 0.02))?;
        let longest = delays.iter().map(|delay| delay.longest).max().unwrap_or(0);
        reach = reach.max(record.affordable_depth(longest + orders::long_window(record).max(2)));
    }
    let mut bench = Bench::new(record, reach);
    let needed = MeanFormula::needed_lags(options, &least.names())?;
    bench.dead_times = delays.iter().map(|delay| delay.shortest).collect();
    let mut search = Search {
        bench,
        runs,
        options,
        least,
        needed,
        linear: Vec::new(),
        others: Vec::new(),
    };
    // On a long log, the time goes to the rows that the search does not look at.
    let searching = 0.9 / (1.0 + runs.iter().map(Run::len).sum::<usize>() as f64 / 500_000.0);
    let stages = &mut progress.part(0.02, searching);
    search.try_linear(&delays, &mut stages.part(0.0, 0.2))?;
    search.try_kernels(&delays, &mut stages.part(0.2, 0.88))?;
    let mut ranked = search.ranking();
    let tried = search.linear.len() + search.others.len();
    if let Some(preferred) = search.second_opinion(&ranked[0], &mut stages.part(0.88, 1.0))? {
        ranked.insert(0, preferred);
    }

    let plainest = ranked
        .iter()
        .position(|trial| trial.dynamics.laws[0].rank() == 0)
        .unwrap_or(0);
    let finalists = (0..ranked.len().min(FINALISTS))
        .chain([plainest])
        .map(|index| (index, 1.0));
    let mut from = searching;
    for (index, damping) in finalists.chain(DAMPINGS.map(|damping| (plainest, damping))) {
        let to = 1.0 - 0.2 * (1.0 - from);
        if let Some(mut model) =
            search.finish(&ranked[index], damping, &mut progress.part(from, to))?
        {
            ranked[..=index].rotate_right(1);
            let candidates = ranked
                .iter()
                .take(LISTED)
                .map(|trial| describe(trial, record))
                .collect();
            model.selection = Some(Selection {
                horizons: search.bench.horizons.into(),
                rows: record.len(),
                tried,
                candidates,
            });
            return Ok(model);
        }
        from = to;
    }
    refuse!(
        InvalidData,
        "With this mean, every model diverges in a free run of its own log. Check the formula. If \
         the plant is unstable, give lags, kernel and mean, which fits them as they are."
    )
}

impl Search<'_> {
    /// The trials that the options allow, best first.
    fn ranking(&self) -> Vec<Trial> {
        let linear = if self.allows_linear() {
            self.linear.as_slice()
        } else {
            &[]
        };
        let mut left = [linear, &self.others].concat();
        (0..left.len()).map(|_| left.remove(best(&left))).collect()
    }
}

fn describe(trial: &Trial, record: &Record) -> Candidate {
    let signals = &trial.dynamics.structure.signals;
    let rmse = |output: usize| {
        trial
            .errors
            .iter()
            .map(|errors| errors[output] * record.spreads[output].std)
            .collect()
    };
    Candidate {
        lags: signals
            .iter()
            .map(|signal| (signal.name.clone(), signal.lags))
            .collect(),
        kernel: trial.dynamics.laws[0]
            .features
            .as_ref()
            .map(|features| features.prior().kernel),
        training: trial.training,
        rmse: (0..record.outputs())
            .map(|output| (signals[output].name.clone(), rmse(output)))
            .collect(),
        score: trial.score,
    }
}
