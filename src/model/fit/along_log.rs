//! What a step of an input would have done at moments all along the log, and how surely.
//!
//! A network's slope at one point can be far less certain than what it does over a real step. And
//! a log of quick moves never rests, so it says least about the steady states.

use crate::base::error::Result;
use crate::base::journal::Journal;
use crate::base::linalg::{Matrix, axpy, column};
use crate::base::random::Random;
use crate::identify::Record;
use crate::model::Uncertain;
use crate::model::settings::SETTINGS;
use crate::models::network::{Filter, Network, NetworkGp};

/// The share of a standard deviation over which slopes are taken.
const NUDGE: f64 = 1e-5;

pub(super) struct AlongLog<'a> {
    gp: &'a NetworkGp,
    record: &'a Record,
    /// The network, nudged along each independent error of its parameters.
    nudged: Vec<Network>,
}

impl<'a> AlongLog<'a> {
    /// `root` is a square root of the covariance of all the network's parameters.
    pub fn new(gp: &'a NetworkGp, root: &Matrix, record: &'a Record) -> Self {
        // Errors that are summed with random signs keep their variance, and take fewer runs.
        let count = root.ncols().min(SETTINGS.most_errors);
        let mut nudged = vec![gp.network.clone(); count];
        let mut random = Random::seeded(0);
        for at in 0..root.ncols() {
            let size = NUDGE.copysign(random.normal());
            axpy(&mut nudged[at % count].parameters, size, column(root, at));
        }
        Self { gp, record, nudged }
    }

    /// For each output and moment, the size of the response at the output's two `samples` after the
    /// step, in standard deviations.
    pub fn responses(
        &self,
        input: usize,
        samples: &[[usize; 2]],
        journal: &mut Journal,
    ) -> Result<Vec<Vec<Uncertain>>> {
        let mut responses = vec![Vec::new(); samples.len()];
        let depth = self.gp.network.layout.depth();
        let rows = self.record.rows_after(depth);
        let count = SETTINGS.judged_moments.min(rows.len());
        let work = SETTINGS.moment_work * (self.nudged.len() * self.gp.network.shape.values) as f64;
        for moment in 0..count {
            let row = rows[(2 * moment + 1) * rows.len() / (2 * count)];
            let found = journal.once(work, || self.at_row(input, row, samples))?;
            responses
                .iter_mut()
                .zip(found)
                .for_each(|(all, it)| all.push(it));
        }
        Ok(responses)
    }

    fn at_row(&self, input: usize, row: usize, samples: &[[usize; 2]]) -> Vec<Uncertain> {
        let own = self.response(&self.gp.network, input, row, samples);
        let mut variances = vec![0.0; own.len()];
        for network in &self.nudged {
            let moved = self.response(network, input, row, samples);
            for ((variance, own), moved) in variances.iter_mut().zip(&own).zip(moved) {
                *variance += ((moved[0] - own[0]).hypot(moved[1] - own[1]) / NUDGE).powi(2);
            }
        }
        let each = own.iter().zip(variances);
        Vec::from_iter(each.map(|(own, variance)| Uncertain {
            value: own[0].hypot(own[1]),
            std: variance.sqrt(),
        }))
    }

    /// What a step toward the input's middle adds to a free run that first predicts the `row`.
    fn response(
        &self,
        network: &Network,
        input: usize,
        row: usize,
        samples: &[[usize; 2]],
    ) -> Vec<[f64; 2]> {
        let record = self.record;
        let at = record.segments.partition_point(|rows| rows.end <= row);
        let segment = &record.segments[at];
        let earliest = segment.start + network.layout.depth() - 1;
        let first = earliest.max(row.saturating_sub(Record::WARM_UP));
        let mut logged = Filter::new(network, &self.gp.noise);
        logged.start(&record.past(first));
        for row in first + 1..row {
            logged.predict(record.drives_into(row));
            for (output, targets) in record.targets.iter().enumerate() {
                logged.observe(output, targets[row]);
            }
        }

        let size = -SETTINGS
            .judged_step
            .copysign(record.drives_into(row)[input]);
        let (mut stepped, mut drives) = (logged.clone(), Vec::new());
        let mut response = vec![[0.0; 2]; samples.len()];
        for done in 1..=samples.iter().map(|pair| pair[1]).max().unwrap_or(0) {
            record
                .drives_into((row + done).min(segment.end) - 1)
                .clone_into(&mut drives);
            logged.step(&drives);
            drives[input] += size;
            stepped.step(&drives);
            for (output, pair) in samples.iter().enumerate() {
                for at in (0..2).filter(|&at| pair[at] == done) {
                    response[output][at] =
                        (stepped.expected(output) - logged.expected(output)) / size;
                }
            }
        }
        response
    }
}
