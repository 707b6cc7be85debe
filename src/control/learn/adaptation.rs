//! When to refit, and whether the result takes over.

use super::alarm::Alarm;
use super::change::{ChangeReason, ModelChange};
use super::cues::Cues;
use super::job::{Job, Outcome, Task};
use super::probe::Probe;
use super::settings::SETTINGS;
use super::surroundings::Surroundings;
use super::trial::Rival;
use super::unrest::Unrest;
use super::window::Window;
use crate::control::settings::SETTINGS as STEP;
use crate::control::tune::Choices;
use crate::dynamics::Stability;
use crate::model::{Grade, Model};
use crate::problem::Problem;

/// What is to take over.
pub(crate) struct Winner {
    pub model: Model,
    pub choices: Option<Choices>,
    pub caution: f64,
    pub change: ModelChange,
}

#[derive(Clone, Debug)]
pub(crate) struct Adaptation {
    /// Present until there is a first model.
    pub probe: Option<Probe>,
    pub was_autotuned: bool,
    /// The factor on the stated one, while the model in force has set the loop swinging.
    pub caution: f64,
    pub(super) unrest: Unrest,
    /// The newest sample's number.
    pub(super) sample: u64,
    pub(super) cues: Cues,
    pub(super) window: Window,
    /// For each output.
    pub(super) alarms: Vec<Alarm>,
    /// The first sample of the plant as it is now taken to be.
    pub(super) origin: u64,
    /// Where an alarm has gone off that no refit has answered, the sample that it points to.
    pub(super) suspected: Option<u64>,
    /// Samples for which the first model from probing is still to blame if the plant does not answer.
    pub(super) probation: usize,
    /// The latest samples in a row at which an output did not answer.
    pub(super) unanswered: usize,
    /// Rows since one was first outside the model's range, or 0.
    pub(super) outside: usize,
    /// Rows to be kept before the next refit, and the least that the one after it waits.
    pub(super) wait: usize,
    pub(super) backoff: usize,
    pub(super) job: Option<Job>,
    pub(super) rivals: Vec<Rival>,
    /// The ways back: the model that it began with, and the one before the present.
    pub(super) earlier: Vec<Model>,
}

impl Adaptation {
    pub fn new(model: &Model) -> Self {
        Self {
            probe: None,
            was_autotuned: false,
            caution: 1.0,
            unrest: Unrest::default(),
            sample: STEP.kept_rows as u64,
            cues: Cues::default(),
            window: Window::new(model.structure.signals.len()),
            alarms: vec![Alarm::default(); model.shape().outputs],
            origin: 0,
            suspected: None,
            probation: 0,
            unanswered: 0,
            outside: 0,
            wait: 0,
            backoff: 0,
            job: None,
            rivals: Vec::new(),
            earlier: Vec::new(),
        }
    }

    /// The next sample does not follow on the last.
    pub fn interrupt(&mut self) {
        self.sample += 2 * SETTINGS.lead as u64;
        self.cues = Cues::default();
        self.probe.iter_mut().for_each(Probe::interrupt);
    }

    /// A probe that has failed tries again.
    pub fn retry(&mut self, problem: &Problem) {
        if let Some(probe) = self.probe.as_mut().filter(|it| it.failure.is_some()) {
            (*probe, self.job) = (Probe::new(problem), None);
            self.window.forget_since(0);
        }
    }

    /// The options have changed, and with them what tuning is for.
    pub fn retune(&mut self) {
        if let Some(
            job @ Job {
                task: Task::Tune(_),
                ..
            },
        ) = &mut self.job
        {
            (job.allowed, job.journal) = Default::default();
        }
    }

    /// After a step of the probe.
    pub fn follow_probe(&mut self, around: Surroundings) {
        self.sample += 1;
        let Some(probe) = &mut self.probe else {
            return;
        };
        if let Some(wasted) = probe.wasted() {
            // Days in manual must not crowd out what the pulses have shown.
            self.window
                .forget_since(self.sample.saturating_sub(wasted as u64));
        }
        let age = probe.failure.is_none().then_some(0);
        self.window.follow(
            around.history,
            self.sample,
            age,
            [0, SETTINGS.window_rows[1]],
        );
        let is_due =
            probe.review(around.problem, &self.window) || probe.is_urgent(self.window.len());
        if is_due && self.job.is_none() {
            match probe.spreads(around.problem, &self.window) {
                Some(spreads) => {
                    let rows = self.window.clone();
                    let task = Task::Fit {
                        rows,
                        spreads,
                        may_bend: false,
                    };
                    self.job = Some(Job::new(task, ChangeReason::Autotuned));
                }
                None => drop(probe.judge(None, around.problem)),
            }
        }
    }

