//! A network behind [`Kind`].

use super::free_run::{forecast, free_run};
use super::posterior::NetworkGp;
use super::saved::{load, load_joint};
use super::settings::SETTINGS;
use super::window::linearize;
use crate::base::error::Result;
use crate::base::linalg::{Matrix, dot};
use crate::dynamics::{Dynamics, Noise, Tap};
use crate::models::gp::{ApproximationInfo, ApproximationKind, Hyperparameters};
use crate::models::{Forecast, Horizons, Kind, LinGp, MeanFormula, Online, OutputInfo, Track};
use crate::saved::model::{v2, v3};
use crate::signals::{Excerpt, Family, Regressor, Run, Spread, Structure};

#[derive(Debug)]
pub(crate) struct FittedNetwork {
    pub gp: NetworkGp,
    /// What the options asked for. It changes no number: the GP has finite rank, so its few weights
    /// give the dense posterior exactly.
    pub is_dense: bool,
}

impl FittedNetwork {
    /// From the `network` of a `saved` model, or what is wrong with it.
    pub fn load(
        network: v2::Network,
        saved: &v3::Model,
        formulas: Vec<Option<MeanFormula>>,
        structure: &Structure,
    ) -> std::result::Result<Self, String> {
        let mut gp = load(network, structure)?;
        if let Some(posterior) = &saved.posterior {
            load_joint(&mut gp, posterior)?;
        }
        let network = &mut gp.network;
        if network.layout.lags() != structure.lags()
            || structure.spreads().iter().any(|spread| spread.std == 0.0)
            || (formulas.iter().any(Option::is_some) && network.layout.hidden > 0)
        {
            return Err("its network does not fit its signals".into());
        }
        let bind = |formula: Option<MeanFormula>| Some(formula?.on_taps(&network.taps));
        network.formulas = formulas.into_iter().map(bind).collect();
        let is_dense = saved.findings.as_ref().is_some_and(|found| found.is_dense);
        Ok(Self { gp, is_dense })
    }

    /// A network's counterparts of the hyperparameters: how far each regressor must move to cross
    /// the steepest ridge that reads it, and the size of the ridges' sum.
    fn hyperparameters(&self, structure: &Structure, output: usize) -> Hyperparameters {
        let network = &self.gp.network;
        let straight = SETTINGS.straight_length_scale;
        let length_scale = |read: &Regressor| {
            let is_read = |tap: &Tap| {
                network.layout.signal(tap.channel) == Some(read.signal) && tap.age == read.lag
            };
            let argument = network.taps.iter().position(is_read);
            let slopes = (0..network.ridges).filter_map(|ridge| {
                Some(network.parameters[network.projection_of(ridge).start + argument?].abs())
            });
            structure.signals[read.signal].spread.std / slopes.fold(1.0 / straight, f64::max)
        };
        let weights = &network.parameters[network.weights_of(output)][network.taps.len() + 1..];
        let noise_std = self.one_step_stds()[output];
        Hyperparameters {
            length_scales: structure.regressors.iter().map(length_scale).collect(),
            signal_std: (dot(weights, weights).sqrt() * network.units(output).1)
                .max(noise_std / straight),
            noise_std,
        }
    }
}

impl Kind for FittedNetwork {
    fn dynamics(&self) -> &dyn Dynamics {
        &self.gp
    }

    fn family(&self) -> Family {
        if self.gp.is_affine() {
            Family::Linear
        } else if self.gp.network.layout.hidden > 0 {
            Family::StateSpace
        } else {
            Family::Narx
        }
    }

    fn is_network(&self) -> bool {
        true
    }

    fn formulas(&self) -> &[Option<MeanFormula>] {
        &self.gp.network.formulas
    }

    fn one_step_stds(&self) -> Vec<f64> {
        self.gp.one_step_stds()
    }

    /// An output's drift counts as its process noise.
    fn noise(&self, resolutions: Vec<f64>) -> Noise {
        let NetworkGp { network, noise, .. } = &self.gp;
        let values = network.shape.values;
        let unit = |value: usize| network.units(value).1;
        let drift = |i: usize, j: usize| noise.drift.get(i).filter(|_| i == j).unwrap_or(&0.0);
        let sensor_std = |output: usize| noise.sensor[output].sqrt() * unit(output);
        Noise {
            sensor_stds: (0..network.shape.outputs).map(sensor_std).collect(),
            resolutions,
            process: Matrix::from_fn(values, values, |i, j| {
                (noise.process[i * values + j] + drift(i, j)) * unit(i) * unit(j)
            }),
        }
    }

    fn describe(&self, structure: &Structure, output: usize) -> OutputInfo {
        let network = &self.gp.network;
        let kind = match self.is_dense {
            true => ApproximationKind::Dense,
            false => ApproximationKind::Compressed,
        };
        OutputInfo {
            hyperparameters: self.hyperparameters(structure, output),
            log_likelihood: self.gp.log_likelihoods[output],
            kernel: network.kernel,
            mean: network.trends[output].name().into(),
            jitter: 0.0,
            approximation: ApproximationInfo {
                kind,
                rank: 1 + network.ridges,
                error: 0.0,
            },
        }
    }

    fn regressor_spreads(&self, structure: &Structure) -> Vec<Spread> {
        let spread = |read: &Regressor| structure.signals[read.signal].spread;
        structure.regressors.iter().map(spread).collect()
    }

    fn linearize(&self, structure: &Structure, x: &[f64], with_slopes: bool) -> Result<Vec<LinGp>> {
        linearize(&self.gp, structure, x, with_slopes)
    }

    fn free_run(
        &self,
        structure: &Structure,
        excerpt: &Excerpt,
        warmup: usize,
        tracks: &mut [Track],
    ) -> Result<()> {
        free_run(&self.gp, structure, excerpt, warmup, tracks)
    }

    fn forecast(
        &self,
        structure: &Structure,
        run: &Run,
        warmup: usize,
        horizons: Horizons,
        visit: &mut dyn FnMut(Forecast),
    ) -> Result<()> {
        for (rows, warmup) in run.stretches(structure, warmup) {
            let excerpt = Excerpt::new(run, structure, rows, warmup)?;
            forecast(&self.gp, structure, &excerpt, warmup, horizons, visit);
        }
        Ok(())
    }

    fn start_learning(&self) -> Result<Box<dyn Online>> {
        // Only the margins are updated.
        let mut gp = self.gp.clone();
        gp.joint = None;
        Ok(Box::new(gp))
    }

    fn resume_learning(
        &self,
        structure: &Structure,
        saved: &mut v2::Learner,
    ) -> Option<Box<dyn Online>> {
        let mut gp = load(saved.network.take()?, structure).ok()?;
        gp.network.formulas = self.formulas().to_vec();
        (gp.network.layout == self.gp.network.layout).then(|| Box::new(gp) as _)
    }

    fn save(&self, saved: &mut v3::Model) {
        saved.network = Some((&self.gp).into());
        saved.posterior = self.gp.joint.as_ref().map(Into::into);
        if let Some(findings) = &mut saved.findings {
            findings.is_dense = self.is_dense;
        }
    }
}
