//! Vector loops, two lanes wide. No operation is fused or reordered, so native and wasm builds give the same bits.

use wide::{f64x2, u64x2};

/// Over the shorter of the two.
#[inline]
pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    let length = a.len().min(b.len());
    let ((a_fours, a_rest), (b_fours, b_rest)) = (a[..length].as_chunks::<4>(), b[..length].as_chunks::<4>());
    let (mut low, mut high) = (f64x2::ZERO, f64x2::ZERO);
    for (a, b) in a_fours.iter().zip(b_fours) {
        low += f64x2::from_array([a[0], a[1]]) * f64x2::from_array([b[0], b[1]]);
        high += f64x2::from_array([a[2], a[3]]) * f64x2::from_array([b[2], b[3]]);
    }
    let [first, second] = (low + high).to_array();
    a_rest.iter().zip(b_rest).fold(first + second, |sum, (a, b)| sum + a * b)
}

/// `target += factor · source`, over the shorter of the two.
#[inline]
pub fn axpy(target: &mut [f64], factor: f64, source: &[f64]) {
    for (target, source) in target.iter_mut().zip(source) {
        *target += factor * source;
    }
}

/// All dot products of four vectors with two, which loads each number once for several products.
#[inline(always)]
pub(super) fn tile(a: [&[f64]; 4], b: [&[f64]; 2], length: usize) -> [[f64; 2]; 4] {
    let pairs = length / 2;
    fn paired(vector: &[f64], pairs: usize) -> &[[f64; 2]] {
        &vector.as_chunks::<2>().0[..pairs]
    }
    let a_pairs = [paired(a[0], pairs), paired(a[1], pairs), paired(a[2], pairs), paired(a[3], pairs)];
    let b_pairs = [paired(b[0], pairs), paired(b[1], pairs)];
    let mut sums = [[f64x2::ZERO; 2]; 4];
    for k in 0..pairs {
        let right = [f64x2::from_array(b_pairs[0][k]), f64x2::from_array(b_pairs[1][k])];
        for (sums, a) in sums.iter_mut().zip(a_pairs) {
            let left = f64x2::from_array(a[k]);
            sums[0] += left * right[0];
            sums[1] += left * right[1];
        }
    }
    let mut result = [[0.0; 2]; 4];
    for i in 0..4 {
        for j in 0..2 {
            let [even, odd] = sums[i][j].to_array();
            result[i][j] = even + odd;
            if length % 2 == 1 {
                result[i][j] += a[i][length - 1] * b[j][length - 1];
            }
        }
    }
    result
}

/// Replaces each `x ≥ 0` by `exp(−x)`, to about one unit in the last place.
pub fn exp_of_negative(values: &mut [f64]) {
    let (pairs, rest) = values.as_chunks_mut::<2>();
    for pair in pairs {
        *pair = exp_pair(f64x2::from_array(*pair)).to_array();
    }
    if let [last] = rest {
        *last = exp_pair(f64x2::splat(*last)).to_array()[0];
    }
}

/// `exp(−x) = 2ᵏ·exp(r)` with `|r| ≤ ln 2 / 2`, and a Taylor polynomial for `exp(r)`.
#[inline(always)]
fn exp_pair(x: f64x2) -> f64x2 {
    /// Keeps products of kernel values clear of subnormal numbers, which are a hundred times slower.
    const LARGEST: f64 = 200.0;
    /// Adding 1.5·2⁵² rounds to an integer, and leaves it in the low bits together with the exponent's bias.
    const ROUNDER: f64 = 6_755_399_441_055_744.0 + 1023.0;
    const LN_2_HIGH: f64 = 0.693_145_751_953_125;
    const LN_2_LOW: f64 = 1.428_606_820_309_417_3e-6;
    let splat = f64x2::splat;

    let x = x.fast_min(splat(LARGEST));
    let rounded = splat(ROUNDER) - x * splat(std::f64::consts::LOG2_E);
    let minus_k = splat(ROUNDER) - rounded;
    let r = (minus_k * splat(LN_2_HIGH) - x) + minus_k * splat(LN_2_LOW);
    let r2 = r * r;
    let r4 = r2 * r2;
    let two_terms = |first: f64, second: f64| splat(1.0 / first) + r * splat(1.0 / second);
    let low = two_terms(2.0, 6.0) + r2 * two_terms(24.0, 120.0);
    let middle = two_terms(720.0, 5040.0) + r2 * two_terms(40_320.0, 362_880.0);
    let high = two_terms(3_628_800.0, 39_916_800.0) + r2 * splat(1.0 / 479_001_600.0);
    let polynomial = splat(1.0) + (r + r2 * (low + r4 * (middle + r4 * high)));
    let power: f64x2 = bytemuck::cast(bytemuck::cast::<f64x2, u64x2>(rounded) << 52_u32);
    polynomial * power
}
