//! What a user should know about a log before trusting its model, in plain words.

use super::record::Record;
use super::regression::{EVIDENT, Regression, Term};
use super::simulate::Mean;
use super::{InputTiming, Model, Role};

/// An input with fewer moves, each a tenth of its range, shows too little of the plant.
const FEWEST_MOVES: usize = 5;
/// A signal is tied to others if they leave less than this share of its variance.
const TIED: f64 = 0.01;
/// The same for its own last two values, which determine a ramp or a single sine.
const FORESEEABLE: f64 = 1e-8;
/// Steps ahead at which the model must beat doing nothing, and by what ratio.
const STEPS: usize = 12;
const BETTER: f64 = 0.9;
/// Rows on which the model is probed.
const PROBES: usize = 600;

pub(super) fn of_signal(model: &Model, record: &Record, signal: usize) -> Vec<String> {
    let name = &model.structure.signals[signal].name;
    let role = model.structure.signals[signal].role;
    let mut warnings = Vec::new();
    match role {
        Role::Output => warnings.extend(useless(model, record, signal).map(|(rival, steps)| {
            format!(
                "Up to {steps} steps ahead, the model predicts \"{name}\" no better than {rival}. \
                 Check the inputs, the sample time and the lags."
            )
        })),
        Role::Input | Role::Disturbance => {
            let poor = if role == Role::Input {
                poor_excitation(model, record, signal)
            } else {
                None
            };
            let timing = if role == Role::Input {
                other_timing(model, record, signal)
            } else {
                None
            };
            if poor.is_none() && timing.is_none() && has_no_effect(model, record, signal) {
                let role = role.name();
                warnings.push(format!(
                    "The {role} \"{name}\" has no effect on any output that this log can show. \
                     Leave it out, move it further, or check its delay."
                ));
            }
            warnings.extend(poor.map(|cause| {
                format!(
                    "Poor excitation: the input \"{name}\" {cause}. Log a run in which it moves \
                     often and on its own; excitation() makes one."
                )
            }));
            warnings.extend(timing.map(|(seen, other)| {
                format!(
                    "The outputs seem to answer \"{name}\" {seen}. If the logger works that way, \
                     set inputTiming to \"{other}\"."
                )
            }));
        }
    }
    warnings
}

fn poor_excitation(model: &Model, record: &Record, signal: usize) -> Option<String> {
    let column = &record.columns[signal];
    let spread = &record.spreads[signal];
    let least = 0.1 * (spread.max - spread.min) / spread.std;
    let mut level = *column.first()?;
    let mut moves = 0;
    for row in record.rows_after(1) {
        if (column[row - 1] - level).abs() > least {
            (level, moves) = (column[row - 1], moves + 1);
        }
    }
    if moves < FEWEST_MOVES && record.is_whole {
        return Some(format!("makes fewer than {FEWEST_MOVES} real moves"));
    }
    let others: Vec<usize> = (0..record.columns.len())
        .filter(|&other| other != signal)
        .collect();
    let mut terms = vec![
        Term::plain(signal, 1),
        Term::plain(signal, 2),
        Term::plain(signal, 3),
    ];
    terms.extend(others.iter().map(|&other| Term::plain(other, 1)));
    let regression = Regression::new(record, &[], &terms)?;
    if regression.unexplained(&[1, 2], 0) < FORESEEABLE {
        return Some("is one ramp or one sine".into());
    }
    let tied = (0..others.len()).find(|&index| regression.unexplained(&[3 + index], 0) < TIED)?;
    Some(format!(
        "only moves together with \"{}\"",
        model.structure.signals[others[tied]].name
    ))
}

/// The outputs' past, and the other signals' first values among the model's regressors.
fn terms_beside(model: &Model, record: &Record, signal: usize) -> Vec<Term> {
    let mut terms = Term::of_outputs(record);
    for other in (record.outputs()..record.columns.len()).filter(|&other| other != signal) {
        let delay = model.structure.signals[other].lags.delay;
        terms.extend([delay + 1, delay + 2].map(|lag| Term::plain(other, lag)));
    }
    terms
}

/// Both by least squares, which cannot be fooled by an overfitted model, and by the model, which
/// sees more shapes.
fn has_no_effect(model: &Model, record: &Record, signal: usize) -> bool {
    let lags = model.structure.signals[signal].lags;
    let terms = Term::with_squares(signal, lags.delay + 1..lags.delay + 1 + lags.count);
    let Some(regression) = Regression::new(record, &terms_beside(model, record, signal), &terms)
    else {
        return false;
    };
    let all = Vec::from_iter(0..terms.len());
    let by_chance = 12.0 + 2.0 * terms.len() as f64;
    let is_idle = |output: usize| {
        regression.evidence(&all, output) < by_chance
            && !moves_prediction(model, record, signal, output)
    };
    lags.count > 0 && (0..record.outputs()).all(is_idle)
}

