//! What a model holds.

use super::settings::SETTINGS;
use super::{Fault, Grade, ResponseInfo, Selection, Verdict};
use crate::dynamics::{Noise, Shape, Stability, central_growth_rate};
use crate::models::Kind;
use crate::signals::{Spread, Structure};
use std::sync::Arc;

/// A plant's dynamics, learned from a log. Clones share the fitted GPs.
///
/// ```
/// use lingp::{Columns, FitOptions, Model, Stability};
///
/// let u: Vec<f64> = (0..200).map(|k| f64::from(k / 7 * 5 % 11)).collect();
/// let lag = |y: &mut f64, u: &f64| Some(std::mem::replace(y, 0.8 * *y + 0.2 * u));
/// let y = u.iter().scan(0.0, lag).collect();
/// let log = Columns::from([("u".into(), u), ("y".into(), y)]);
/// let model = Model::fit(&[log.clone()], &FitOptions::default())?;
/// assert_eq!(model.diagnosis().stability, Stability::Stable);
/// assert!(model.validate(&log, None)?["y"].free_run_rmse < 1e-3);
/// # Ok::<(), lingp::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Model {
    pub(crate) structure: Structure,
    pub(super) shape: Shape,
    pub(super) kind: Arc<dyn Kind>,
    /// For each output, the factor on the standard deviation that a free run carries from step to
    /// step.
    pub(super) carries: Vec<f64>,
    /// For each output, the step between two values of its sensor, or 0.
    pub(super) resolutions: Vec<f64>,
    pub(crate) stability: Stability,
    /// Where the signals' spreads have been [widened](Self::widened), those that it was fitted with.
    pub(super) fitted_spreads: Option<Vec<Spread>>,
    /// Training pairs.
    pub(crate) rows: usize,
    pub(super) faults: Vec<Fault>,
    pub(super) warnings: Vec<String>,
    pub(super) selection: Option<Selection>,
    pub(crate) sample_time: Option<f64>,
    /// Whether the automatic fit chose it, and it was saved by no release that does not say so.
    pub(crate) is_automatic: bool,
    /// None if it was saved without one.
    pub(super) verdict: Option<Verdict>,
    pub(crate) responses: Vec<ResponseInfo>,
}

impl Model {
    /// With a band that is not calibrated, and nothing known of its log.
    pub(super) fn new(structure: Structure, kind: Arc<dyn Kind>, rows: usize) -> Self {
        let shape = kind.dynamics().shape().clone();
        Self {
            structure,
            kind,
            carries: vec![1.0; shape.outputs],
            resolutions: vec![0.0; shape.outputs],
            shape,
            stability: Stability::Stable,
            fitted_spreads: None,
            rows,
            faults: Vec::new(),
            warnings: Vec::new(),
            selection: None,
            sample_time: None,
            is_automatic: false,
            verdict: None,
            responses: Vec::new(),
        }
    }

    /// The same predictions, for a loop that has been found to work over these `spreads` of the signals.
    pub(crate) fn widened(mut self, spreads: &[Spread]) -> Self {
        self.fitted_spreads.get_or_insert(self.structure.spreads());
        for (index, (signal, &spread)) in self.structure.signals.iter_mut().zip(spreads).enumerate()
        {
            let channel = self.shape.channel_of_signal(index);
            (signal.spread, self.shape.spreads[channel]) = (spread, spread);
        }
        self
    }

    /// One that was saved without a verdict is doubtful.
    pub(crate) fn grade(&self) -> Grade {
        self.verdict.as_ref().map_or(Grade::Doubtful, |it| it.grade)
    }

    pub(crate) fn shape(&self) -> &Shape {
        &self.shape
    }

    /// For each output, the standard deviation of the error one step ahead.
    pub(crate) fn one_step_stds(&self) -> Vec<f64> {
        self.kind.one_step_stds()
    }

    /// The noise that the fit found.
    pub(crate) fn noise(&self) -> Noise {
        self.kind.noise(self.resolutions.clone())
    }

    /// For a model that was not followed along its log.
    pub(super) fn judge_central_stability(&mut self) {
        let rate = central_growth_rate(self.kind.dynamics());
        self.judge_stability(rate);
    }

    /// Judges the `rate` at which an upset grows. A time constant shows only in a log that is at
    /// least twice as long, so the time scale is half the log.
    pub(super) fn judge_stability(&mut self, rate: f64) {
        let [fewest, most] = SETTINGS.stability_steps;
        self.stability = Stability::over(rate, (self.rows as f64 / 2.0).clamp(fewest, most));
    }
}
