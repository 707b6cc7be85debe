//! From logs and options to a model.

use super::formula::MeanFormula;
use super::record::Record;
use super::runs::{Pairs, read_runs};
use super::structure::Signal;
use super::{
    Columns, FitOptions, LagChoice, Lags, MeanChoice, Model, Output, Role, Structure, auto, plain,
    warnings,
};
use crate::error::{Result, check_names, refuse};
use crate::gp::Approximation;
use crate::progress::Progress;

/// The most rows on which models are compared and the log is examined.
const EXAMINED_ROWS: usize = 3_000;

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
        Progress::run(on_progress, |progress| {
            Self::fit_in_steps(data, options, progress)
        })
    }

    pub(crate) fn fit_in_steps(
        data: &[Columns],
        options: &FitOptions,
        progress: &mut Progress,
    ) -> Result<Self> {
        let (runs, mut signals) = read_runs(data, options)?;
        check_named_options(options, &signals)?;
        set_lags(&mut signals, options)?;
        let structure = Structure::new(signals, options.input_timing)?;
        let pairs = Pairs::new(&runs, &structure)?;
        let rows = pairs.x.nrows();
        let limit = plain::dense_rows(&structure);
        if options.approximation == Approximation::None && rows > limit {
            refuse!(
                TooLarge,
                "A dense GP is limited to {limit} rows, and the data gives {rows}. Use \
                 approximation \"auto\", or fewer rows."
            );
        }
        let record = Record::new(&runs, &structure.signals, EXAMINED_ROWS);
        let is_open = options.lags == LagChoice::Auto
            || options.kernel.fixed().is_none()
            || options.leaves_mean_open();
        let can_compare = record.rows_after(structure.depth()).len() >= Pairs::FEWEST;
        let mut model = if is_open && can_compare && options.hyperparameters.is_empty() {
            for (index, output) in structure.with_role(Role::Output).iter().enumerate() {
                // A formula that fails on the log is refused before the search, not after it.
                pairs.unexplained(
                    index,
                    &output.name,
                    MeanFormula::of_output(index, &structure, options)?.as_ref(),
                )?;
            }
            drop(pairs);
            auto::fit(
                &runs,
                &record,
                &structure,
                options,
                &mut progress.part(0.0, 0.98),
            )?
        } else {
            plain::fit(
                &runs,
                &structure,
                &pairs,
                options,
                &mut progress.part(0.0, 0.98),
            )?
        };
        for signal in 0..structure.signals.len() {
            progress
                .part(0.98, 1.0)
                .share(signal, structure.signals.len())
                .report(0.0)?;
            model
                .warnings
                .extend(warnings::of_signal(&model, &record, signal));
        }
        Ok(model)
    }

    pub(super) fn new(structure: Structure, outputs: Vec<Output>, pairs: &Pairs) -> Self {
        let rows = pairs.x.nrows();
        let dropped = pairs.dropped;
        let mut warnings = Vec::new();
        if dropped > 0 {
            let total = dropped + rows;
            warnings.push(format!(
                "{dropped} of {total} training windows were dropped because they have missing \
                 values."
            ));
        }
        for (Signal { name, .. }, Output { gp, .. }) in structure.signals.iter().zip(&outputs) {
            if gp.jitter > 0.0 {
                warnings.push(format!(
                    "The data for \"{name}\" have almost no noise, so a jitter of {:.1e} was \
                     added to the noise variance.",
                    gp.jitter
                ));
            }
        }
        Self {
            shape: super::narx::shape_of(&structure),
            structure,
            outputs: outputs.into(),
            rows,
            warnings,
            selection: None,
        }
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
    check_names(
        &mut options.hyperparameters.keys(),
        outputs,
        "hyperparameters",
        "output",
    )
}

/// Gives each signal the lags of the options, or where they are open, the fewest that will do.
fn set_lags(signals: &mut [Signal], options: &FitOptions) -> Result<()> {
    let names: Vec<&str> = signals.iter().map(|signal| signal.name.as_str()).collect();
    let needed = MeanFormula::needed_lags(options, &names)?;
    for (signal, needed) in signals.iter_mut().zip(needed) {
        signal.lags = match &options.lags {
            LagChoice::Auto => needed.spanning(signal.lags),
            LagChoice::Every(count) => Lags::latest(*count),
            LagChoice::BySignal(lags) => lags.get(&signal.name).copied().unwrap_or(signal.lags),
        };
    }
    let fewest = signals
        .iter()
        .map(|signal| signal.lags.count)
        .fold(0, usize::saturating_add);
    for (name, given) in options
        .hyperparameters
        .iter()
        .filter(|_| options.lags == LagChoice::Auto)
    {
        let count = given.length_scales.len();
        if count > fewest {
            refuse!(
                InvalidOption,
                "hyperparameters.{name} has {count} lengthScales, which does not say how many \
                 belong to each signal. Give lags too."
            );
        }
    }
    Ok(())
}
