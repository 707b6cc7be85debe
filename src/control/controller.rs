//! The public controller: making one, asking it, and changing it between steps.

use super::easing::EasedLimit;
use super::learn::{Adaptation, ModelChange, Probe};
use super::memory::Memory;
use super::request::Field;
use super::result::{Estimate, PackedResult, PlanPart};
use super::sample::Sample;
use super::setup::{Formulations, Setup, Tuning};
use super::supervise::Alert;
use super::target::TerminalRegulator;
use super::tune::Choices;
use crate::base::error::{ErrorCode, Result};
use crate::base::json::Json;
use crate::model::{Columns, Learner, Model, Run};
use crate::problem::{ControllerOptions, Problem};
use crate::signals::Role;

/// Model predictive control of a plant that a [`Model`] describes.
///
/// Each step solves the paper's GP-MPC problem over the horizon:
///
/// ```text
/// minimise    J(means, stds, inputs, variables)
/// subject to  the GP's dynamics,  inputs in U,  variables in Z,  g ≤ 0,  h = 0
/// ```
///
/// The first input of the plan is to be applied. It is always finite and in U. The plan is a local
/// optimum where the status is `Solved`, and otherwise the status says what it is. A request that
/// is refused changes nothing.
///
/// ```
/// # use lingp::experiment::paper;
/// use lingp::{Controller, ControllerOptions, ErrorCode, Status, StepRequest};
///
/// # let log = paper::log(100, &mut lingp::Random::seeded(1))?;
/// # let model = lingp::Model::fit(&[log], &paper::Preset::default().fit)?;
/// let options = ControllerOptions {
///     parameters: vec!["cap".into()],
///     constraints: vec!["u <= cap".into()],
///     ..Default::default()
/// };
/// let mut controller = Controller::new(&model, options)?;
/// let request = StepRequest::new().measured("y", 0.0).reference("y", &[-0.3]);
/// assert_eq!(controller.step(&request).unwrap_err().code, ErrorCode::InvalidRequest);
///
/// let result = controller.step(&request.parameter("cap", &[0.25]))?;
/// assert_eq!(result.status, Status::Solved);
/// assert!(result.plan.inputs["u"].iter().all(|&u| u < 0.2501));
/// # Ok::<(), lingp::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Controller {
    pub(super) model: Model,
    /// Where learning updates the model's weights. It stays when learning is switched off.
    pub(super) learner: Option<Learner>,
    /// Where learning refits the model, and while there is none yet.
    pub(super) adaptation: Option<Adaptation>,
    /// Of the last step.
    pub(super) change: Option<ModelChange>,
    pub(super) setup: Setup,
    pub(super) memory: Memory,
    pub(super) formulations: Formulations,
    pub(super) sample: Sample,
    pub(super) terminal: TerminalRegulator,
    pub(super) result: PackedResult,
    pub(super) alerts: Vec<Alert>,
}

impl Controller {
    /// Checks the options against the model, and chooses those that are left open. The controller
    /// shares the model's data, and does not borrow it.
    pub fn new(model: &Model, options: ControllerOptions) -> Result<Self> {
        let learner = new_learner(model, &options)?;
        Self::assemble(model.clone(), options, learner, None, 1.0)
    }

    pub(super) fn assemble(
        model: Model,
        options: ControllerOptions,
        learner: Option<Learner>,
        choices: Option<&Choices>,
        caution: f64,
    ) -> Result<Self> {
        let (setup, formulations) =
            Setup::new(&model, options, learner.as_ref(), choices, caution)?;
        Ok(Self {
            memory: Memory::new(model.shape(), &setup, &formulations.stated.problem),
            adaptation: (setup.policy.learning && learner.is_none())
                .then(|| Adaptation::new(&model)),
            change: None,
            sample: Sample::new(
                &*model.dynamics(learner.as_ref()),
                &formulations.stated.problem,
            ),
            model,
            learner,
            setup,
            formulations,
            terminal: TerminalRegulator::default(),
            result: PackedResult::default(),
            alerts: Vec::new(),
        })
    }

    pub(super) fn problem(&self) -> &Problem {
        &self.formulations.stated.problem
    }

    /// Until it has a first model.
    pub(super) fn probe(&self) -> Option<&Probe> {
        self.adaptation.as_ref()?.probe.as_ref()
    }

    /// The model in force, without what has been learned of its weights alone. While it probes, this is a
    /// blank one whose verdict is unfit.
    pub fn model(&self) -> &Model {
        &self.model
    }

    /// As given, without defaults.
    pub fn options(&self) -> &ControllerOptions {
        &self.setup.options
    }

    /// The settings in force, whether stated or chosen.
    pub fn tuning(&self) -> &Tuning {
        &self.setup.tuning
    }

    /// Steps planned ahead.
    pub fn horizon(&self) -> usize {
        self.setup.design.horizon
    }

    /// What [`Self::step_packed`] reads, in order. It changes with [`Self::configure`].
    #[doc(hidden)]
    pub fn request_slots(&self) -> Vec<(Field, &str)> {
        let (names, slots) = (&self.problem().names, self.setup.request_slots.iter());
        Vec::from_iter(slots.map(|&(field, name)| (field, names[name].as_str())))
    }

