//! What the model's own errors will do to a plan.
//!
//! The filter has taken an error that it has long seen into its offsets. So that costs no margin for
//! as long as the plant stays where it is, and a move into the unknown costs much. This is consider
//! analysis (Tapley, Schutz and Born, Statistical Orbit Determination, chapter 6).

use super::settings::SETTINGS;
use crate::base::limits::is_sized;
use crate::base::linalg::{axpy, column, dot};
use crate::control::estimate::{Belief, KalmanFilter, Measurement, Verdict};
use crate::dynamics::{Batch, Disturbances, Dynamics, Recursion, Shape, Transition};

#[derive(Clone, Debug, Default)]
pub(crate) struct Doubt {
    /// By how much the estimate is off for each of the model's errors: a row an entry of the filter,
    /// and a column an error. Empty until there is an estimate.
    pub table: Vec<f64>,
    /// For each output, the factor on its variance that the innovations bear out, and how many of them
    /// say so. A move that has gone well a few times needs little margin.
    pub evidence: Vec<[f64; 2]>,
}

/// Runs the model, and takes a doubt along.
struct Runner<'a> {
    dynamics: &'a dyn Dynamics,
    recursion: Recursion,
    batch: Batch,
    arguments: Vec<usize>,
    jacobian: Vec<f64>,
    errors: Vec<f64>,
    scratch: Vec<f64>,
}

impl Doubt {
    /// Whether a saved one suits a model.
    pub fn fits(&self, dynamics: &dyn Dynamics) -> bool {
        let lengths = [self.table.len(), self.evidence.len()];
        (lengths == [0, 0] || lengths == [size(dynamics), dynamics.shape().outputs])
            && is_sized(&self.table)
            && self
                .evidence
                .iter()
                .flatten()
                .all(|it| (0.0..1e3).contains(it))
    }

    /// After one more sample, which the filter has taken from the `last` belief to the new one. `sides`
    /// are those that the plans lean on, for each output with a hard limit of its own.
    pub fn after_sample(
        &self,
        dynamics: &dyn Dynamics,
        filter: &KalmanFilter,
        [last, belief]: [&Belief; 2],
        drives: &[f64],
        measurements: &[Measurement],
        sides: &[Option<f64>],
    ) -> Self {
        let (shape, count) = (dynamics.shape(), dynamics.error_count());
        let none = || Self {
            table: vec![0.0; size(dynamics)],
            evidence: vec![[1.0, SETTINGS.prior_samples]; shape.outputs],
        };
        let has_last = self.table.len() == size(dynamics) && !last.state.is_empty();
        let Some(covariance) = belief.covariance.as_ref().filter(|_| has_last) else {
            return none();
        };
        let Self {
            mut table,
            mut evidence,
        } = self.clone();
        let mut runner = Runner::new(dynamics, &last.state);
        runner.step(drives, &last.offsets, &mut table);
        let predicted = table.clone();
        for (output, measurement) in measurements.iter().enumerate() {
            if measurement.verdict != Verdict::Reject {
                // The gain is K = P·Hᵀ/R, with the covariance after the update.
                let (head, noise) = (shape.head(output), filter.noise.sensor_stds[output].powi(2));
                let errors = &predicted[head * count..][..count];
                let innovation = measurement.value - runner.recursion.state[head];
                let usual = belief.prior_variances[output] + noise;
                // Only an error toward a limit needs a margin. By chance, half of them are.
                let square = match sides[output] {
                    None => Some(innovation.powi(2)),
                    Some(0.0) => None,
                    Some(side) => Some(2.0 * (side * innovation).max(0.0).powi(2)),
                };
                if let Some(square) = square {
                    weigh(&mut evidence[output], square, usual, dot(errors, errors));
                }
                for (row, shared) in table
                    .chunks_mut(count)
                    .zip(column(&covariance.matrix, head))
                {
                    axpy(row, -shared / noise, errors);
                }
            }
        }
        if is_sized(&table) {
            Self { table, evidence }
        } else {
            none()
        }
    }

