//! Watches the loop over many steps, and says when it is bad.

use super::alerts::{Alert, AlertCode};
use super::kept::Kept;
use super::observation::Observation;
use super::retreat::Retreat;
use super::settings::SETTINGS;
use super::swings::Swings;
use crate::dynamics::{Shape, Stepper};
use crate::scp::Status;

#[derive(Clone, Debug, Default)]
pub(crate) struct LoopMonitor {
    pub approaches: Vec<Approach>,
    pub retreats: Vec<Kept<Retreat>>,
    /// For each output, and then each input.
    pub swings: Vec<Swings>,
    pub disturbances: Vec<Swings>,
    /// The latest steps in a row that ran out of time without a better plan.
    pub starved_steps: usize,
}

/// How an output nears its setpoint.
#[derive(Clone, Debug, Default)]
pub(crate) struct Approach {
    pub setpoint: f64,
    /// The error, averaged over a few steps.
    pub smoothed: f64,
    /// That when it last made progress, and the steps since.
    pub error: f64,
    pub steps: usize,
}

impl Approach {
    /// Returns whether the setpoint is a new one.
    fn add(&mut self, setpoint: f64, error: f64, noise: f64, scale: f64) -> bool {
        let off = SETTINGS.off_share * scale;
        let is_new = (setpoint - self.setpoint).abs() > off;
        self.steps = self.steps.saturating_add(1);
        if is_new {
            self.setpoint = setpoint;
        }
        let rate = if is_new { 1.0 } else { SETTINGS.smoothing };
        self.smoothed += rate * (error - self.smoothed);
        let gained = self.error.abs() - self.smoothed.abs();
        let is_on_its_way =
            gained > SETTINGS.progress_share * scale + noise || self.smoothed * self.error <= 0.0;
        if is_new || is_on_its_way || self.smoothed.abs() <= noise + off {
            self.error = self.smoothed;
            self.steps = 0;
        } else if gained < 0.0 {
            self.error = self.smoothed;
        }
        is_new
    }
}

impl LoopMonitor {
    pub fn new(shape: &Shape) -> Self {
        Self {
            approaches: vec![Approach::default(); shape.outputs],
            retreats: vec![Kept::default(); shape.outputs],
            swings: vec![Swings::default(); shape.outputs + shape.inputs],
            disturbances: vec![Swings::default(); shape.drives - shape.inputs],
            starved_steps: 0,
        }
    }

    pub fn fits(&self, shape: &Shape) -> bool {
        [self.approaches.len(), self.swings.len()] == [shape.outputs, shape.outputs + shape.inputs]
            && self.disturbances.len() == shape.drives - shape.inputs
            && self.retreats.len() == shape.outputs
            && self
                .retreats
                .iter()
                .filter_map(Kept::get)
                .all(|it| it.fits(shape))
    }

    pub(super) fn watch(
        &mut self,
        seen: &Observation,
        stepper: &mut Stepper,
        alerts: &mut Vec<Alert>,
    ) {
        let problem = &seen.stated.problem;
        let outputs = problem.layout.outputs;
        for output in
            (0..outputs).filter(|&output| problem.is_tracked[output] && !seen.is_on_detour)
        {
            alerts.extend(self.track(seen, output));
            alerts.extend(self.check_response(seen, output, stepper));
        }
        for (signal, &value) in (outputs..)
            .zip(seen.inputs())
            .filter(|_| !seen.is_on_detour)
        {
            let least_size = SETTINGS.input_swing * seen.scale(signal);
            self.swings[signal].add(value, least_size, SETTINGS.chatter_steps);
        }
        self.excuse_disturbances(seen);
        alerts.extend((0..self.swings.len()).filter_map(|signal| self.oscillating(seen, signal)));
        alerts.extend((0..outputs).filter_map(|output| mismatch(seen, output)));
        alerts.extend(self.starved(seen));
    }

    /// Follows an output's error, and says so if it stays.
    fn track(&mut self, seen: &Observation, output: usize) -> Option<Alert> {
        let design = &seen.setup.design;
        let expected = design.settling.unwrap_or(design.horizon);
        let settling = expected.max(design.horizon / 2).max(5);
        let setpoint = seen.stated.setpoint(output);
        let error = seen.estimate(output) - setpoint;
        let noise = 3.0 * design.estimator.sensor_std(output);
        let scale = seen.scale(output);
        if self.approaches[output].add(setpoint, error, noise, scale) {
            self.swings.iter_mut().for_each(|swings| swings.count = 0);
            self.retreats[output].clear();
        }
        let least_size = 2.0 * noise + SETTINGS.output_swing * scale;
        self.swings[output].add(error, least_size, 4 * settling);
        // A plant that rings at its limit comes nearer with every swing, and never arrives.
        let is_far = |level: &f64| (level - setpoint).abs() > scale && error.abs() > scale;
        let rings =
            self.swings[output].is_oscillating() && seen.target.get(output).is_some_and(is_far);
        let stays = self.approaches[output].steps > 2 * settling || rings;
        (stays && seen.setup.policy.reference_checks)
            .then(|| off_reference(seen, output, setpoint))?
    }

