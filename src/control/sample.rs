//! What a step's stages hand to each other, and the memory that they work in.

use super::estimate::{Belief, FilterWork};
use super::margins::{Doubt, Runner};
use super::supervise::{Judged, Reading};
use super::target::{Target, TargetWork};
use crate::dynamics::{Covariance, Dynamics};
use crate::problem::Problem;

/// What is known of the plant at this sample, and where it should go. Each step overwrites it, and
/// then swaps what lasts with the memory. So no result depends on what an earlier step left in it.
#[derive(Clone, Debug)]
pub(super) struct Sample {
    /// For each output, as it was read, and then with what it is judged by.
    pub values: Vec<f64>,
    pub readings: Vec<Reading>,
    pub judged: Judged,
    /// For each output, where learning asks for them.
    pub innovations: Vec<f64>,
    pub belief: Belief,
    /// That of the belief, where uncertainty is propagated.
    pub covariance: Covariance,
    pub doubt: Doubt,
    pub target: Target,
    pub filter_work: FilterWork,
    pub doubt_work: Runner,
    pub target_work: TargetWork,
}

impl Sample {
    pub fn new(dynamics: &dyn Dynamics, problem: &Problem) -> Self {
        Self {
            values: Vec::new(),
            readings: Vec::new(),
            judged: Judged::default(),
            innovations: Vec::new(),
            belief: Belief::default(),
            covariance: Covariance::default(),
            doubt: Doubt::default(),
            target: Target::default(),
            filter_work: FilterWork::new(dynamics),
            doubt_work: Runner::new(dynamics),
            target_work: TargetWork::new(dynamics, problem),
        }
    }
}
