//! One sample: estimate the state, aim, plan, and say what is wrong.

use super::Controller;
use super::alerts::{Alert, AlertCode};
use super::memory::Memory;
use super::monitor::{Observation, check_signals};
use super::planner::{Planned, Planner};
use super::request::{self, StepRequest};
use super::result::{Estimate, PackedResult, PlanReader, StepResult, Timing};
use super::setup::Setup;
use super::target::Outlook;
use crate::clock::now_ms;
use crate::dynamics::Dynamics;
use crate::error::Result;
use crate::estimator::{Belief, Reading};
use crate::problem::{ControllerOptions, Uncertainty};
use crate::scp::Status;

impl Controller {
    /// Plans the horizon from one sample's readings. [`Self::alerts`] and [`Self::estimate`] tell more
    /// about it.
    pub fn step(&mut self, request: &StepRequest) -> Result<StepResult> {
        self.step_packed(&request.pack(&self.request_slots())?, request.trace)?;
        let PackedResult {
            status,
            cost,
            violations,
            warnings,
            iterations,
            timing,
            trace,
            ..
        } = self.result.clone();
        let plan = self
            .plan_reader()
            .plan(&self.setup.workspace.nominal.values);
        let inputs = plan
            .inputs
            .iter()
            .map(|(name, values)| (name.clone(), values[0]))
            .collect();
        Ok(StepResult {
            inputs,
            status,
            plan,
            cost,
            violations,
            warnings,
            iterations,
            timing,
            trace,
        })
    }

    /// [`Self::step`] without names. For each of [`Self::request_slots`], `packed` holds a count
    /// and that many values.
    pub fn step_packed(&mut self, packed: &[f64], trace: bool) -> Result<&PackedResult> {
        let start = now_ms();
        let Self {
            model,
            options,
            setup,
            memory,
            learner,
            ..
        } = self;
        let Setup {
            design,
            problem,
            request_slots,
            staged,
            program,
            ..
        } = setup;
        let readings = request::stage(problem, request_slots, &memory.past, packed, staged)?;
        let dynamics = model.dynamics(learner.as_ref());
        let mut belief = memory.belief.clone();
        let sample = readings.iter().enumerate().map(|(output, &value)| {
            let limits = &problem.output_limits[output];
            let reference = staged.ahead[output][0];
            let is_aim = problem.is_tracked[output]
                && !problem.has_formula_cost
                && (limits.min..=limits.max).contains(&reference);
            Reading {
                value,
                aim: if is_aim { reference } else { f64::NAN },
            }
        });
        let sample: Vec<Reading> = sample.collect();
        design.estimator.update(
            &*dynamics,
            &mut belief,
            &mut staged.past,
            &problem.depths,
            &sample,
        );
        let margins = &margins(options, &belief, design.loop_variances.as_deref());
        let outlook = Outlook {
            dynamics: &*dynamics,
            problem,
            design,
            belief: &belief,
            margins,
        };
        let target = outlook.aim(staged, &memory.target);
        problem.lower(staged, program)?;
        drop(dynamics);

        // Nothing can fail from here on, and nothing has changed so far.
        let earlier = &std::mem::replace(&mut memory.belief, belief);
        memory.target = target;
        let window = model.structure.depth();
        memory.count_row(&readings, window);
        if let Some(learner) = learner
            && options.learning
            && memory.whole_rows > window
            && let Some(learned) = learner.observe(model, &staged.past)
        {
            memory.belief.hand_over(&learned);
        }
        let budget = options.solver.time_budget_ms.filter(|&budget| budget < 1e9);
        let deadline = start + budget.unwrap_or(f64::INFINITY);
        let dynamics = model.dynamics(learner.as_ref());
        let planner = Planner {
            dynamics: &*dynamics,
            options,
            earlier,
            margins,
            deadline,
            is_traced: trace,
        };
        let planned = planner.plan(setup, memory);
        self.alerts = alerts(&*dynamics, setup, memory, &readings, &planned);
        drop(dynamics);

        let Setup {
            problem,
            workspace,
            staged,
            ..
        } = setup;
        std::mem::swap(&mut memory.past, &mut staged.past);
        memory.advance(problem, &workspace.nominal.values, &staged.ahead);
        self.write_result(planned, start);
        Ok(&self.result)
    }

