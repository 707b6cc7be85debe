//! A network as a function of its regressors: a window of past signals, from which its filter finds
//! the hidden states and the drifts.

use super::posterior::NetworkGp;
use super::settings::SETTINGS;
use crate::base::error::Result;
use crate::base::linalg::{Matrix, column_dots, gram, transposed_times};
use crate::dynamics::Dynamics;
use crate::models::lingp::LinGp;
use crate::signals::Structure;

/// Each output's linGP by the arguments, taken to the regressors `x` by the chain rule.
pub(super) fn linearize(
    gp: &NetworkGp,
    structure: &Structure,
    x: &[f64],
    with_slopes: bool,
) -> Result<Vec<LinGp>> {
    let count = gp.network.taps.len();
    let read = read_window(gp, structure, x);
    let (arguments, drifts) = read.split_at(count);
    let formulas = &gp.network.formulas;
    let mut outputs = LinGp::of_outputs(gp, formulas, structure, arguments, drifts, with_slopes)?;
    if gp.joint.is_some() {
        let errors = errors_and_slopes(gp, arguments, with_slopes);
        for (output, errors) in outputs.iter_mut().zip(errors) {
            output.covariance = gram(&errors);
        }
    }
    if with_slopes {
        let chain = window_slopes(gp, structure, x);
        let inner = Matrix::from_fn(1 + count, 1 + x.len(), |i, j| match (i, j) {
            (0, _) | (_, 0) => f64::from(i == j),
            _ => chain[(i - 1, j - 1)],
        });
        for (output, LinGp { mean, covariance }) in outputs.iter_mut().enumerate() {
            *covariance = transposed_times(&inner, &transposed_times(covariance, &inner));
            *mean = column_dots(&inner, mean);
            (0..x.len()).for_each(|i| mean[1 + i] += chain[(count + output, i)]);
        }
    }
    Ok(outputs)
}

/// For each output, a row an error of the model: what it adds to the value, and if asked to each
/// slope.
fn errors_and_slopes(gp: &NetworkGp, arguments: &[f64], with_slopes: bool) -> Vec<Matrix> {
    let (shape, count, batch) = (&gp.network.shape, gp.error_count(), &mut gp.batch(1));
    let mut errors_at = |arguments: &[f64]| {
        let mut errors = vec![0.0; shape.values * count];
        gp.evaluate(arguments, batch, 0, &mut vec![0.0; shape.values]);
        gp.errors(batch, &mut errors);
        errors
    };
    let mut columns = vec![errors_at(arguments)];
    for index in (0..arguments.len()).filter(|_| with_slopes) {
        let (ends, moved) = nudged(arguments, index, shape.scale(shape.channel_read(index)));
        let [above, below] = moved.map(|at| errors_at(&at));
        let each = above.iter().zip(below);
        columns.push(each.map(|(above, below)| (above - below) / ends).collect());
    }
    let of_output = |output: usize| {
        Matrix::from_fn(count, columns.len(), |error, at| {
            columns[at][output * count + error]
        })
    };
    (0..shape.outputs).map(of_output).collect()
}

/// For a central difference: the distance between its two points, and those.
fn nudged(x: &[f64], index: usize, scale: f64) -> (f64, [Vec<f64>; 2]) {
    let step = SETTINGS.difference_step * scale.max(1e-3 * x[index].abs());
    let ends = [x[index] + step, x[index] - step];
    let moved = |end: f64| [&x[..index], &[end], &x[index + 1..]].concat();
    (ends[0] - ends[1], ends.map(moved))
}

/// A network's arguments after a window of past signals, and then each output's next drift.
fn read_window(gp: &NetworkGp, structure: &Structure, x: &[f64]) -> Vec<f64> {
    let shape = &gp.network.shape;

    // What the regressors lack is still on its way through a dead time, or is never read.
    let logged = |signal: usize, lag: usize| {
        let mut regressors = structure.regressors.iter();
        let place = regressors.position(|read| read.signal == signal && read.lag == lag);
        place.map_or(structure.signals[signal].spread.mean, |place| x[place])
    };
    let past =
        |signal: usize, age: usize| logged(signal, age + usize::from(signal >= shape.outputs));
    let drives = Vec::from_iter((0..shape.drives).map(|drive| logged(shape.outputs + drive, 0)));
    let mut state = vec![0.0; shape.size()];
    let mut read = vec![0.0; shape.arguments()];
    gp.start(&past, &mut state);
    shape.gather(&state, &drives, &mut read);
    let drifts = gp.filter_over(gp.network.layout.window(), &past).drifts;
    let each = drifts.iter().zip(&gp.noise.persistence).zip(&shape.spreads);
    read.extend(each.map(|((drift, persistence), spread)| drift * persistence * spread.std));
    read
}

/// The derivatives of [`read_window`], a column a regressor. The filter's gains depend on
/// the window too, so these are central differences.
fn window_slopes(gp: &NetworkGp, structure: &Structure, x: &[f64]) -> Matrix {
    let mut slopes = Vec::new();
    for (index, read) in structure.regressors.iter().enumerate() {
        let (ends, moved) = nudged(x, index, structure.signals[read.signal].spread.std);
        let [above, below] = moved.map(|at| read_window(gp, structure, &at));
        for (above, below) in above.iter().zip(below) {
            slopes.push((above - below) / ends);
        }
    }
    Matrix::from_vec(slopes.len() / x.len(), x.len(), slopes)
}