    /// What [`PackedResult::plan`] holds, in order, with [`Self::horizon`] values each.
    #[doc(hidden)]
    pub fn plan_slots(&self) -> Vec<(PlanPart, &str)> {
        let (names, slots) = (
            &self.problem().names,
            self.formulations.stated.plan_slots.iter(),
        );
        Vec::from_iter(slots.map(|(part, name, _)| (*part, names[*name].as_str())))
    }

    /// What the last step returned.
    #[doc(hidden)]
    pub fn packed_result(&self) -> &PackedResult {
        &self.result
    }

    /// What is wrong at the last step, if anything is.
    pub fn alerts(&self) -> &[Alert] {
        &self.alerts
    }

    /// The limits that the last step's optimiser was given otherwise than they are stated. A plan's
    /// violations are always of the stated ones.
    pub fn eased_limits(&self) -> Vec<EasedLimit> {
        self.formulations.stated.eased.report(self.problem())
    }

    /// Each output's true value at the last sample, as far as the readings and the model tell.
    /// Empty before the first.
    pub fn estimate(&self) -> impl Iterator<Item = (&str, Estimate)> {
        let (shape, belief) = (self.model.shape(), &self.memory.belief);
        let (names, estimator) = (&self.problem().names, &self.setup.design.estimator);
        (0..shape.outputs).filter_map(move |output| {
            let mean = *belief.state.get(shape.head(output))?;
            let std = match self.probe() {
                Some(probe) => probe.noises[output],
                None => estimator.variance(shape, belief, output).sqrt(),
            };
            Some((names[output].as_str(), Estimate { mean, std }))
        })
    }

    /// Replaces the options between steps. The history, the plan, the offset and what was learned
    /// carry over.
    pub fn configure(&mut self, options: ControllerOptions) -> Result<()> {
        let new_learner = match self.learner {
            Some(_) => None,
            None => new_learner(&self.model, &options)?,
        };
        let learner = new_learner.as_ref().or(self.learner.as_ref());
        let earlier = self.setup.design.choices.as_ref();
        let learning = self.adaptation.as_ref().filter(|_| options.learning);
        let caution = learning.map_or(1.0, |it| it.caution);
        let (setup, formulations) = Setup::new(&self.model, options, learner, earlier, caution)?;
        let (names, problem) = (&self.problem().names, &formulations.stated.problem);
        if self.probe().is_some() {
            Probe::check(problem)?;
        }
        self.memory = self
            .memory
            .carried_over(names, self.model.shape(), &setup, problem);
        self.sample = Sample::new(&*self.model.dynamics(learner), problem);
        self.learner = new_learner.or(self.learner.take());
        (self.setup, self.formulations) = (setup, formulations);
        self.terminal = TerminalRegulator::default();
        let refits = self.setup.policy.learning && self.learner.is_none() || self.probe().is_some();
        let kept = self.adaptation.take();
        self.adaptation = refits.then(|| kept.unwrap_or_else(|| Adaptation::new(&self.model)));
        self.adaptation.iter_mut().for_each(Adaptation::retune);
        Ok(())
    }

    /// [`Self::configure`] with a JSON merge patch: records merge, lists are replaced, and null
    /// restores a default.
    pub fn configure_json(&mut self, changes: &str) -> Result<()> {
        let what = "the controller's options";
        let code = ErrorCode::InvalidOption;
        let mut options = self.setup.options.to_tree();
        options.merge(Json::parse(changes, what, code)?);
        // A null is no mistake for a signal without options, or a variable that is gone. Any other
        // marks a misspelling.
        for (record, role) in [("inputs", Role::Input), ("outputs", Role::Output)] {
            let signals = self.model.structure.with_role(role);
            options.remove_nulls_in(record, &|name| {
                signals.iter().any(|signal| signal.name == name)
            });
        }
        options.remove_nulls_in("variables", &|_| true);
        self.configure(ControllerOptions::from_tree(&options, what, code)?)
    }

    /// Forgets the history, the plan and the offset, and keeps what was learned.
    ///
    /// The last row of `history` is the sample before the next step's. Without a history, that
    /// step's values fill all lags. Probing that has failed begins again.
    pub fn reset(&mut self, history: Option<&Columns>) -> Result<()> {
        self.start_anew(history)?;
        if let Some(adaptation) = &mut self.adaptation {
            adaptation.retry(&self.formulations.stated.problem);
        }
        Ok(())
    }

    /// [`Self::reset`] that nobody asked for, and that therefore sets no probe going again.
    pub(crate) fn start_anew(&mut self, history: Option<&Columns>) -> Result<()> {
        let Self { model, setup, .. } = &*self;
        let mut memory = Memory::new(model.shape(), setup, self.problem());
        if let Some(history) = history {
            let history = Run::for_structure(history, &model.structure, "the history")?;
            let dynamics = &*model.dynamics(self.learner.as_ref());
            let window = model.structure.depth();
            memory.replay(&history, dynamics, setup, self.problem(), window)?;
        }
        self.memory = memory;
        self.adaptation.iter_mut().for_each(Adaptation::interrupt);
        Ok(())
    }
}

/// Where the options ask for learning, and the model does not do that by refits.
pub(super) fn new_learner(model: &Model, options: &ControllerOptions) -> Result<Option<Learner>> {
    let is_wanted = options.learning && !model.learns_by_refits();
    is_wanted.then(|| Learner::new(model)).transpose()
}
