//! One sample: step the controller, and choose what to send.

use super::clock::{Due, check_time};
use super::control_loop::{Loop, Progress};
use super::options::LoopMode;
use super::request::{Gathered, Sources};
use super::sample::{LoopAlert, LoopAlertCode, LoopSample};
use crate::base::error::{Result, shown};
use crate::base::json::Named;
use crate::control::{Alert, AlertCode, Controller, StepRequest, StepResult};
use crate::signals::Role;

/// A reading with one of these was not believed. The controller's other alerts judge its plan, and
/// mean nothing while that is not what acts.
const SENSOR_ALERTS: [AlertCode; 3] = [
    AlertCode::LostReading,
    AlertCode::ImplausibleReading,
    AlertCode::FrozenSensor,
];

impl Loop {
    /// How long from now until [`Self::tick`] has something to do. Ask again after telling the
    /// loop anything: its first step comes as soon as all that it needs has arrived.
    pub fn wait_ms(&self, now_ms: f64) -> Result<f64> {
        check_time(now_ms)?;
        Ok(match self.can_start(now_ms) {
            true => 0.0,
            false => self.clock.wait_ms(now_ms, self.options.period_ms()),
        })
    }

    /// Takes a sample, if one is due. It may be called as often as is convenient.
    pub fn tick(&mut self, now_ms: f64) -> Result<Option<LoopSample>> {
        check_time(now_ms)?;
        let due = match self.can_start(now_ms) {
            true => Some(self.clock.restart(now_ms)),
            false => self.clock.advance(now_ms, self.options.period_ms()),
        };
        Ok(due.map(|due| {
            let mut sample = LoopSample {
                time_ms: due.time_ms,
                mode: self.mode,
                inputs: Named::new(),
                obstacle: None,
                alerts: Vec::new(),
                result: None,
            };
            sample.obstacle = self.plan(&due, now_ms, &mut sample);
            self.pass_alerts_on(now_ms, &mut sample);
            match self.mode {
                LoopMode::Auto | LoopMode::Manual => self.drive(&mut sample),
                LoopMode::Off => self.repeat_safe_values(&mut sample),
            }
            sample
        }))
    }

    fn gather(&self, now_ms: f64, time_ms: f64, starts_anew: bool) -> Option<Gathered> {
        let sources = Sources {
            loaded: self.loaded.as_ref()?,
            options: &self.options,
            readings: &self.readings,
            schedules: &self.schedules,
            utc_offset_ms: self.utc_offset_ms,
            now_ms,
            time_ms,
            starts_anew,
        };
        Some(sources.gather())
    }

    fn can_start(&self, now_ms: f64) -> bool {
        let is_whole = |it: Gathered| it.lost.is_empty() && it.awaited.is_empty();
        self.progress == Progress::Waiting
            && self.knows_inputs()
            && self.gather(now_ms, now_ms, true).is_some_and(is_whole)
    }

    /// When something else drives the plant, its inputs are known only if they are reported.
    fn knows_inputs(&self) -> bool {
        self.mode != LoopMode::Off || self.actuators.values().all(|it| it.acting.is_some())
    }

    /// The controller steps in every mode, and is told what really acted. That makes the return to
    /// auto bumpless. Returns why there is no plan to trust.
    fn plan(&mut self, due: &Due, now_ms: f64, sample: &mut LoopSample) -> Option<String> {
        let progress = std::mem::replace(&mut self.progress, Progress::Waiting);
        let missed = due.missed.filter(|_| progress == Progress::Tracking);
        let knows_inputs = self.knows_inputs();
        let gathered = self.gather(now_ms, due.time_ms, missed.is_none());
        let (Some(gathered), Some(loaded)) = (gathered, &mut self.loaded) else {
            return Some("waiting for a model".into());
        };
        sample.alerts = gathered.alerts;
        let needed = gathered.lost.iter().filter(|_| missed.is_none());
        let awaited = Vec::from_iter(needed.chain(&gathered.awaited).map(String::as_str));
        if !awaited.is_empty() {
            return Some(format!("waiting for {}", awaited.join(", ")));
        } else if !knows_inputs {
            return None;
        }
        let mut request = gathered.request;
        for (name, actuator) in &self.actuators {
            if let Some(value) = actuator.acting {
                request = request.applied(name, value);
            }
        }
        let outputs = Vec::from_iter(loaded.names(Role::Output).into_iter().map(String::from));
        match catch_up_and_step(&mut loaded.controller, &request, &outputs, missed) {
            Ok(result) => (self.progress, sample.result) = (Progress::Tracking, Some(result)),
            Err(error) => {
                self.progress = Progress::Failed;
                return Some(error.message);
            }
        }
        let mut alerts = loaded.controller.alerts().iter();
        let failure = alerts
            .find(|it| it.code == AlertCode::AutotuneFailed)
            .map(|it| it.message.clone());
        self.judge_blindness(&outputs, &gathered.lost, now_ms)
            .or(failure)
    }

