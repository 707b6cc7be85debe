//! A controller to and from the latest version of its saved format.

use super::controller::{Controller, new_learner};
use super::detour::Detour;
use super::estimate::{Belief, Drift};
use super::learn::{Adaptation, Probe};
use super::margins::{Doubt, Tally};
use super::memory::Memory;
use super::plans::NamedPlan;
use super::rows::Rows;
use super::settings::SETTINGS;
use super::supervise::{
    Approach, Flatline, Kept, LoopMonitor, Retreat, SensorFault, SensorMonitor, Swings,
};
use super::target::Target;
use super::tune::{Choices, Criteria, FilterKind, Latency, Weights};
use crate::base::error::{Error, ErrorCode, Result, refuse};
use crate::base::json;
use crate::base::limits::{MAX_HORIZON, MAX_LAG, MAX_MAGNITUDE, is_sized};
use crate::dynamics::{Covariance, Shape};
use crate::model::{Learner, Model};
use crate::problem::{ControllerOptions, Problem};
use crate::saved::controller::{self as saved, v1, v2, v3};
use crate::saved::{any, each, mirror};
use crate::scp::Duals;

impl Controller {
    /// The model, the options and the running state.
    pub fn to_json(&self) -> String {
        let (sensors, monitor) = (&self.memory.sensors, &self.memory.monitor);
        let watches = sensors
            .iter()
            .zip(&monitor.retreats)
            .map(|(sensor, retreat)| v3::Watch {
                wander: sensor.wander,
                undriven: sensor.undriven.clone(),
                is_at_end: sensor.is_at_end,
                retreat: any(retreat.get().cloned()),
            });
        json::write(&v3::Controller {
            watches: watches.collect(),
            rhythms: v3::Rhythms {
                lengths: monitor.swings.iter().map(|it| it.lengths).collect(),
                disturbances: each(monitor.disturbances.clone()),
            },
            format: v3::FORMAT.into(),
            version: v3::VERSION,
            model: self.model.save().into(),
            options: self.setup.options.to_tree(),
            choices: self.setup.design.choices.clone().map(Into::into),
            names: self.problem().names.clone(),
            state: self.memory.clone().into(),
            learned: self.learner.as_ref().map(Learner::save),
            history: Some(self.memory.history.save()),
            margins: Some(v3::Margins {
                doubt: self.memory.doubt.clone().into(),
                tallies: each(self.memory.tallies.clone()),
            }),
            learning: self.adaptation.as_ref().map(Adaptation::save),
            search: v3::Search {
                costates: self.memory.duals.costates.clone(),
                multipliers: self.memory.duals.multipliers.clone(),
                was_infeasible: self.memory.was_infeasible,
                calm_steps: self.memory.calm_steps,
                detour: self.memory.detour.clone().into(),
            },
        })
    }

    /// Continues with the same inputs as the controller that was saved would have.
    pub fn from_json(text: &str) -> Result<Self> {
        let (file, is_open): (v3::Controller<ControllerOptions>, _) = saved::parse(text)?;
        let model = Model::load(file.model.into_latest(v3::FORMAT)?)?;
        let mut options = file.options;
        options.open_uncertainty = is_open;
        if file.version == 1 {
            // Stated, these two switch off all that version 1 did not have.
            let latency = Latency::of(&*model.dynamics(None));
            let horizon = v1::horizon(latency.dead_time, latency.wrong_way);
            options.horizon.get_or_insert(horizon);
            options.offset_gain.get_or_insert(v1::OFFSET_GAIN);
        }
        let learner = match file.learned.map(|learned| Learner::load(learned, &model)) {
            None if !options.learning => None,
            None if file.learning.is_some() => new_learner(&model, &options)?,
            Some(Some(learner)) => Some(learner),
            _ => {
                return Err(damaged(
                    "What it learned is missing, or does not fit its model or its checksum.",
                ));
            }
        };
        if !cfg!(feature = "fit") && file.learning.as_ref().is_some_and(|it| it.probe.is_some()) {
            refuse!(
                InvalidSave,
                "This controller is still probing, which needs the feature \"fit\"."
            );
        }
        let choices = file.choices.map(Choices::from);
        if choices.as_ref().is_some_and(|it| !it.fit(model.shape())) {
            return Err(damaged("Its tuning does not fit its model."));
        }
        let caution = file
            .learning
            .as_ref()
            .map_or(1.0, |it| it.caution.clamp(1.0, 100.0));
        let mut controller = Self::assemble(model, options, learner, choices.as_ref(), caution)
            .map_err(|error| damaged(&error.message))?;
        let (shape, problem) = (controller.model.shape(), controller.problem());
        let Some(memory) = restore(file.state, shape)
            .map(|memory| with_watches(memory, file.watches, file.rhythms, shape))
            .map(|memory| Memory {
                duals: Duals {
                    costates: file.search.costates,
                    multipliers: file.search.multipliers,
                },
                was_infeasible: file.search.was_infeasible,
                calm_steps: file.search.calm_steps % SETTINGS.calm_steps,
                detour: file.search.detour.into(),
                ..memory
            })
            .filter(|it| fits(it, shape, problem, &file.names))
        else {
            return Err(damaged("Its state does not fit its model and options."));
        };
        controller.memory = memory.carried_over(&file.names, shape, &controller.setup, problem);
        controller
            .restore_watch(file.history, file.margins)
            .ok_or_else(|| damaged("Its history or its margins do not fit its model."))?;
        if let Some(learning) = file.learning.filter(|_| controller.learner.is_none()) {
            let loaded = Adaptation::load(learning, &controller.model)
                .filter(|it| it.probe.is_none() || Probe::check(controller.problem()).is_ok());
            controller.adaptation =
                Some(loaded.ok_or_else(|| damaged("What it learned does not fit its model."))?);
            controller.adapting(Adaptation::resume);
        }
        Ok(controller)
    }