/// Whether holding the signal at its mean changes a one-step prediction by a good part of the
/// noise.
fn moves_prediction(model: &Model, record: &Record, signal: usize, output: usize) -> bool {
    let structure = &model.structure;
    let predictor = model.outputs[output].predictor();
    let rows = record.rows_after(structure.depth());
    let mut batch = predictor.posterior.batch(1);
    let mut squares = Mean::default();
    for &row in rows.iter().step_by(rows.len() / 50 + 1) {
        let mut predict = |held: Option<usize>| {
            let x = structure.regressors.iter().map(|read| {
                let value = if held == Some(read.signal) {
                    0.0
                } else {
                    record.columns[read.signal][row - 1 - read.lag]
                };
                record.unscaled(read.signal, value)
            });
            predictor.mean(&x.collect::<Vec<f64>>(), &mut batch, 0)
        };
        squares.add((predict(None) - predict(Some(signal))).powi(2));
    }
    squares.value() > 0.5 * model.outputs[output].gp.prior().noise_variance()
}

/// When the outputs seem to answer the input, and the `inputTiming` for that.
fn other_timing(
    model: &Model,
    record: &Record,
    signal: usize,
) -> Option<(&'static str, &'static str)> {
    // The input on the predicted row, on the row before, which is the model's newest, and two more.
    let terms = [0, 1, 2, 3].map(|lag| Term::plain(signal, lag));
    let regression = Regression::new(record, &terms_beside(model, record, signal), &terms)?;
    let gain = |term: usize, beside: &[usize], output: usize| {
        regression.evidence(&[beside, &[term]].concat(), output)
            - regression.evidence(beside, output)
    };
    let mut outputs = 0..record.outputs();
    if model.structure.input_timing == InputTiming::Same {
        let is_late = outputs
            .clone()
            .all(|output| gain(1, &[2, 3], output) < 0.5 * EVIDENT);
        return (is_late && outputs.any(|output| gain(2, &[1, 3], output) > EVIDENT))
            .then_some(("only on the next row", "next"));
    }
    let is_early = |output: usize| {
        // A controller also ties an input to its own row's output, but against the plant's gain.
        let is_feedback = gain(1, &[], output) > EVIDENT
            && regression.rises_with(1, &[], output) != regression.rises_with(0, &[1, 2], output);
        gain(0, &[1, 2], output) > EVIDENT.max(0.5 * gain(1, &[0, 2], output)) && !is_feedback
    };
    outputs.any(is_early).then_some(("on the same row", "same"))
}

/// The way of doing nothing that the model fails to beat, and over how many steps.
fn useless(model: &Model, record: &Record, output: usize) -> Option<(&'static str, usize)> {
    let depth = model.structure.depth();
    let windows = record.windows(&(0..record.len()), depth, STEPS);
    let [mut ours, mut held, mut average] = [Mean::default(); 3];
    for window in windows.iter().step_by(windows.len() * STEPS / PROBES + 1) {
        let read = |signal: usize| {
            (window.start - depth..window.end)
                .map(|row| record.unscaled(signal, record.columns[signal][row]))
                .collect()
        };
        let mut columns: Vec<Vec<f64>> = (0..record.columns.len()).map(read).collect();
        columns[..record.outputs()]
            .iter_mut()
            .for_each(|column| column[depth..].fill(f64::NAN));
        model.fill_in(&mut columns, depth..depth + window.len());
        for (row, predicted) in window.clone().zip(&columns[output][depth..]) {
            let target = record.targets[output][row];
            ours.add(
                ((record.unscaled(output, target) - predicted) / record.spreads[output].std)
                    .powi(2),
            );
            held.add((target - record.columns[output][window.start - 1]).powi(2));
            average.add(target * target);
        }
    }
    let held_out = model.selection.as_ref().map_or(0.0, |selection| {
        selection.candidates[0].rmse[&model.structure.signals[output].name][1]
    });
    let error = ours
        .value()
        .sqrt()
        .max(held_out / record.spreads[output].std);
    let rivals = [
        (held.value(), "holding its last value"),
        (
            average.value(),
            "its average, and hardly better than holding its last value",
        ),
    ];
    let steps = windows.iter().map(|window| window.len()).max()?;
    rivals
        .into_iter()
        .find(|(squares, _)| error > BETTER * squares.sqrt())
        .map(|(_, rival)| (rival, steps))
}
