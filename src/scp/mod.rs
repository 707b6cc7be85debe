//! linGP-SCP, the paper's Algorithm 1.
//!
//! Each iteration replaces the GP along a nominal plan by its linGPs, solves the convex subproblem
//! inside a trust region, and lets the GP itself judge the result. What it returns is a local
//! optimum of the penalised cost, with inputs and variables inside their hard limits and the GP's
//! own means and standard deviations.

mod active_set;
mod conic;
mod descent;
mod dual_qp;
mod propagation;
mod simulator;
mod starts;
mod subproblem;
mod tape;
mod trace;
mod trajectory;
mod trust_region;

pub use trace::{Outcome, SolvedBy};

pub(crate) use propagation::Propagation;
pub(crate) use simulator::Simulator;
pub(crate) use trace::Iteration;
pub(crate) use trajectory::{Trajectory, Wiring};

use crate::problem::{Problem, Program, Situation, SolverOptions};
use active_set::ActiveSet;
use serde::Serialize;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "camelCase")]
pub enum Status {
    /// Converged, with no constraint broken.
    #[default]
    Solved,
    /// Converged on the least violation found.
    Infeasible,
    IterationLimit,
    TimeLimit,
    /// The subproblem could not be solved, and the plan is the previous one, shifted.
    Fallback,
}

/// Memory that the solver reuses. Nothing in it carries over from one step's result to the next.
#[derive(Clone, Debug)]
pub(crate) struct Workspace {
    /// After a solve, its result.
    pub nominal: Trajectory,
    trial: Trajectory,
    /// The subproblem's solution.
    predicted: Vec<f64>,
    /// What the second-order correction adds to the linGP's means and standard deviations, by
    /// slot.
    shifts: Vec<f64>,
    active_set: ActiveSet,
}

impl Workspace {
    pub fn new(trajectory: Trajectory) -> Self {
        let nominal = trajectory.clone();
        let trial = trajectory;
        Self {
            nominal,
            trial,
            predicted: Vec::new(),
            shifts: Vec::new(),
            active_set: ActiveSet::default(),
        }
    }
}

/// One step's solve.
pub(crate) struct Scp<'a> {
    pub problem: &'a Problem,
    pub program: &'a Program,
    pub situation: &'a Situation,
    pub simulator: &'a Simulator<'a>,
    pub options: &'a SolverOptions,
    pub work: &'a mut Workspace,
    /// Further starting plans, by slot. They are asked for only when other starts are screened.
    pub suggestions: &'a dyn Fn() -> Vec<Vec<f64>>,
    /// On the clock of `now_ms`.
    pub deadline: f64,
    /// λ. It may rise.
    pub penalty: f64,
    pub report: Report,
}

#[derive(Debug, Default)]
pub(crate) struct Report {
    pub iterations: usize,
    /// Starting plans tried before the current one.
    pub restarts: usize,
    pub subproblem_ms: f64,
    /// Why the status is `Fallback`.
    pub failure: Option<&'static str>,
    pub trace: Option<Vec<Iteration>>,
}
