//! The last stage of a step: what is wrong, as far as this one sample shows. Each check is a
//! function that gives an alert or none.

use super::alerts::{Alert, AlertCode};
use super::monitor::LoopMonitor;
use super::observation::Observation;
use super::sensor::{SensorFault, SensorMonitor};
use super::settings::SETTINGS;
use crate::control::plausible::Bridged;
use crate::dynamics::Stepper;
use crate::problem::Quantity;

/// Every alert of a step. The `monitor` adds those that take many steps to show.
pub(crate) fn raise_alerts(
    seen: &Observation,
    monitor: &mut LoopMonitor,
    stepper: &mut Stepper,
) -> Vec<Alert> {
    let mut alerts = Vec::from_iter(horizon_too_short(seen));
    for signal in 0..seen.stated.problem.layout.first_variable {
        for check in [
            lost_reading,
            sensor_fault,
            past_limit,
            extrapolating,
            outside_limits,
            edge_of_log,
        ] {
            alerts.extend(check(seen, signal));
        }
    }
    alerts.extend(seen.judged.bridged.iter().map(|it| bridged(seen, it)));
    if alerts
        .iter()
        .all(|alert| alert.code != AlertCode::Extrapolating)
    {
        alerts
            .extend((0..seen.stated.problem.layout.outputs).filter_map(|it| novel_state(seen, it)));
    }
    for check in [formula_domain, solver_failed, solver_stalled] {
        alerts.extend(check(seen));
    }
    monitor.watch(seen, stepper, &mut alerts);
    alerts
}

fn horizon_too_short(seen: &Observation) -> Option<Alert> {
    let latency = seen.setup.design.latency;
    (seen.setup.options.horizon? <= latency.dead_time + 2 * latency.wrong_way).then(|| {
        let message = format!(
            "The horizon is too short: an input takes {} steps to move an output the right way. Leave it out, or try {}.",
            latency.dead_time + latency.wrong_way + 1,
            latency.plain_horizon()
        );
        Alert::new(AlertCode::HorizonTooShort, None, message)
    })
}

fn lost_reading(seen: &Observation, signal: usize) -> Option<Alert> {
    let reading = seen.judged.measurements.get(signal)?.value;
    let is_false = seen.judged.sensors[signal].fault == Some(SensorFault::Implausible);
    (reading.is_nan() && !is_false).then(|| {
        let name = seen.name(signal);
        let message =
            format!("The reading of \"{name}\" was lost, so its prediction stands in for it.");
        seen.alert(AlertCode::LostReading, signal, message)
    })
}

fn sensor_fault(seen: &Observation, signal: usize) -> Option<Alert> {
    let fault = seen.judged.sensors.get(signal)?.fault?;
    let name = seen.name(signal);
    let (code, message) = match fault {
        SensorFault::Implausible => (
            AlertCode::ImplausibleReading,
            format!(
                "The reading of \"{name}\" is {} where {} was expected, so its prediction stands in for it. Check the sensor, or state its range in validRanges.",
                seen.brief(signal, *seen.judged.sensors[signal].discounted.first()?),
                seen.brief(signal, latest(seen, signal))
            ),
        ),
        SensorFault::Frozen if may_be_chance(seen, signal) => return None,
        SensorFault::Frozen => (
            AlertCode::FrozenSensor,
            format!(
                "The reading of \"{name}\" has not changed at all while the inputs moved. Until it does, the loop runs on the model alone. Check the sensor."
            ),
        ),
        SensorFault::Unresponsive => (
            AlertCode::NoResponse,
            format!(
                "\"{name}\" does not answer the inputs, so they are pushed no further. Check the actuator and the sensor."
            ),
        ),
    };
    Some(seen.alert(code, signal, message))
}

/// A coarse sensor also keeps one reading while a load is rejected well. If so, it will soon move,
/// as the loop has gone back to the inputs from before.
fn may_be_chance(seen: &Observation, output: usize) -> bool {
    let (Some(filter), Some(flatline)) = (
        seen.setup.judge(),
        seen.judged.sensors[output].unchanged.get(),
    ) else {
        return false;
    };
    let (step, noise) = (
        filter.noise.resolutions[output],
        filter.noise.sensor_stds[output],
    );
    let is_held = match seen.stated.problem.is_tracked[output] {
        true => (flatline.reading - seen.stated.setpoint(output)).abs() <= seen.band(output),
        false => (flatline.reading - seen.estimate(output)).abs() <= SETTINGS.chance_steps * step,
    };
    step > noise && flatline.samples < SETTINGS.least_coarse_flatline && is_held
}

fn bridged(
    seen: &Observation,
    &Bridged {
        signal,
        step,
        value,
    }: &Bridged,
) -> Alert {
    let name = seen.name(signal);
    let what = match step {
        0 => format!("The value of \"{name}\""),
        _ => format!("Entry {step} of the forecast of \"{name}\""),
    };
    let (code, fault) = match value.is_nan() {
        true => (AlertCode::LostReading, "was lost".into()),
        false => (
            AlertCode::ImplausibleReading,
            format!(
                "is {}, which is not within its validRanges or near its log",
                seen.brief(signal, value)
            ),
        ),
    };
    seen.alert(
        code,
        signal,
        format!("{what} {fault}, so the nearest good value stands in for it."),
    )
}

fn past_limit(seen: &Observation, signal: usize) -> Option<Alert> {
    let (problem, situation) = (&seen.stated.problem, &seen.stated.situation);
    if signal >= problem.layout.outputs {
        return None;
    }
    let value = seen.estimate(signal);
    let limit = problem.within_limits(signal, value, situation);
    ((value - limit).abs() > seen.band(signal)).then(|| {
        let [value, limit] = [value, limit].map(|it| seen.brief(signal, it));
        let message = format!(
            "\"{}\" is {value}, past its limit of {limit}.",
            seen.name(signal)
        );
        seen.alert(AlertCode::PastLimit, signal, message)
    })
}

