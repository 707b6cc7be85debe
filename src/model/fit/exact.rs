//! The maximum-likelihood GP on given lags.

use super::calibrate::calibrate;
use super::caveat::Caveat;
use super::pairs::Pairs;
use crate::base::error::{Result, refuse};
use crate::base::limits::{MAX_DENSE_ENTRIES, MAX_DENSE_ROWS};
use crate::base::progress::Progress;
use crate::dynamics::{Dynamics, Recursion};
use crate::model::settings::SETTINGS;
use crate::model::{FitOptions, Model};
use crate::models::gp::fit::train;
use crate::models::gp::{
    Approximation, ApproximationKind, Frame, Gp, Kernel, NarxGp, Prior, Samples, Trend,
};
use crate::models::{Kind, MeanFormula};
use crate::signals::{Excerpt, Role, Run, Signal, Spread, Structure};
use std::sync::Arc;

pub(super) fn dense_rows(structure: &Structure) -> usize {
    (MAX_DENSE_ENTRIES / structure.range(Role::Output).len())
        .isqrt()
        .min(MAX_DENSE_ROWS)
}

/// An open kernel is the squared exponential. An open mean is linear, or constant if the linear one
/// diverges. One that `is_chosen` by the automatic fit has a basis no finer than its own accuracy.
pub(super) fn fit(
    runs: &[Run],
    structure: &Structure,
    options: &FitOptions,
    is_chosen: bool,
    progress: &mut Progress,
) -> Result<(Model, Vec<Caveat>)> {
    let pairs = &Pairs::new(runs, structure)?;
    let count = pairs.targets.len();
    let fit_with = |open_trend: Trend, progress: &mut Progress| -> Result<NarxGp> {
        let each = progress.each(count, &|index, progress| {
            let output = (index, is_chosen);
            fit_output(output, structure, pairs, options, open_trend, progress)
        });
        let (gps, formulas) = each?.into_iter().unzip();
        Ok(NarxGp::new(structure, gps, formulas))
    };
    let mut kind = fit_with(Trend::Linear, &mut progress.part(0.0, 0.92))?;
    let checking = &mut progress.part(0.92, 0.94);
    if options.leaves_mean_open() && diverges(kind.dynamics(), structure, runs, checking)? {
        kind = fit_with(Trend::Constant, &mut progress.part(0.94, 0.97))?;
    }
    let mut caveats = caveats(structure, &kind.gps, pairs);
    caveats.retain(|it| !is_chosen || !matches!(it, Caveat::InducingPoints { .. }));
    let row_cost = kind.gps.iter().map(|gp| gp.approximation.rank.pow(2)).sum();
    let mut model = Model::new(structure.clone(), Arc::new(kind), pairs.x.nrows());
    model.judge_central_stability();
    let (optimism, steps) = (vec![1.0; count], SETTINGS.calibration_steps);
    let progress = &mut progress.part(0.97, 1.0);
    calibrate(&mut model, runs, &optimism, steps, row_cost, progress)?;
    Ok((model, caveats))
}

fn caveats(structure: &Structure, gps: &[Gp], pairs: &Pairs) -> Vec<Caveat> {
    let (dropped, total) = (pairs.dropped, pairs.dropped + pairs.x.nrows());
    let mut caveats =
        Vec::from_iter((dropped > 0).then_some(Caveat::DroppedWindows { dropped, total }));
    for (Signal { name, .. }, gp) in structure.signals.iter().zip(gps) {
        if gp.jitter > 0.0 {
            caveats.push(Caveat::Jitter {
                output: name.clone(),
                jitter: gp.jitter,
            });
        }
        if gp.approximation.kind == ApproximationKind::Inducing {
            caveats.push(Caveat::InducingPoints {
                output: name.clone(),
                rank: gp.approximation.rank,
                error: gp.approximation.error,
            });
        }
    }
    caveats
}

/// Whether a free run of these logs ever strays more than two ranges beyond an output's range.
fn diverges(
    dynamics: &dyn Dynamics,
    structure: &Structure,
    runs: &[Run],
    progress: &mut Progress,
) -> Result<bool> {
    let shape = dynamics.shape();
    let batch = &mut dynamics.batch(1);
    let is_near = |(value, spread): (&f64, &Spread)| {
        let margin = 2.0 * (spread.max - spread.min);
        (spread.min - margin..=spread.max + margin).contains(value)
    };
    for (index, run) in runs.iter().enumerate() {
        for (rows, warmup) in run.stretches(structure, structure.depth()) {
            let excerpt = Excerpt::new(run, structure, rows, warmup)?;
            let mut recursion = Recursion::new(shape);
            dynamics.start(&excerpt.past(0), &mut recursion.state);
            for row in 1..excerpt.len() {
                let done = (excerpt.first + row) as f64 / run.len() as f64;
                progress.share(index, runs.len()).report(done)?;
                recursion.step_by(shape, &excerpt.drives_into(row), |arguments, values| {
                    dynamics.evaluate(arguments, batch, 0, values);
                    for (value, column) in values.iter_mut().zip(&excerpt.columns) {
                        if row < warmup && !column[row].is_nan() {
                            *value = column[row];
                        }
                    }
                });
                if !recursion.values.iter().zip(&shape.spreads).all(is_near) {
                    return Ok(true);
                }
            }
        }
    }
    Ok(false)
}

fn fit_output(
    (index, is_chosen): (usize, bool),
    structure: &Structure,
    pairs: &Pairs,
    options: &FitOptions,
    open_trend: Trend,
    progress: &mut Progress,
) -> Result<(Gp, Option<MeanFormula>)> {
    let Signal { name, spread, .. } = &structure.signals[index];
    let kernel = options.kernel.fixed().unwrap_or(Kernel::SquaredExponential);
    let trend = options.mean.trend_of(name).unwrap_or(open_trend);
    let formula = options.formula_of(index, structure)?;
    let (x, y) = (&pairs.x, &pairs.unexplained(index, name, formula.as_ref())?);
    let samples = Samples { x, y };
    let frame = Frame::new(x, *spread);
    let prior = match options.hyperparameters.get(name) {
        Some(given) => {
            if let Some(fault) = given.fault(structure.regressors.len()) {
                refuse!(InvalidOption, "In hyperparameters.{name}, {fault}.");
            }
            Prior {
                kernel,
                trend,
                hyperparameters: given.clone(),
                frame,
            }
        }
        None => {
            let progress = &mut progress.part(0.0, 0.7);
            train(kernel, trend, frame, samples, options.seed, progress)?
        }
    };
    let (most, progress) = (dense_rows(structure), &mut progress.part(0.7, 1.0));
    if is_chosen
        && options.approximation == Approximation::Auto
        && let Some(gp) = Gp::fit_thinned(&prior, samples, &mut progress.part(0.0, 0.5))?
    {
        return Ok((gp, formula));
    }
    let gp = Gp::fit(&prior, samples, options.approximation, most, progress)?;
    Ok((gp, formula))
}
