//! The long work of learning, a slice at a time.

use super::change::ChangeReason;
use super::window::Window;
use crate::base::journal::Journal;
use crate::control::design::Design;
use crate::control::tune::Choices;
use crate::model::Model;
use crate::problem::ControllerOptions;
use crate::signals::Spread;

#[derive(Clone, Debug)]
pub(super) struct Job {
    pub task: Task,
    pub reason: ChangeReason,
    /// The work that it has been allowed so far.
    pub allowed: f64,
    pub journal: Journal,
}

#[derive(Clone, Debug)]
pub(super) enum Task {
    /// A challenger, on rows that no later sample changes.
    Fit {
        rows: Window,
        spreads: Vec<Spread>,
        may_bend: bool,
    },
    /// The choices for a model that is to take over.
    Tune(Box<Model>),
}

pub(super) enum Outcome {
    Paused,
    Failed,
    Fitted(Box<Model>),
    Tuned(Box<Model>, Option<Box<Choices>>),
}

impl Job {
    pub fn new(task: Task, reason: ChangeReason) -> Self {
        Self {
            task,
            reason,
            allowed: 0.0,
            journal: Journal::default(),
        }
    }

    /// Goes as far as it is allowed. `model` is the one in force.
    pub fn run(&mut self, model: &Model, options: &ControllerOptions) -> Outcome {
        let outcome = self
            .journal
            .run_until(self.allowed, |journal| match &self.task {
                Task::Fit {
                    rows,
                    spreads,
                    may_bend,
                } => {
                    let found = model.refit(rows.runs(), spreads, *may_bend, journal)?;
                    Ok(found.map(Box::new).map_or(Outcome::Failed, Outcome::Fitted))
                }
                Task::Tune(same) if self.reason == ChangeReason::Swinging => {
                    Ok(Outcome::Tuned(same.clone(), None))
                }
                Task::Tune(next) => {
                    let choices =
                        journal.piece(|journal| Design::choose(next, options, journal))?;
                    Ok(Outcome::Tuned(next.clone(), choices.map(Box::new)))
                }
            });
        outcome.map_or(Outcome::Paused, |it| it.unwrap_or(Outcome::Failed))
    }
}
