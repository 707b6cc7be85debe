//! What lasts from one step to the next.

use super::detour::Detour;
use super::estimate::{Belief, FilterWork, History};
use super::margins::{Doubt, Tally};
use super::plans::NamedPlan;
use super::rows::Rows;
use super::settings::SETTINGS;
use super::setup::{Formulations, Setup};
use super::supervise::{Judged, Kept, LoopMonitor, Reading, SensorMonitor, judge_readings};
use super::target::Target;
use crate::base::error::{Result, refuse};
use crate::dynamics::{Dynamics, Shape};
use crate::model::{Model, Run};
use crate::problem::Problem;
use crate::scp::Duals;

/// Every list has an entry for each of the problem's names, or for each output.
#[derive(Clone, Debug, Default)]
pub(super) struct Memory {
    /// Newest first, and empty until the name has had a value. An input's newest is what the last
    /// step returned.
    pub past: Vec<Vec<f64>>,
    pub plan: NamedPlan,
    /// The last plan before it was rounded, where inputs have levels.
    pub relaxed_plan: NamedPlan,
    /// What the last plan cost, penalties aside.
    pub last_cost: Option<f64>,
    pub duals: Duals,
    pub was_infeasible: bool,
    /// Since the optimiser last looked for other starts without a cause.
    pub calm_steps: usize,
    pub detour: Detour,
    pub penalty: f64,
    pub belief: Belief,
    pub sensors: Vec<SensorMonitor>,
    /// The newest samples in a row that have every reading.
    pub whole_rows: usize,
    pub target: Target,
    pub monitor: LoopMonitor,
    /// The model's signals as a log has them, with NaN for a reading that was not believed.
    pub history: Rows,
    pub doubt: Doubt,
    pub tallies: Vec<Tally>,
}

impl Memory {
    pub fn new(shape: &Shape, setup: &Setup, problem: &Problem) -> Self {
        let names = problem.names.len();
        Self {
            past: vec![Vec::new(); names],
            plan: NamedPlan(vec![Vec::new(); names]),
            penalty: setup.options.solver.penalty,
            belief: Belief::new(shape),
            sensors: vec![SensorMonitor::default(); shape.outputs],
            monitor: LoopMonitor::new(shape),
            history: Rows::new(shape.outputs + shape.drives),
            tallies: vec![Tally::default(); shape.outputs],
            ..Self::default()
        }
    }

    /// The same state for another problem on the same model. `names` are the ones that it has now.
    pub fn carried_over(
        &self,
        names: &[String],
        shape: &Shape,
        setup: &Setup,
        problem: &Problem,
    ) -> Self {
        let places = problem
            .names
            .iter()
            .map(|name| names.iter().position(|old| old == name));
        let by_name = |lists: &[Vec<f64>]| {
            let each = places.clone().map(|place| lists.get(place?).cloned());
            Vec::from_iter(each.map(Option::unwrap_or_default))
        };
        let relaxed_plan = setup.policy.rounding.then(|| by_name(&self.relaxed_plan.0));
        let mut memory = Self {
            past: by_name(&self.past),
            plan: NamedPlan(by_name(&self.plan.0)),
            relaxed_plan: NamedPlan(relaxed_plan.unwrap_or_default()),
            ..self.clone()
        };
        for (past, &depth) in memory.past.iter_mut().zip(&problem.depths) {
            if let Some(&oldest) = past.last() {
                past.resize(depth, oldest);
            }
        }
        if !setup.policy.detours {
            memory.detour = Detour::default();
        }
        // A limit may have moved to where the output is not yet.
        memory
            .tallies
            .iter_mut()
            .for_each(|tally| tally.is_held = false);
        setup.design.estimator.adopt(shape, &mut memory.belief);
        if !setup.policy.sensor_checks {
            memory.sensors.fill(SensorMonitor::default());
            memory.monitor.retreats.iter_mut().for_each(Kept::clear);
        }
        memory
    }

    /// The same for another model of the same signals, which may be in another order. Its estimate is
    /// found from the history.
    pub fn for_model(
        &self,
        names: &[String],
        model: &Model,
        dynamics: &dyn Dynamics,
        setup: &Setup,
        problem: &Problem,
    ) -> Result<Self> {
        let (shape, signals) = (model.shape(), problem.layout.first_variable);
        let kept = Self {
            past: self.past.clone(),
            plan: self.plan.clone(),
            relaxed_plan: self.relaxed_plan.clone(),
            penalty: self.penalty,
            detour: self.detour.clone(),
            ..Self::new(shape, setup, problem)
        };
        let mut memory = kept.carried_over(names, shape, setup, problem);
        if self.history.len() > 0 {
            let place = |name: &String| names.iter().position(|it| it == name).unwrap_or(0);
            let column = |name| {
                self.history
                    .column(place(name), 0..self.history.len())
                    .collect()
            };
            let columns = problem.names[..signals].iter().map(column).collect();
            memory.past[..signals].iter_mut().for_each(Vec::clear);
            memory.replay(
                &Run { columns },
                dynamics,
                setup,
                problem,
                model.structure.depth(),
            )?;
        }
        Ok(memory)
    }

