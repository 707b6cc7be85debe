//! The verdict: whether the log pins down what each input does, and what to log if it does not.

use super::effects::Effect;
use super::excitation::{dependence, poor_excitation};
use crate::base::error::{Result, refuse};
use crate::identify::{Feedback, Knowledge, Record};
use crate::model::settings::SETTINGS;
use crate::model::{Grade, Model, Reason, ReasonCode, Uncertain, Verdict};

type Finding = (Grade, Reason);

pub(super) fn judge(
    model: &Model,
    effects: &[Effect],
    record: &Record,
    knowledge: &Knowledge,
) -> Verdict {
    let (outputs, signals) = (model.shape.outputs, &model.structure.signals);
    let mut findings = Vec::new();
    for (input, own) in effects.chunks(outputs).take(model.shape.inputs).enumerate() {
        let feedback = &Feedback::of_input(record, input);
        let name = &signals[outputs + input].name;
        if feedback.is_unexcited {
            findings.push(unexcited(name));
        } else {
            findings.extend(uncertain(name, own, feedback));
            let tied = dependence(model, record, outputs + input)
                .map(|cause| poor_excitation(name, &cause));
            findings.extend(
                tied.map(|message| {
                    finding(Grade::Doubtful, ReasonCode::NoExcitation, name, message)
                }),
            );
            findings.extend(own.iter().filter_map(changes_sign));
        }
    }
    let of_inputs = &effects[..outputs * model.shape.inputs];
    for effect in of_inputs {
        let is_named = |(_, reason): &Finding| reason.signal == effect.response.input;
        if !findings.iter().any(is_named) {
            let rivals = Vec::from_iter(
                of_inputs
                    .iter()
                    .filter(|other| other.output == effect.output),
            );
            findings.extend(match knowledge.signs[effect.output][effect.drive] {
                0.0 => lacks_sign(effect, &rivals),
                sign => defies_sign(effect, &rivals, sign),
            });
        }
    }
    Verdict::from_findings(findings)
}

fn finding(grade: Grade, code: ReasonCode, signal: &str, message: String) -> Finding {
    let signal = signal.into();
    (
        grade,
        Reason {
            code,
            signal,
            message,
        },
    )
}

fn unexcited(name: &str) -> Finding {
    let message = format!(
        "No excitation: the input \"{name}\" only follows the outputs, as under feedback at one \
         setpoint. Such a log shows the controller, and not the plant. Log a run in which the \
         setpoint moves, or in which a test signal is added to \"{name}\"."
    );
    finding(Grade::Unfit, ReasonCode::NoExcitation, name, message)
}

/// An input need not move every output, so its surest effect counts.
fn uncertain(name: &str, effects: &[Effect], feedback: &Feedback) -> Option<Finding> {
    let least = |of: fn(&Effect) -> f64| effects.iter().map(of).fold(f64::MAX, f64::min);
    let error = least(|effect| effect.relative_error);
    let [doubtful, unfit] = SETTINGS.uncertain_effect;
    let advice = match feedback.is_present {
        true => {
            format!("move the setpoint further and more often, or add a test signal to \"{name}\"")
        }
        false => format!("move \"{name}\" further and more often; excitation() makes such a run"),
    };
    let (grade, what) = if error > unfit {
        (
            Grade::Unfit,
            format!("The log does not show what the input \"{name}\" does"),
        )
    } else if error > doubtful {
        let percent = 100.0 * error;
        (
            Grade::Doubtful,
            format!("The effect of the input \"{name}\" is uncertain by {percent:.0}%"),
        )
    } else if least(|effect| effect.error_at_rest) > unfit {
        let message = format!(
            "The log shows what the input \"{name}\" does as it moves, but not at rest. Log a run \
             that holds it at several levels until the outputs have settled."
        );
        return Some(finding(
            Grade::Doubtful,
            ReasonCode::UncertainEffect,
            name,
            message,
        ));
    } else {
        return None;
    };
    let message = format!("{what}. Log for longer, and {advice}.");
    Some(finding(grade, ReasonCode::UncertainEffect, name, message))
}

/// A side effect that may be of some size, and may be of either sign. The `rivals` are all inputs'
/// effects on its output.
fn lacks_sign(effect: &Effect, rivals: &[&Effect]) -> Option<Finding> {
    let strongest = rivals
        .iter()
        .map(|other| other.late[0].value.abs())
        .fold(0.0, f64::max);
    let (size, doubt) = (
        effect.late[0].value.abs(),
        SETTINGS.sure_sign * effect.late[0].std,
    );
    (size < strongest && size < doubt && doubt > SETTINGS.side_effect * strongest).then(|| {
        let (input, output) = (&effect.response.input, &effect.response.output);
        let message = format!(
            "The log does not show whether \"{input}\" raises or lowers \"{output}\" in the end. State \
             that in signs, or log a run that moves \"{input}\" alone and waits for \"{output}\" to settle."
        );
        finding(Grade::Doubtful, ReasonCode::UncertainEffect, input, message)
    })
}

/// An output's main effect, which has its stated sign only because the fit was made to keep that.
fn defies_sign(effect: &Effect, rivals: &[&Effect], sign: f64) -> Option<Finding> {
    let is_main = rivals.iter().all(|other| other.early <= effect.early);
    let Uncertain { value, std } = effect.late[0];
    (is_main && sign * value < SETTINGS.clear_effect * std).then(|| {
        let (input, output) = (&effect.response.input, &effect.response.output);
        let message = format!(
            "The log does not bear out the stated sign of what \"{input}\" does to \"{output}\". Check \
             signs, or log a run that holds \"{input}\" until \"{output}\" has settled."
        );
        finding(Grade::Doubtful, ReasonCode::UncertainEffect, input, message)
    })
}

/// A plant may have such a peak. But more often, a model has bent where its log says little.
fn changes_sign(effect: &Effect) -> Option<Finding> {
    let has = |sign: f64| effect.late.iter().any(|late| sign * late.value > 0.0);
    let is_clear = |late: &Uncertain| late.value.abs() > SETTINGS.clear_effect * late.std;
    (has(1.0) && has(-1.0) && effect.late.iter().any(is_clear)).then(|| {
        let (input, output) = (&effect.response.input, &effect.response.output);
        let message = format!(
            "In the model, \"{input}\" raises \"{output}\" in one part of its range and lowers it \
             in another. If the plant has no such peak, state the sign in signs, or log a run that \
             holds \"{input}\" at several levels until \"{output}\" has settled."
        );
        finding(Grade::Doubtful, ReasonCode::SignChange, input, message)
    })
}

/// The automatic fit keeps what is stated. A fit whose form is given cannot be made to.
pub(super) fn check_knowledge(
    model: &Model,
    effects: &[Effect],
    knowledge: &Knowledge,
) -> Result<()> {
    const ADVICE: &str =
        "Leave lags, kernel, mean and hyperparameters to the fit, which then keeps it.";
    for effect in effects {
        let sign = knowledge.signs[effect.output][effect.drive];
        if effect.late.iter().any(|late| sign * late.value < 0.0) {
            let (input, output) = (&effect.response.input, &effect.response.output);
            refuse!(
                InvalidData,
                "In this GP, the effect of \"{input}\" on \"{output}\" is against its stated sign. {ADVICE}"
            );
        }
    }
    if knowledge
        .stability
        .is_some_and(|stated| stated != model.stability)
    {
        refuse!(
            InvalidData,
            "This GP does not have the stated stability. {ADVICE}"
        );
    }
    Ok(())
}
