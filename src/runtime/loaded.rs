//! A controller that has been checked against a loop's options.

use super::options::LoopOptions;
use super::settings::SETTINGS;
use crate::base::error::{Result, check_names, refuse, shown};
use crate::base::json::Named;
use crate::control::Controller;
use crate::model::{Grade, SignalInfo};
use crate::signals::Role;

#[derive(Clone, Debug)]
pub(super) struct Loaded {
    pub controller: Controller,
    signals: Named<SignalInfo>,
}

impl Loaded {
    pub fn new(controller: Controller, options: &LoopOptions) -> Result<Self> {
        let diagnosis = controller.model().diagnosis();
        if let Some(sample_time) = diagnosis.sample_time
            && (options.period / sample_time - 1.0).abs() > SETTINGS.period_tolerance
        {
            let [fitted, period] = [sample_time, options.period].map(shown);
            refuse!(
                InvalidOption,
                "The model is for a period of {fitted} s, not {period} s."
            );
        }
        let is_probing = controller.autotune_status().is_some();
        if diagnosis.verdict.grade == Grade::Unfit
            && !is_probing
            && options.allow_unfit != Some(true)
        {
            let reason = diagnosis
                .verdict
                .reasons
                .first()
                .map_or("", |it| &it.message);
            refuse!(
                InvalidOption,
                "The model's verdict is \"unfit\". {reason} To run it all the same, set allowUnfit."
            );
        }
        let signals = controller.model().info().signals;
        let loaded = Self {
            controller,
            signals,
        };
        loaded.check_names(options)?;
        Ok(loaded)
    }

    fn check_names(&self, options: &LoopOptions) -> Result<()> {
        let inputs = self.names(Role::Input);
        check_names(&mut options.safe.keys(), &inputs, "safe", "input")?;
        if let Some(name) = inputs.iter().find(|name| !options.safe.contains_key(name)) {
            refuse!(
                InvalidOption,
                "The input \"{name}\" has no safe value. Give each input one."
            );
        }
        let kind = "output, disturbance, parameter or variable";
        for (option, record) in [
            ("initial", &options.initial),
            ("onChange", &options.on_change),
        ] {
            check_names(
                &mut record.iter().flat_map(Named::keys),
                &self.given(),
                option,
                kind,
            )?;
        }
        let daily = &mut options.daily.iter().flat_map(Named::keys);
        check_names(daily, &self.given(), "daily", kind)?;
        Ok(())
    }

    pub fn names(&self, role: Role) -> Vec<&str> {
        let signals = self.signals.iter().filter(|(_, it)| it.role == role);
        signals.map(|(name, _)| name.as_str()).collect()
    }

    /// The names whose values come from outside: all but the inputs.
    pub fn given(&self) -> Vec<&str> {
        let options = self.controller.options();
        let mut names = [Role::Output, Role::Disturbance]
            .map(|role| self.names(role))
            .concat();
        names.extend(options.parameter_names());
        names.extend(options.variables.keys().map(String::as_str));
        names
    }

    /// Refuses a value that the controller could not have chosen.
    pub fn check_input(&self, name: &str, value: f64) -> Result<()> {
        let Some(logged) = self.signals.get(name) else {
            return Ok(());
        };
        let stated = self.controller.options().inputs.get(name);
        let levels: &[f64] = stated.and_then(|it| it.levels.as_deref()).unwrap_or(&[]);
        let min = stated.and_then(|it| it.min).or(levels.first().copied());
        let max = stated.and_then(|it| it.max).or(levels.last().copied());
        let (min, max) = (min.unwrap_or(logged.min), max.unwrap_or(logged.max));
        if value < min || value > max {
            let [value, min, max] = [value, min, max].map(shown);
            refuse!(
                InvalidRequest,
                "{value} is outside the limits of \"{name}\", {min} to {max}."
            );
        }
        if let Some(least) = stated.and_then(|it| it.min_running)
            && value > min
            && value < least
        {
            let [value, least] = [value, least].map(shown);
            refuse!(
                InvalidRequest,
                "{value} is below the minRunning of \"{name}\", {least}."
            );
        }
        if !levels.is_empty() && !levels.contains(&value) {
            let levels = Vec::from_iter(levels.iter().copied().map(shown)).join(", ");
            refuse!(
                InvalidRequest,
                "{} is no level of \"{name}\": {levels}.",
                shown(value)
            );
        }
        Ok(())
    }

    /// How far an input's feedback may be from a value that it is at.
    pub fn feedback_tolerance(&self, input: &str) -> f64 {
        let logged = self.signals.get(input);
        logged.map_or(0.0, |it| SETTINGS.feedback_share * (it.max - it.min))
    }
}
