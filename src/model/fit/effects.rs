//! What each drive does to each output, and how surely: the responses that a model reports, and
//! what its verdict rests on.

use super::along_log::AlongLog;
use super::sensitivity::{Posterior, Sensitivity, Step, combined, has_settled};
use crate::base::error::Result;
use crate::base::journal::Journal;
use crate::base::json::Named;
use crate::base::linalg::axpy;
use crate::base::progress::Progress;
use crate::dynamics::Stability;
use crate::identify::Record;
use crate::model::settings::SETTINGS;
use crate::model::{Model, ResponseInfo, Uncertain};

/// One drive's on one output.
#[derive(Clone)]
pub(super) struct Effect {
    pub drive: usize,
    pub output: usize,
    pub response: ResponseInfo,
    /// The size of the response within a controller's reach, in standard deviations of the two
    /// signals, at the middle of the log.
    pub early: f64,
    /// Its standard deviation over that size. For an input of a nonlinear model, it is taken at
    /// several places, so that a gain may pass through zero at one.
    pub relative_error: f64,
    /// The same from steady states alone, which a nonlinear model's log may never have been near.
    pub error_at_rest: f64,
    /// Where it is heading, which is its gain or else its latest value: at the middle of the log, and
    /// for an input of a nonlinear model also at levels all over its range.
    pub late: Vec<Uncertain>,
}

/// The relative error that this `share` of the responses stay under.
fn error_of(share: f64, responses: &[Uncertain]) -> f64 {
    let mut errors = Vec::from_iter(responses.iter().map(|it| (it.std / it.value).min(f64::MAX)));
    errors.sort_by(f64::total_cmp);
    let at = (share * errors.len() as f64) as usize;
    errors.get(at).copied().unwrap_or(f64::MAX)
}

/// Drive by drive, and for each output by output.
pub(super) fn effects(
    model: &Model,
    posterior: Posterior,
    record: &Record,
    progress: &mut Progress,
    journal: &mut Journal,
) -> Result<Vec<Effect>> {
    let mut effects = Vec::new();
    for drive in 0..model.shape.drives {
        progress.report(drive as f64 / model.shape.drives as f64)?;
        effects
            .extend(journal.piece(|journal| of_drive(model, posterior, record, drive, journal))?);
    }
    Ok(effects)
}

fn of_drive(
    model: &Model,
    posterior: Posterior,
    record: &Record,
    drive: usize,
    journal: &mut Journal,
) -> Result<Vec<Effect>> {
    let (dynamics, shape) = (model.kind.dynamics(), &model.shape);
    let work = SETTINGS.response_work * (shape.values * shape.outputs) as f64;
    // Reads each output's curve at an operating point.
    let read_at = |given: &Named<f64>, read: &mut dyn FnMut(&mut Curve)| {
        let mut point = Sensitivity::at(dynamics, posterior, &model.steady_state(given));
        let step = point.step(drive, SETTINGS.longest_response);
        (0..shape.outputs)
            .for_each(|output| read(&mut Curve::new(model, &mut point, &step, drive, output)));
    };
    let (mut effects, mut early, samples) = journal.once(work, || {
        let (mut effects, mut early, mut samples) = (Vec::new(), Vec::new(), Vec::new());
        read_at(&Named::new(), &mut |curve| {
            let own = vec![curve.early()];
            samples.push(curve.early_samples());
            effects.push(Effect {
                drive,
                output: curve.output,
                response: curve.read(),
                early: own[0].value,
                relative_error: error_of(0.5, &own),
                error_at_rest: error_of(0.5, &own),
                late: vec![curve.late()],
            });
            early.push(own);
        });
        (effects, early, samples)
    })?;
    if drive >= shape.inputs || dynamics.is_affine() {
        return Ok(effects);
    }
    let signal = &model.structure.signals[shape.outputs + drive];
    for share in SETTINGS.judged_levels {
        let level = signal.spread.min + share * (signal.spread.max - signal.spread.min);
        let found = journal.once(work, || {
            let (given, mut found) = (Named::from([(signal.name.clone(), level)]), Vec::new());
            read_at(&given, &mut |curve| {
                found.push((curve.early(), curve.late()))
            });
            found
        })?;
        for (output, (soon, late)) in found.into_iter().enumerate() {
            early[output].push(soon);
            effects[output].late.push(late);
        }
    }
    let moving = match posterior {
        Posterior::OfParameters(gp, root) if model.stability != Stability::Unstable => {
            Some(AlongLog::new(gp, root, record).responses(drive, &samples, journal)?)
        }
        _ => None,
    };
    for (output, effect) in effects.iter_mut().enumerate() {
        effect.error_at_rest = error_of(0.5, &early[output]);
        // At many moments, a step leads to where the log has never been.
        let of_surest = moving.as_ref().map(|all| error_of(0.25, &all[output]));
        effect.relative_error = of_surest.unwrap_or(effect.error_at_rest);
    }
    Ok(effects)
}