/// The model's own standard deviation of an output at this state, over the usual one.
fn doubt(seen: &Observation, output: usize) -> f64 {
    let planned = seen.stated.workspace.nominal.values[seen.stated.problem.layout.std(0, output)];
    let std = match seen.setup.policy.sensor_checks || seen.setup.policy.propagation {
        true => seen.belief.model_variances[output].sqrt(),
        false => planned,
    };
    std / seen.setup.usual_stds[output].max(SETTINGS.progress_share * seen.scale(output))
}

/// Signals that are each within their range can still stand together as they never did in the log.
fn novel_state(seen: &Observation, output: usize) -> Option<Alert> {
    (doubt(seen, output) > SETTINGS.novel_ratio).then(|| {
        let message = format!(
            "The log never had this state, so the model is extrapolating \"{}\". Add a log of it to the fit.",
            seen.name(output)
        );
        seen.alert(AlertCode::Extrapolating, output, message)
    })
}

/// Whether the model is sure of itself here, and the readings have borne it out.
fn is_borne_out(seen: &Observation) -> bool {
    let is_right = |(output, sensor): (usize, &SensorMonitor)| {
        doubt(seen, output) <= 1.0
            && sensor.discounted.is_empty()
            && sensor.lasting_power > 0.0
            && sensor.lasting_power.sqrt() < seen.band(output)
    };
    seen.judged.sensors.iter().enumerate().all(is_right)
}

fn extrapolating(seen: &Observation, signal: usize) -> Option<Alert> {
    let shape = seen.dynamics.shape();
    let spread = &shape.spreads[shape.channel_of_signal(signal)];
    let is_input = (shape.outputs..shape.outputs + shape.inputs).contains(&signal);
    let value = latest(seen, signal);
    let is_wild = !is_input && !seen.setup.plausible[signal].contains(value);
    let is_outside = (seen.has_acted || !is_input) && !spread.covers(value);
    (is_outside && (is_wild || !is_borne_out(seen))).then(|| {
        let [value, min, max] = [value, spread.min, spread.max].map(|it| seen.brief(signal, it));
        let message = format!(
            "\"{}\" is {value}, far outside the training data ({min} to {max}). The model is extrapolating.",
            seen.name(signal)
        );
        seen.alert(AlertCode::Extrapolating, signal, message)
    })
}

/// A nonlinear model's best plan may lie where the model only guesses.
fn edge_of_log(seen: &Observation, output: usize) -> Option<Alert> {
    let (problem, plan) = (&seen.stated.problem, &seen.stated.workspace.nominal.values);
    if !problem.has_formula_cost || output >= problem.layout.outputs || seen.setup.is_affine {
        return None;
    }
    let (name, spread) = (seen.name(output), &seen.dynamics.shape().spreads[output]);
    let steps = 0..seen.stated.situation.counted(problem.layout.horizon);
    let mut means = steps.map(|step| plan[problem.layout.mean(step, output)]);
    let near = -SETTINGS.at_limit_share * seen.scale(output);
    let mut fences = seen
        .stated
        .eased
        .fences
        .iter()
        .filter(|it| it.output == output && !it.is_stop);
    let message = match fences.find(|fence| means.clone().any(|mean| fence.excess(mean) > near)) {
        Some(fence) => format!(
            "The plan is held back where the log of \"{name}\" ends, at {}. A log that goes further may give a better one. To trust the model there, state a limit.",
            seen.brief(output, fence.level)
        ),
        None => {
            let far = means.rfind(|&mean| !spread.covers(mean))?;
            let [far, min, max] = [far, spread.min, spread.max].map(|it| seen.brief(output, it));
            format!(
                "The plan takes \"{name}\" to {far}, far outside the training data ({min} to {max}), where the model may be wrong. Add a log of that, or state a limit."
            )
        }
    };
    Some(seen.alert(AlertCode::EdgeOfLog, output, message))
}

fn outside_limits(seen: &Observation, signal: usize) -> Option<Alert> {
    let problem = &seen.stated.problem;
    let input = problem
        .inputs
        .get(signal.checked_sub(problem.layout.outputs)?)?;
    let value = latest(seen, signal);
    ((value.clamp(input.min, input.max) - value).abs() > input.max_move).then(|| {
        let message = format!(
            "\"{}\" was {}, more than maxMove outside its limits. The limits win, so it jumps to the nearest.",
            seen.name(signal),
            seen.brief(signal, value)
        );
        seen.alert(AlertCode::InputOutsideLimits, signal, message)
    })
}

/// An output's value as it was believed, the input that acted last, or a disturbance as it is now.
fn latest(seen: &Observation, signal: usize) -> f64 {
    match seen.stated.problem.layout.quantity(signal) {
        Quantity::Given => seen.stated.situation.ahead[signal][0],
        _ => seen.stated.situation.past[signal][0],
    }
}

fn formula_domain(seen: &Observation) -> Option<Alert> {
    let arguments = seen.stated.workspace.nominal.arguments_at(0);
    let (signal, message) = seen.dynamics.domain_fault(arguments)?;
    Some(seen.alert(AlertCode::FormulaDomain, signal, message))
}

fn solver_failed(seen: &Observation) -> Option<Alert> {
    let cause = seen.report.failure?;
    let message = format!("The previous plan stands, because {cause}.");
    Some(Alert::new(AlertCode::SolverFailure, None, message))
}

fn solver_stalled(seen: &Observation) -> Option<Alert> {
    Some(Alert::new(
        AlertCode::SolverFailure,
        None,
        seen.report.doubt?.into(),
    ))
}
