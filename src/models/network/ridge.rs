//! The ridge functions. Each one's slope is a kernel, so it is a smooth step, and far from the data
//! a network is its linear part plus a constant.

use crate::base::linalg::{exp_of_negative, update};
use crate::models::gp::Kernel;

/// Turns positions `z` into `∫₀ᶻ k`, scaled to run from −1 to 1, and writes its slopes.
pub(crate) fn ridge(kernel: Kernel, values: &mut [f64], slopes: &mut [f64]) {
    /// Every kernel is 0 to rounding beyond this, and its polynomial still finite.
    const FAR: f64 = 100.0;
    const PASS: usize = 16;
    for (values, slopes) in values.chunks_mut(PASS).zip(slopes.chunks_mut(PASS)) {
        let exponents = &mut [0.0; PASS][..values.len()];
        update(exponents, values, |_, z| {
            let distance = z.abs().fast_min(FAR.into());
            match kernel {
                Kernel::SquaredExponential => distance * distance,
                Kernel::Matern32 | Kernel::Matern52 => distance * 2.0,
            }
        });
        exp_of_negative(slopes, 1.0, 1.0, exponents);
        for (value, slope) in values.iter_mut().zip(slopes) {
            let (tail, density) = factors(kernel, value.abs().min(FAR));
            *value = (1.0 - tail * *slope).copysign(*value);
            *slope *= density;
        }
    }
}

/// The second derivative at `z`, over the slope there.
pub(super) fn bend(kernel: Kernel, z: f64) -> f64 {
    let a = 2.0 * z.abs();
    match kernel {
        Kernel::SquaredExponential => -2.0 * z,
        Kernel::Matern32 => -4.0 * z / (1.0 + a),
        Kernel::Matern52 => -z * (1.0 + a) / factors(kernel, z.abs()).1,
    }
}

/// What multiplies the exponential in `1 − ridge(z)` and in its slope, for `z ≥ 0`.
#[inline(always)]
fn factors(kernel: Kernel, z: f64) -> (f64, f64) {
    let a = 2.0 * z;
    match kernel {
        // erf, by formula 7.1.26 of Abramowitz and Stegun, and the exact slope of that formula.
        Kernel::SquaredExponential => {
            const P: f64 = 0.327_591_1;
            const C: [f64; 5] = [
                0.254_829_592,
                -0.284_496_736,
                1.421_413_741,
                -1.453_152_027,
                1.061_405_430,
            ];
            let t = 1.0 / (1.0 + P * z);
            let tail = t * (C[0] + t * (C[1] + t * (C[2] + t * (C[3] + t * C[4]))));
            let by_t =
                C[0] + t * (2.0 * C[1] + t * (3.0 * C[2] + t * (4.0 * C[3] + t * 5.0 * C[4])));
            (tail, a * tail + P * t * t * by_t)
        }
        Kernel::Matern32 => (1.0 + 0.5 * a, 1.0 + a),
        Kernel::Matern52 => (1.0 + a * (0.625 + 0.125 * a), 0.75 + a * (0.75 + 0.25 * a)),
    }
}
