//! The one score: errors on held-out stretches, one step ahead, over a controller's horizon and in
//! a free run.

use super::behaviour::excursion;
use super::estimate::Estimate;
use super::pass::correlation_time;
use super::record::{Cut, EXACT, Record};
use super::train::{TOLERABLE_GROWTH, Trainer};
use crate::error::Result;
use crate::model::Training;
use crate::network::Filter;
use std::ops::Range;

/// Each is held out in turn.
pub(super) const FOLDS: usize = 4;
/// About as far as a controller looks.
pub(super) const CONTROL_HORIZON: usize = 12;
/// An error counts as at most this many standard deviations: past that, all are equally useless.
const USELESS: f64 = 5.0;

// The charges, as shares of the error. The best of dozens of candidates owes some of its score to
// chance, and of two that predict alike the simpler is cheaper to control with.

/// Over the rows, for each parameter. A log of a few hundred rows is charged up to several times
/// that, as chance then decides more.
const PER_PARAMETER: f64 = 1.5;
const FEW_ROWS: f64 = 330.0;
/// For each parameter and each state, however long the log is.
const PER_PARAMETER_AT_LEAST: f64 = 1e-4;
const PER_STATE: f64 = 0.008;
/// A dead time was picked among many, and counts as this many parameters.
const DELAY_PARAMETERS: f64 = 4.0;
/// A tie goes to one-step training, which feedback does not bias.
const FOR_MANY_STEPS: f64 = 0.005;
/// A state that the drives account for less than this share of is a load, and not the plant.
const DRIVEN: f64 = 0.3;
/// On the logarithms of that shortfall, of the looseness, and of the excursion at held inputs.
const PER_UNDRIVEN: f64 = 0.3;
const PER_LOOSENESS: f64 = 0.3;
const PER_EXCURSION: f64 = 0.1;

/// For one step, for the controller's horizon and for a free run: each output's RMSE.
pub(super) type Errors = [Vec<f64>; 3];

/// An estimate with its marks.
#[derive(Clone)]
pub(super) struct Trial {
    pub estimate: Estimate,
    pub errors: Errors,
    /// The parameters that the data determine, for each independent error of a free run.
    pub looseness: f64,
    /// Added to the mean logarithm of the errors: always, and when the free run counts.
    charge: f64,
    free_run_charge: f64,
}

impl Trial {
    /// Scores the rows that have `lead` rows before them. Each fold is predicted after so many
    /// `iterations` of training without it.
    pub fn new(
        trainer: &mut Trainer,
        estimate: Estimate,
        lead: usize,
        iterations: usize,
    ) -> Result<Self> {
        let tally = cross_validate(trainer, &estimate, lead, iterations)?;
        let readings = (trainer.record.len() * trainer.record.outputs()) as f64;
        let looseness = estimate.determined * tally.correlation_time() / readings;
        let beyond = excursion(&estimate.network, &estimate.noise, FOLDS * trainer.horizon);
        Ok(Self {
            errors: tally.errors(),
            looseness,
            charge: charge(&estimate, trainer.record.len() as f64),
            free_run_charge: PER_LOOSENESS * looseness.ln_1p()
                + PER_EXCURSION * beyond.min(USELESS).ln_1p(),
            estimate,
        })
    }

    /// Lower is better. A difference of 0.01 is 1% of the errors.
    pub fn score(&self, with_free_run: bool) -> f64 {
        let [one, some, free] = &self.errors;
        let each = (0..one.len()).map(|output| {
            // An error that the free run's dwarfs is not worth halving.
            let floor = if with_free_run {
                0.1 * free[output]
            } else {
                0.0
            };
            let near = 0.4 * one[output].hypot(floor).ln() + 0.6 * some[output].hypot(floor).ln();
            if with_free_run {
                0.5 * (near + free[output].ln()) + self.free_run_charge
            } else {
                near
            }
        });
        each.sum::<f64>() / one.len() as f64 + self.charge
    }

    /// Whether its errors grow so fast that a free run of this length is worthless.
    pub fn runs_away(&self, horizon: usize) -> bool {
        self.estimate.growth * horizon as f64 > TOLERABLE_GROWTH
            && self.errors[2].iter().any(|&error| error > 1.0)
    }
}