    /// What is absent starts anew. None if they do not fit.
    fn restore_watch(
        &mut self,
        history: Option<Vec<Option<f64>>>,
        margins: Option<v3::Margins>,
    ) -> Option<()> {
        let (shape, memory) = (self.model.shape(), &mut self.memory);
        let signals = self.model.structure.signals.len();
        memory.history = Rows::load(history.unwrap_or_default(), signals, SETTINGS.kept_rows)?;
        memory.tallies = vec![Tally::default(); shape.outputs];
        if let Some(margins) = margins {
            (memory.doubt, memory.tallies) = (margins.doubt.into(), each(margins.tallies));
        }
        let fits = memory
            .doubt
            .fits(&*self.model.dynamics(self.learner.as_ref()))
            && memory.tallies.len() == shape.outputs
            && memory.tallies.iter().all(Tally::fits);
        fits.then_some(())
    }
}

fn damaged(fault: &str) -> Error {
    let format = v3::FORMAT;
    let message = format!(
        "The saved {format} is damaged. {fault} Restore it from a copy, or start a new one."
    );
    Error::new(ErrorCode::InvalidSave, message)
}

impl From<Memory> for v2::State {
    fn from(memory: Memory) -> Self {
        let belief = memory.belief;
        // JSON has no NaN. The filter starts anew without a covariance, as it would with that one.
        let matrix = belief.covariance.map(|covariance| covariance.matrix);
        let covariance = matrix.filter(|matrix| matrix.sum().is_finite());
        Self {
            past: memory.past,
            plan: memory.plan.0,
            last_cost: memory.last_cost,
            penalty: memory.penalty,
            offsets: belief.offsets,
            doubts: belief.lost_variances,
            real_rows: belief.real_rows,
            whole_rows: memory.whole_rows,
            estimate: Some(belief.state),
            covariance: covariance.map(|matrix| matrix.as_slice().to_vec()),
            sensors: Some(each(memory.sensors)),
            target: Some(memory.target.into()),
            monitor: Some(memory.monitor.into()),
            relaxed_plan: Some(memory.relaxed_plan.0),
        }
    }
}

/// What is absent starts anew. None if the covariance has the wrong size.
fn restore(state: v2::State, shape: &Shape) -> Option<Memory> {
    let mut belief = Belief {
        state: state.estimate.unwrap_or_default(),
        offsets: state.offsets,
        lost_variances: state.doubts,
        real_rows: state.real_rows,
        ..Belief::new(shape)
    };
    if let Some(entries) = state.covariance {
        let matrix = &mut belief.covariance.insert(Covariance::zero(shape)).matrix;
        (matrix.len() == entries.len()).then(|| matrix.copy_from_slice(&entries))?;
    }
    Some(Memory {
        past: state.past,
        plan: NamedPlan(state.plan),
        relaxed_plan: NamedPlan(state.relaxed_plan.unwrap_or_default()),
        last_cost: state.last_cost,
        penalty: state.penalty,
        belief,
        sensors: state
            .sensors
            .map_or_else(|| vec![SensorMonitor::default(); shape.outputs], each),
        whole_rows: state.whole_rows,
        target: state.target.map(Into::into).unwrap_or_default(),
        monitor: state
            .monitor
            .map_or_else(|| LoopMonitor::new(shape), Into::into),
        ..Memory::default()
    })
}

