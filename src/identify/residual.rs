//! Joins the posterior of a network's parameters with that of a residual GP, which stands for all
//! that its form leaves out. Within the log the data hold the residual near zero, and beyond it
//! they do not.
//!
//! The model's mean stays as it is, so the residual's own mean counts as one more error. Its size is
//! averaged over the evidence: the likeliest size is often 0, and would leave the model sure of what
//! it has never seen.

use super::algebra::{eigen, ridge_factor};
use super::pass::correlation_time;
use super::record::{Cut, Log, Record};
use super::settings::SETTINGS;
use crate::base::linalg::{
    Matrix, column, column_dots, dot, gram, semidefinite_root, solve_transposed, solve_upper,
    transposed_times,
};
use crate::models::network::{Consequences, Filter, JointPosterior, NetworkGp};
use crate::signals::Spread;

/// `root` is that of the parameters alone. None if the model is too large, or not finite.
pub(crate) fn joint_posterior(
    gp: &NetworkGp,
    root: &Matrix,
    logs: &[Log],
    spreads: &[Spread],
) -> Option<JointPosterior> {
    let (shape, features) = (&gp.network.shape, JointPosterior::features(&gp.network));
    let (parameters, free) = (root.nrows(), root.ncols());
    let row_work = (parameters + features) * (free + features);
    let rows = (SETTINGS.residual_work / row_work).min(SETTINGS.residual_rows[1]);
    if rows < SETTINGS.residual_rows[0] {
        return None;
    }
    let record = &Record::new(logs, spreads, shape.outputs, rows);
    let mut apart = Matrix::zeros(free + features, parameters + features);
    apart
        .view_mut((0, 0), (free, parameters))
        .tr_copy_from(root);
    (0..features).for_each(|at| apart[(free + at, parameters + at)] = 1.0);
    let mut gp = NetworkGp {
        joint: Some(JointPosterior {
            root: apart.clone(),
        }),
        ..gp.clone()
    };

    let residual = residual_errors(&follow(&gp, record, &|_| true), free)?;
    let most = SETTINGS.errors_per_output * shape.outputs;
    let of_parameters = match free > most {
        true => strongest_errors(&gp, record, free, most),
        false => Matrix::identity(free + features, free),
    };
    let errors = [of_parameters.as_slice(), residual.as_slice()].concat();
    let errors = Matrix::from_vec(free + features, errors.len() / (free + features), errors);
    gp.joint = Some(JointPosterior {
        root: transposed_times(&errors, &apart),
    });
    (errors.ncols() > 0 && gp.is_sound()).then_some(gp.joint)?
}

/// A row for each reading: what each error adds to its innovation, and last that innovation, all over
/// its standard deviation. The filter is given only the rows that it `sees`, counted from its start.
fn follow(gp: &NetworkGp, record: &Record, sees: &dyn Fn(usize) -> bool) -> Matrix {
    let mut filter = Filter::new(&gp.network, &gp.noise);
    let mut table = Vec::new();
    for window in record.all_windows(Cut::filtered(gp.network.layout.depth())) {
        filter.start(&record.past(window.start));
        let mut consequences = Consequences::new(gp, &filter);
        for row in window.start + 1..window.rows.end {
            filter.predict(record.drives_into(row));
            consequences.advance(&mut filter);
            for (output, targets) in record.targets.iter().enumerate() {
                let innovation = targets[row] - filter.expected(output);
                if window.rows.contains(&row) && innovation.is_finite() {
                    let variance = filter.expected_variance(output) + gp.noise.sensor[output];
                    let errors = consequences.of_reading(&filter, output).iter();
                    table.extend(errors.chain([&innovation]).map(|it| it / variance.sqrt()));
                }
                if sees(row - window.start) {
                    consequences.observe(&mut filter, output, targets[row]);
                }
            }
        }
    }
    let width = 1 + gp.joint.as_ref().map_or(0, JointPosterior::count);
    Matrix::from_row_slice(table.len() / width, width, &table)
}

