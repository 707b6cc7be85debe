//! The Hessian of the cost to go, over the nodes of the front.

use super::stages::BLOCK;
use wide::f64x2;

type Block = [f64; BLOCK];

/// Symmetric, row by row. Only the lower triangle is kept up.
#[derive(Clone, Debug, Default)]
pub(super) struct Front {
    entries: Vec<f64>,
    stride: usize,
    /// Work space for a block's rows: each one's index there, and its position here.
    places: Vec<(usize, usize)>,
}

impl Front {
    pub fn reset(&mut self, width: usize) {
        self.stride = width;
        self.entries.clear();
        self.entries.resize(width * width, 0.0);
    }

    #[inline]
    pub fn add_diagonal(&mut self, position: usize, value: f64) {
        self.entries[position * (self.stride + 1)] += value;
    }

    /// Adds `value` at `(a, b)` and at `(b, a)`, which is twice where they are one place.
    #[inline(always)]
    pub fn add_pair(&mut self, a: usize, b: usize, value: f64) {
        self.entries[a.max(b) * self.stride + a.min(b)] += if a == b { 2.0 * value } else { value };
    }

    /// Adds `weight` times the lower triangle of a symmetric `block` with rows `side` apart. `places` names
    /// the rows that count, in rising order, each with its position.
    pub fn add_block(
        &mut self,
        block: &[f64],
        side: usize,
        places: impl Iterator<Item = (usize, usize)>,
        weight: f64,
    ) {
        let mut known = std::mem::take(&mut self.places);
        known.clear();
        for (i, position) in places {
            let row = &block[i * side..][..=i];
            self.add_diagonal(position, weight * row[i]);
            for &(j, other) in &known {
                self.add_pair(position, other, weight * row[j]);
            }
            known.push((i, position));
        }
        self.places = known;
    }

    /// Adds the second derivatives of `½·weight·(Σ terms)²`.
    #[inline(always)]
    pub fn add_square(&mut self, terms: &[(usize, f64)], positions: &[usize], weight: f64) {
        for (index, &(slot, coefficient)) in terms.iter().enumerate() {
            let position = positions[slot];
            let weighted = weight * coefficient;
            self.add_diagonal(position, weighted * coefficient);
            for &(other, with) in &terms[..index] {
                self.add_pair(position, positions[other], weighted * with);
            }
        }
    }

    /// Moves a node's row to `row`, with a zero for its diagonal entry, and returns that entry.
    #[inline]
    pub fn take(&mut self, position: usize, row: &mut [f64]) -> f64 {
        let stride = self.stride;
        let (before, after) = row.split_at_mut(position);
        let own = &mut self.entries[position * stride..];
        for (target, entry) in before.iter_mut().zip(own.iter_mut()) {
            *target = std::mem::take(entry);
        }
        for (below, target) in after.iter_mut().enumerate() {
            *target = std::mem::take(&mut own[below * stride + position]);
        }
        std::mem::take(&mut row[position])
    }

    /// Subtracts `a·aᵀ`.
    #[inline]
    pub fn subtract_outer(&mut self, a: &[f64]) {
        let blocks = a.as_chunks::<BLOCK>().0;
        self.each_block_row(blocks.len(), |index, rows| {
            let left = blocks[index].map(f64x2::splat);
            let [r0, r1, r2, r3] = rows;
            let targets = r0.iter_mut().zip(r1).zip(r2).zip(r3);
            for ((((t0, t1), t2), t3), right) in targets.zip(&blocks[..=index]) {
                let (low, high) = halves(right);
                let change = |target: &mut Block, left: f64x2| {
                    let (first, second) = halves(target);
                    *target = whole(first - left * low, second - left * high);
                };
                change(t0, left[0]);
                change(t1, left[1]);
                change(t2, left[2]);
                change(t3, left[3]);
            }
        });
    }

    /// Adds `a·bᵀ + b·aᵀ`.
    #[inline]
    pub fn add_outers(&mut self, a: &[f64], b: &[f64]) {
        let a = a.as_chunks::<BLOCK>().0;
        let b = b.as_chunks::<BLOCK>().0;
        self.each_block_row(a.len(), |index, rows| {
            let of_a = a[index].map(f64x2::splat);
            let of_b = b[index].map(f64x2::splat);
            let [r0, r1, r2, r3] = rows;
            let targets = r0.iter_mut().zip(r1).zip(r2).zip(r3);
            for ((((t0, t1), t2), t3), (a, b)) in targets.zip(a[..=index].iter().zip(b)) {
                let (a_low, a_high) = halves(a);
                let (b_low, b_high) = halves(b);
                let change = |target: &mut Block, of_a: f64x2, of_b: f64x2| {
                    let (first, second) = halves(target);
                    *target = whole(
                        first + (of_a * b_low + of_b * a_low),
                        second + (of_a * b_high + of_b * a_high),
                    );
                };
                change(t0, of_a[0], of_b[0]);
                change(t1, of_a[1], of_b[1]);
                change(t2, of_a[2], of_b[2]);
                change(t3, of_a[3], of_b[3]);
            }
        });
    }

    /// Hands over the first `count` groups of four rows, each with its index.
    #[inline(always)]
    fn each_block_row(&mut self, count: usize, mut visit: impl FnMut(usize, [&mut [Block]; 4])) {
        let stride = self.stride / BLOCK;
        let mut rest = self.entries.as_chunks_mut::<BLOCK>().0;
        for index in 0..count {
            let (r0, others) = rest.split_at_mut(stride);
            let (r1, others) = others.split_at_mut(stride);
            let (r2, others) = others.split_at_mut(stride);
            let (r3, others) = others.split_at_mut(stride);
            visit(index, [r0, r1, r2, r3]);
            rest = others;
        }
    }
}

#[inline(always)]
fn halves(block: &Block) -> (f64x2, f64x2) {
    (
        f64x2::from_array([block[0], block[1]]),
        f64x2::from_array([block[2], block[3]]),
    )
}

#[inline(always)]
fn whole(low: f64x2, high: f64x2) -> Block {
    let [a, b] = low.to_array();
    let [c, d] = high.to_array();
    [a, b, c, d]
}

/// `target += factor·source`, for whole blocks.
#[inline(always)]
pub(super) fn add_multiple(target: &mut [f64], factor: f64, source: &[f64]) {
    let factor = f64x2::splat(factor);
    let targets = target.as_chunks_mut::<BLOCK>().0.iter_mut();
    for (target, source) in targets.zip(source.as_chunks::<BLOCK>().0) {
        let (first, second) = halves(target);
        let (low, high) = halves(source);
        *target = whole(first + factor * low, second + factor * high);
    }
}

/// A dot product of whole blocks.
#[inline(always)]
pub(super) fn inner(a: &[f64], b: &[f64]) -> f64 {
    let mut sum = f64x2::ZERO;
    for (a, b) in a.as_chunks().0.iter().zip(b.as_chunks().0) {
        let (a_low, a_high) = halves(a);
        let (b_low, b_high) = halves(b);
        sum += a_low * b_low + a_high * b_high;
    }
    let [even, odd] = sum.to_array();
    even + odd
}
