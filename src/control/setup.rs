//! All that follows from a model and options alone, and is rebuilt when the options change.

use super::design::Design;
use super::easing::EasedProgram;
use super::estimate::{Belief, Estimator, KalmanFilter};
use super::fence::Fence;
use super::plausible::{Plausible, usual_stds};
use super::policy::Policy;
use super::request::{self, Field};
use super::reserve::Reserve;
use super::result::{self, PlanSlots};
use super::tune::{Choices, block_lengths, has_settled};
use crate::base::error::{Result, refuse};
use crate::base::limits::MAX_WORKSPACE_VALUES;
use crate::base::named::Named;
use crate::dynamics::Dynamics;
use crate::model::{Learner, Model};
use crate::problem::{ControllerOptions, CostWeights, Problem, Program, Situation, TerminalCost};
use crate::scp::{Trajectory, Wiring, Workspace};
use crate::signals::Role;
use serde::Serialize;

/// The settings in force, whether stated or chosen.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct Tuning {
    /// Steps planned ahead.
    pub horizon: usize,
    /// The lengths of the blocks through which a plan holds its inputs. They add up to the horizon.
    pub blocks: Vec<usize>,
    /// Whether a cost to go stands for all that comes after the horizon.
    pub terminal_cost: bool,
    /// Each input's cost of a squared move.
    pub move_weights: Named<f64>,
    /// The steps in which the loop is expected to follow a small step of the references to within
    /// 5%. Absent where nothing was tuned, no output is tracked, or it takes over 3,000.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub settling_steps: Option<usize>,
    /// Whether a Kalman filter gives the state. Otherwise the raw readings do.
    pub kalman_filter: bool,
    /// Which behaviours are on.
    pub policy: Policy,
}

/// No step changes it.
#[derive(Clone, Debug)]
pub(crate) struct Setup {
    /// As given, in a form that JSON can hold.
    pub(super) options: ControllerOptions,
    pub(super) design: Design,
    pub(super) policy: Policy,
    pub(super) tuning: Tuning,
    /// For each output, the first predictions of a plan, on which constraints are waived.
    pub(super) blind_steps: Vec<usize>,
    /// For each output, the variance that noise gives it in closed loop, where that was tuned.
    pub(super) loop_variances: Vec<f64>,
    /// For each output, how unsure one step is within the log's range.
    pub(super) usual_stds: Vec<f64>,
    /// For each output, its error one step ahead.
    pub(super) one_step_stds: Vec<f64>,
    /// For each of the model's signals.
    pub(super) plausible: Vec<Plausible>,
    /// What a packed request holds, in order: the field, and the name's index.
    pub(super) request_slots: Vec<(Field, usize)>,
    pub(super) fences: Vec<Fence>,
    /// The model's.
    pub(super) stops: Vec<[f64; 2]>,
    pub(super) is_affine: bool,
}

#[derive(Clone, Debug)]
pub(super) struct Formulations {
    /// The problem whose plan a step returns.
    pub stated: Formulation,
    /// Under [`Policy::rounding`]: the problem in which the inputs can take any value between levels.
    pub relaxed: Option<Formulation>,
}

/// A problem, and the buffers in which a step's stages hand their work on it to the next. They are
/// kept only to spare allocations.
#[derive(Clone, Debug)]
pub(crate) struct Formulation {
    pub(super) problem: Problem,
    pub(super) wiring: Wiring,
    /// Of the steps that a result shows.
    pub(super) plan_slots: PlanSlots,
    pub(super) situation: Situation,
    /// As stated. Only lowering writes it.
    pub(super) program: Program,
    /// What is solved.
    pub(super) eased: EasedProgram,
    /// The inputs and variables to start from, by slot.
    pub(super) warm: Vec<f64>,
    pub(super) workspace: Workspace,
    /// For the plans that are tried outside the optimiser, where the policy has any.
    pub(super) scratch: Option<Trajectory>,
}

