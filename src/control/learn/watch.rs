//! What learning makes of each step under control: which rows to keep, and whether the model is wrong.

use super::adaptation::Adaptation;
use super::change::ChangeReason;
use super::cues::{Cue, Cues};
use super::job::{Job, Task};
use super::settings::SETTINGS;
use super::surroundings::Surroundings;
use crate::control::supervise::{Alert, AlertCode};
use crate::problem::Input;

/// What one step has shown.
pub(crate) struct Lesson<'a> {
    pub cues: &'a [Cue],
    /// For each output, its reading less its prediction, or NaN.
    pub innovations: &'a [f64],
    pub alerts: &'a [Alert],
}

impl Adaptation {
    /// After a step under control.
    pub fn follow(&mut self, around: Surroundings, lesson: &Lesson) {
        self.sample += 1;
        self.cues.follow(lesson.cues);
        let reach = around.reach();
        self.heed(lesson.alerts, reach);
        let squares = around.squares(lesson.innovations);
        self.calm_down(around, &squares);
        let age = Some(self.cues.age).filter(|&age| age < SETTINGS.kept_reaches * reach);
        let capacity = around.capacity().max(self.window.len());
        self.window
            .follow(around.history, self.sample, age, [SETTINGS.lead, capacity]);
        let Some(age) = age else {
            return;
        };
        self.wait = self.wait.saturating_sub(1);
        let mut signals = around.model.structure.signals.iter().enumerate();
        let is_outside = signals.any(|(at, signal)| {
            let value = around.history.latest(0, at).filter(|it| !it.is_nan());
            value.is_some_and(|value| !signal.spread.covers(value))
        });
        self.outside = self
            .outside
            .saturating_add(usize::from(is_outside || self.outside > 0));
        if age < SETTINGS.judged_reaches * reach {
            self.listen(around, &squares);
        }
        self.rivals
            .iter_mut()
            .for_each(|it| it.rows += usize::from(age < reach));
        if self.unanswered == 0 && !self.is_tuning() {
            self.judge_a_rival(around);
            self.begin_job(around);
        }
    }

    /// A fault is found some time after it begins, so the rows before it go too. An answer that only
    /// comes late is none: it is what a longer dead time looks like.
    fn heed(&mut self, alerts: &[Alert], reach: usize) {
        let has = |code: AlertCode| alerts.iter().any(|alert| alert.code == code);
        self.probation = self.probation.saturating_sub(1);
        if self.probation > 0 && (has(AlertCode::NoResponse) || has(AlertCode::StuckAtLimit)) {
            // Short pulses may have shown only the wrong-way start of an inverse response.
            (self.cues.age, self.wait, self.unanswered) = (0, self.wait.min(reach), 0);
            return;
        }
        self.unanswered =
            usize::from(has(AlertCode::NoResponse)) * (self.unanswered.min(reach) + 1);
        if self.unanswered > reach || has(AlertCode::FrozenSensor) {
            let first = self
                .sample
                .saturating_sub((SETTINGS.fault_reaches * reach) as u64);
            self.window.forget_since(first);
            self.alarms.iter_mut().for_each(|alarm| alarm.odds = 0.0);
            self.suspected = self.suspected.filter(|&since| since < first);
            self.job.take_if(|job| match &job.task {
                Task::Fit { rows, .. } => !rows.since(first).is_empty(),
                Task::Tune(_) => false,
            });
            self.rivals.retain(|rival| rival.since < first);
            self.cues.age = Cues::NEVER;
        } else if has(AlertCode::StuckAtLimit) {
            self.cues.age = Cues::NEVER;
        }
    }

    /// Wild swings teach little of where the plant is meant to run, and cannot wait for a refit. So the
    /// loop is made more cautious, and the rows begin anew.
    fn calm_down(&mut self, around: Surroundings, squares: &[f64]) {
        let each = (around.problem.layout.outputs..).zip(&around.problem.inputs);
        let level = |(name, input): (usize, &Input)| match input.switching {
            Some(_) => 0.0,
            None => around.history.latest(0, name).unwrap_or(0.0) / input.spread.scale(),
        };
        let (inputs, worst) = (
            Vec::from_iter(each.map(level)),
            squares.iter().copied().fold(0.0, f64::max),
        );
        let is_swinging = self
            .unrest
            .add(&inputs, worst, self.cues.age == 0, around.reach());
        if is_swinging && self.caution < SETTINGS.calming[1] && !self.is_tuning() {
            let task = Task::Tune(Box::new(around.model.clone()));
            self.job = Some(Job::new(task, ChangeReason::Swinging));
        }
    }

    /// An alarm puts the earlier models on trial, and dates the plant anew. A young model's errors are
    /// more likely its own.
    fn listen(&mut self, around: Surroundings, squares: &[f64]) {
        // An error shows a dead time after its cause.
        let cause = self
            .sample
            .saturating_sub(around.model.shape().dead_time() as u64);
        for (output, &square) in squares.iter().enumerate() {
            let alarm = &mut self.alarms[output];
            if !square.is_nan() && alarm.add(square, cause) && self.suspected.is_none() {
                let since = alarm.since;
                self.suspected = Some(since);
                if !around.is_young() {
                    self.date_plant();
                }
                self.try_earlier(since, around);
            }
        }
    }
}