fn charge(estimate: &Estimate, rows: f64) -> f64 {
    let network = &estimate.network;
    // A parameter that the prior has shrunk away counts half.
    let parameters = 0.5 * (estimate.determined + network.parameters.len() as f64)
        + DELAY_PARAMETERS * network.layout.delays() as f64;
    let each = PER_PARAMETER * (1.0 + FEW_ROWS / rows) / rows + PER_PARAMETER_AT_LEAST;
    let size = each * parameters + PER_STATE * network.shape.uncertain_size() as f64;
    size / network.shape.outputs as f64
        + FOR_MANY_STEPS * f64::from(estimate.training == Training::ManySteps)
        + PER_UNDRIVEN * (DRIVEN / estimate.driven.clamp(0.01, DRIVEN)).ln()
}

/// Sums of squared errors, and their counts.
pub(super) struct Tally {
    sums: [Vec<(f64, f64)>; 3],
    /// For each output, the errors of the free runs.
    free: Vec<Vec<f64>>,
}

impl Tally {
    pub fn new(outputs: usize) -> Self {
        Self {
            sums: [(); 3].map(|()| vec![(0.0, 0.0); outputs]),
            free: vec![Vec::new(); outputs],
        }
    }

    fn add(&mut self, horizon: usize, filter: &Filter, record: &Record, row: usize) {
        for (output, (sum, count)) in self.sums[horizon].iter_mut().enumerate() {
            let target = record.targets[output][row];
            if !target.is_nan() {
                let error = target - filter.expected(output);
                // A formula's NaN is the worst too.
                let error = if error.abs() < USELESS {
                    error
                } else {
                    USELESS.copysign(error)
                };
                self.free[output].extend((horizon == 2).then_some(error));
                *sum += error * error;
                *count += 1.0;
            }
        }
    }

    /// Predicts the rows of `within` that have `lead` rows before them.
    pub fn predict(
        &mut self,
        trainer: &mut Trainer,
        estimate: &Estimate,
        within: &Range<usize>,
        lead: usize,
    ) -> Result<()> {
        let record = trainer.record;
        let cut = Cut {
            depth: estimate.network.layout.depth(),
            lead,
            length: trainer.horizon,
        };
        let mut filter = Filter::new(&estimate.network, &estimate.noise);
        let mut ahead = filter.clone();
        for window in record.windows(within, cut) {
            filter.start(&record.past(window.start));
            for row in window.start + 1..window.rows.end {
                if let Some(done) = row.checked_sub(window.rows.start) {
                    // Short runs overlap by half, and a free one spans the window.
                    let short = done
                        .is_multiple_of(CONTROL_HORIZON / 2)
                        .then_some((1, CONTROL_HORIZON));
                    let free = (done == 0).then_some((2, window.rows.len()));
                    for (horizon, length) in short.into_iter().chain(free) {
                        ahead.follow(&filter);
                        for row in row..window.rows.end.min(row + length) {
                            ahead.step(record.drives_into(row));
                            self.add(horizon, &ahead, record, row);
                        }
                    }
                }
                filter.predict(record.drives_into(row));
                if row >= window.rows.start {
                    self.add(0, &filter, record, row);
                }
                for (output, targets) in record.targets.iter().enumerate() {
                    filter.observe(output, targets[row]);
                }
            }
        }
        trainer.count(&estimate.network, 2 * within.len(), 0)
    }

    /// How many successive errors of a free run are worth one that is independent of the others.
    pub fn correlation_time(&self) -> f64 {
        self.free
            .iter()
            .map(|errors| correlation_time(errors))
            .sum::<f64>()
            / self.free.len() as f64
    }

    pub fn errors(&self) -> Errors {
        let root = |&(sum, count): &(f64, f64)| {
            if count > 0.0 {
                (sum / count + EXACT).sqrt()
            } else {
                USELESS
            }
        };
        self.sums
            .each_ref()
            .map(|sums| sums.iter().map(root).collect())
    }
}

fn cross_validate(
    trainer: &mut Trainer,
    estimate: &Estimate,
    lead: usize,
    iterations: usize,
) -> Result<Tally> {
    let rows = trainer.record.len();
    let mut tally = Tally::new(trainer.record.outputs());
    for fold in 0..FOLDS {
        let held_out = fold * rows / FOLDS..(fold + 1) * rows / FOLDS;
        let blind = trainer.without(estimate, &held_out, iterations)?;
        tally.predict(trainer, &blind, &held_out, lead)?;
    }
    Ok(tally)
}
