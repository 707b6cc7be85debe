//! What the model's own errors will do to a plan.
//!
//! The filter has taken an error that it has long seen into its offsets. So that costs no margin for
//! as long as the plant stays where it is, and a move into the unknown costs much. This is consider
//! analysis (Tapley, Schutz and Born, Statistical Orbit Determination, chapter 6).

use super::settings::SETTINGS;
use crate::base::limits::{MAX_SIGNALS, is_sized};
use crate::base::linalg::{axpy, column, dot, zero};
use crate::control::estimate::{Belief, KalmanFilter, Measurement, Verdict};
use crate::dynamics::{Disturbances, Dynamics, Shape, Stepper, Transition};

#[derive(Clone, Debug, Default)]
pub(crate) struct Doubt {
    /// By how much the estimate is off for each of the model's errors: a row an entry of the filter,
    /// and a column an error. Empty until there is an estimate.
    pub table: Vec<f64>,
    /// For each output, the factor on its variance that the innovations bear out, and how many of them
    /// say so. A move that has gone well a few times needs little margin.
    pub evidence: Vec<[f64; 2]>,
}

/// Runs the model, and takes a doubt along. It is work space.
#[derive(Clone, Debug)]
pub(crate) struct Runner {
    stepper: Stepper,
    state: Vec<f64>,
    table: Vec<f64>,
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

    /// Becomes the `last` doubt after one more sample, which the filter has taken from the first belief
    /// to the second. `side` is the one that the plans lean on, for an output with a hard limit of its own.
    pub fn follow(
        &mut self,
        dynamics: &dyn Dynamics,
        filter: &KalmanFilter,
        (last, [earlier, belief]): (&Self, [&Belief; 2]),
        (drives, measurements): (&[f64], &[Measurement]),
        side: &dyn Fn(usize) -> Option<f64>,
        runner: &mut Runner,
    ) {
        let (shape, count) = (dynamics.shape(), dynamics.error_count());
        let has_last = last.table.len() == size(dynamics) && !earlier.state.is_empty();
        let Some(covariance) = belief.covariance.as_ref().filter(|_| has_last) else {
            return self.start_anew(dynamics);
        };
        runner.start(&earlier.state, last);
        runner.step(dynamics, drives, &earlier.offsets);
        let (Self { table, evidence }, predicted) = (&mut *self, &runner.table);
        table.clone_from(predicted);
        evidence.clone_from(&last.evidence);
        for (output, measurement) in measurements.iter().enumerate() {
            if measurement.verdict != Verdict::Reject {
                // The gain is K = P·Hᵀ/R, with the covariance after the update.
                let (head, noise) = (shape.head(output), filter.noise.sensor_stds[output].powi(2));
                let errors = &predicted[head * count..][..count];
                let innovation = measurement.value - runner.state[head];
                let usual = belief.prior_variances[output] + noise;
                // Only an error toward a limit needs a margin. By chance, half of them are.
                let square = match side(output) {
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
        if !is_sized(table) {
            self.start_anew(dynamics);
        }
    }

    fn start_anew(&mut self, dynamics: &dyn Dynamics) {
        zero(&mut self.table, size(dynamics));
        self.evidence = vec![[1.0, SETTINGS.prior_samples]; dynamics.shape().outputs];
    }

    /// Gives the `belief` the variance that it adds to each prediction, step by step. Feedback answers an
    /// error after a while, so from then on it stays. `drive` gives a drive's value at a step.
    pub fn along_plan(
        &self,
        dynamics: &dyn Dynamics,
        belief: &mut Belief,
        (settling, horizon): (Option<usize>, usize),
        drive: &dyn Fn(usize, usize) -> f64,
        runner: &mut Runner,
    ) {
        let (shape, count) = (dynamics.shape(), dynamics.error_count());
        let settling = settling.unwrap_or(shape.dead_time() + SETTINGS.plain_settling);
        let answering = settling.min(horizon).saturating_sub(shape.dead_time());
        let reaction =
            shape.dead_time() + 1 + (SETTINGS.reaction_share * answering as f64) as usize;
        runner.start(&belief.state, self);
        let (mut drives, mut largest) = ([0.0; MAX_SIGNALS], [0.0; MAX_SIGNALS]);
        let (drives, largest) = (&mut drives[..shape.drives], &mut largest[..shape.outputs]);
        belief.doubts.clear();
        for step in 0..horizon {
            if step < reaction {
                (0..shape.drives).for_each(|index| drives[index] = drive(step, index));
                runner.step(dynamics, drives, &belief.offsets);
                for (output, largest) in largest.iter_mut().enumerate() {
                    let errors = &runner.table[shape.head(output) * count..][..count];
                    *largest = (self.evidence[output][0] * dot(errors, errors)).max(*largest);
                }
            }
            belief.doubts.extend_from_slice(largest);
        }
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

impl Runner {
    pub fn new(dynamics: &dyn Dynamics) -> Self {
        Self {
            stepper: Stepper::new(dynamics),
            state: Vec::new(),
            table: Vec::new(),
            errors: vec![0.0; dynamics.shape().values * dynamics.error_count()],
            scratch: Vec::new(),
        }
    }

    fn start(&mut self, state: &[f64], doubt: &Doubt) {
        state.clone_into(&mut self.state);
        self.table.clone_from(&doubt.table);
    }

    /// `table ← F·table + errors`.
    fn step(&mut self, dynamics: &dyn Dynamics, drives: &[f64], offsets: &[f64]) {
        let (shape, count, table) = (dynamics.shape(), dynamics.error_count(), &mut self.table);
        self.stepper
            .step(dynamics, &mut self.state, drives, offsets);
        self.stepper.differentiate(dynamics);
        dynamics.errors(&mut self.stepper.batch, &mut self.errors);
        let transition = Transition {
            shape,
            jacobian: &self.stepper.jacobian,
            arguments: shape.arguments(),
            disturbances: Disturbances::Offsets,
        };
        transition.apply(table, count, &mut self.scratch);
        for (value, errors) in self.errors.chunks(count).enumerate() {
            axpy(&mut table[shape.head(value) * count..], 1.0, errors);
        }
    }
}
