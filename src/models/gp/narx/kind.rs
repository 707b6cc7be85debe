//! Exact GPs behind [`Kind`].

use super::dynamics::Narx;
use super::free_run::{forecast, free_run};
use super::online::OnlineNarx;
use crate::base::error::{Result, refuse};
use crate::base::limits::{MAX_DENSE_ENTRIES, MAX_DENSE_ROWS};
use crate::base::linalg::Matrix;
use crate::dynamics::{Dynamics, Noise, Shape, central_jacobian};
use crate::models::gp::settings::SETTINGS;
use crate::models::gp::{Gp, OnlineGp};
use crate::models::{Forecast, Horizons, Kind, LinGp, MeanFormula, Online, OutputInfo, Track};
use crate::saved::model::{v2, v3};
use crate::signals::{Excerpt, Family, Role, Run, Spread, Structure};

pub(crate) type NarxGp = Narx<Gp>;

impl NarxGp {
    pub fn new(structure: &Structure, gps: Vec<Gp>, formulas: Vec<Option<MeanFormula>>) -> Self {
        let (outputs, inputs) = (gps.len(), structure.range(Role::Input).len());
        let (spreads, taps) = (structure.spreads(), structure.taps());
        Self {
            shape: Shape::new(outputs, outputs, inputs, spreads, taps),
            gps,
            formulas,
        }
    }

    /// Takes the outputs' GPs out of a saved model, or says what is wrong with them.
    pub fn load(
        saved: &mut v3::Model,
        formulas: Vec<Option<MeanFormula>>,
        structure: &Structure,
    ) -> std::result::Result<Self, String> {
        let entries = |gp: &v2::Gp| gp.approximation.rank.min(MAX_DENSE_ROWS).pow(2);
        let all = saved.outputs.iter().flat_map(|output| &output.gp);
        if all.map(entries).sum::<usize>() > MAX_DENSE_ENTRIES {
            return Err("it is larger than any model that can be fitted".into());
        }
        let mut gps = Vec::new();
        for (signal, output) in structure.signals.iter().zip(&mut saved.outputs) {
            let gp = output.gp.take().ok_or_else(|| "it has no GP".into());
            let gp = gp.and_then(|gp| Gp::load(gp, structure.regressors.len()));
            gps.push(gp.map_err(|fault| format!("for output \"{}\", {fault}", signal.name))?);
        }
        Ok(Self::new(structure, gps, formulas))
    }

    fn learning_with(&self, gps: Vec<OnlineGp>) -> Box<dyn Online> {
        Box::new(OnlineNarx {
            shape: self.shape.clone(),
            gps,
            formulas: self.formulas.clone(),
        })
    }
}

impl Kind for NarxGp {
    fn dynamics(&self) -> &dyn Dynamics {
        self
    }

    fn family(&self) -> Family {
        Family::Narx
    }

    fn formulas(&self) -> &[Option<MeanFormula>] {
        &self.formulas
    }

    fn one_step_stds(&self) -> Vec<f64> {
        let noise_std = |gp: &Gp| gp.prior().hyperparameters.noise_std;
        self.gps.iter().map(noise_std).collect()
    }

    /// A one-step fit cannot tell the sensor's noise from the plant's. Most is taken to be the
    /// sensor's, which reaches the error through the new reading and through each one before it.
    fn noise(&self, resolutions: Vec<f64>) -> Noise {
        let stds = self.one_step_stds();
        let jacobian = central_jacobian(self);
        let sensor_std = |(output, slopes): (usize, &[f64])| {
            let own = (0..slopes.len()).filter(|&i| self.shape.channel_read(i) == output);
            stds[output] / own.fold(1.0, |sum, i| sum + slopes[i] * slopes[i]).sqrt()
        };
        let rows = jacobian.chunks(self.shape.arguments());
        Noise {
            sensor_stds: rows.enumerate().map(sensor_std).collect(),
            resolutions,
            process: Matrix::from_fn(stds.len(), stds.len(), |i, j| {
                f64::from(i == j) * (SETTINGS.process_noise_share * stds[i]).powi(2)
            }),
        }
    }

    fn describe(&self, _: &Structure, output: usize) -> OutputInfo {
        let gp = &self.gps[output];
        OutputInfo {
            hyperparameters: gp.prior().hyperparameters.clone(),
            log_likelihood: gp.log_likelihood,
            kernel: gp.prior().kernel,
            mean: gp.prior().trend.name().into(),
            jitter: gp.jitter,
            approximation: gp.approximation,
        }
    }

    fn regressor_spreads(&self, _: &Structure) -> Vec<Spread> {
        self.gps[0].prior().frame.regressors.clone()
    }

    fn linearize(&self, structure: &Structure, x: &[f64], with_slopes: bool) -> Result<Vec<LinGp>> {
        let dynamics = self;
        LinGp::of_outputs(dynamics, &self.formulas, structure, x, &[], with_slopes)
    }

    fn free_run(
        &self,
        structure: &Structure,
        excerpt: &Excerpt,
        _: usize,
        tracks: &mut [Track],
    ) -> Result<()> {
        free_run(self, structure, excerpt, tracks)
    }

    fn forecast(
        &self,
        structure: &Structure,
        run: &Run,
        warmup: usize,
        horizons: Horizons,
        visit: &mut dyn FnMut(Forecast),
    ) -> Result<()> {
        forecast(self, structure, run, warmup, horizons, visit);
        Ok(())
    }

    fn start_learning(&self) -> Result<Box<dyn Online>> {
        let Some(gps) = self.gps.iter().map(OnlineGp::new).collect() else {
            refuse!(
                InvalidOption,
                "learning cannot start from this model, whose kernel matrix is too \
                 ill-conditioned. Fit it with a larger noiseStd."
            );
        };
        Ok(self.learning_with(gps))
    }

    fn resume_learning(&self, _: &Structure, saved: &mut v2::Learner) -> Option<Box<dyn Online>> {
        if saved.gps.len() != self.gps.len() {
            return None;
        }
        let each = saved.gps.drain(..).zip(&self.gps);
        let gps = each.map(|(saved, gp)| OnlineGp::load(saved, gp));
        Some(self.learning_with(gps.collect::<Option<_>>()?))
    }

    fn save(&self, saved: &mut v3::Model) {
        for (output, gp) in saved.outputs.iter_mut().zip(&self.gps) {
            output.gp = Some(gp.save());
        }
    }
}
