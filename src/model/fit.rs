//! From logs and options to a model.

use super::calibrate::carry_factors;
use super::formula::MeanFormula;
use super::runs::{Pairs, read_runs};
use super::structure::Signal;
use super::{Columns, FitOptions, LagChoice, Lags, MeanChoice, Model, Output, Role, Structure};
use crate::error::{Result, check_names, refuse};
use crate::gp::{Approximation, ApproximationKind, Frame, Gp, Kernel, Prior, Samples, Search, Trend, train};
use crate::limits::{MAX_DENSE_ENTRIES, MAX_DENSE_ROWS, MAX_MAGNITUDE};
use crate::progress::Progress;

impl Model {
    /// Several logs are separate runs of one plant.
    pub fn fit(data: &[Columns], options: &FitOptions) -> Result<Self> {
        Self::fit_with_progress(data, options, &mut |_| true)
    }

    /// `on_progress` hears fractions that rise to 1, and cancels the fit by returning `false`.
    pub fn fit_with_progress(
        data: &[Columns],
        options: &FitOptions,
        on_progress: &mut dyn FnMut(f64) -> bool,
    ) -> Result<Self> {
        Progress::run(on_progress, |progress| Self::fit_in_steps(data, options, progress))
    }

    pub(crate) fn fit_in_steps(data: &[Columns], options: &FitOptions, progress: &mut Progress) -> Result<Self> {
        let (runs, mut signals) = read_runs(data, options)?;
        check_named_options(options, &signals)?;
        set_lags(&mut signals, &options.lags);
        let structure = Structure::new(signals, options.input_timing)?;
        let pairs = Pairs::new(&runs, &structure)?;
        let rows = pairs.x.nrows();
        if options.approximation == Approximation::None && rows > dense_rows(&structure) {
            let limit = dense_rows(&structure);
            refuse!(
                TooLarge,
                "A dense GP is limited to {limit} rows, and the data gives {rows}. Use approximation \"auto\", or fewer rows."
            );
        }
        let mut outputs = Vec::new();
        for index in structure.range(Role::Output) {
            outputs.push(fit_output(
                index,
                &structure,
                &pairs,
                options,
                &mut progress.part(0.0, 0.97).share(index, pairs.targets.len()),
            )?);
        }
        let warnings = fit_warnings(&structure, &pairs, &outputs);
        let mut model = Self { structure, outputs: outputs.into(), rows, warnings };
        let optimism = vec![1.0; model.outputs.len()];
        let factors = carry_factors(&model, &runs, &optimism, &mut progress.part(0.97, 1.0))?;
        for (output, carry) in std::sync::Arc::make_mut(&mut model.outputs).iter_mut().zip(factors) {
            output.carry = carry;
        }
        Ok(model)
    }
}

fn check_named_options(options: &FitOptions, signals: &[Signal]) -> Result<()> {
    let names: Vec<&str> = signals.iter().map(|signal| signal.name.as_str()).collect();
    let outputs = &names[..options.outputs.len()];
    if let LagChoice::BySignal(lags) = &options.lags {
        check_names(&mut lags.keys(), names.as_slice(), "lags", "signal")?;
    }
    if let MeanChoice::Formulas(formulas) = &options.mean {
        check_names(&mut formulas.keys(), outputs, "mean", "output")?;
    }
    check_names(&mut options.hyperparameters.keys(), outputs, "hyperparameters", "output")
}

fn set_lags(signals: &mut [Signal], choice: &LagChoice) {
    for signal in signals {
        match choice {
            LagChoice::Auto => {}
            LagChoice::Every(count) => signal.lags = Lags::latest(*count),
            LagChoice::BySignal(lags) => signal.lags = lags.get(&signal.name).copied().unwrap_or(signal.lags),
        }
    }
}

fn dense_rows(structure: &Structure) -> usize {
    (MAX_DENSE_ENTRIES / structure.range(Role::Output).len()).isqrt().min(MAX_DENSE_ROWS)
}

fn fit_output(
    index: usize,
    structure: &Structure,
    pairs: &Pairs,
    options: &FitOptions,
    progress: &mut Progress,
) -> Result<Output> {
    let Signal { name, spread, .. } = &structure.signals[index];
    let kernel = options.kernel.fixed().unwrap_or(Kernel::SquaredExponential);
    let (trend, formula) = match &options.mean {
        MeanChoice::Trend(trend) => (*trend, None),
        MeanChoice::Formulas(formulas) if formulas.contains_key(name) => {
            (Trend::Zero, Some(MeanFormula::new(name, &formulas[name], structure)?))
        }
        _ => (Trend::Linear, None),
    };
    let targets = unexplained(name, formula.as_ref(), pairs, index)?;
    let (samples, frame) = (Samples { x: &pairs.x, y: &targets }, Frame::new(&pairs.x, *spread));
    let prior = match options.hyperparameters.get(name) {
        Some(given) => {
            if let Some(fault) = given.fault(structure.regressors.len()) {
                refuse!(InvalidOption, "In hyperparameters.{name}, {fault}.");
            }
            Prior { kernel, trend, hyperparameters: given.clone(), frame }
        }
        None => {
            let search = Search { seed: options.seed, ..Search::default() };
            train(kernel, trend, frame, samples, &search, &mut progress.part(0.0, 0.7))?
        }
    };
    let gp = Gp::fit(&prior, samples, options.approximation, dense_rows(structure), &mut progress.part(0.7, 1.0))?;
    Ok(Output { gp, formula, carry: 1.0 })
}

/// What the formula leaves of an output's targets.
fn unexplained(name: &str, formula: Option<&MeanFormula>, pairs: &Pairs, index: usize) -> Result<Vec<f64>> {
    let mut targets = pairs.targets[index].clone();
    if let Some(formula) = formula {
        for (pair, target) in targets.iter_mut().enumerate() {
            let x: Vec<f64> = pairs.x.row(pair).iter().copied().collect();
            *target -= formula.evaluate(&x, None).value;
            if target.is_nan() || target.abs() > MAX_MAGNITUDE {
                refuse!(
                    InvalidFormula,
                    "In mean.{name}, \"{}\" has no finite value at the logged regressors {x:?}. Guard it, as in sqrt(max(x, 0)).",
                    formula.text
                );
            }
        }
    }
    Ok(targets)
}

fn fit_warnings(structure: &Structure, pairs: &Pairs, outputs: &[Output]) -> Vec<String> {
    let mut warnings = Vec::new();
    if pairs.dropped > 0 {
        let (dropped, total) = (pairs.dropped, pairs.dropped + pairs.x.nrows());
        warnings.push(format!("{dropped} of {total} training windows were dropped because they have missing values."));
    }
    for (Signal { name, .. }, Output { gp, .. }) in structure.signals.iter().zip(outputs) {
        if gp.jitter > 0.0 {
            warnings.push(format!(
                "The data for \"{name}\" have almost no noise, so a jitter of {:.1e} was added to the noise variance.",
                gp.jitter
            ));
        }
        if gp.approximation.kind == ApproximationKind::Inducing {
            let (rank, error) = (gp.approximation.rank, gp.approximation.error);
            warnings.push(format!("The model of \"{name}\" is an approximation on {rank} inducing points, with an estimated error of up to {error:.1e}."));
        }
    }
    warnings
}