/// One output's answer to a step.
struct Curve<'a, 'b> {
    model: &'a Model,
    point: &'a mut Sensitivity<'b>,
    step: &'a Step,
    drive: usize,
    output: usize,
    values: &'a [f64],
    /// The samples in which it does not move at all.
    delay: usize,
}

/// A number, and what each independent error of the model adds to it.
struct Reading {
    value: f64,
    errors: Vec<f64>,
}

impl Reading {
    /// `self + factor·other`.
    fn plus(mut self, factor: f64, other: &Self) -> Self {
        self.value += factor * other.value;
        axpy(&mut self.errors, factor, &other.errors);
        self
    }

    fn is_clear(&self) -> bool {
        self.value.abs() > SETTINGS.clear_effect * combined(&self.errors)
    }

    fn times(&self, unit: f64) -> Uncertain {
        // JSON has no infinity, and an error that is no number is as large as can be.
        Uncertain {
            value: Some(self.value * unit)
                .filter(|it| it.is_finite())
                .unwrap_or(0.0),
            std: (combined(&self.errors) * unit).min(f64::MAX),
        }
    }
}

impl<'a, 'b> Curve<'a, 'b> {
    fn new(
        model: &'a Model,
        point: &'a mut Sensitivity<'b>,
        step: &'a Step,
        drive: usize,
        output: usize,
    ) -> Self {
        let values = &step.outputs[output][..];
        let delay = values
            .iter()
            .position(|&value| value != 0.0)
            .map_or(0, |first| first - 1);
        Self {
            model,
            point,
            step,
            drive,
            output,
            values,
            delay,
        }
    }

    fn last(&self) -> usize {
        self.values.len() - 1
    }

    fn at(&mut self, samples: usize) -> Reading {
        Reading {
            value: self.values[samples],
            errors: self.point.errors_at(self.step, self.output, samples),
        }
    }

    fn settles(&self) -> bool {
        let tolerance = SETTINGS.settled_share * self.values[self.last()].abs();
        self.step.has_settled || !self.step.runs_away && has_settled(self.values, tolerance)
    }

    /// The first sample at which it has come so far toward its last value.
    fn reaches(&self, share: f64) -> usize {
        let end = self.values[self.last()];
        let is_there = |value: &f64| value * end >= share * end * end;
        self.values.iter().position(is_there).unwrap_or(0).max(1)
    }

    /// When it has made most of its move, or a controller stops looking, or a runaway has grown by e.
    fn reach(&self) -> usize {
        let rows = self.model.rows.min(SETTINGS.examined_rows);
        let looked = (rows / SETTINGS.reaches_in_log).max(SETTINGS.skill_steps);
        let own = if self.step.runs_away {
            self.delay + self.last() / 16
        } else {
            self.reaches(0.63)
        };
        own.min(self.delay + looked).clamp(1, self.last())
    }

    /// The larger part of an inverse response may come first, so two samples count.
    fn early_samples(&self) -> [usize; 2] {
        let end = self.reach();
        [(self.delay + end).div_ceil(2).min(end), end]
    }