    pub(super) fn try_earlier(&mut self, since: u64, around: Surroundings) {
        self.rivals.retain(|it| it.reason != ChangeReason::WayBack);
        for model in self.earlier.clone() {
            // One of them may be in force again.
            if model.one_step_stds() != around.model.one_step_stds() {
                self.enter(model, ChangeReason::WayBack, since, around);
            }
        }
    }

    /// Takes the plant to be another since the alarm, if there was one.
    pub(super) fn date_plant(&mut self) {
        let since = self
            .suspected
            .unwrap_or(0)
            .saturating_sub(SETTINGS.warm_up as u64);
        if since > self.origin {
            (self.origin, self.wait, self.backoff) = (since, 0, 0);
        }
    }

    /// Whether the user's log has been left behind.
    fn is_learned(&self) -> bool {
        self.was_autotuned || !self.earlier.is_empty()
    }

    fn enter(&mut self, model: Model, reason: ChangeReason, since: u64, around: Surroundings) {
        let is_learned = self.is_learned();
        self.rivals.push(Rival {
            is_favoured: match reason {
                ChangeReason::MoreData if is_learned => model.rows > around.model.rows,
                _ => model.grade() < around.model.grade() && model.rows > around.model.rows,
            },
            rows: self
                .window
                .stirred(self.window.since(since), around.reach()),
            judged: 0,
            model,
            reason,
            since,
        });
    }

    /// One a step, which bounds its time.
    pub(super) fn judge_a_rival(&mut self, around: Surroundings) {
        let reach = around.reach();
        let Some(at) = self
            .rivals
            .iter()
            .position(|it| it.rows >= (it.judged + 1) * reach)
        else {
            return;
        };
        let rival = &mut self.rivals[at];
        let lead = rival.lead(
            around.model,
            &self.window,
            reach,
            around.setup.design.drift_rate(),
        );
        rival.judged = (rival.rows / reach).max(rival.judged + 1);
        if lead > f64::from(!rival.is_favoured) * SETTINGS.clear_lead {
            let Rival { model, reason, .. } = self.rivals.swap_remove(at);
            // The range may have widened since it was fitted.
            let spreads = around.widened(model.structure.spreads());
            let model = if spreads == model.structure.spreads() {
                model
            } else {
                model.widened(&spreads)
            };
            self.job = Some(Job::new(Task::Tune(Box::new(model)), reason));
        } else if (lead < -SETTINGS.clear_lead || rival.judged >= SETTINGS.judgements)
            && self.rivals.remove(at).reason != ChangeReason::WayBack
        {
            self.fail(around);
        }
    }

    /// A challenger has come to nothing. Its rows may have been of two plants, or there is no better.
    fn fail(&mut self, around: Surroundings) {
        self.date_plant();
        if self.window.since(self.origin).len() >= around.capacity() {
            self.backoff = (2 * self.backoff).clamp(around.capacity(), SETTINGS.longest_wait);
            self.wait = self.wait.max(self.backoff);
            self.alarms.iter_mut().for_each(Alarm::accept);
            self.suspected = None;
        }
    }

    /// Widens the model's range if the loop has left it, or else refits if there is cause to.
    pub(super) fn begin_job(&mut self, around: Surroundings) {
        let reach = around.reach();
        // By then the move that left the range has run its course.
        let is_outgrown = self.cues.age == reach
            && self.window.spreads().is_some_and(|seen| {
                (0..around.problem.layout.outputs).any(|it| around.is_outgrown(it, &seen[it]))
            });
        if (self.outside > reach || is_outgrown) && self.job.is_none() {
            self.outside = 0;
            let widened = |seen| around.model.clone().widened(&around.widened(seen));
            let task = self
                .window
                .spreads()
                .map(|seen| Task::Tune(Box::new(widened(seen))));
            self.job = task.map(|task| Job::new(task, ChangeReason::NewRange));
        }
        let reason = match self.suspected {
            _ if around.is_young() || around.model.grade() != Grade::Good => ChangeReason::MoreData,
            Some(_) => ChangeReason::PlantChanged,
            None if self.is_learned() && around.could_be_surer() => ChangeReason::MoreData,
            None => return,
        };
        // A challenger gets at least one hearing.
        let is_unheard = |it: &Rival| it.reason != ChangeReason::WayBack && it.judged == 0;
        if self.wait > 0 || self.job.is_some() || self.rivals.iter().any(is_unheard) {
            return;
        }
        let rows = self.window.since(self.origin);
        if self.window.stirred(rows.clone(), reach) < SETTINGS.least_reaches * reach {
            return;
        }
        if reason == ChangeReason::PlantChanged && !self.alarms.iter().any(Alarm::has_lasted) {
            self.suspected
                .take_if(|_| self.alarms.iter().all(|alarm| alarm.odds == 0.0));
            return;
        }
        let rows = self.window.part(rows);
        self.wait = (SETTINGS.growth * rows.len() as f64) as usize;
        if let Some(seen) = rows.spreads() {
            let (spreads, may_bend) = (around.widened(seen), rows.len() >= SETTINGS.rows_to_bend);
            self.job = Some(Job::new(
                Task::Fit {
                    rows,
                    spreads,
                    may_bend,
                },
                reason,
            ));
        }
    }

