//! Fits the free run's band to the errors that the model really makes.
//!
//! Propagation assumes white noise that drives the plant. A sensor's noise is not handed down at
//! all, and a real plant's unexplained part is slow and adds up far more. So the carried part of
//! the band has a factor, measured on the log.

use super::{Model, Run};
use crate::error::Result;
use crate::progress::Progress;
use std::sync::Arc;

/// The share of a normal distribution within 2σ.
const INSIDE: f64 = 0.9545;
const ROWS_PER_RUN: usize = 500;
const MAX_ROWS: usize = 3_000;
/// Bounds the work for a dense GP, whose variance costs its rank squared.
const MAX_WORK: usize = 1_000_000_000;

/// Gives each output the least factor that puts [`INSIDE`] of the free-run errors in the band.
/// `optimism` is how much larger each output's errors are on rows that the model has not seen.
pub(super) fn calibrate(
    model: &mut Model,
    runs: &[Run],
    optimism: &[f64],
    progress: &mut Progress,
) -> Result<()> {
    let depth = model.structure.depth();
    let mut pieces = Vec::new();
    for run in runs {
        for (rows, warmup) in model.stretches(run, depth) {
            let firsts = (rows.start + warmup..rows.end).step_by(ROWS_PER_RUN);
            pieces.extend(firsts.map(|first| {
                (
                    run,
                    first - warmup..rows.end.min(first + ROWS_PER_RUN),
                    warmup,
                )
            }));
        }
    }
    let work: usize = model
        .outputs
        .iter()
        .map(|output| output.gp.approximation.rank.pow(2))
        .sum();
    let rows: usize = pieces
        .iter()
        .map(|(_, rows, warmup)| rows.len() - warmup)
        .sum();
    let stride = rows
        .div_ceil((MAX_WORK / work).clamp(ROWS_PER_RUN, MAX_ROWS))
        .max(1);

    let mut needed = vec![Vec::new(); model.outputs.len()];
    for (done, (run, rows, warmup)) in pieces.iter().enumerate().step_by(stride) {
        progress.report(done as f64 / pieces.len() as f64)?;
        // A piece that cannot be run says nothing about the band.
        for (index, track) in model
            .free_run(run, rows.clone(), *warmup)
            .iter()
            .flatten()
            .enumerate()
        {
            for row in (*warmup..rows.len()).filter(|&row| track.carried_variance[row] > 0.0) {
                let half_error = 0.5
                    * optimism[index]
                    * (run.columns[index][rows.start + row] - track.mean[row]);
                if !half_error.is_nan() {
                    let lacking = (half_error * half_error - track.own_variance[row]).max(0.0);
                    needed[index].push((lacking / track.carried_variance[row]).sqrt());
                }
            }
        }
    }
    for (output, needed) in Arc::make_mut(&mut model.outputs).iter_mut().zip(&needed) {
        output.carry = least_covering(needed);
    }
    Ok(())
}

/// By bisection of the logarithm, between a band that carries little and one that carries a great
/// deal.
fn least_covering(needed: &[f64]) -> f64 {
    if needed.is_empty() {
        return 1.0;
    }
    let mut low = 0.05_f64;
    let mut high = 100.0;
    for _ in 0..30 {
        let middle = (low * high).sqrt();
        let covered = needed.iter().filter(|&&factor| factor <= middle).count();
        *(if covered as f64 >= INSIDE * needed.len() as f64 {
            &mut high
        } else {
            &mut low
        }) = middle;
    }
    high
}