impl Setup {
    /// `earlier` choices are kept where they still apply. `caution` is a factor on the stated one.
    pub(super) fn new(
        model: &Model,
        options: ControllerOptions,
        learner: Option<&Learner>,
        earlier: Option<&Choices>,
        caution: f64,
    ) -> Result<(Self, Formulations)> {
        options.solver.check()?;
        let shape = model.shape();
        let design = Design::new(model, &options, earlier, caution)?;
        let state = |weights, options| {
            Problem::new(&model.structure, shape, design.horizon, weights, options)
        };
        let weights = without_relays_moves(model, &options, &design.weights);
        let mut stated = state(&weights, &options)?;
        let policy = Policy::resolve(model, &options, &design, &stated);
        let without_levels = options.without_levels();
        let relaxed = policy
            .rounding
            .then(|| state(&design.weights, &without_levels));
        let mut relaxed = relaxed.transpose()?;
        if policy.move_blocking {
            let before_tail = (design.horizon - design.tail).saturating_sub(shape.dead_time());
            let single = if design.tail > 0 { before_tail } else { 0 };
            let lengths = block_lengths(design.horizon, shape.dead_time(), single);
            let continuous = relaxed.as_mut().unwrap_or(&mut stated);
            continuous.block_moves(&lengths, shape);
        }
        let choices = design.choices.as_ref();
        let variances = choices
            .iter()
            .flat_map(|it| it.variances.iter().enumerate());
        let setup = Self {
            tuning: Tuning::new(&design, policy, &stated, &weights),
            blind_steps: match choices.filter(|_| policy.weak_response_easing) {
                Some(choices) => {
                    choices.blind_steps_within(shape, &model.noise().sensor_stds, &stated.inputs)
                }
                None => vec![shape.dead_time(); shape.outputs],
            },
            loop_variances: variances
                .map(|(output, it)| it * shape.scale(output).powi(2))
                .collect(),
            usual_stds: usual_stds(&*model.dynamics(None), model.one_step_stds()),
            one_step_stds: model.one_step_stds(),
            plausible: Plausible::of_signals(shape, &stated, &design.loops, &options.valid_ranges)?,
            request_slots: request::slots(&stated),
            fences: Fence::all(model, &stated, policy),
            stops: model.structure.stops.clone(),
            is_affine: model.dynamics(None).is_affine(),
            options: options.storable(),
            design,
            policy,
        };
        let dynamics = &*model.dynamics(learner);
        let formulate = |problem| Formulation::new(problem, dynamics, &setup);
        let (stated, relaxed) = (formulate(stated)?, relaxed.map(formulate).transpose()?);
        Ok((setup, Formulations { stated, relaxed }))
    }

    /// The stated problem over another `horizon`, for a plant without levels. Only the usual one has blocks.
    pub(super) fn formulate(
        &self,
        model: &Model,
        dynamics: &dyn Dynamics,
        horizon: usize,
    ) -> Result<Formulation> {
        let (shape, weights) = (model.shape(), &self.design.weights);
        let mut problem = Problem::new(&model.structure, shape, horizon, weights, &self.options)?;
        if horizon == self.design.horizon {
            problem.block_moves(&self.tuning.blocks, shape);
        }
        Formulation::new(problem, dynamics, self)
    }

    /// Whether the problem has the longer horizon of a way round.
    pub(super) fn is_on_detour(&self, problem: &Problem) -> bool {
        problem.layout.horizon > self.design.horizon
    }

    /// Whether plans are simulated under feedback. A detour may well lead over a crest.
    pub(super) fn stabilises(&self, problem: &Problem) -> bool {
        self.policy.stabilising || self.is_on_detour(problem)
    }

    /// What a plan of this problem leaves of its inputs, if anything.
    pub(super) fn reserve(&self, problem: &Problem) -> Option<Reserve> {
        match self.is_on_detour(problem) {
            true => Some(self.detour_reserve(problem)),
            false => self
                .policy
                .input_reserve
                .then(|| Reserve::usual(self.design.horizon)),
        }
    }

    pub(super) fn detour_reserve(&self, problem: &Problem) -> Reserve {
        let each = self.one_step_stds.iter().zip(&problem.value_scales);
        let error = each.map(|(std, scale)| std / scale).fold(0.0, f64::max);
        Reserve::on_detour(self.design.horizon, error)
    }

    /// On a detour, an output is meant to go the wrong way.
    pub(super) fn checks_responses(&self, problem: &Problem) -> bool {
        self.policy.response_checks && !self.stabilises(problem)
    }

    /// Of a disturbance or a parameter. One that is not stated counts only if sensors are checked.
    pub(super) fn checked_range(&self, name: usize) -> Plausible {
        let counts =
            |it: &Plausible| self.policy.sensor_checks || matches!(it, Plausible::Stated(_));
        let range = self.plausible.get(name).copied().filter(counts);
        range.unwrap_or(Plausible::ANY)
    }

