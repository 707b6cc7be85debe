//! All that follows from a model and options alone, and is rebuilt when the options change.

use super::request::{self, Field};
use super::result::{self, PlanPart};
use crate::error::{Result, refuse};
use crate::estimator::OffsetFilter;
use crate::limits::MAX_WORKSPACE_VALUES;
use crate::model::{Latency, Learner, Model};
use crate::problem::{Allowed, ControllerOptions, Problem, Program, Situation, Uncertainty};
use crate::scp::{Trajectory, Wiring, Workspace};

#[derive(Clone, Debug)]
pub(super) struct Setup {
    pub problem: Problem,
    pub wiring: Wiring,
    pub estimator: OffsetFilter,
    /// What a packed request holds, in order: the field, and the name's index.
    pub request_slots: Vec<(Field, usize)>,
    /// What a packed plan holds, in order: the part, the name's index, and the slots.
    pub plan_slots: Vec<(PlanPart, usize, Vec<usize>)>,
    pub workspace: Workspace,
    pub program: Program,
    /// The next situation is put together here, and replaces the remembered one only once it is
    /// accepted.
    pub staged: Situation,
}

impl Setup {
    /// Settles within about 30 steps, and passes under a third of the noise on to the predictions.
    const DEFAULT_OFFSET_GAIN: f64 = 0.15;

    pub fn new(
        model: &Model,
        latency: Latency,
        options: &ControllerOptions,
        learner: Option<&Learner>,
    ) -> Result<Self> {
        options.solver.check()?;
        let gain = Allowed::Between(0.0, 1.0).check(
            "offsetGain",
            options.offset_gain.unwrap_or(Self::DEFAULT_OFFSET_GAIN),
        )?;
        let problem = Problem::new(&model.structure, model.shape(), latency, options)?;
        let layout = &problem.layout;
        let dynamics = &*model.dynamics(learner);
        let mut footprint = Trajectory::footprint(layout, dynamics);
        if options.uncertainty == Uncertainty::Propagated {
            footprint += 2.0 * (model.shape().uncertain_size() as f64).powi(2);
        }
        if footprint > MAX_WORKSPACE_VALUES as f64 {
            refuse!(
                TooLarge,
                "With this model, a horizon of {} needs {footprint} numbers of work space. The \
                 limit is {MAX_WORKSPACE_VALUES}. Shorten the horizon.",
                layout.horizon
            );
        }
        Ok(Self {
            wiring: Wiring::new(model.shape(), layout),
            estimator: OffsetFilter {
                gain: if options.offset_free.unwrap_or(true) {
                    gain
                } else {
                    0.0
                },
                noise_stds: model.one_step_stds(),
                window: model.structure.depth(),
            },
            request_slots: request::slots(&problem),
            plan_slots: result::plan_slots(layout),
            workspace: Workspace::new(Trajectory::new(layout, dynamics)),
            program: Program::default(),
            staged: Situation::default(),
            problem,
        })
    }
}