    /// Notes which readings the step believed, and names those that none has for too long.
    fn judge_blindness(
        &mut self,
        outputs: &[String],
        lost: &[String],
        now_ms: f64,
    ) -> Option<String> {
        let alerts = self.loaded.as_ref()?.controller.alerts();
        let mut blind = Vec::new();
        for name in outputs {
            let doubts =
                |it: &&Alert| SENSOR_ALERTS.contains(&it.code) && it.signal.as_ref() == Some(name);
            let mut patience_ms = self.options.safe_ms();
            match alerts.iter().find(doubts).map(|it| it.code) {
                _ if lost.contains(name) => {}
                None => {
                    self.readings.believe(name, now_ms, &self.options);
                    continue;
                }
                Some(code) => {
                    self.readings.doubt(name);
                    // A sensor that reports on change may well stand still for its silence.
                    if code == AlertCode::FrozenSensor {
                        patience_ms += self.options.silence_ms(name);
                    }
                }
            }
            if self.readings.blind_ms(name, now_ms) > patience_ms {
                blind.push(name.clone());
            }
        }
        let kind = match blind.iter().all(|name| lost.contains(name)) {
            true => "reading",
            false => "credible reading",
        };
        (!blind.is_empty()).then(|| format!("no {kind} of {}", blind.join(", ")))
    }

    fn pass_alerts_on(&self, now_ms: f64, sample: &mut LoopSample) {
        let is_in_charge = self.mode == LoopMode::Auto && sample.obstacle.is_none();
        let stepped = self.controller().filter(|_| sample.result.is_some());
        let own = sample.alerts.len();
        for raised in stepped.map_or(&[][..], Controller::alerts) {
            let alert = LoopAlert::from(raised);
            let is_same = |it: &LoopAlert| (it.code, &it.signal) == (alert.code, &alert.signal);
            let has_failed = raised.code == AlertCode::AutotuneFailed;
            let matters = is_in_charge || has_failed || SENSOR_ALERTS.contains(&raised.code);
            let may_be_silent = |name: &String| {
                self.readings.blind_ms(name, now_ms) < self.options.silence_ms(name)
            };
            let is_excused = raised.code == AlertCode::FrozenSensor
                && raised.signal.as_ref().is_some_and(may_be_silent);
            if matters && !is_excused && !sample.alerts[..own].iter().any(is_same) {
                sample.alerts.push(alert);
            }
        }
    }

    fn drive(&mut self, sample: &mut LoopSample) {
        let plan = sample.result.as_ref().filter(|_| sample.obstacle.is_none());
        for (actuator, (name, safe)) in self.actuators.values_mut().zip(&self.options.safe) {
            let chosen = match self.mode {
                LoopMode::Manual => actuator.manual,
                _ => plan.and_then(|plan| plan.inputs.get(name).copied()),
            };
            let value = *actuator.acting.insert(chosen.unwrap_or(*safe));
            sample.inputs.insert(name.clone(), value);
        }
        if let (LoopMode::Auto, Some(obstacle)) = (self.mode, &sample.obstacle) {
            let message = format!("The inputs are at their safe values: {obstacle}");
            sample
                .alerts
                .insert(0, LoopAlert::new(LoopAlertCode::SafeOutput, None, message));
        }
    }

    fn repeat_safe_values(&mut self, sample: &mut LoopSample) {
        for (actuator, (name, safe)) in self.actuators.values_mut().zip(&self.options.safe) {
            if actuator.repeat() {
                sample.inputs.insert(name.clone(), *safe);
            }
            if actuator.defies_stop() {
                let message = format!(
                    "The plant has not reported \"{name}\" at its safe value, {}. That is sent again until it does.",
                    shown(*safe)
                );
                sample.alerts.push(LoopAlert::new(
                    LoopAlertCode::SafeUnconfirmed,
                    Some(name),
                    message,
                ));
            }
        }
    }
}

/// Each missed sample is stepped through too, or the model's time would fall behind the plant's.
/// Where they cannot be, the controller starts anew.
fn catch_up_and_step(
    controller: &mut Controller,
    request: &StepRequest,
    outputs: &[String],
    missed: Option<usize>,
) -> Result<StepResult> {
    let Some(missed) = missed else {
        controller.start_anew(None)?;
        return controller.step(request);
    };
    let mut change = None;
    for _ in 0..missed {
        let lose = |request: StepRequest, name: &String| request.measured(name, f64::NAN);
        controller.step(&outputs.iter().fold(request.clone(), lose))?;
        change = controller.model_change().cloned().or(change);
    }
    let result = controller.step(request)?;
    controller.report_late(change);
    Ok(result)
}
