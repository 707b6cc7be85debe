//! A network's GP to and from its saved form.

use super::filter::Filter;
use super::joint::JointPosterior;
use super::layout::Layout;
use super::mean::Network;
use super::noise::NoiseModel;
use super::posterior::NetworkGp;
use crate::base::limits::{MAX_LAG, MAX_REGRESSORS};
use crate::base::linalg::Matrix;
use crate::saved::model::{checksum, each, mirror, v2, v3};
use crate::signals::{Role, Spread, Structure};

mirror!(struct NoiseModel, v2::Noise { process, sensor, drift, persistence });

impl From<&NetworkGp> for v2::Network {
    fn from(gp: &NetworkGp) -> Self {
        let network = &gp.network;
        let hidden = &network.shape.spreads[network.shape.outputs..network.shape.values];
        let mut saved = Self {
            ages: network.layout.ages.clone(),
            hidden: each(hidden.to_vec()),
            kernel: network.kernel.into(),
            ridges: network.ridges,
            trends: each(network.trends.clone()),
            parameters: network.parameters.clone(),
            roots: gp.roots.iter().flatten().copied().collect(),
            noise: gp.noise.clone().into(),
            innovations: gp.innovations.clone(),
            log_likelihoods: gp.log_likelihoods.clone(),
            checksum: 0,
        };
        saved.checksum = digest(&saved);
        saved
    }
}

/// Of the numbers that predictions depend on.
fn digest(saved: &v2::Network) -> u32 {
    let noise = &saved.noise;
    let ages = Vec::from_iter(saved.ages.iter().flatten().map(|&age| age as f64));
    let hidden = Vec::from_iter(saved.hidden.iter().flat_map(|each| [each.mean, each.std]));
    checksum(&[
        &ages,
        &hidden,
        &saved.parameters,
        &saved.roots,
        &noise.process,
        &noise.sensor,
        &noise.drift,
        &noise.persistence,
        &saved.innovations,
    ])
}

/// The GP without its formulas, or what is wrong with the data.
pub(super) fn load(saved: v2::Network, structure: &Structure) -> Result<NetworkGp, String> {
    if saved.checksum != digest(&saved) {
        return Err("its numbers do not match their checksum".into());
    }
    let hidden: Vec<Spread> = each(saved.hidden);
    let layout = load_layout(saved.ages, &hidden, structure)
        .filter(|_| saved.ridges <= MAX_REGRESSORS)
        .ok_or("its network does not fit its signals")?;
    let (outputs, values) = (layout.outputs, layout.values());
    let mut network = Network::new(layout, &structure.spreads(), saved.kernel.into());
    network.shape.spreads[outputs..values].copy_from_slice(&hidden);
    network.ridges = saved.ridges;
    let terms = network.terms();
    let noise = NoiseModel::from(saved.noise);
    let by_output = [
        &noise.sensor,
        &noise.drift,
        &noise.persistence,
        &saved.innovations,
        &saved.log_likelihoods,
    ];
    if saved.parameters.len() != network.projection_of(saved.ridges).start
        || saved.roots.len() != values * terms * terms
        || noise.process.len() != values * values
        || network.shape.uncertain_size() > Filter::MOST_STATES
        || saved.trends.len() != outputs
        || by_output.iter().any(|list| list.len() != outputs)
    {
        return Err("its network's lists do not match in length".into());
    }
    network.parameters = saved.parameters;
    network.trends = each(saved.trends);
    let root = |entries| Matrix::from_column_slice(terms, terms, entries);
    let gp = NetworkGp {
        network,
        noise,
        roots: saved.roots.chunks(terms * terms).map(root).collect(),
        joint: None,
        innovations: saved.innovations,
        log_likelihoods: saved.log_likelihoods,
    };
    gp.is_sound()
        .then_some(gp)
        .ok_or_else(|| "it holds numbers out of range".into())
}

impl From<&JointPosterior> for v3::Posterior {
    fn from(joint: &JointPosterior) -> Self {
        Self {
            root: joint.root.as_slice().to_vec(),
            checksum: checksum(&[joint.root.as_slice()]),
        }
    }
}

/// Gives a GP its joint posterior, or says what is wrong with that.
pub(super) fn load_joint(gp: &mut NetworkGp, saved: &v3::Posterior) -> Result<(), String> {
    let columns = gp.network.parameters.len() + JointPosterior::features(&gp.network);
    let fits = !saved.root.is_empty() && saved.root.len().is_multiple_of(columns);
    gp.joint = fits.then(|| JointPosterior {
        root: Matrix::from_column_slice(saved.root.len() / columns, columns, &saved.root),
    });
    match fits && saved.checksum == checksum(&[&saved.root]) && gp.is_sound() {
        true => Ok(()),
        false => Err("its posterior does not fit its network or its checksum".into()),
    }
}

fn load_layout(ages: Vec<Vec<usize>>, hidden: &[Spread], structure: &Structure) -> Option<Layout> {
    let are_ages = |ages: &Vec<usize>| {
        ages.is_sorted_by(|a, b| a < b) && ages.iter().all(|&age| age < MAX_LAG)
    };
    let fits = ages.len() == structure.signals.len()
        && ages.iter().all(are_ages)
        && (1..=MAX_REGRESSORS).contains(&ages.iter().map(Vec::len).sum())
        && hidden.len() <= MAX_REGRESSORS
        && hidden.iter().all(Spread::is_sound);
    fits.then(|| Layout {
        outputs: structure.range(Role::Output).len(),
        inputs: structure.range(Role::Input).len(),
        hidden: hidden.len(),
        ages,
    })
}
