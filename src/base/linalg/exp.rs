//! The exponential of many numbers, by Tang's table-driven method (ACM Transactions on Mathematical
//! Software 15, 1989). No operation is fused, so native and wasm builds give the same bits.

use super::simd::update;
use std::f64::consts::{LN_2, LOG2_E};
use wide::{f64x2, u64x2};

const BITS: u32 = 7;
const STEPS: usize = 1 << BITS;
/// Moves a count of steps to where its whole doublings add to a number's exponent.
const SHIFT: u32 = 52 - BITS;

/// The bits of `2^(i/STEPS)`, less what the shifted count adds to them for `i`.
static POWERS: [u64; STEPS] = {
    let mut powers = [0; STEPS];
    let mut i = 0;
    while i < STEPS {
        let x = LN_2 * i as f64 / STEPS as f64;
        let (mut sum, mut order) = (1.0, 20.0);
        while order > 0.0 {
            sum = 1.0 + sum * x / order;
            order -= 1.0;
        }
        powers[i] = f64::to_bits(sum) - ((i as u64) << SHIFT);
        i += 1;
    }
    powers
};

/// `target = factor · exp(−rate · source)`, to about two units in the last place. `rate · source`
/// must not be negative.
pub fn exp_of_negative(target: &mut [f64], factor: f64, rate: f64, source: &[f64]) {
    let factor = f64x2::splat(factor);
    let rate = f64x2::splat(rate);
    update(target, source, |_, source| factor * exp_pair(rate * source));
}

/// `exp(−x) = 2^(k/STEPS)·exp(r)` with `|r| ≤ ln 2 / (2·STEPS)`, and a Taylor polynomial for `exp(r)`.
#[inline(always)]
fn exp_pair(x: f64x2) -> f64x2 {
    /// Keeps products of kernel values clear of subnormal numbers, which are a hundred times
    /// slower.
    const LARGEST: f64 = 200.0;
    /// Adding 1.5·2⁵² rounds to an integer, and leaves it in the low bits.
    const ROUNDER: f64 = 6_755_399_441_055_744.0;
    /// A step in two parts, of which the first is short enough for its multiples to be exact.
    const STEP_HIGH: f64 = 0.693_145_751_953_125 / STEPS as f64;
    const STEP_LOW: f64 = 1.428_606_820_309_417_3e-6 / STEPS as f64;
    let splat = f64x2::splat;

    let x = x.fast_min(splat(LARGEST));
    let rounded = splat(ROUNDER) - x * splat(LOG2_E * STEPS as f64);
    let minus_k = splat(ROUNDER) - rounded;
    let r = (minus_k * splat(STEP_HIGH) - x) + minus_k * splat(STEP_LOW);
    let k: u64x2 = bytemuck::cast(rounded);
    let [first, second] = k.to_array();
    let entries = [
        POWERS[first as usize % STEPS],
        POWERS[second as usize % STEPS],
    ];
    let power: f64x2 = bytemuck::cast(u64x2::from(entries) + (k << SHIFT));
    let r2 = r * r;
    let two_terms = |first: f64, second: f64| splat(1.0 / first) + r * splat(1.0 / second);
    power + power * (r + r2 * (two_terms(2.0, 6.0) + r2 * two_terms(24.0, 120.0)))
}
