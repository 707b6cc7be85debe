//! Stationary kernels, as functions of the squared distance `r²` in length scales.

use crate::linalg::exp_of_negative;
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub enum Kernel {
    SquaredExponential,
    Matern32,
    Matern52,
}

impl Kernel {
    /// `values` holds `r²` and receives `k`. `slopes` receives `g = −2·dk/d(r²)`, so that `∂k/∂xᵢ = −g·(xᵢ − zᵢ)/ℓᵢ²`.
    pub(super) fn evaluate(self, variance: f64, values: &mut [f64], slopes: &mut [f64]) {
        match self {
            Self::SquaredExponential => {
                values.iter_mut().for_each(|value| *value *= 0.5);
                exp_of_negative(values);
                for (value, slope) in values.iter_mut().zip(slopes) {
                    *value *= variance;
                    *slope = *value;
                }
            }
            Self::Matern32 => matern(3.0, variance, values, slopes, |a| (1.0 + a, 3.0)),
            Self::Matern52 => {
                matern(5.0, variance, values, slopes, |a| (1.0 + a + a * a / 3.0, (1.0 + a) * (5.0 / 3.0)))
            }
        }
    }

    /// `g(0)/k(0)`: the prior variance of `∂f/∂xᵢ` is this times `signalStd²/ℓᵢ²`.
    pub(super) fn slope_variance(self) -> f64 {
        match self {
            Self::SquaredExponential => 1.0,
            Self::Matern32 => 3.0,
            Self::Matern52 => 5.0 / 3.0,
        }
    }
}

/// With `a = √(2ν)·r`, `k` and `g` are `factors(a)` times `exp(−a)`.
fn matern(twice_nu: f64, variance: f64, values: &mut [f64], slopes: &mut [f64], factors: impl Fn(f64) -> (f64, f64)) {
    /// `exp_of_negative` levels off, so the factors must too.
    const FAR: f64 = 200.0;
    for (value, slope) in values.iter_mut().zip(slopes.iter_mut()) {
        let a = (twice_nu * *value).sqrt();
        *value = if a < FAR { a } else { FAR };
        *slope = *value;
    }
    exp_of_negative(slopes);
    for (value, slope) in values.iter_mut().zip(slopes) {
        let (decay, (of_value, of_slope)) = (variance * *slope, factors(*value));
        (*value, *slope) = (of_value * decay, of_slope * decay);
    }
}
