//! A NARX model run along a log. The raw readings are its state.

use super::band::Band;
use crate::base::error::Result;
use crate::base::limits::MAX_MAGNITUDE;
use crate::dynamics::{Dynamics, Recursion};
use crate::models::formula::known_part;
use crate::models::gp::settings::SETTINGS;
use crate::models::kind::Kind;
use crate::models::prediction::{Forecast, Horizons, Track, check_row};
use crate::signals::{Excerpt, Run, Structure};

/// Predicts each output that the excerpt lacks.
pub(super) fn free_run(
    model: &dyn Kind,
    structure: &Structure,
    excerpt: &Excerpt,
    tracks: &mut [Track],
) -> Result<()> {
    let dynamics = model.dynamics();
    let shape = dynamics.shape();
    let noise_stds = model.one_step_stds();
    let (width, fed_back) = (shape.arguments(), shape.uncertain_arguments());
    let batch = &mut dynamics.batch(SETTINGS.batch_rows);
    let mut band = Band::new(shape)?;
    let mut recursion = Recursion::new(shape);
    dynamics.start(&excerpt.past(0), &mut recursion.state);
    for first in (1..excerpt.len()).step_by(SETTINGS.batch_rows) {
        let chunk = first..excerpt.len().min(first + SETTINGS.batch_rows);
        let mut jacobians = vec![vec![0.0; shape.values * width]; chunk.len()];
        for (row, jacobian) in chunk.clone().zip(&mut jacobians) {
            recursion.step_by(shape, &excerpt.drives_into(row), |arguments, values| {
                dynamics.evaluate(arguments, batch, row - first, values);
                dynamics.jacobian(arguments, batch, row - first, fed_back, jacobian);
                for (output, (value, track)) in values.iter_mut().zip(&mut *tracks).enumerate() {
                    if !track.mean[row].is_nan() {
                        jacobian[output * width..][..width].fill(0.0);
                    } else if !known_part(model.formulas()[output].as_ref(), arguments).is_nan() {
                        let value = value.clamp(-MAX_MAGNITUDE, MAX_MAGNITUDE);
                        track.mean[row] = structure.stopped(output, value);
                    }
                    *value = track.mean[row];
                }
            });
            check_row(structure, tracks, excerpt, row)?;
        }
        for (output, track) in tracks.iter_mut().enumerate() {
            dynamics.variances(batch, output, &mut track.own_variance[chunk.clone()]);
        }
        for (row, jacobian) in chunk.zip(&jacobians) {
            band.advance(jacobian);
            for (output, track) in tracks.iter_mut().enumerate() {
                let latent = std::mem::take(&mut track.own_variance[row]);
                if excerpt.columns[output][row].is_nan() {
                    let noise = noise_stds[output].powi(2);
                    track.own_variance[row] = noise + latent;
                    track.carried_variance[row] = band.add(output, noise, latent);
                }
            }
        }
    }
    Ok(())
}

/// A forecast ends where it would read a missing value.
pub(super) fn forecast(
    dynamics: &dyn Dynamics,
    structure: &Structure,
    run: &Run,
    warmup: usize,
    horizons: Horizons,
    visit: &mut dyn FnMut(Forecast),
) {
    let batch = &mut dynamics.batch(1);
    let log = Excerpt {
        columns: run.columns.clone(),
        outputs: dynamics.shape().outputs,
        first: 0,
    };
    let mut recursion = Recursion::new(dynamics.shape());
    for origin in (warmup - 1..log.len()).filter(|&origin| horizons.at(origin) > 0) {
        dynamics.start(&log.past(origin), &mut recursion.state);
        for row in (origin + 1..log.len()).take(horizons.at(origin)) {
            recursion.step_by(
                dynamics.shape(),
                &log.drives_into(row),
                |arguments, values| {
                    dynamics.evaluate(arguments, batch, 0, values);
                    for (output, value) in values.iter_mut().enumerate() {
                        *value = structure.stopped(output, *value);
                    }
                },
            );
            if recursion.arguments.iter().any(|argument| argument.is_nan()) {
                break;
            }
            visit(Forecast {
                origin,
                row,
                means: &recursion.values,
            });
        }
    }
}
