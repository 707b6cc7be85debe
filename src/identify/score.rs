//! The one measure: the likelihood of held-out stretches, and how far it may be off by chance.
//!
//! With Gaussian errors of unknown size, the negative log likelihood of a reading is the logarithm
//! of the errors' root mean square, plus a constant. It is taken at each horizon that is sound for
//! the log, and the horizons are mixed as a composite likelihood.

use super::behaviour::Rest;
use super::estimate::Estimate;
use super::held_out::{BLOCKS, Errors, Tally, cross_validate};
use super::record::{FOLDS, Record};
use super::settings::SETTINGS;
use super::train::{Trainer, outgrows};
use crate::base::error::Result;
use crate::base::linalg::{axpy, dot};
use crate::base::parallel;

/// How far ahead errors count.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Reach {
    /// Under feedback, later inputs carry later loads. So a prediction that reads them is best if
    /// it inverts the controller, and only one step is sound.
    OneStep,
    /// An unstable plant has no free run.
    ControlHorizon,
    FreeRun,
}

impl Reach {
    /// Of one step, of a controller's horizon and of a free run.
    fn weights(self) -> [f64; 3] {
        SETTINGS.horizon_weights[self as usize]
    }
}

/// How a model of any rung did on held-out rows.
#[derive(Clone)]
pub(super) struct Marks {
    pub errors: Errors,
    /// At each horizon, each block's share of the squared errors.
    shares: [[f64; BLOCKS]; 3],
    /// Occam's factor for a reading, by Schwarz's criterion.
    occam: f64,
    /// The parameters that the data determine, for each independent error of a free run.
    pub looseness: f64,
}

impl Marks {
    /// `determined` counts the parameters that were fitted with the held-out rows in view.
    pub fn new(tally: Tally, determined: f64, record: &Record) -> Self {
        let readings = (record.len() * record.outputs()) as f64;
        let density = determined / readings;
        Self {
            errors: tally.errors(),
            shares: [0, 1, 2].map(|horizon| tally.shares(horizon)),
            occam: 0.5 * density * readings.ln(),
            looseness: density * tally.correlation_time(),
        }
    }

    /// Lower is better. A difference of 0.01 is 1% of the errors.
    ///
    /// A fold is held out only to first order, and the best of dozens of candidates owes some of its
    /// errors to chance. So the parameters count too, as they do in a model's evidence. A free run
    /// has few independent errors, and its variance is widened by what their uncertainty adds to new
    /// data: Akaike's final prediction error (Ljung, System Identification, section 16.4).
    pub fn score(&self, reach: Reach) -> f64 {
        self.score_above(0.0, reach)
    }

    /// Whether no model could be better by anything that counts.
    pub fn is_exact(&self) -> bool {
        self.errors
            .iter()
            .flatten()
            .all(|&error| error <= SETTINGS.negligible_error)
    }

    /// The score, if no error counts as less than the `least`.
    fn score_above(&self, least: f64, reach: Reach) -> f64 {
        // An error that the free run's dwarfs is not worth halving.
        let floor = SETTINGS.dwarfed * f64::from(reach == Reach::FreeRun);
        let mean_log = |errors: &Vec<f64>| {
            let each = errors
                .iter()
                .zip(&self.errors[2])
                .map(|(error, free)| error.hypot(floor * free).max(least).ln());
            each.sum::<f64>() / errors.len() as f64
        };
        let weights = reach.weights();
        dot(&weights, &self.errors.each_ref().map(mean_log))
            + weights[2] * 0.5 * self.looseness.ln_1p()
            + self.occam
    }

    /// What is left of its lead over a rival, once that has given up so many standard errors, and
    /// at least a tie. The test is Diebold and Mariano's (Comparing predictive accuracy, Journal of
    /// Business and Economic Statistics 13(3), 1995), on blocks of rows, as errors are correlated.
    pub fn clear_lead(&self, rival: &Self, reach: Reach, standard_errors: f64) -> f64 {
        // A block moves the logarithm of a root mean square by half its share of the squares.
        let mut differences = [0.0; BLOCKS];
        for (horizon, weight) in reach.weights().into_iter().enumerate() {
            axpy(&mut differences, 0.5 * weight, &self.shares[horizon]);
            axpy(&mut differences, -0.5 * weight, &rival.shares[horizon]);
        }
        let variance = dot(&differences, &differences) * BLOCKS as f64 / (BLOCKS - 1) as f64;
        let [own, theirs] =
            [self, rival].map(|it| it.score_above(SETTINGS.negligible_error, reach));
        let lead = theirs - own;
        lead - SETTINGS.tie.max(standard_errors * variance.sqrt())
    }
}

/// A network with its marks.
#[derive(Clone)]
pub(super) struct Trial {
    pub estimate: Estimate,
    pub marks: Marks,
    pub rest: Rest,
    /// Whether its errors grow so fast that a free run is worthless.
    pub runs_away: bool,
}

impl Trial {
    /// Scores the rows that have `lead` rows before them.
    pub fn new(trainer: &mut Trainer, estimate: Estimate, lead: usize) -> Result<Self> {
        let steps = FOLDS * trainer.horizon;
        let (tally, rest) = parallel::join(
            || cross_validate(trainer, &estimate, lead),
            || Rest::after(steps, &estimate),
        );
        let marks = Marks::new(tally?, estimate.determined, trainer.record);
        let is_lost = marks.errors[2].iter().any(|&error| error > 1.0);
        Ok(Self {
            marks,
            runs_away: is_lost && outgrows(estimate.growth, trainer.horizon),
            rest,
            estimate,
        })
    }

    /// The lead that it must have over a model that surely comes to rest.
    pub fn handicap(&self) -> f64 {
        SETTINGS.handicaps[self.rest.stability as usize]
    }

    /// Its score, as a model that comes to rest would need it.
    pub fn standing(&self, reach: Reach) -> f64 {
        self.marks.score(reach) + self.handicap()
    }
}
