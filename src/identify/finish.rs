//! Makes a GP of a search's winner, and looks for readings that it cannot explain.

use super::algebra::ridge_factor;
use super::estimate::Estimate;
use super::held_out::{CONTROL_HORIZON, Tally, predict};
use super::pass::Task;
use super::score::Trial;
use super::search::Search;
use super::smoother::Smoothed;
use crate::base::error::Result;
use crate::base::linalg::{Matrix, gram, invert_upper, semidefinite_root};
use crate::models::network::{Network, NetworkGp};
use crate::signals::Training;

/// Candidates that are reported.
const LISTED: usize = 6;
/// A reading that is this many standard deviations from what all others say is a fault.
const IMPLAUSIBLE: f64 = 7.0;

#[derive(Clone)]
pub(crate) struct Identified {
    pub gp: NetworkGp,
    /// A square root of the covariance of all its parameters.
    pub root: Option<Matrix>,
    /// Where the exact GP beats the winner among the networks: its errors and its score.
    pub exact: Option<([Vec<f64>; 3], f64)>,
    /// The winner first.
    pub ranking: Vec<Ranked>,
    pub horizons: [usize; 3],
    pub compared_rows: usize,
    pub tried: usize,
    /// The rate at which its errors grow, a step.
    pub growth: f64,
    /// Whether its free runs are of use, as all but an unstable plant's are.
    pub runs_freely: bool,
    /// For each output, its error on held-out rows over that on rows which it was trained on.
    pub optimism: Vec<f64>,
    /// Readings that no noise explains: the log, the row and the output.
    pub spikes: Vec<[usize; 3]>,
}

#[derive(Clone)]
pub(crate) struct Ranked {
    pub network: Network,
    pub training: Training,
    /// At each horizon, each output's RMSE in standard deviations.
    pub errors: [Vec<f64>; 3],
    pub score: f64,
}

/// None if no trial may be the result, or the winner is not finite.
pub(super) fn conclude(
    search: &mut Search,
    compared_rows: usize,
    tried: usize,
) -> Result<Option<Identified>> {
    let reach = search.reach();
    let ranking = search.results();
    let Some(&best) = ranking.first() else {
        return Ok(None);
    };
    let Trial {
        estimate, marks, ..
    } = &search.trials[best];
    let runs_freely = !search.trials[best].runs_away;
    let trainer = &mut search.trainer;
    let record = trainer.record;
    let mut seen = Tally::new(record.outputs());
    seen.add(
        0,
        &predict(trainer, estimate, &(0..record.len()), search.lead)?,
    );
    let judged = if runs_freely { 2 } else { 1 };
    let optimism = marks.errors[judged]
        .iter()
        .zip(&seen.errors()[judged])
        .map(|(held_out, seen)| (held_out / seen).max(1.0) * (1.0 + marks.looseness).sqrt())
        .collect();

    let root = trainer.posterior_root(estimate)?;
    let windows = trainer.filtered_windows(&estimate.network);
    let task = Task {
        record,
        windows: &windows,
        free_run: None,
    };
    let Some(gp) = posterior(estimate, &task) else {
        return Ok(None);
    };
    let describe = |&at: &usize| {
        let trial = &search.trials[at];
        Ranked {
            network: trial.estimate.network.clone(),
            training: trial.estimate.training,
            errors: trial.marks.errors.clone(),
            score: trial.marks.score(reach),
        }
    };
    Ok(Some(Identified {
        gp,
        root,
        exact: None,
        ranking: ranking.iter().take(LISTED).map(describe).collect(),
        horizons: [1, CONTROL_HORIZON.min(trainer.horizon), trainer.horizon],
        compared_rows,
        tried,
        growth: estimate.growth,
        runs_freely,
        optimism,
        spikes: spikes(estimate, &task),
    }))
}

