//! The models of separate plants as one network, with no weight from one to another.

use super::finish::{Identified, Ranked};
use super::plants::Plant;
use super::request::Request;
use crate::base::limits::MAX_REGRESSORS;
use crate::base::linalg::Matrix;
use crate::base::order::sort_by;
use crate::dynamics::Tap;
use crate::models::network::{Filter, Layout, Network, NetworkGp, NoiseModel};
use crate::signals::Training;

/// Where a part's values, terms and parameters stand in the whole.
struct Places {
    values: Vec<usize>,
    terms: Vec<usize>,
    parameters: Vec<usize>,
}

/// None if the whole would be too large.
pub(super) fn merge(request: &Request, parts: &[(Plant, Identified)]) -> Option<Identified> {
    let blank = blank_network(request, parts)?;
    let (mut hidden, mut ridges) = (request.outputs(), 0);
    let places = Vec::from_iter(parts.iter().map(|(plant, found)| {
        let own = &found.gp.network;
        let places = Places::new(plant, own, &blank, hidden, ridges);
        (hidden, ridges) = (hidden + own.layout.hidden, ridges + own.ridges);
        places
    }));
    let gp = merged_gp(blank, parts, &places);
    let all = || parts.iter().map(|(_, found)| found);
    let winners = || all().map(|found| &found.ranking[0]);
    let is_free_run = winners().all(|it| it.training == Training::ManySteps);
    let scores = winners().map(|it| it.score * it.network.shape.outputs as f64);
    let winner = Ranked {
        network: gp.network.clone(),
        training: match is_free_run {
            true => Training::ManySteps,
            false => Training::OneStep,
        },
        errors: [0, 1, 2].map(|at| by_output(parts, &|found| &found.ranking[0].errors[at])),
        score: scores.sum::<f64>() / request.outputs() as f64,
    };
    let spikes = parts.iter().flat_map(|(plant, found)| {
        let each = found.spikes.iter();
        each.map(|&[log, row, output]| [log, row, plant.signals[output]])
    });
    Some(Identified {
        root: merged_root(gp.network.parameters.len(), parts, &places),
        gp,
        exact: None,
        ranking: vec![winner],
        horizons: all().map(|found| found.horizons).min()?,
        compared_rows: all().map(|found| found.compared_rows).min()?,
        tried: all().map(|found| found.tried).sum(),
        growth: all().map(|found| found.growth).reduce(f64::max)?,
        runs_freely: all().all(|found| found.runs_freely),
        optimism: by_output(parts, &|found| &found.optimism),
        spikes: spikes.collect(),
    })
}

/// Reads all that any part does, and has all their hidden states and ridges.
fn blank_network(request: &Request, parts: &[(Plant, Identified)]) -> Option<Network> {
    let mut layout = Layout {
        outputs: request.outputs(),
        inputs: request.inputs,
        hidden: 0,
        ages: vec![Vec::new(); request.spreads.len()],
    };
    let mut ridges = 0;
    for (plant, found) in parts {
        let own = &found.gp.network;
        layout.hidden += own.layout.hidden;
        ridges += own.ridges;
        for (&signal, ages) in plant.signals.iter().zip(&own.layout.ages) {
            let all = &mut layout.ages[signal];
            all.extend(ages);
            sort_by(all, Ord::cmp);
            all.dedup();
        }
    }
    let plain = request.network_on(layout)?;
    let fits = plain.shape.uncertain_size() <= Filter::MOST_STATES && ridges <= MAX_REGRESSORS;
    fits.then(|| plain.with_ridges(&vec![vec![0.0; plain.taps.len() + 1]; ridges]))
}

impl Places {
    /// Its hidden states and ridges begin at these places.
    fn new(plant: &Plant, own: &Network, whole: &Network, hidden: usize, ridge: usize) -> Self {
        let (outputs, drives) = plant.signals.split_at(plant.outputs);
        let values = outputs.iter().copied();
        let values = Vec::from_iter(values.chain(hidden..hidden + own.layout.hidden));
        let drives = drives.iter().map(|signal| signal + whole.layout.hidden);
        let channels = Vec::from_iter(values.iter().copied().chain(drives));
        let arguments = own.taps.iter().filter_map(|&Tap { channel, age }| {
            let channel = channels[channel];
            whole.taps.iter().position(|&it| it == Tap { channel, age })
        });
        let linear = Vec::from_iter(arguments.chain([whole.taps.len()]));
        let ridges = ridge..ridge + own.ridges;
        let of_ridges = ridges.clone().map(|at| whole.taps.len() + 1 + at);
        let terms = Vec::from_iter(linear.iter().copied().chain(of_ridges));
        let mut parameters = Vec::new();
        for &value in &values {
            parameters.extend(terms.iter().map(|at| whole.weights_of(value).start + at));
        }
        for ridge in ridges {
            parameters.extend(
                linear
                    .iter()
                    .map(|at| whole.projection_of(ridge).start + at),
            );
        }
        Self {
            values,
            terms,
            parameters,
        }
    }
}

fn merged_gp(mut network: Network, parts: &[(Plant, Identified)], places: &[Places]) -> NetworkGp {
    let (values, terms) = (network.shape.values, network.terms());
    let mut roots = vec![Matrix::zeros(terms, terms); values];
    let mut process = vec![0.0; values * values];
    for ((_, Identified { gp, .. }), places) in parts.iter().zip(places) {
        for (&place, &parameter) in places.parameters.iter().zip(&gp.network.parameters) {
            network.parameters[place] = parameter;
        }
        for (own, &value) in places.values.iter().enumerate() {
            network.shape.spreads[value] = gp.network.shape.spreads[own];
            for (across, &other) in places.values.iter().enumerate() {
                process[value * values + other] = gp.noise.process[own * gp.roots.len() + across];
            }
            for (i, &down) in places.terms.iter().enumerate() {
                for (j, &across) in places.terms.iter().enumerate() {
                    roots[value][(down, across)] = gp.roots[own][(i, j)];
                }
            }
        }
    }
    NetworkGp {
        network,
        noise: NoiseModel {
            process,
            sensor: by_output(parts, &|found| &found.gp.noise.sensor),
            drift: by_output(parts, &|found| &found.gp.noise.drift),
            persistence: by_output(parts, &|found| &found.gp.noise.persistence),
        },
        roots,
        joint: None,
        innovations: by_output(parts, &|found| &found.gp.innovations),
        log_likelihoods: by_output(parts, &|found| &found.gp.log_likelihoods),
    }
}

/// Of so many `parameters`. The parts' posteriors are independent.
fn merged_root(
    parameters: usize,
    parts: &[(Plant, Identified)],
    places: &[Places],
) -> Option<Matrix> {
    let mut entries = Vec::new();
    for ((_, found), places) in parts.iter().zip(places) {
        for own in found.root.as_ref()?.column_iter() {
            let first = entries.len();
            entries.resize(first + parameters, 0.0);
            for (place, entry) in places.parameters.iter().zip(&own) {
                entries[first + place] = *entry;
            }
        }
    }
    let columns = entries.len() / parameters;
    Some(Matrix::from_vec(parameters, columns, entries))
}

/// Each part's list, in the order of all outputs.
fn by_output(parts: &[(Plant, Identified)], list: &dyn Fn(&Identified) -> &Vec<f64>) -> Vec<f64> {
    let mut all = vec![0.0; parts.iter().map(|(plant, _)| plant.outputs).sum()];
    for (plant, found) in parts {
        for (&output, &value) in plant.signals.iter().zip(list(found)) {
            all[output] = value;
        }
    }
    all
}