    fn check_response(
        &mut self,
        seen: &Observation,
        output: usize,
        stepper: &mut Stepper,
    ) -> Option<Alert> {
        let retreat = &mut self.retreats[output];
        if !seen.setup.checks_responses(&seen.stated.problem) {
            retreat.clear();
            return None;
        }
        let (error, band) = (
            seen.estimate(output) - seen.stated.setpoint(output),
            seen.band(output),
        );
        Retreat::follow(retreat, seen, output, error, band, stepper);
        let is_named = seen.judged.sensors[output].is_unresponsive();
        retreat
            .get()
            .filter(|_| !is_named)?
            .alert(seen, output, band)
    }

    /// A disturbance that turns may well turn every signal, there and back.
    fn excuse_disturbances(&mut self, seen: &Observation) {
        for (signal, own) in (self.swings.len()..).zip(&mut self.disturbances) {
            let value = seen.stated.situation.ahead[signal][0];
            if own.add(value, SETTINGS.disturbance_swing * seen.scale(signal), 0) {
                for swings in &mut self.swings {
                    swings.count = swings.count.saturating_sub(2);
                }
            }
        }
    }

    fn oscillating(&self, seen: &Observation, signal: usize) -> Option<Alert> {
        (self.swings[signal].is_oscillating() && seen.setup.policy.oscillation_checks).then(|| {
            let message = format!(
                "\"{}\" keeps swinging although the references are still. Raise caution, or fit the model to a new log.",
                seen.name(signal)
            );
            seen.alert(AlertCode::Oscillating, signal, message)
        })
    }

    fn starved(&mut self, seen: &Observation) -> Option<Alert> {
        self.starved_steps = if seen.status == Status::TimeLimit && seen.report.iterations == 0 {
            self.starved_steps.min(SETTINGS.starved_steps) + 1
        } else {
            0
        };
        let message = "Step after step, solver.timeBudgetMs runs out before the plan is improved, so the loop is open. Raise it, or shorten the horizon.";
        (self.starved_steps >= SETTINGS.starved_steps)
            .then(|| Alert::new(AlertCode::TimeBudget, None, message.into()))
    }
}

/// Why an output stays away from its setpoint, unless an input's target asks for a compromise.
fn off_reference(seen: &Observation, output: usize, setpoint: f64) -> Option<Alert> {
    let problem = &seen.stated.problem;
    let stays = format!(
        "\"{}\" stays at {}, away from its reference of {}",
        seen.name(output),
        seen.brief(output, seen.estimate(output)),
        seen.brief(output, setpoint)
    );
    for (signal, (input, &value)) in
        (problem.layout.outputs..).zip(problem.inputs.iter().zip(seen.inputs()))
    {
        let is_own = seen
            .setup
            .design
            .loops
            .moves(signal - problem.layout.outputs, output);
        let room = (value - input.min).min(input.max - value);
        // A spare input is meant to be off.
        let is_meant = seen.setup.design.idles[signal - problem.layout.outputs]
            && value.abs() <= room.abs() + SETTINGS.at_limit_share * input.spread.scale();
        if is_own && !is_meant && room < SETTINGS.at_limit_share * input.spread.scale() {
            let (name, limit) = (seen.name(signal), seen.brief(signal, value));
            let message = format!("\"{name}\" is stuck at its limit of {limit}, and {stays}.");
            return Some(seen.alert(AlertCode::StuckAtLimit, signal, message));
        }
    }
    let is_off = |level: &f64| (level - setpoint).abs() > SETTINGS.off_share * seen.scale(output);
    match seen.target.get(output).copied().filter(is_off) {
        Some(_) if problem.inputs.iter().any(|input| input.target.is_some()) => None,
        Some(level) => {
            let level = seen.brief(output, level);
            let message =
                format!("{stays}. By the model, the nearest that it can rest at is {level}.");
            Some(seen.alert(AlertCode::UnreachableReference, output, message))
        }
        None => {
            let message = format!(
                "{stays}. Check the constraints and the options, or fit the model to a new log."
            );
            Some(seen.alert(AlertCode::OffReference, output, message))
        }
    }
}

/// The innovations' lasting size against the one that the filter expects, `√(H·P·Hᵀ + R)`.
fn mismatch(seen: &Observation, output: usize) -> Option<Alert> {
    let sensor_std = seen.setup.design.estimator.sensor_std(output);
    let expected = (seen.belief.prior_variances[output] + sensor_std.powi(2)).sqrt();
    let found = seen.judged.sensors[output].lasting_power.sqrt();
    (found > SETTINGS.mismatch_ratio * expected + SETTINGS.off_share * seen.scale(output)).then(|| {
        let message = format!(
            "The model no longer fits \"{}\": it misses the next reading by {}, where {} is expected. Check the sensor, or fit the model to a new log.",
            seen.name(output),
            seen.brief(output, found),
            seen.brief(output, expected)
        );
        seen.alert(AlertCode::ModelMismatch, output, message)
    })
}
