//! The maximum-likelihood GP on given lags.

use super::calibrate::calibrate;
use super::formula::MeanFormula;
use super::runs::Pairs;
use super::structure::Signal;
use super::{FitOptions, Model, Output, Role, Run, Structure};
use crate::error::{Result, refuse};
use crate::gp::{ApproximationKind, Frame, Gp, Kernel, Prior, Samples, Search, Trend, train};
use crate::limits::{MAX_DENSE_ENTRIES, MAX_DENSE_ROWS};
use crate::progress::Progress;

pub(super) fn dense_rows(structure: &Structure) -> usize {
    (MAX_DENSE_ENTRIES / structure.range(Role::Output).len())
        .isqrt()
        .min(MAX_DENSE_ROWS)
}

/// An open kernel is the squared exponential. An open mean is linear, or constant if the linear one
/// diverges.
pub(super) fn fit(
    runs: &[Run],
    structure: &Structure,
    pairs: &Pairs,
    options: &FitOptions,
    progress: &mut Progress,
) -> Result<Model> {
    let fit_with = |open_trend: Trend, progress: &mut Progress| -> Result<Model> {
        let mut outputs = Vec::new();
        for index in structure.range(Role::Output) {
            outputs.push(fit_output(
                index,
                structure,
                pairs,
                options,
                open_trend,
                &mut progress.share(index, pairs.targets.len()),
            )?);
        }
        Ok(Model::new(structure.clone(), outputs, pairs))
    };
    let mut model = fit_with(Trend::Linear, &mut progress.part(0.0, 0.92))?;
    if options.leaves_mean_open() && model.diverges(runs, &mut progress.part(0.92, 0.94))? {
        model = fit_with(Trend::Constant, &mut progress.part(0.94, 0.97))?;
    }
    for (Signal { name, .. }, Output { gp, .. }) in
        structure.signals.iter().zip(model.outputs.iter())
    {
        if gp.approximation.kind == ApproximationKind::Inducing {
            let rank = gp.approximation.rank;
            let error = gp.approximation.error;
            model.warnings.push(format!(
                "The model of \"{name}\" is an approximation on {rank} inducing points, with an \
                 estimated error of up to {error:.1e}."
            ));
        }
    }
    calibrate(
        &mut model,
        runs,
        &vec![1.0; pairs.targets.len()],
        &mut progress.part(0.97, 1.0),
    )?;
    Ok(model)
}

fn fit_output(
    index: usize,
    structure: &Structure,
    pairs: &Pairs,
    options: &FitOptions,
    open_trend: Trend,
    progress: &mut Progress,
) -> Result<Output> {
    let Signal { name, spread, .. } = &structure.signals[index];
    let kernel = options.kernel.fixed().unwrap_or(Kernel::SquaredExponential);
    let trend = options.mean.trend_of(name).unwrap_or(open_trend);
    let formula = MeanFormula::of_output(index, structure, options)?;
    let targets = pairs.unexplained(index, name, formula.as_ref())?;
    let samples = Samples {
        x: &pairs.x,
        y: &targets,
    };
    let frame = Frame::new(&pairs.x, *spread);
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
            let search = Search {
                seed: options.seed,
                ..Search::default()
            };
            train(
                kernel,
                trend,
                frame,
                samples,
                &search,
                &mut progress.part(0.0, 0.7),
            )?
        }
    };
    let gp = Gp::fit(
        &prior,
        samples,
        options.approximation,
        dense_rows(structure),
        &mut progress.part(0.7, 1.0),
    )?;
    Ok(Output {
        gp,
        formula,
        carry: 1.0,
    })
}
