//! All that follows from a model and options alone, and is rebuilt when the options change.

use super::design::{Design, Tuning};
use super::limits::Constraints;
use super::request::{self, Field};
use super::result::{self, PlanSlots};
use super::target::CostToGo;
use crate::error::{Result, refuse};
use crate::limits::MAX_WORKSPACE_VALUES;
use crate::model::{Learner, Model};
use crate::problem::{ControllerOptions, Problem, Program, Situation};
use crate::scp::{Trajectory, Wiring, Workspace};
use crate::tuning::Choices;

#[derive(Clone, Debug)]
pub(super) struct Setup {
    pub design: Design,
    pub tuning: Tuning,
    pub problem: Problem,
    pub wiring: Wiring,
    /// For each output, the first predictions of a plan, which no input can still change.
    pub blind_steps: Vec<usize>,
    /// What a packed request holds, in order: the field, and the name's index.
    pub request_slots: Vec<(Field, usize)>,
    pub plan_slots: PlanSlots,
    pub workspace: Workspace,
    /// For the plans that are tried outside the optimiser, where any are.
    pub scratch: Option<Trajectory>,
    pub program: Program,
    pub constraints: Constraints,
    pub cost_to_go: CostToGo,
    /// The next situation is put together here, and replaces the remembered one only once it is
    /// accepted.
    pub staged: Situation,
}

impl Setup {
    /// `earlier` choices are kept where they still apply.
    pub fn new(
        model: &Model,
        options: &ControllerOptions,
        learner: Option<&Learner>,
        earlier: Option<&Choices>,
    ) -> Result<Self> {
        options.solver.check()?;
        let shape = model.shape();
        let design = Design::new(model, options, earlier)?;
        let problem = Problem::new(&model.structure, shape, &design.settings, options)?;
        let layout = &problem.layout;
        let dynamics = &*model.dynamics(learner);
        let covariances = 2.0 * (shape.uncertain_size() as f64).powi(2);
        let footprint = Trajectory::footprint(layout, dynamics) + covariances;
        if footprint > MAX_WORKSPACE_VALUES as f64 {
            refuse!(
                TooLarge,
                "With this model, a horizon of {} needs {footprint} numbers of work space. The limit is {MAX_WORKSPACE_VALUES}. Shorten the horizon.",
                layout.horizon
            );
        }
        let trajectory = Trajectory::new(layout, dynamics);
        Ok(Self {
            tuning: design.report(&problem),
            wiring: Wiring::new(shape, layout),
            blind_steps: design
                .tuned()
                .map_or(vec![shape.dead_time(); shape.outputs], |tuned| {
                    tuned.blind_steps.clone()
                }),
            request_slots: request::slots(&problem),
            plan_slots: result::plan_slots(layout),
            scratch: design.is_self_tuned.then(|| trajectory.clone()),
            workspace: Workspace::new(trajectory),
            program: Program::default(),
            constraints: Constraints::default(),
            cost_to_go: CostToGo::default(),
            staged: Situation::default(),
            design,
            problem,
        })
    }
}