/// Laplace's approximation for each value's weights, with all other parameters held. None if the
/// estimate is not finite.
pub(super) fn posterior(estimate: &Estimate, task: &Task) -> Option<NetworkGp> {
    let network = &estimate.network;
    let (pass, equations) = task.linearise(network, &estimate.noise, 1);
    let weight = 1.0 / pass.correlation_time(network);
    let terms = network.terms();
    let structured = estimate.structured_root.as_ref();
    let structured = structured.map(|root| with_ridges_held(root, network));
    let root = |value: usize| {
        let first = network.weights_of(value).start;
        if let Some(all) = &structured {
            let own = semidefinite_root(gram(&all.rows(first, terms).transpose()));
            return own.transpose().resize(terms, terms, 0.0);
        }
        // In the prior's standard deviations the precision is the identity, and more.
        let stds =
            Vec::from_iter((0..terms).map(|term| estimate.prior.variance(first + term).sqrt()));
        let learned = Matrix::from_fn(terms, terms, |i, j| {
            weight * stds[i] * equations[(first + i, first + j)] * stds[j]
        });
        let inverse = invert_upper(&ridge_factor(learned, 1.0));
        Matrix::from_fn(terms, terms, |i, j| stds[i] * inverse[(i, j)])
    };
    let outputs = network.shape.outputs;
    let log_likelihood = |output: usize| {
        let own = pass
            .innovations
            .iter()
            .skip(output)
            .step_by(outputs)
            .filter(|next| next.weight > 0.0);
        let scale = std::f64::consts::TAU * network.shape.spreads[output].std.powi(2);
        own.map(|next| -0.5 * (next.weight * next.error.powi(2) + (scale * next.variance).ln()))
            .sum()
    };
    let gp = NetworkGp {
        network: network.clone(),
        noise: estimate.noise.clone(),
        roots: (0..network.shape.values).map(root).collect(),
        joint: None,
        innovations: pass.mean_squares(network),
        log_likelihoods: (0..outputs).map(log_likelihood).collect(),
    };
    gp.is_sound().then_some(gp)
}

/// A posterior's `root`, given the ridges' projections. A gentler ridge with a larger weight is much
/// the same bend, so the weight alone would seem far less certain than the bend is.
fn with_ridges_held(root: &Matrix, network: &Network) -> Matrix {
    /// The standard deviation to which they are held.
    const HELD: f64 = 1e-5;
    let first = network.projection_of(0).start;
    let projections = root.rows(first, root.nrows() - first) / HELD;
    root * invert_upper(&ridge_factor(gram(&projections), 1.0))
}

/// Readings that differ from what the rows on both sides say. A real jump in the plant makes the
/// readings just before and after it look equally wrong in opposite ways, and is left alone.
fn spikes(estimate: &Estimate, task: &Task) -> Vec<[usize; 3]> {
    const NEIGHBOURS: usize = 10;
    let outputs = task.record.outputs();
    let pass = task.pass(&estimate.network, &estimate.noise);
    let surprises = Smoothed::new(task, &estimate.network, &estimate.noise, &pass).surprises;
    let rows = Vec::from_iter(
        task.windows
            .iter()
            .flat_map(|window| window.start + 1..window.rows.end),
    );
    let mut spikes = Vec::new();
    let mut energy = 0.0;
    for output in 0..outputs {
        let sizes = Vec::from_iter(
            surprises
                .iter()
                .skip(output)
                .step_by(outputs)
                .map(|surprise| surprise.abs()),
        );
        for (step, &size) in sizes
            .iter()
            .enumerate()
            .filter(|(_, size)| **size > IMPLAUSIBLE)
        {
            let near = step.saturating_sub(NEIGHBOURS)..sizes.len().min(step + NEIGHBOURS + 1);
            let mut others = Vec::from_iter(
                near.filter(|&other| other != step)
                    .map(|other| sizes[other]),
            );
            others.sort_by(f64::total_cmp);
            // Where the model is poor, all readings are surprising.
            let stands_out = others.last().is_some_and(|&next| {
                size > 1.2 * next && size > IMPLAUSIBLE * others[others.len() / 2]
            });
            // After a real jump, the next reading is as far off, on the same side.
            let own = pass.innovations[step * outputs + output];
            let next = pass.innovations.get((step + 1) * outputs + output);
            let returns = next.is_none_or(|next| next.error / own.error < 0.3);
            if stands_out && returns && own.error.powi(2) > IMPLAUSIBLE * own.variance {
                energy += size * size;
                let (log, row) = task.record.origins[rows[step]];
                spikes.push([log, row, output]);
            }
        }
    }
    // A few mild ones do no harm, as the filter bounds their pull, and are not worth a new search.
    if energy < 0.1 * rows.len() as f64 {
        Vec::new()
    } else {
        spikes
    }
}