    fn early(&mut self) -> Uncertain {
        let [half, whole] = self.early_samples().map(|at| self.at(at).times(1.0));
        Uncertain {
            value: half.value.hypot(whole.value),
            std: half.std.hypot(whole.std),
        }
    }

    fn late(&mut self) -> Uncertain {
        let end = if self.step.runs_away {
            self.reach()
        } else {
            self.last().min(self.model.rows)
        };
        self.at(end).times(1.0)
    }

    /// The time at which it reaches a share of its gain.
    fn crossing(&mut self, share: f64, gain: &Reading) -> Reading {
        let after = self.reaches(share);
        let slope = self.values[after] - self.values[after - 1];
        let part = (self.values[after] - share * gain.value) / slope;
        let (late, early) = (self.at(after), self.at(after - 1));
        let time = Reading {
            value: 0.0,
            errors: vec![0.0; gain.errors.len()],
        };
        let time = time
            .plus(share / slope, gain)
            .plus((part - 1.0) / slope, &late)
            .plus(-part / slope, &early);
        Reading {
            value: after as f64 - part,
            ..time
        }
    }

    /// The steepest slope within half the log, and when its tangent leaves the starting level.
    fn tangent(&mut self) -> (Reading, Reading) {
        let (values, direction) = (self.values, self.values[self.last()].signum());
        let rise = |at: usize| direction * (values[at] - values[at - 1]);
        let end = if self.step.runs_away {
            self.reach()
        } else {
            self.last()
        };
        let within = 1..=end.min(self.delay + 1 + self.model.rows / 2);
        let steepest = within.clone().map(rise).fold(f64::MIN, f64::max);
        // An integrator's slope only nears its largest value.
        let at = within
            .into_iter()
            .find(|&at| rise(at) >= 0.99 * steepest)
            .unwrap_or(1);
        let level = self.at(at);
        let slope = self.at(at).plus(-1.0, &self.at(at - 1));
        let run = level.value / slope.value;
        let each = level.errors.iter().zip(&slope.errors);
        let start = Reading {
            value: (at as f64 - run).max(self.delay as f64),
            errors: each
                .map(|(level, of_slope)| (run * of_slope - level) / slope.value)
                .collect(),
        };
        (slope, start)
    }

    /// By the two-point method: a first-order lag is at 28% a third of its time constant after the
    /// dead time, and at 63% after all of it (Smith, Digital Computer Process Control, 1972).
    fn read(&mut self) -> ResponseInfo {
        let signals = &self.model.structure.signals;
        let (input, output) = (
            &signals[self.model.shape.outputs + self.drive],
            &signals[self.output],
        );
        let unit = output.spread.scale() / input.spread.scale();
        let period = self.model.sample_time.unwrap_or(1.0);
        let (slope, start) = self.tangent();
        let mut response = ResponseInfo {
            input: input.name.clone(),
            output: output.name.clone(),
            gain: None,
            time_constant: None,
            dead_time: None,
            slope: Some(slope.times(unit / period)),
        };
        response.dead_time = slope.is_clear().then(|| start.times(period));
        let gain = self.settles().then(|| self.at(self.last()));
        response.gain = gain.as_ref().map(|gain| gain.times(unit));
        if let Some(gain) = gain.filter(Reading::is_clear) {
            let [first, second] =
                [1.0 / 3.0_f64, 1.0].map(|time| self.crossing(1.0 - (-time).exp(), &gain));
            let mut dead_time = self
                .crossing(1.0 - (-1.0_f64).exp(), &gain)
                .plus(-1.5, &second)
                .plus(1.5, &first);
            // A slow mode's long tail is no sign of an early answer.
            if dead_time.value < self.delay as f64 {
                dead_time = start;
                dead_time.value = dead_time.value.min(first.value);
            }
            response.time_constant = Some(second.plus(-1.0, &dead_time).times(period));
            response.dead_time = Some(dead_time.times(period));
        }
        response
    }
}
