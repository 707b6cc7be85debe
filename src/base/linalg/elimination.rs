//! Gaussian elimination with partial pivoting. nalgebra's gives the same bits, and allocates.

use super::{Matrix, axpy};

/// Overwrites `right` with the solution, and spoils the `system`. None if that is singular.
pub fn solve_in_place(system: &mut Matrix, right: &mut [f64]) -> Option<()> {
    let (size, entries) = (right.len(), system.as_mut_slice());
    for i in 0..size {
        let (own, later) = entries[i * size..].split_at_mut(size);
        let larger = |best: usize, row: usize| {
            if own[row].abs() > own[best].abs() {
                row
            } else {
                best
            }
        };
        let pivot = (i + 1..size).fold(i, larger);
        own.swap(i, pivot);
        if own[i] == 0.0 {
            return None;
        }
        let inverse = 1.0 / own[i];
        own[i + 1..].iter_mut().for_each(|entry| *entry *= inverse);
        for column in later.chunks_mut(size).chain([&mut *right]) {
            column.swap(i, pivot);
            let factor = -column[i];
            axpy(&mut column[i + 1..], factor, &own[i + 1..]);
        }
    }
    for i in (0..size).rev() {
        right[i] /= entries[i * size + i];
        let factor = -right[i];
        axpy(&mut right[..i], factor, &entries[i * size..]);
    }
    Some(())
}
