//! A candidate model in a record's units: for each output, kernel features and a trend, with
//! weights.

use crate::gp::{Features, Prior, Trend};
use crate::model::Structure;
use crate::model::formula::MeanFormula;
use crate::model::record::Record;
use std::rc::Rc;

/// One output's next value.
#[derive(Clone)]
pub(super) struct Law {
    /// Without them the law is its trend or formula alone.
    pub features: Option<Rc<Features>>,
    pub trend: Trend,
    pub formula: Option<MeanFormula>,
    /// Of the features, then the constant, then each regressor.
    pub weights: Vec<f64>,
    /// The weights' prior: independent normal distributions.
    pub centre: Vec<f64>,
    pub precisions: Vec<f64>,
}

impl Law {
    pub fn new(
        features: Option<Rc<Features>>,
        trend: Trend,
        formula: Option<MeanFormula>,
        regressors: usize,
    ) -> Self {
        let rank = features.as_ref().map_or(0, |features| features.rank());
        let terms = trend.terms(regressors);
        let precisions = [vec![1.0; rank], vec![Prior::TREND_STD.powi(-2); terms]].concat();
        Self {
            features,
            trend,
            formula,
            weights: vec![0.0; rank + terms],
            centre: vec![0.0; rank + terms],
            precisions,
        }
    }

    pub fn rank(&self) -> usize {
        self.features.as_ref().map_or(0, |features| features.rank())
    }

    /// The weights on `[k(Z, x), 1, x]`.
    pub fn basis_weights(&self) -> Vec<f64> {
        let mut weights = self.weights.clone();
        if let Some(features) = &self.features {
            features.to_kernel_weights(&mut weights);
        }
        weights
    }
}

#[derive(Clone)]
pub(super) struct Dynamics {
    pub structure: Structure,
    pub laws: Vec<Law>,
}

impl Dynamics {
    /// Holds each linear trend at that of a model without kernels. Left free, it could turn
    /// unstable while the kernel makes up for it, which the kernel does only near the data.
    pub fn anchor(&mut self, linear: &Self) {
        for (law, linear) in self
            .laws
            .iter_mut()
            .zip(&linear.laws)
            .filter(|(law, _)| law.trend == Trend::Linear)
        {
            let trend = law.rank();
            law.centre[trend..].copy_from_slice(&linear.weights);
            law.weights[trend..].copy_from_slice(&linear.weights);
            law.precisions[trend..].fill(1e14);
        }
    }

    /// Scales the poles of the linear trends by `factor`.
    pub fn damp(&mut self, factor: f64) {
        for law in &mut self.laws {
            let slopes = law.rank() + 1;
            for (weight, read) in law
                .weights
                .iter_mut()
                .skip(slopes)
                .zip(self.structure.feedback())
            {
                *weight *= factor.powi(read.lag as i32 + 1);
            }
        }
    }

    /// The part of an output's next value that has no weights. `slopes` gains its derivatives by
    /// the first regressors.
    pub fn known_part(&self, record: &Record, output: usize, x: &[f64], slopes: &mut [f64]) -> f64 {
        let law = &self.laws[output];
        let own = &record.spreads[output];
        let Some(formula) = &law.formula else {
            return if law.trend == Trend::Zero {
                -own.mean / own.std
            } else {
                0.0
            };
        };
        let spread = |i: usize| &record.spreads[self.structure.regressors[i].signal];
        let raw: Vec<f64> = x
            .iter()
            .zip(&self.structure.regressors)
            .map(|(value, read)| record.unscaled(read.signal, *value))
            .collect();
        for (i, slope) in slopes.iter_mut().enumerate() {
            let known = formula.evaluate(&raw, Some(i)).slope * spread(i).std / own.std;
            *slope += if known.is_finite() { known } else { 0.0 };
        }
        (formula.evaluate(&raw, None).value - own.mean) / own.std
    }
}