    /// One slice of the job, if there is one.
    pub fn work(&mut self, around: Surroundings) {
        let (Some(job), options) = (&mut self.job, &around.setup.options) else {
            return;
        };
        let budget = options.solver.time_budget_ms.unwrap_or(f64::MAX);
        job.allowed += SETTINGS.slice.min(SETTINGS.slice_per_ms * budget);
        let found = match job.run(around.model, options) {
            Outcome::Paused | Outcome::Tuned(..) => return,
            Outcome::Failed => None,
            Outcome::Fitted(model) => Some(*model),
        };
        let found = found.filter(|it| it.stability != Stability::Unstable);
        let Some(Job { task, reason, .. }) = self.job.take() else {
            return;
        };
        if let Some(probe) = &mut self.probe {
            let is_ready = probe.judge(found.as_ref(), around.problem);
            self.job = found
                .filter(|_| is_ready)
                .map(|it| Job::new(Task::Tune(Box::new(it)), reason));
        } else if let (Some(model), Task::Fit { rows, .. }) = (
            found.filter(|it| around.admits(it, self.probation > 0)),
            task,
        ) {
            self.rivals.retain(|it| it.reason == ChangeReason::WayBack);
            self.enter(model, reason, rows.sample(rows.len() - 1) + 1, around);
        } else {
            self.fail(around);
        }
    }

    /// Whether a model may be about to take over.
    pub fn is_tuning(&self) -> bool {
        matches!(
            self.job,
            Some(Job {
                task: Task::Tune(_),
                ..
            })
        )
    }

    /// The model that is to take over, with its choices, once they are made. Its job then ends.
    pub fn take_winner(&mut self, around: Surroundings) -> Option<Winner> {
        // Soon after a reset, there are too few rows to find its state from.
        if self.probe.is_none() && around.history.len() < SETTINGS.lead {
            return None;
        }
        let job = self
            .job
            .as_mut()
            .filter(|it| matches!(it.task, Task::Tune(_)))?;
        let Outcome::Tuned(model, choices) = job.run(around.model, &around.setup.options) else {
            return None;
        };
        let reason = self.job.take()?.reason;
        let choices = choices.map(|it| *it);
        let (caution, choices) = match reason {
            ChangeReason::Swinging => (
                self.caution * SETTINGS.calming[0],
                around.setup.design.choices.clone(),
            ),
            ChangeReason::NewRange => (self.caution, choices),
            _ => (1.0, choices),
        };
        Some(Winner {
            change: ModelChange::new(reason, model.rows),
            model: *model,
            choices,
            caution,
        })
    }

    /// Another model has taken the place of the `last`, which goes on trial unless it has just lost one
    /// to its own predecessor.
    pub fn hand_over(&mut self, last: Model, reason: ChangeReason, around: Surroundings) {
        self.outside = 0;
        if reason == ChangeReason::NewRange {
            return;
        }
        self.rivals.clear();
        if reason == ChangeReason::Swinging {
            let calm = self.sample + around.reach() as u64;
            (self.origin, self.suspected, self.wait) = (calm, Some(calm), 0);
            return self.try_earlier(calm, around);
        }
        self.alarms.fill(Alarm::default());
        (self.suspected, self.backoff) = (None, 0);
        if self.probe.take().is_some() {
            self.wait = (SETTINGS.growth * self.window.len() as f64) as usize;
            self.probation = SETTINGS.probation;
        } else if reason == ChangeReason::WayBack {
            self.wait = self.wait.max(SETTINGS.least_reaches * around.reach());
        } else if last.grade() != Grade::Unfit {
            self.earlier.truncate(1);
            self.earlier.push(last.clone());
            self.enter(last, ChangeReason::WayBack, self.sample + 1, around);
        }
    }

    /// Brings a restored job to where it was.
    pub fn resume(&mut self, around: Surroundings) {
        if let Some(job) = &mut self.job {
            job.run(around.model, &around.setup.options);
        }
    }
}
