//! A plan with the model's answers along it, and which of its slots the model reads.

use crate::dynamics::{Batch, Covariance, Dynamics, Recursion, Shape};
use crate::problem::{Layout, Merit};

/// Which slot of a plan each argument of each step is.
#[derive(Clone, Debug)]
pub(crate) struct Wiring {
    /// For each step, the arguments that the plan moves. The rest are left out of the linGP (the
    /// paper's Remark 1).
    pub(super) free: Vec<Vec<usize>>,
    /// The slots of those. Under move blocking, one slot can stand for several arguments.
    pub(super) slots: Vec<Vec<usize>>,
}

impl Wiring {
    pub fn new(shape: &Shape, layout: &Layout) -> Self {
        let moved = |step: usize| {
            let slot = |i: usize| Some((i, layout.slot_of(shape.argument_origin(step, i))?));
            (0..shape.arguments()).filter_map(slot).unzip()
        };
        let (free, slots) = (0..layout.horizon).map(moved).unzip();
        Self { free, slots }
    }

    /// The arguments that move at a step, with their slots.
    #[inline]
    pub fn moving(&self, step: usize) -> impl Iterator<Item = (usize, usize)> + Clone {
        self.free[step]
            .iter()
            .copied()
            .zip(self.slots[step].iter().copied())
    }
}

/// A prediction's index is `step·outputs + output`.
#[derive(Clone, Debug)]
pub(crate) struct Trajectory {
    /// By slot.
    pub values: Vec<f64>,
    pub merit: Merit,
    /// The variance that reaches each prediction from earlier ones. Zero in the paper's method.
    pub(super) carried: Vec<f64>,
    /// Each step's arguments.
    pub(super) arguments: Vec<f64>,
    /// Each mean's own variance, value by value.
    pub(super) variances: Vec<f64>,
    /// Each step's Jacobian.
    pub(super) jacobians: Vec<f64>,
    /// For each output, each step's `V̂`, where `has_covariance` says so.
    pub(super) covariances: Vec<Vec<f64>>,
    pub(super) has_covariance: Vec<bool>,
    pub(super) batch: Batch,
    pub(super) recursion: Recursion,
    /// Work space for one column of a `V̂`, and for what is propagated.
    pub(super) pulls: Vec<f64>,
    pub(super) propagated: Covariance,
}

impl Trajectory {
    pub fn new(layout: &Layout, dynamics: &dyn Dynamics) -> Self {
        let shape = dynamics.shape();
        let horizon = layout.horizon;
        let arguments = shape.arguments();
        Self {
            values: vec![0.0; layout.size()],
            merit: Merit::default(),
            carried: vec![0.0; layout.predictions()],
            arguments: vec![0.0; horizon * arguments],
            variances: vec![0.0; horizon * shape.values],
            jacobians: vec![0.0; horizon * shape.values * arguments],
            covariances: vec![vec![0.0; horizon * (1 + arguments).pow(2)]; shape.outputs],
            has_covariance: vec![false; layout.predictions()],
            batch: dynamics.batch(horizon),
            recursion: Recursion::new(shape),
            pulls: vec![0.0; 1 + arguments],
            propagated: Covariance::default(),
        }
    }

    /// About how many numbers a solve holds, to be checked before they are allocated.
    pub fn footprint(layout: &Layout, dynamics: &dyn Dynamics) -> f64 {
        let covariances = layout.outputs * (2 + dynamics.shape().arguments()).pow(2);
        2.0 * layout.horizon as f64 * (dynamics.footprint() + covariances) as f64
    }

    /// What the model reads at a step.
    pub fn arguments_at(&self, step: usize) -> &[f64] {
        let count = self.recursion.arguments.len();
        &self.arguments[step * count..][..count]
    }

    /// The gradient of one value at a step.
    #[inline]
    pub(super) fn slopes(&self, step: usize, value: usize) -> &[f64] {
        let arguments = self.recursion.arguments.len();
        &self.jacobians[(step * self.recursion.values.len() + value) * arguments..][..arguments]
    }

    /// The side of a `V̂`: index 0 is the value, and `1 + i` argument `i`.
    #[inline]
    pub(super) fn side(&self) -> usize {
        1 + self.recursion.arguments.len()
    }

    /// A prediction's `V̂`, row by row.
    #[inline]
    pub(super) fn covariance(&self, step: usize, output: usize) -> &[f64] {
        let size = self.side() * self.side();
        &self.covariances[output][step * size..][..size]
    }
}