    /// The variance that it gives each prediction, step by step. Feedback answers an error after a
    /// while, so from then on it stays. `drive` gives a drive's value at a step.
    pub fn along_plan(
        &self,
        dynamics: &dyn Dynamics,
        belief: &Belief,
        (settling, horizon): (Option<usize>, usize),
        drive: &dyn Fn(usize, usize) -> f64,
    ) -> Vec<f64> {
        let (shape, count) = (dynamics.shape(), dynamics.error_count());
        let settling = settling.unwrap_or(shape.dead_time() + SETTINGS.plain_settling);
        let answering = settling.min(horizon).saturating_sub(shape.dead_time());
        let reaction =
            shape.dead_time() + 1 + (SETTINGS.reaction_share * answering as f64) as usize;
        let (mut runner, mut table) = (Runner::new(dynamics, &belief.state), self.table.clone());
        let (mut drives, mut largest) = (vec![0.0; shape.drives], vec![0.0; shape.outputs]);
        let mut variances = Vec::with_capacity(horizon * shape.outputs);
        for step in 0..horizon {
            if step < reaction {
                (0..shape.drives).for_each(|index| drives[index] = drive(step, index));
                runner.step(&drives, &belief.offsets, &mut table);
                for (output, largest) in largest.iter_mut().enumerate() {
                    let errors = &table[shape.head(output) * count..][..count];
                    *largest = (self.evidence[output][0] * dot(errors, errors)).max(*largest);
                }
            }
            variances.extend_from_slice(&largest);
        }
        variances
    }
}

/// Fisher's scoring, for an innovation whose variance is `usual + factor·doubt`.
fn weigh([factor, samples]: &mut [f64; 2], square: f64, usual: f64, doubt: f64) {
    let variance = usual + *factor * doubt;
    let share = *factor * doubt / variance;
    let [least, most] = SETTINGS.doubt_factors;
    if (square / variance).is_finite() {
        *samples = (*samples + share * share).min(SETTINGS.remembered_samples);
        let change = share * (square / variance - 1.0) / *samples;
        *factor = (*factor * (1.0 + change)).clamp(least, most);
    }
}

fn size(dynamics: &dyn Dynamics) -> usize {
    let shape: &Shape = dynamics.shape();
    (shape.uncertain_size() + shape.values) * dynamics.error_count()
}

impl<'a> Runner<'a> {
    fn new(dynamics: &'a dyn Dynamics, state: &[f64]) -> Self {
        let shape = dynamics.shape();
        Self {
            dynamics,
            recursion: Recursion::from_state(shape, state.to_vec()),
            batch: dynamics.batch(1),
            arguments: (0..shape.arguments()).collect(),
            jacobian: vec![0.0; shape.values * shape.arguments()],
            errors: vec![0.0; shape.values * dynamics.error_count()],
            scratch: Vec::new(),
        }
    }

    /// `table ← F·table + errors`.
    fn step(&mut self, drives: &[f64], offsets: &[f64], table: &mut [f64]) {
        let (dynamics, batch) = (self.dynamics, &mut self.batch);
        let (shape, count) = (dynamics.shape(), dynamics.error_count());
        self.recursion.step(dynamics, drives, offsets, batch, 0);
        let at = &self.recursion.arguments;
        dynamics.jacobian(at, batch, 0, &self.arguments, &mut self.jacobian);
        dynamics.errors(batch, &mut self.errors);
        let transition = Transition {
            shape,
            jacobian: &self.jacobian,
            arguments: shape.arguments(),
            disturbances: Disturbances::Offsets,
        };
        transition.apply(table, count, &mut self.scratch);
        for (value, errors) in self.errors.chunks(count).enumerate() {
            axpy(&mut table[shape.head(value) * count..], 1.0, errors);
        }
    }
}
