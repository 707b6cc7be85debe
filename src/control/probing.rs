//! A controller's steps until it has a model.

use super::controller::Controller;
use super::estimate::History;
use super::learn::{Adaptation, AutotunePhase, AutotuneStatus, Bench, Probe};
use super::plausible::Plausible;
use super::request;
use super::supervise::{Alert, AlertCode};
use crate::base::error::Result;

impl Controller {
    /// How far it has come, if it began with no model and still probes or learns.
    pub fn autotune_status(&self) -> Option<AutotuneStatus> {
        let adaptation = self.adaptation.as_ref().filter(|it| it.was_autotuned)?;
        let in_control = || AutotuneStatus {
            phase: AutotunePhase::Controlling,
            progress: 1.0,
            message: "In control, and still learning.".into(),
        };
        Some(
            adaptation
                .probe
                .as_ref()
                .map_or_else(in_control, Probe::status),
        )
    }

    /// Checks a request and stages it. Returns the readings, with NaN for any that is lost or outside its
    /// stated range, and what is wrong with them.
    pub(super) fn stage_probe(&mut self, packed: &[f64]) -> Result<(Vec<f64>, Vec<Alert>)> {
        let (setup, stated) = (&self.setup, &mut self.formulations.stated);
        let range = |name: usize| match setup.plausible.get(name) {
            Some(&range @ Plausible::Stated(_)) => range,
            _ => Plausible::ANY,
        };
        let (problem, shape, past) = (&stated.problem, self.model.shape(), &self.memory.past);
        let mut readings = Vec::new();
        request::stage(
            problem,
            &setup.request_slots,
            &range,
            shape,
            past,
            packed,
            (&mut stated.situation, &mut readings),
        )?;
        let mut alerts = Vec::new();
        for (output, (reading, name)) in readings.iter_mut().zip(&problem.names).enumerate() {
            let (code, fault) = match range(output).rules_out(*reading, None) {
                true => (AlertCode::ImplausibleReading, "is outside its validRanges"),
                false if reading.is_nan() => (AlertCode::LostReading, "was lost"),
                false => continue,
            };
            *reading = f64::NAN;
            alerts.push(Alert::new(
                code,
                Some(name),
                format!("The reading of \"{name}\" {fault}."),
            ));
        }
        Ok((readings, alerts))
    }

    /// A step whose plan holds the probe's inputs, and expects the outputs to stay.
    pub(super) fn probe_plant(&mut self, readings: &[f64], alerts: Vec<Alert>, started: f64) {
        let Some(probe) = self.adaptation.as_mut().and_then(|it| it.probe.as_mut()) else {
            return;
        };
        let (setup, stated) = (&self.setup, &mut self.formulations.stated);
        let (problem, past) = (&stated.problem, &mut stated.situation.past);
        let history = &mut History {
            past,
            depths: &problem.depths,
        };
        for (output, &reading) in readings.iter().enumerate() {
            let last = history.past[output].first().copied().unwrap_or(0.0);
            history.push(output, if reading.is_nan() { last } else { reading });
        }
        let each = problem.names[readings.len()..].iter().zip(&problem.inputs);
        let given = |name: &String| setup.options.inputs.get(name).and_then(|it| it.initial);
        let initials =
            &Vec::from_iter(each.map(|(name, input)| given(name).map(|_| input.initial)));
        let inputs = probe.act(&Bench {
            problem,
            past,
            initials,
            history: &self.memory.history,
            readings,
        });
        let (layout, plan) = (&problem.layout, &mut stated.workspace.nominal.values);
        for (name, past) in past.iter().enumerate() {
            let value = name
                .checked_sub(layout.outputs)
                .and_then(|it| inputs.get(it));
            let slots = (0..layout.horizon).filter_map(|step| layout.slot(name, step));
            slots.for_each(|slot| plan[slot] = *value.unwrap_or(&past[0]));
        }
        for (step, output) in
            (0..layout.horizon).flat_map(|step| (0..layout.outputs).map(move |it| (step, it)))
        {
            plan[layout.std(step, output)] = probe.noises[output];
        }
        self.memory.belief.state = past[..layout.outputs].iter().map(|it| it[0]).collect();
        self.memory.belief.covariance = None;
        self.memory
            .advance(&mut self.formulations, readings.iter().copied());
        self.adapting(Adaptation::follow_probe);
        self.work_on(started);
        self.alerts = alerts;
        if let Some(reason) = self.probe().and_then(|it| it.failure.clone()) {
            self.alerts
                .push(Alert::new(AlertCode::AutotuneFailed, None, reason));
        }
    }
}