/// What an earlier version lacks starts anew.
fn with_watches(
    mut memory: Memory,
    watches: Vec<v3::Watch>,
    rhythms: v3::Rhythms,
    shape: &Shape,
) -> Memory {
    let (monitor, new) = (&mut memory.monitor, LoopMonitor::new(shape));
    (monitor.retreats, monitor.disturbances) = (new.retreats, new.disturbances);
    let outputs = memory.sensors.iter_mut().zip(&mut monitor.retreats);
    for ((sensor, retreat), watch) in outputs.zip(watches) {
        (sensor.wander, sensor.is_at_end) = (watch.wander, watch.is_at_end);
        (sensor.undriven, *retreat) = (watch.undriven, watch.retreat.into());
    }
    for (swings, lengths) in monitor.swings.iter_mut().zip(rhythms.lengths) {
        swings.lengths = lengths;
    }
    for (swings, saved) in monitor.disturbances.iter_mut().zip(rhythms.disturbances) {
        *swings = saved.into();
    }
    memory
}

/// Whether it suits the model and the problem, whose `names` may be in another order.
fn fits(memory: &Memory, shape: &Shape, problem: &Problem, names: &[String]) -> bool {
    let (past, plan, belief) = (&memory.past, &memory.plan, &memory.belief);
    let signals = problem.layout.first_variable;
    let lists = past.iter().chain(&plan.0).chain(&memory.relaxed_plan.0);
    [names.len(), past.len(), plan.0.len()] == [problem.names.len(); 3]
        && names[..signals] == problem.names[..signals]
        && problem.names.iter().all(|name| names.contains(name))
        && past[..signals]
            .iter()
            .all(|it| it.is_empty() == past[0].is_empty())
        && (belief.state.is_empty() || !past[0].is_empty())
        && lists.flatten().all(|it| it.abs() <= 10.0 * MAX_MAGNITUDE)
        && memory.whole_rows <= MAX_LAG + 1
        && belief.fits(shape)
        && memory.sensors.len() == shape.outputs
        && memory.sensors.iter().all(|sensor| sensor.fits(shape))
        && memory.target.fits(shape)
        && memory.monitor.fits(shape)
        && is_sized(&memory.duals.costates)
        && is_sized(&memory.duals.multipliers)
        && memory.detour.horizon <= MAX_HORIZON
}

impl From<Kept<Flatline>> for Option<v2::Flatline> {
    fn from(kept: Kept<Flatline>) -> Self {
        any(kept.get().cloned())
    }
}

impl<T: Default + From<S>, S> From<Option<S>> for Kept<T> {
    fn from(saved: Option<S>) -> Self {
        let mut kept = Self::default();
        if let Some(saved) = saved {
            *kept.renew() = saved.into();
        }
        kept
    }
}

mirror!(renamed Choices, v2::Choices {
    criteria as preferences;
    move_factor, drift, horizon, typical_jacobian, variances, blind_steps, is_unstable, branch_weight,
    operating_points
});
mirror!(struct Criteria, v2::Preferences { weights, is_open, filter });
mirror!(struct Weights, v2::Weights { outputs, moves, inputs });
mirror!(enum FilterKind, v2::Filter { Kalman, KalmanWithoutOffsets, Raw(gain) });
mirror!(struct Drift, v2::Drift { rate, effects });
mirror!(part SensorMonitor, v2::Sensor {
    fault: any, discounted, recent_power, lasting_power, unchanged, unmoved
});
mirror!(enum SensorFault, v2::Fault { Implausible, Frozen, Unresponsive });
mirror!(struct Flatline, v2::Flatline { reading, samples, first_drives, first_prediction, state, offsets });
mirror!(struct Target, v2::Target { levels, jacobian, searched, branch });
mirror!(part LoopMonitor, v2::Monitor { approaches: each, swings: each, starved_steps });
mirror!(renamed Approach, v2::Approach { setpoint as aim; smoothed, error, steps });
mirror!(part Swings, v2::Swings { is_rising, extreme, steps, count });
mirror!(struct Retreat, v3::Retreat { state, offsets, worst, saturated_steps });
mirror!(struct Tally, v3::Tally { excesses, smoothed, followed, is_held, side });
mirror!(struct Doubt, v3::Doubt { table, evidence });
mirror!(struct Detour, v3::Detour { horizon, way_cost, wait, failures });
