//! What a model does when it is left alone: whether errors grow, and where held inputs take it.

use super::algebra::{eigen, map_eigenvalues, second_moments};
use super::pass::{Pass, Task};
use super::record::EXACT;
use crate::linalg::{Matrix, column_mut, dot};
use crate::network::{Filter, Network, NoiseModel};

/// The rate at which a small error in the state grows along a pass, a step.
pub(super) fn growth_rate(network: &Network, noise: &NoiseModel, pass: &Pass) -> f64 {
    let mut filter = Filter::new(network, noise);
    if filter.jacobian.is_empty() {
        return f64::MIN;
    }
    // Unequal entries, so that no symmetry of the plant hides a mode.
    let mut error = vec![0.0; filter.entries()];
    for (index, entry) in error[..network.shape.uncertain_size()]
        .iter_mut()
        .enumerate()
    {
        *entry = 1.0 / (1.0 + index as f64);
    }
    let steps = pass.jacobians.len() / filter.jacobian.len();
    // By then the error has turned into the direction that grows most.
    let settled = steps / 10;
    let mut sum = 0.0;
    for (step, jacobian) in pass.jacobians.chunks(filter.jacobian.len()).enumerate() {
        filter.jacobian.copy_from_slice(jacobian);
        filter.push(&mut error, 1);
        let size = dot(&error, &error).sqrt();
        if size == 0.0 {
            return f64::MIN;
        }
        error.iter_mut().for_each(|entry| *entry /= size);
        sum += if step >= settled { size.ln() } else { 0.0 };
    }
    sum / (steps - settled).max(1) as f64
}

/// Of the state's variance along a pass, the share that the drives alone bring about, in the
/// direction in which that is least. Near 0, a state stands for a load that nobody measured.
pub(super) fn driven_share(
    task: &Task,
    network: &Network,
    noise: &NoiseModel,
    pass: &Pass,
) -> Option<f64> {
    let count = network.shape.values;
    let mut filter = Filter::new(network, noise);
    let mut driven = Vec::new();
    for window in task.windows {
        filter.start(&task.record.past(window.start));
        for row in window.start + 1..window.rows.end {
            filter.step(task.record.drives_into(row));
            driven.extend_from_slice(&filter.recursion.values);
        }
    }
    let covariance = |values: &[f64]| {
        let mut table = Matrix::from_row_slice(values.len() / count, count, values);
        for value in 0..count {
            let own = column_mut(&mut table, value);
            let mean = own.iter().sum::<f64>() / own.len() as f64;
            own.iter_mut().for_each(|entry| *entry -= mean);
        }
        second_moments(&table)
    };
    let whitening = map_eigenvalues(&covariance(&pass.values), &|variance| {
        1.0 / variance.max(EXACT).sqrt()
    })?;
    eigen(&(&whitening * covariance(&driven) * &whitening))?
        .0
        .last()
        .copied()
}

/// How far held inputs take an output outside its logged range, in ranges. Each input is held alone
/// at levels all over its range, from the middle of the data.
pub(super) fn excursion(network: &Network, noise: &NoiseModel, steps: usize) -> f64 {
    const LEVELS: [f64; 5] = [0.0, 0.25, 0.5, 0.75, 1.0];
    let shape = &network.shape;
    let mut filter = Filter::new(network, noise);
    // Rounded, so that other units give the same bits.
    let standard = |channel, value| (1024.0 * network.to_standard(channel, value)).round() / 1024.0;
    let mut farthest = 0.0_f64;
    for input in 0..shape.inputs {
        let channel = shape.values + input;
        let range = &shape.spreads[channel];
        for share in LEVELS {
            let mut drives = vec![0.0; shape.drives];
            drives[input] = standard(channel, range.min + share * (range.max - range.min));
            filter.start(&|_, _| 0.0);
            (0..steps).for_each(|_| filter.step(&drives));
            for (output, range) in shape.spreads[..shape.outputs].iter().enumerate() {
                let [low, high] = [range.min, range.max].map(|end| standard(output, end));
                let end = filter.expected(output);
                let beyond = (end - high).max(low - end).max(0.0) / (high - low);
                farthest = farthest.max(if end.is_nan() { f64::MAX } else { beyond });
            }
        }
    }
    farthest
}