    /// What is wrong at the last step, if anything is.
    pub fn alerts(&self) -> &[Alert] {
        &self.alerts
    }

    /// Each output's true value at the last sample, as far as the readings and the model tell.
    /// Empty before the first.
    pub fn estimate(&self) -> impl Iterator<Item = (&str, Estimate)> {
        let shape = self.model.shape();
        let belief = &self.memory.belief;
        let count = if belief.state.is_empty() {
            0
        } else {
            shape.outputs
        };
        self.setup.problem.names[..count]
            .iter()
            .enumerate()
            .map(move |(output, name)| {
                let std = self
                    .setup
                    .design
                    .estimator
                    .variance(shape, belief, output)
                    .sqrt();
                (
                    name.as_str(),
                    Estimate {
                        mean: belief.state[shape.head(output)],
                        std,
                    },
                )
            })
    }

    fn plan_reader(&self) -> PlanReader<'_> {
        PlanReader {
            problem: &self.setup.problem,
            slots: &self.setup.plan_slots,
        }
    }

    fn write_result(&mut self, planned: Planned, start: f64) {
        let Planned {
            status,
            cost,
            report,
            model_ms,
        } = planned;
        let iterations = report.trace.into_iter().flatten();
        self.result.trace = iterations
            .map(|iteration| self.plan_reader().iteration(iteration))
            .collect();
        let Setup {
            problem,
            program,
            workspace,
            plan_slots,
            constraints,
            ..
        } = &self.setup;
        let values = &workspace.nominal.values;
        let result = &mut self.result;
        result.status = status;
        result.cost = cost;
        result.iterations = report.iterations;
        result.plan.clear();
        plan_slots
            .iter()
            .for_each(|(_, _, slots)| result.plan.extend(slots.iter().map(|&slot| values[slot])));
        let tolerance = self.options.solver.feasibility_tolerance;
        constraints.write_violations(problem, program, values, tolerance, &mut result.violations);
        result.warnings = self
            .alerts
            .iter()
            .map(|alert| alert.message.clone())
            .collect();
        result.timing = Timing {
            total_ms: now_ms() - start,
            model_ms,
            subproblem_ms: report.subproblem_ms,
        };
    }
}

/// For each output, the `sigmas·std` that a plan will keep from a limit once it has settled.
fn margins(
    options: &ControllerOptions,
    belief: &Belief,
    loop_variances: Option<&[f64]>,
) -> Vec<f64> {
    let margin = |output: usize| {
        let own = belief.model_variances[output];
        let variance =
            match loop_variances.filter(|_| options.uncertainty == Uncertainty::Propagated) {
                Some(variances) => belief.prior_variances[output].max(variances[output] + own),
                None => own,
            };
        options.sigmas.unwrap_or(2.0) * variance.sqrt()
    };
    (0..belief.model_variances.len()).map(margin).collect()
}

fn alerts(
    dynamics: &dyn Dynamics,
    setup: &Setup,
    memory: &mut Memory,
    readings: &[f64],
    planned: &Planned,
) -> Vec<Alert> {
    let shape = dynamics.shape();
    let plan = &setup.workspace.nominal;
    let mut alerts = Vec::from_iter(setup.design.horizon_alert.clone());
    let has_acted = !memory.past[shape.outputs].is_empty();
    check_signals(
        shape,
        setup,
        &memory.belief,
        readings,
        has_acted,
        &mut alerts,
    );
    if let Some((signal, message)) = dynamics.domain_fault(plan.first_arguments()) {
        alerts.push(Alert::new(
            AlertCode::FormulaDomain,
            Some(&setup.problem.names[signal]),
            message,
        ));
    }
    if let Some(cause) = planned.report.failure {
        let message = format!("The previous plan stands, because {cause}.");
        alerts.push(Alert::new(AlertCode::SolverFailure, None, message));
    }
    let seen = Observation {
        belief: &memory.belief,
        inputs: &plan.values[..shape.inputs],
        target: &memory.target.levels,
        is_starved: planned.status == Status::TimeLimit && planned.report.iterations == 0,
    };
    memory.monitor.watch(shape, setup, &seen, &mut alerts);
    alerts
}
