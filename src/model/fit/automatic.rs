//! The automatic fit, from the options to a request, and from what was identified to a model.

use super::calibrate::calibrate;
use super::caveat::Caveat;
use crate::base::error::Result;
use crate::base::journal::Journal;
use crate::base::progress::Progress;
use crate::identify::{Identified, Log, Ranked, Request, identify, joint_posterior};
use crate::model::settings::SETTINGS;
use crate::model::{Candidate, FitOptions, LagChoice, Model, Selection};
use crate::models::gp::{Approximation, Kernel, Trend};
use crate::models::network::{FittedNetwork, Layout};
use crate::signals::{Role, Run, Structure, Training};
use std::sync::Arc;

/// `least` has the lags that were given, or else the fewest that will do.
pub(super) fn search(
    runs: &[Run],
    least: &Structure,
    resolutions: &[f64],
    options: &FitOptions,
    progress: &mut Progress,
) -> Result<Option<Identified>> {
    let logs: Vec<Log> = runs.iter().map(|run| run.columns.as_slice()).collect();
    identify(&request(&logs, least, resolutions, options)?, progress)
}

pub(super) fn request<'a>(
    logs: &'a [Log<'a>],
    least: &Structure,
    resolutions: &[f64],
    options: &FitOptions,
) -> Result<Request<'a>> {
    let are_lags_given = options.lags != LagChoice::Auto;
    let trend = |name: &String| options.mean.trend_of(name).unwrap_or(Trend::Linear);
    let formula = |output: usize| options.formula_of(output, least);
    let formulas = least.range(Role::Output).map(formula);
    Ok(Request {
        logs,
        spreads: least.spreads(),
        inputs: least.range(Role::Input).len(),
        resolutions: resolutions.to_vec(),
        lags: match are_lags_given {
            true => least.lags(),
            false => options.needed_lags(&least.names())?,
        },
        are_lags_given,
        family: options.structure.fixed(),
        kernel: options.kernel.fixed(),
        trends: options.outputs.iter().map(trend).collect(),
        formulas: formulas.collect::<Result<_>>()?,
        knowledge: options.knowledge()?,
        seed: options.seed,
    })
}

pub(super) fn model(
    found: &Identified,
    runs: &[Run],
    least: &Structure,
    options: &FitOptions,
    progress: &mut Progress,
    journal: &mut Journal,
) -> Result<(Model, Vec<Caveat>)> {
    let layout = &found.gp.network.layout;
    let mut signals = least.signals.clone();
    for (signal, lags) in signals.iter_mut().zip(layout.lags()) {
        signal.lags = lags;
    }
    let structure = Structure::new(signals, least.input_timing)?;
    let (rows, total) = count_rows(runs, layout);
    let logs: Vec<Log> = runs.iter().map(|run| run.columns.as_slice()).collect();
    let (mut gp, root) = (found.gp.clone(), found.root.as_ref());
    let work = SETTINGS.band_work * (rows * layout.values()) as f64;
    gp.joint = journal.once(work, || {
        joint_posterior(&gp, root?, &logs, &least.spreads())
    })?;
    let kind = FittedNetwork {
        gp,
        is_dense: options.approximation == Approximation::None,
    };
    let mut model = Model::new(structure, Arc::new(kind), rows);
    model.judge_stability(found.growth);
    // The fit has kept it, even where a time constant is too long for the log to show.
    model.stability = options.stability.unwrap_or(model.stability);
    let capped = |ratio: &f64| ratio.min(SETTINGS.max_optimism);
    let optimism = Vec::from_iter(found.optimism.iter().map(capped));
    let length = found.horizons[if found.runs_freely { 2 } else { 1 }];
    let calibrated = || calibrate(&mut model, runs, &optimism, length, 1, progress).map(|()| model);
    let model = journal.once(work, calibrated)??;
    let lacking = total - rows;
    let caveat = (lacking > 0).then_some(Caveat::MissingRows { lacking, total });
    Ok((model, Vec::from_iter(caveat)))
}

/// Of the rows that have enough before them: those with no missing value, and all.
fn count_rows(runs: &[Run], layout: &Layout) -> (usize, usize) {
    let depth = layout.depth();
    let candidates = runs
        .iter()
        .flat_map(|run| (depth..run.len()).map(move |row| (run, row)));
    let is_whole = |&(run, row): &(&Run, usize)| {
        let (outputs, drives) = run.columns.split_at(layout.outputs);
        outputs.iter().all(|column| !column[row].is_nan())
            && drives.iter().all(|column| !column[row - 1].is_nan())
    };
    let whole = candidates.clone().filter(is_whole).count();
    (whole, candidates.count())
}

/// `least` has the lags of the exact GP.
pub(super) fn selection(found: &Identified, least: &Structure, options: &FitOptions) -> Selection {
    let rmse = |errors: &[Vec<f64>; 3]| {
        let each = least.with_role(Role::Output).iter().enumerate();
        least.named(
            each.map(|(at, output)| errors.iter().map(|it| it[at] * output.spread.std).collect()),
        )
    };
    let of_exact = |(errors, score): &([Vec<f64>; 3], f64)| Candidate {
        lags: least.named(least.lags()),
        kernel: Some(options.kernel.fixed().unwrap_or(Kernel::SquaredExponential)),
        training: Training::OneStep,
        rmse: rmse(errors),
        score: *score,
    };
    let of_network = |ranked: &Ranked| Candidate {
        lags: least.named(ranked.network.layout.lags()),
        kernel: (ranked.network.ridges > 0).then_some(ranked.network.kernel),
        training: ranked.training,
        rmse: rmse(&ranked.errors),
        score: ranked.score,
    };
    Selection {
        horizons: found.horizons.into(),
        rows: found.compared_rows,
        tried: found.tried,
        candidates: found
            .exact
            .iter()
            .map(of_exact)
            .chain(found.ranking.iter().map(of_network))
            .collect(),
    }
}