    /// [`Self::whole_rows`] after one more sample, up to one more than the model's `window`.
    pub fn whole_rows_after(&self, judged: &Judged, window: usize) -> usize {
        if judged.is_whole() {
            window.min(self.whole_rows) + 1
        } else {
            0
        }
    }

    /// Runs a history through the estimator, as if the controller had been watching.
    pub fn replay(
        &mut self,
        run: &Run,
        dynamics: &dyn Dynamics,
        setup: &Setup,
        problem: &Problem,
        window: usize,
    ) -> Result<()> {
        let (estimator, depths) = (&setup.design.estimator, &problem.depths);
        if run.len() == 0 {
            refuse!(
                InvalidData,
                "The history has no rows. Pass at least one, or no history."
            );
        }
        let rows = SETTINGS.replayed_rows + depths.iter().max().unwrap_or(&0);
        let first = run.len().saturating_sub(rows);
        let (outputs, drives) = run.columns.split_at(problem.layout.outputs);
        for (name, column) in (outputs.len()..).zip(drives) {
            let Some(&value) = column[first..].iter().find(|value| !value.is_nan()) else {
                let name = &problem.names[name];
                refuse!(
                    InvalidData,
                    "The history has no recent value of \"{name}\"."
                );
            };
            self.past[name] = vec![value; depths[name]];
        }
        let (work, mut judged) = (&mut FilterWork::new(dynamics), Judged::default());
        for row in first..run.len() {
            let readings = Vec::from_iter(outputs.iter().zip(&setup.plausible).map(
                |(column, &plausible)| Reading {
                    value: column[row],
                    setpoint: None,
                    plausible,
                },
            ));
            let prior = estimator.predict(dynamics, &self.belief, &self.past, work);
            let (filter, stepper) = (setup.judge(), &mut work.stepper);
            judge_readings(
                dynamics,
                filter,
                &prior,
                &self.sensors,
                &readings,
                stepper,
                &mut judged,
            );
            self.whole_rows = self.whole_rows_after(&judged, window);
            let history = &mut History {
                past: &mut self.past,
                depths,
            };
            self.belief = estimator.update(dynamics, prior, &judged.measurements, history, work);
            for (name, column) in (outputs.len()..).zip(drives) {
                // A missing input is taken to have been held.
                let given = Some(column[row]).filter(|value| !value.is_nan());
                history.push(name, given.unwrap_or(history.past[name][0]));
            }
            self.record(judged.believed());
            std::mem::swap(&mut self.sensors, &mut judged.sensors);
        }
        Ok(())
    }

    /// Adds a row to the history, with the newest drives.
    fn record(&mut self, readings: impl Iterator<Item = f64>) {
        let drives = self.past[self.sensors.len()..].iter().map(|past| past[0]);
        self.history
            .push(readings.chain(drives), SETTINGS.kept_rows);
    }

    /// Keeps a step's plans and its `readings`, and moves the past on by the first step of the stated plan.
    pub fn advance(
        &mut self,
        Formulations { stated, relaxed }: &mut Formulations,
        readings: impl Iterator<Item = f64>,
    ) {
        if let Some(relaxed) = relaxed {
            self.relaxed_plan
                .set(&relaxed.problem, &relaxed.workspace.nominal.values);
        }
        let (problem, situation) = (&stated.problem, &mut stated.situation);
        self.plan.set(problem, &stated.workspace.nominal.values);
        std::mem::swap(&mut self.past, &mut situation.past);
        // What really acted may not be what the last step returned.
        for name in (problem.layout.outputs..).take(problem.layout.inputs) {
            self.history.set_newest(name, self.past[name][0]);
        }
        let mut history = History {
            past: &mut self.past,
            depths: &problem.depths,
        };
        for name in problem.layout.outputs..problem.names.len() {
            let planned = self.plan.first(name);
            history.push(name, planned.unwrap_or_else(|| situation.ahead[name][0]));
        }
        self.record(readings);
    }
}
