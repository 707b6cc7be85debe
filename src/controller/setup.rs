//! All that follows from a model and options alone, and is rebuilt when the options change.

use super::learner::Learner;
use super::request::{self, Field};
use super::result::{self, PlanPart};
use crate::error::{Result, refuse};
use crate::limits::MAX_WORKSPACE_VALUES;
use crate::model::{Latency, Model, Predictor};
use crate::problem::{Allowed, ControllerOptions, Problem, Program, Situation, Uncertainty};
use crate::scp::{Trajectory, Wiring, Workspace};

#[derive(Clone, Debug)]
pub(super) struct Setup {
    pub problem: Problem,
    pub wiring: Wiring,
    /// 0 without offset-free tracking.
    pub offset_gain: f64,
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
        let problem = Problem::new(&model.structure, latency, options)?;
        let layout = &problem.layout;
        let predictors = predictors(model, learner);
        let mut footprint = Trajectory::footprint(layout, &predictors);
        if options.uncertainty == Uncertainty::Propagated {
            let sources =
                layout.predictions() + problem.depths[..layout.outputs].iter().sum::<usize>();
            footprint += layout.predictions() as f64 * sources as f64;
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
            wiring: Wiring::new(&model.structure, layout),
            offset_gain: if options.offset_free.unwrap_or(true) {
                gain
            } else {
                0.0
            },
            request_slots: request::slots(&problem),
            plan_slots: result::plan_slots(layout),
            workspace: Workspace::new(Trajectory::new(layout, &predictors)),
            program: Program::default(),
            staged: Situation::default(),
            problem,
        })
    }
}

/// The model's outputs, as far as they have been learned since.
pub(super) fn predictors<'a>(model: &'a Model, learner: Option<&'a Learner>) -> Vec<Predictor<'a>> {
    let each = model
        .outputs
        .iter()
        .enumerate()
        .map(|(index, output)| match learner {
            Some(learner) => Predictor {
                posterior: &learner.gps[index].posterior,
                ..output.predictor()
            },
            None => output.predictor(),
        });
    each.collect()
}
