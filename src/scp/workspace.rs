//! Memory that the solver reuses. No result depends on what an earlier step left in it.

use super::subproblem::{Curvature, Solvers, Stages};
use super::trajectory::Trajectory;

#[derive(Clone, Debug)]
pub(crate) struct Workspace {
    /// After a solve, its result.
    pub nominal: Trajectory,
    /// Whether the nominal plan has its Jacobians.
    pub(super) is_linearised: bool,
    /// Whether plans get their standard deviations. Until then those are zero.
    pub(super) has_stds: bool,
    pub(super) trial: Trajectory,
    /// The subproblem's solution.
    pub(super) predicted: Vec<f64>,
    /// What the second-order correction adds to the linGP's means and standard deviations, by
    /// slot. Otherwise empty.
    pub(super) shifts: Vec<f64>,
    pub(super) curvature: Curvature,
    pub(super) stages: Stages,
    pub(super) solvers: Solvers,
    /// How long it takes to simulate a plan, which a time budget must leave room for.
    pub(super) rollout_ms: f64,
}

impl Workspace {
    pub fn new(trajectory: Trajectory) -> Self {
        Self {
            nominal: trajectory.clone(),
            is_linearised: false,
            has_stds: false,
            trial: trajectory,
            predicted: Vec::new(),
            shifts: Vec::new(),
            curvature: Curvature::default(),
            stages: Stages::default(),
            solvers: Solvers::default(),
            rollout_ms: 0.0,
        }
    }
}
