//! Turns a candidate into a model in the log's own units.

use super::dynamics::{Dynamics, Law};
use super::search::Search;
use super::trial::{Bench, Trial};
use crate::error::Result;
use crate::gp::{Frame, GivenMean, Gp, Hyperparameters, Kernel, Prior, Samples, Spread};
use crate::linalg::{Matrix, dot};
use crate::model::calibrate::calibrate;
use crate::model::record::Record;
use crate::model::runs::Pairs;
use crate::model::{FitOptions, Model, Output};
use crate::progress::Progress;

/// The most rows that the chosen model's mean is trained on, and passes over them.
const TRAINING_ROWS: usize = 60_000;
const PASSES: usize = 3;
/// The most by which held-out errors widen the band.
const MAX_OPTIMISM: f64 = 4.0;

impl Search<'_> {
    /// The trial as a model, with its poles scaled by `damping`. None if its free run diverges.
    pub fn finish(
        &mut self,
        trial: &Trial,
        damping: f64,
        progress: &mut Progress,
    ) -> Result<Option<Model>> {
        let record = self.bench.record;
        let mut dynamics = trial.dynamics.clone();
        let optimism = self.optimism(trial)?;
        if !record.is_whole {
            let rows = TRAINING_ROWS * 2 / (1 + record.outputs().pow(2)).min(20);
            let longer = Record::new(self.runs, &dynamics.structure.signals, rows);
            let mut bench = Bench::new(&longer, self.bench.reach);
            for pass in 0..PASSES {
                progress.report(0.3 * pass as f64 / PASSES as f64)?;
                bench.retrain(&mut dynamics, trial.training, &(0..0), 1);
            }
        }
        dynamics.damp(damping);

        let Some(mut model) =
            self.to_model(&dynamics, &trial.errors[0], &mut progress.part(0.3, 0.85))?
        else {
            return Ok(None);
        };
        if model.diverges(self.runs, &mut progress.part(0.85, 0.95))? {
            return Ok(None);
        }
        if damping < 1.0 {
            model.warnings.push(
                "The best models diverge in a free run of the log, so this one was damped, which \
                 makes it less accurate. If the plant is unstable, give lags, kernel and mean, \
                 which fits them as they are."
                    .into(),
            );
        }
        calibrate(
            &mut model,
            self.runs,
            &optimism,
            &mut progress.part(0.95, 1.0),
        )?;
        Ok(Some(model))
    }

    /// For each output, how much larger its free-run errors are where it was not trained: in the
    /// folds, or at the end.
    fn optimism(&mut self, trial: &Trial) -> Result<Vec<f64>> {
        let seen = self.bench.errors(
            &trial.dynamics,
            &(0..self.bench.record.len()),
            self.bench.horizons[2],
        );
        let at_the_end = self.errors_at_the_end(trial)?;
        let ratio = |output: usize| trial.errors[2][output].max(at_the_end[output]) / seen[output];
        Ok((0..seen.len())
            .map(ratio)
            .map(|ratio| {
                if ratio > 1.0 {
                    ratio.min(MAX_OPTIMISM)
                } else {
                    1.0
                }
            })
            .collect())
    }

    /// `noise` is each output's one-step error, in the record's units.
    fn to_model(
        &self,
        dynamics: &Dynamics,
        noise: &[f64],
        progress: &mut Progress,
    ) -> Result<Option<Model>> {
        let record = self.bench.record;
        let structure = &dynamics.structure;
        let spreads: Vec<Spread> = structure
            .regressors
            .iter()
            .map(|read| record.spreads[read.signal])
            .collect();
        let pairs = Pairs::new(self.runs, structure)?;
        let mut outputs = Vec::new();
        for (index, law) in dynamics.laws.iter().enumerate() {
            let prior = prior(
                law,
                noise[index],
                &spreads,
                Frame::new(&pairs.x, record.spreads[index]),
                self.options,
            );
            let targets =
                pairs.unexplained(index, &structure.signals[index].name, law.formula.as_ref())?;
            let samples = Samples {
                x: &pairs.x,
                y: &targets,
            };
            let mean = mean(law, &spreads, &prior.frame);
            let progress = &mut progress.share(index, dynamics.laws.len());
            let Some(gp) =
                Gp::with_mean(&prior, samples, mean, self.options.approximation, progress)?
            else {
                return Ok(None);
            };
            outputs.push(Output {
                gp,
                formula: law.formula.clone(),
                carry: 1.0,
            });
        }
        Ok(Some(Model::new(structure.clone(), outputs, &pairs)))
    }
}

fn prior(law: &Law, noise: f64, spreads: &[Spread], frame: Frame, options: &FitOptions) -> Prior {
    let (kernel, scaled) = match &law.features {
        Some(features) => (
            features.prior().kernel,
            features.prior().hyperparameters.clone(),
        ),
        // A kernel so small and smooth that the trend or the formula is all there is.
        None => (
            options.kernel.fixed().unwrap_or(Kernel::SquaredExponential),
            Hyperparameters {
                length_scales: vec![1000.0; spreads.len()],
                signal_std: 0.1 * noise,
                noise_std: noise,
            },
        ),
    };
    let hyperparameters = Hyperparameters {
        length_scales: scaled
            .length_scales
            .iter()
            .zip(spreads)
            .map(|(length, spread)| length * spread.std)
            .collect(),
        signal_std: scaled.signal_std * frame.output.std,
        noise_std: noise * frame.output.std,
    };
    Prior {
        kernel,
        trend: law.trend,
        hyperparameters,
        frame,
    }
}

fn mean(law: &Law, spreads: &[Spread], frame: &Frame) -> GivenMean {
    let weights = law.basis_weights();
    let unit = frame.output.std;
    let (of_kernel, of_trend) = weights.split_at(law.rank());
    let (constant, linear) = of_trend.split_first().unwrap_or((&0.0, &[]));
    let slopes: Vec<f64> = linear
        .iter()
        .zip(spreads)
        .map(|(weight, spread)| weight * unit / spread.std)
        .collect();
    let shifts: Vec<f64> = frame
        .regressors
        .iter()
        .zip(spreads)
        .map(|(own, spread)| own.mean - spread.mean)
        .collect();
    let scaled = |point: usize, i: usize| {
        law.features
            .as_ref()
            .map_or(0.0, |features| features.points()[(point, i)])
    };
    GivenMean {
        level: frame.output.mean + unit * constant + dot(&slopes, &shifts),
        slopes,
        points: Matrix::from_fn(law.rank(), spreads.len(), |point, i| {
            spreads[i].mean + spreads[i].std * scaled(point, i)
        }),
        weights: of_kernel.iter().map(|weight| weight / unit).collect(),
    }
}