/// A column for each independent error of the residual, with the parameters that make up for it
/// within the log. The first `free` columns of the `table` are the parameters' own errors.
fn residual_errors(table: &Matrix, free: usize) -> Option<Matrix> {
    let features = table.ncols() - free - 1;
    let innovations = column(table, free + features);
    // Errors that are larger than the filter expects, or that last, say that much less.
    let misfit = dot(innovations, innovations) / innovations.len() as f64;
    let products = gram(table) / (misfit.max(1.0) * correlation_time(innovations));

    let own = products.view((0, 0), (free, free)).into_owned();
    let factor = ridge_factor(own, SETTINGS.prior_share);
    let mut shared = products.view((0, free), (free, features + 1)).into_owned();
    solve_transposed(&factor, shared.as_mut_slice(), free);
    let left = products.view((free, free), (features + 1, features + 1)) - gram(&shared);
    solve_upper(&factor, shared.as_mut_slice(), free);

    let information = left.view((0, 0), (features, features)).into_owned();
    let moments = second_moments(&information, &column(&left, features)[..features])?;
    let errors = semidefinite_root(moments).transpose();
    let amends = shared.columns(0, features) * &errors;
    Some(Matrix::from_fn(
        free + features,
        errors.ncols(),
        |i, j| match i.checked_sub(free) {
            Some(feature) => errors[(feature, j)],
            None => -amends[(i, j)],
        },
    ))
}

/// Of the features' weights about zero, given the log's `information` on them and its `score`.
fn second_moments(information: &Matrix, score: &[f64]) -> Option<Matrix> {
    let (precisions, axes) = eigen(information)?;
    let score = column_dots(&axes, score);
    let count = score.len();
    let [mean, std] = SETTINGS.residual_size;
    let given_size = |place: f64| {
        let prior = (2.0 * (mean + std * place)).exp();
        let variance = |at: usize| prior / (1.0 + prior * precisions[at].max(0.0));
        let means = Vec::from_iter((0..count).map(|at| variance(at) * score[at]));
        let narrowing: f64 = (0..count).map(|at| (variance(at) / prior).ln()).sum();
        let moments = Matrix::from_fn(count, count, |i, j| {
            means[i] * means[j] + f64::from(i == j) * variance(i)
        });
        (
            0.5 * (dot(&means, &score) + narrowing - place * place),
            moments,
        )
    };
    let sizes = Vec::from_iter((-10..=10).map(|at| given_size(0.3 * f64::from(at))));
    let best = sizes.iter().map(|it| it.0).fold(f64::MIN, f64::max);
    let (mut total, mut sum) = (0.0, Matrix::zeros(count, count));
    for (evidence, moments) in sizes {
        total += (evidence - best).exp();
        sum += moments * (evidence - best).exp();
    }
    Some(&axes * (sum / total) * axes.transpose())
}

/// Of the parameters' `free` errors, the `most` combinations that move free runs furthest. Each costs
/// a pass over all parameters at every step of a band.
fn strongest_errors(gp: &NetworkGp, record: &Record, free: usize, most: usize) -> Matrix {
    let [seen, cycle] = SETTINGS.residual_runs;
    let table = follow(gp, record, &|row| row % cycle < seen);
    let moments = gram(&table.columns(0, free).into_owned());
    let pivots = semidefinite_root(moments);
    let basis = pivots.rows(0, most.min(pivots.nrows())).into_owned();
    // With B·Bᵀ = RᵀR, the rows of R⁻ᵀB are orthonormal.
    let (mut rows, count) = (basis.clone(), basis.nrows());
    let factor = ridge_factor(gram(&basis.transpose()), f64::MIN_POSITIVE);
    solve_transposed(&factor, rows.as_mut_slice(), count.max(1));
    rows.transpose().resize(table.ncols() - 1, count, 0.0)
}