    /// Of a step that `started` then, on the clock of `now_ms`.
    pub(super) fn deadline(&self, started: f64) -> f64 {
        let budget = self.options.solver.time_budget_ms;
        started + budget.filter(|&it| it < 1e9).unwrap_or(f64::INFINITY)
    }

    /// The filter by whose predictions the readings are judged.
    pub(super) fn judge(&self) -> Option<&KalmanFilter> {
        match &self.design.estimator {
            Estimator::Kalman(filter) if self.policy.sensor_checks => Some(filter),
            _ => None,
        }
    }

    /// The `sigmas·std` that a plan will keep from an output's limit once it has settled.
    pub(super) fn margin(&self, problem: &Problem, belief: &Belief, output: usize) -> f64 {
        let widening = belief.widenings.get(output).unwrap_or(&1.0);
        problem.sigmas * widening * self.settled_variance(belief, output).sqrt()
    }

    /// Of an output's predictions once the loop has settled, by the model alone.
    pub(super) fn settled_variance(&self, belief: &Belief, output: usize) -> f64 {
        let variance = belief.model_variances[output];
        match self.policy.variance_cap {
            true => belief.prior_variances[output].max(self.loop_variances[output] + variance),
            false => variance,
        }
    }
}

/// The moves of an input with levels have their price in `switchCost`, unless a weight is stated.
fn without_relays_moves(
    model: &Model,
    options: &ControllerOptions,
    weights: &CostWeights,
) -> CostWeights {
    let mut weights = weights.clone();
    for (weight, signal) in weights
        .moves
        .iter_mut()
        .zip(model.structure.with_role(Role::Input))
    {
        let input = options.inputs.get(&signal.name);
        if input.is_some_and(|input| input.levels.is_some() && input.move_weight.is_none()) {
            *weight = 0.0;
        }
    }
    weights
}

impl Tuning {
    fn new(design: &Design, policy: Policy, problem: &Problem, weights: &CostWeights) -> Self {
        let layout = &problem.layout;
        let starts: Vec<usize> = (0..layout.horizon)
            .filter(|&step| layout.starts_block(step))
            .chain([layout.horizon])
            .collect();
        let names = problem.names[layout.outputs..].iter().cloned();
        Self {
            horizon: layout.horizon,
            blocks: starts.windows(2).map(|pair| pair[1] - pair[0]).collect(),
            terminal_cost: policy.terminal_cost,
            move_weights: names.zip(weights.moves.iter().copied()).collect(),
            settling_steps: design.settling.filter(has_settled),
            kalman_filter: matches!(design.estimator, Estimator::Kalman(_)),
            policy,
        }
    }
}

impl Formulation {
    fn new(problem: Problem, dynamics: &dyn Dynamics, setup: &Setup) -> Result<Self> {
        let (layout, policy) = (&problem.layout, setup.policy);
        let covariances = 2.0 * (dynamics.shape().uncertain_size() as f64).powi(2);
        let footprint = Trajectory::footprint(layout, dynamics) + covariances;
        if footprint > MAX_WORKSPACE_VALUES as f64 {
            refuse!(
                TooLarge,
                "With this model, a horizon of {} needs {footprint} numbers of work space. The limit is {MAX_WORKSPACE_VALUES}. Shorten the horizon.",
                layout.horizon
            );
        }
        let trajectory = Trajectory::new(layout, dynamics);
        let tries_plans = policy.noise_easing || policy.detours || policy.stabilising;
        Ok(Self {
            wiring: Wiring::new(dynamics.shape(), layout),
            plan_slots: result::plan_slots(layout, setup.design.horizon),
            situation: Situation::default(),
            program: Program::default(),
            eased: EasedProgram::default(),
            warm: Vec::new(),
            scratch: tries_plans.then(|| trajectory.clone()),
            workspace: Workspace::new(trajectory),
            problem,
        })
    }

    pub(super) fn lower(&mut self, terminal: Option<&TerminalCost>) -> Result<()> {
        self.problem
            .lower(&self.situation, terminal, &mut self.program)
    }

    /// What the costs pull an output toward at the first step.
    pub(super) fn setpoint(&self, output: usize) -> f64 {
        self.situation.ahead[self.problem.setpoint_of(output)][0]
    }
}
