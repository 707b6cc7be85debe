//! Learning's state to and from its saved form. A job is saved as its task and how far it has come.

use super::adaptation::Adaptation;
use super::alarm::Alarm;
use super::change::ChangeReason;
use super::cues::Cues;
use super::job::{Job, Task};
use super::probe::Probe;
use super::settings::SETTINGS;
use super::trial::Rival;
use super::unrest::Unrest;
use super::window::Window;
use crate::base::limits::{MAX_STEPS, is_sized};
use crate::model::Model;
use crate::saved::controller::{learning as saved, v3::FORMAT};
use crate::saved::model::Embedded;
use crate::saved::{any, each, mirror};
use crate::signals::{Role, Spread};

mirror!(enum ChangeReason, saved::Reason { PlantChanged, NewRange, MoreData, WayBack, Swinging, Autotuned });
mirror!(struct Cues, saved::Cues { anchors, age });
mirror!(struct Unrest, saved::Unrest { power, extremes, turns, calm });
mirror!(struct Alarm, saved::Alarm { odds, since, usual, lasting });
mirror!(struct Probe, saved::Probe {
    centres, sizes, length, elapsed, listening, ignored, noises, answers, slopes,
    fitted_length, was_usable, was_good, is_pressed, progress, failure
});

impl Adaptation {
    pub fn save(&self) -> saved::Learning {
        let rival = |rival: &Rival| saved::Rival {
            model: rival.model.save().into(),
            reason: rival.reason.into(),
            since: rival.since,
            rows: rival.rows,
            judged: rival.judged,
            is_favoured: rival.is_favoured,
        };
        saved::Learning {
            probe: any(self.probe.clone()),
            was_autotuned: self.was_autotuned,
            caution: self.caution,
            unrest: self.unrest.clone().into(),
            sample: self.sample,
            cues: self.cues.clone().into(),
            window: self.window.0.save(),
            alarms: each(self.alarms.clone()),
            origin: self.origin,
            suspected: self.suspected,
            unanswered: self.unanswered,
            probation: self.probation,
            outside: self.outside,
            wait: self.wait,
            backoff: self.backoff,
            job: self.job.as_ref().map(save_job),
            rivals: self.rivals.iter().map(rival).collect(),
            earlier: self.earlier.iter().map(|it| it.save().into()).collect(),
        }
    }

    /// None if it is damaged, or of other signals than the `model`'s.
    pub fn load(saved: saved::Learning, model: &Model) -> Option<Self> {
        let rival = |saved: saved::Rival| {
            (saved.rows <= MAX_STEPS && saved.judged <= MAX_STEPS).then_some(Rival {
                model: load_model(saved.model, model)?,
                reason: saved.reason.into(),
                since: saved.since,
                rows: saved.rows,
                judged: saved.judged,
                is_favoured: saved.is_favoured,
            })
        };
        let loaded = Self {
            probe: any(saved.probe),
            was_autotuned: saved.was_autotuned,
            caution: saved.caution,
            unrest: saved.unrest.into(),
            sample: saved.sample,
            cues: saved.cues.into(),
            window: Window::load(saved.window, model.structure.signals.len(), saved.sample)?,
            alarms: each(saved.alarms),
            origin: saved.origin,
            suspected: saved.suspected,
            unanswered: saved.unanswered,
            probation: saved.probation,
            outside: saved.outside,
            wait: saved.wait,
            backoff: saved.backoff.min(SETTINGS.longest_wait),
            job: match saved.job {
                Some(job) => Some(load_job(job, model, saved.sample)?),
                None => None,
            },
            rivals: saved.rivals.into_iter().map(rival).collect::<Option<_>>()?,
            earlier: saved
                .earlier
                .into_iter()
                .map(|it| load_model(it, model))
                .collect::<Option<_>>()?,
        };
        let fits = loaded.alarms.len() == model.shape().outputs
            && (1.0..=SETTINGS.calming[1]).contains(&loaded.caution)
            && loaded.sample >= SETTINGS.lead as u64
            && loaded
                .probe
                .as_ref()
                .is_none_or(|probe| probe_fits(probe, model));
        fits.then_some(loaded)
    }
}

fn probe_fits(probe: &Probe, model: &Model) -> bool {
    let (inputs, outputs) = (model.shape().inputs, model.shape().outputs);
    [0, inputs].contains(&probe.centres.len())
        && [probe.sizes.len(), probe.noises.len()] == [inputs, outputs]
        && [probe.answers.len(), probe.slopes.len()] == [inputs * outputs; 2]
        && (1..=MAX_STEPS).contains(&probe.length)
        && probe.elapsed.max(probe.ignored) <= MAX_STEPS
        && probe.sizes.iter().all(|size| (0.0..=0.5).contains(size))
        && is_sized(&probe.centres)
}

fn load_model(saved: Embedded, like: &Model) -> Option<Model> {
    let model = Model::load(saved.into_latest(FORMAT).ok()?).ok()?;
    let roles = |model: &Model| [Role::Output, Role::Input].map(|it| model.structure.range(it));
    (model.structure.names() == like.structure.names() && roles(&model) == roles(like))
        .then_some(model)
}

fn save_job(job: &Job) -> saved::Job {
    let (fit, tune) = match &job.task {
        Task::Fit {
            rows,
            spreads,
            may_bend,
        } => {
            let (rows, spreads) = (rows.0.save(), each(spreads.clone()));
            (
                Some(saved::Fit {
                    rows,
                    spreads,
                    may_bend: *may_bend,
                }),
                None,
            )
        }
        Task::Tune(model) => (None, Some(model.save().into())),
    };
    saved::Job {
        fit,
        tune,
        reason: job.reason.into(),
        allowed: job.allowed,
    }
}

fn load_job(saved: saved::Job, model: &Model, sample: u64) -> Option<Job> {
    let signals = model.structure.signals.len();
    let task = match (saved.fit, saved.tune) {
        (Some(fit), None) => {
            let spreads: Vec<Spread> = each(fit.spreads);
            let rows = Window::load(fit.rows, signals, sample).filter(|it| it.len() > 0)?;
            let is_sound = |spread: &Spread| spread.is_sound() && spread.std > 0.0;
            (spreads.len() == signals && spreads.iter().all(is_sound)).then_some(Task::Fit {
                rows,
                spreads,
                may_bend: fit.may_bend,
            })?
        }
        (None, Some(next)) => Task::Tune(Box::new(load_model(next, model)?)),
        _ => return None,
    };
    Some(Job {
        allowed: saved.allowed.max(0.0),
        ..Job::new(task, saved.reason.into())
    })
}
