//! Vector loops, two lanes wide, written out because the compiler may not reorder a sum.
//! No operation is fused or reordered, so native and wasm builds give the same bits.

use wide::f64x2;

/// Over the shorter of the two.
#[inline]
pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    sum_of(a, b, |a, b| a * b)
}

/// `target = change(target, source)`, over the shorter of the two.
#[inline(always)]
pub fn update(target: &mut [f64], source: &[f64], change: impl Fn(f64x2, f64x2) -> f64x2) {
    let length = target.len().min(source.len());
    let (pairs, rest) = target[..length].as_chunks_mut::<2>();
    let (sources, last) = source[..length].as_chunks::<2>();
    for index in 0..pairs.len().min(sources.len()) {
        pairs[index] = change(
            f64x2::from_array(pairs[index]),
            f64x2::from_array(sources[index]),
        )
        .to_array();
    }
    if let ([target], [source]) = (rest, last) {
        *target = change(f64x2::splat(*target), f64x2::splat(*source)).to_array()[0];
    }
}

/// Over the shorter of the two. In WebAssembly `copy_from_slice` leaves the module, which costs more
/// than a few dozen numbers do. The factor keeps the compiler from making that of this loop.
#[inline]
pub fn copy(target: &mut [f64], source: &[f64]) {
    let one = f64x2::splat(std::hint::black_box(1.0));
    update(target, source, |_, source| one * source);
}

/// `target += factor · source`, over the shorter of the two.
#[inline]
pub fn axpy(target: &mut [f64], factor: f64, source: &[f64]) {
    let factor = f64x2::splat(factor);
    update(target, source, |target, source| target + factor * source);
}

/// `targetᵢ = aᵢ · bᵢ`. Neither may be shorter than `target`.
#[inline]
pub fn multiply(target: &mut [f64], a: &[f64], b: &[f64]) {
    let length = target.len();
    let (pairs, rest) = target.as_chunks_mut::<2>();
    let factors = a.as_chunks::<2>().0.iter().zip(b.as_chunks::<2>().0);
    for (pair, (a, b)) in pairs.iter_mut().zip(factors) {
        *pair = (f64x2::from_array(*a) * f64x2::from_array(*b)).to_array();
    }
    if let [last] = rest {
        *last = a[length - 1] * b[length - 1];
    }
}

/// `Σ term(aᵢ, bᵢ)`, over the shorter of the two.
#[inline(always)]
pub fn sum_of(a: &[f64], b: &[f64], term: impl Fn(f64x2, f64x2) -> f64x2) -> f64 {
    let length = a.len().min(b.len());
    let (a_fours, a_rest) = a[..length].as_chunks::<4>();
    let (b_fours, b_rest) = b[..length].as_chunks::<4>();
    // Entry by entry, each half would take two loads.
    let halves = |four: &[f64; 4]| bytemuck::cast::<_, [f64x2; 2]>(*four);
    let mut low = f64x2::ZERO;
    let mut high = f64x2::ZERO;
    for (a, b) in a_fours.iter().zip(b_fours) {
        let (a, b) = (halves(a), halves(b));
        low += term(a[0], b[0]);
        high += term(a[1], b[1]);
    }
    let [first, second] = (low + high).to_array();
    let rest = a_rest.iter().zip(b_rest);
    rest.fold(first + second, |sum, (&a, &b)| {
        sum + term(a.into(), b.into()).to_array()[0]
    })
}

/// For each of `count` sources in turn, a number and a column at least as long as `target`:
/// `target += term(number, column)`. Four share one pass over `target`.
#[inline(always)]
pub fn accumulate<'a>(
    target: &mut [f64],
    count: usize,
    source: impl Fn(usize) -> (f64, &'a [f64]),
    term: impl Fn(f64x2, f64x2) -> f64x2,
) {
    let in_fours = count - count % 4;
    let length = target.len();
    for first in (0..in_fours).step_by(4) {
        let four = [0, 1, 2, 3].map(|i| source(first + i));
        let numbers = four.map(|(number, _)| f64x2::splat(number));
        let columns = four.map(|(_, column)| &column.as_chunks::<2>().0[..length / 2]);
        let (pairs, rest) = target.as_chunks_mut::<2>();
        for (k, pair) in pairs.iter_mut().enumerate() {
            let add = |sum, i: usize| sum + term(numbers[i], f64x2::from_array(columns[i][k]));
            *pair = (0..4).fold(f64x2::from_array(*pair), add).to_array();
        }
        if let [last] = rest {
            for (number, column) in four {
                *last += term(number.into(), column[length - 1].into()).to_array()[0];
            }
        }
    }
    for (number, column) in (in_fours..count).map(source) {
        let number = f64x2::splat(number);
        update(target, column, |sum, entry| sum + term(number, entry));
    }
}

/// All dot products of four vectors with two, which loads each number once for several products.
/// The sums are named one by one, so that they stay in registers however little the compiler
/// unrolls.
#[inline(always)]
pub(super) fn tile(a: [&[f64]; 4], b: [&[f64]; 2], length: usize) -> [[f64; 4]; 2] {
    let pairs = length / 2;
    #[inline(always)]
    fn paired(vector: &[f64], pairs: usize) -> &[[f64; 2]] {
        &vector.as_chunks::<2>().0[..pairs]
    }
    let a0 = paired(a[0], pairs);
    let a1 = paired(a[1], pairs);
    let a2 = paired(a[2], pairs);
    let a3 = paired(a[3], pairs);
    let b0 = paired(b[0], pairs);
    let b1 = paired(b[1], pairs);
    let [
        mut s00,
        mut s01,
        mut s10,
        mut s11,
        mut s20,
        mut s21,
        mut s30,
        mut s31,
    ] = [f64x2::ZERO; 8];
    for k in 0..pairs {
        let first = f64x2::from_array(b0[k]);
        let second = f64x2::from_array(b1[k]);
        let left = f64x2::from_array(a0[k]);
        (s00, s01) = (s00 + left * first, s01 + left * second);
        let left = f64x2::from_array(a1[k]);
        (s10, s11) = (s10 + left * first, s11 + left * second);
        let left = f64x2::from_array(a2[k]);
        (s20, s21) = (s20 + left * first, s21 + left * second);
        let left = f64x2::from_array(a3[k]);
        (s30, s31) = (s30 + left * first, s31 + left * second);
    }
    #[inline(always)]
    fn total(sum: f64x2) -> f64 {
        let [even, odd] = sum.to_array();
        even + odd
    }
    let mut result = [
        [total(s00), total(s10), total(s20), total(s30)],
        [total(s01), total(s11), total(s21), total(s31)],
    ];
    if length % 2 == 1 {
        for (sums, b) in result.iter_mut().zip(b) {
            sums.iter_mut()
                .zip(a)
                .for_each(|(sum, a)| *sum += a[length - 1] * b[length - 1]);
        }
    }
    result
}
