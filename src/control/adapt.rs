//! Changing a running controller's model: by hand, or as learning asks.

use super::controller::{Controller, new_learner};
use super::learn::{Adaptation, Cue, Lesson, ModelChange, Surroundings, Winner};
use super::sample::Sample;
use super::setup::Setup;
use super::target::TerminalRegulator;
use super::tune::Choices;
use crate::base::clock::now_ms;
use crate::base::error::{Result, refuse, shown};
use crate::model::Model;
use crate::signals::Role;

/// Two sample times are the same within this share.
const SAME_PERIOD: f64 = 0.02;

impl Controller {
    /// Goes on with another model of the same signals, without a bump: its estimate is found from the
    /// latest samples, and all that was left open is chosen anew. Learning starts over from it, and
    /// probing ends.
    pub fn set_model(&mut self, model: &Model) -> Result<()> {
        self.check_signals(model)?;
        self.swap(model.clone(), None, 1.0)?;
        let refits = self.setup.policy.learning && self.learner.is_none();
        self.adaptation = refits.then(|| Adaptation::new(model));
        Ok(())
    }

    /// Whether learning gave the last step another model than the one before, and why.
    pub fn model_change(&self) -> Option<&ModelChange> {
        self.change.as_ref()
    }

    /// Has the last step report a `change` from a step whose result nobody saw.
    pub(crate) fn report_late(&mut self, change: Option<ModelChange>) {
        self.change = self.change.take().or(change);
    }

    fn check_signals(&self, model: &Model) -> Result<()> {
        for role in [Role::Output, Role::Input, Role::Disturbance] {
            let [own, theirs] = [&self.model, model].map(|model| {
                Vec::from_iter(
                    model
                        .structure
                        .with_role(role)
                        .iter()
                        .map(|it| it.name.clone()),
                )
            });
            if own.len() != theirs.len() || own.iter().any(|name| !theirs.contains(name)) {
                let role = role.name();
                refuse!(
                    InvalidOption,
                    "The model's {role}s are {theirs:?}, and the controller's are {own:?}. Make a new controller for other signals."
                );
            }
        }
        if let Some((own, theirs)) = self.model.sample_time.zip(model.sample_time)
            && (theirs / own - 1.0).abs() > SAME_PERIOD
        {
            let [own, theirs] = [own, theirs].map(shown);
            refuse!(
                InvalidOption,
                "The model is for a period of {theirs} s, and the controller runs at {own} s."
            );
        }
        Ok(())
    }

    /// Returns the model that was in force. If it is refused, nothing has changed.
    fn swap(&mut self, model: Model, choices: Option<&Choices>, caution: f64) -> Result<Model> {
        let options = self.setup.options.clone();
        let learner = new_learner(&model, &options)?;
        let (setup, formulations) =
            Setup::new(&model, options, learner.as_ref(), choices, caution)?;
        let (names, problem) = (&self.problem().names, &formulations.stated.problem);
        let dynamics = model.dynamics(learner.as_ref());
        self.memory = self
            .memory
            .for_model(names, &model, &*dynamics, &setup, problem)?;

        self.sample = Sample::new(&*dynamics, problem);
        (self.setup, self.formulations, self.learner) = (setup, formulations, learner);
        self.terminal = TerminalRegulator::default();
        Ok(std::mem::replace(&mut self.model, model))
    }

    /// Calls `work` if it learns by refits, or probes.
    pub(super) fn adapting<T>(
        &mut self,
        work: impl FnOnce(&mut Adaptation, Surroundings) -> T,
    ) -> Option<T> {
        let around = Surroundings {
            model: &self.model,
            setup: &self.setup,
            problem: &self.formulations.stated.problem,
            history: &self.memory.history,
        };
        Some(work(self.adaptation.as_mut()?, around))
    }

    /// Lets a model take over that has won its trial and been tuned.
    pub(super) fn adopt_winner(&mut self) -> Option<ModelChange> {
        let Winner {
            model,
            choices,
            caution,
            change,
        } = self.adapting(Adaptation::take_winner)??;
        let last = self.swap(model, choices.as_ref(), caution).ok()?;
        self.adapting(|adaptation, around| {
            adaptation.caution = caution;
            adaptation.hand_over(last, change.reason, around);
        });
        self.adaptation.take_if(|_| !self.setup.policy.learning);
        Some(change)
    }

    /// All that moves the inputs from outside the loop at this sample. None unless it learns by refits.
    pub(super) fn cues(&self) -> Vec<Cue> {
        if self.adaptation.is_none() {
            return Vec::new();
        }
        let (problem, situation) = (self.problem(), &self.formulations.stated.situation);
        let (layout, shape) = (&problem.layout, self.model.shape());
        // A plan acts on what it sees ahead, and then on what has come.
        let ends = |name: usize, scale: f64| {
            let ahead = &situation.ahead[name];
            [ahead[0], ahead[ahead.len() - 1]].map(|value| Cue {
                value,
                scale,
                counts: true,
            })
        };
        let tracked = (0..layout.outputs).filter(|&output| problem.is_tracked[output]);
        let references = tracked.flat_map(|output| ends(output, shape.scale(output)));
        let parameters = layout.first_variable + problem.variables.len()..problem.names.len();
        let inputs = (layout.outputs..)
            .zip(&problem.inputs)
            .map(|(name, input)| {
                let value = situation.past[name][0];
                let asked = self.memory.past[name].first().unwrap_or(&value);
                // What a valve reports is never quite what it was sent.
                let (scale, off) = (input.spread.scale(), (value - asked).abs());
                Cue {
                    value,
                    scale,
                    counts: off > scale,
                }
            });
        references
            .chain(parameters.flat_map(|name| ends(name, 0.0)))
            .chain(inputs)
            .collect()
    }

    /// Gives learning a step that is committed, and a slice of time.
    pub(super) fn adapt(&mut self, cues: &[Cue], started: f64) {
        let innovations = std::mem::take(&mut self.sample.innovations);
        let alerts = std::mem::take(&mut self.alerts);
        let lesson = Lesson {
            cues,
            innovations: &innovations,
            alerts: &alerts,
        };
        self.adapting(|it, around| it.follow(around, &lesson));
        (self.alerts, self.sample.innovations) = (alerts, innovations);
        self.work_on(started);
    }

    /// Unless the step has used up its budget, or has taken on a model.
    pub(super) fn work_on(&mut self, started: f64) {
        let budget = self.setup.options.solver.time_budget_ms;
        if self.change.is_none() && budget.is_none_or(|budget| now_ms() - started < budget) {
            self.adapting(Adaptation::work);
        }
    }
}
