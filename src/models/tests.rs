//! The contract that every kind keeps. A new kind adds its options to [`KINDS`].

use crate::base::json;
use crate::base::linalg::Matrix;
use crate::dynamics::{Hessian, Weighted};
use crate::model::Learner;
use crate::{Columns, ErrorCode, Family, Model, Random, ValidationOptions};
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::LazyLock;

const KINDS: [(&str, Family); 5] = [
    (
        r#""lags": 2, "kernel": "matern52", "mean": "linear""#,
        Family::Narx,
    ),
    (
        r#""lags": 1, "kernel": "squaredExponential", "mean": { "y": "0.8*y", "z": "0.1*y*y" }"#,
        Family::Narx,
    ),
    (r#""structure": "linear""#, Family::Linear),
    (
        r#""structure": "narx", "mean": { "y": "0.8*y" }"#,
        Family::Narx,
    ),
    (r#""structure": "stateSpace""#, Family::StateSpace),
];

/// `y⁺ = 0.8·y + gain·u` and `z⁺ = 0.5·z + 0.3·y + 0.2·d + bend·u²`, read with noise.
pub(crate) fn plant_log(rows: usize, gain: f64, bend: f64, noise: f64) -> Columns {
    let random = &mut Random::seeded(5);
    let mut columns = [(); 4].map(|()| Vec::new());
    let [mut y, mut z, mut u, mut d] = [0.0; 4];
    for row in 0..rows {
        u = if row % 3 == 0 {
            random.uniform(-1.0, 1.0)
        } else {
            u
        };
        d = if row % 7 == 0 {
            random.uniform(-1.0, 1.0)
        } else {
            d
        };
        let read = [
            y + noise * random.normal(),
            z + noise * random.normal(),
            u,
            d,
        ];
        columns
            .iter_mut()
            .zip(read)
            .for_each(|(column, value)| column.push(value));
        (y, z) = (
            0.8 * y + gain * u,
            0.5 * z + 0.3 * y + 0.2 * d + bend * u * u,
        );
    }
    ["y", "z", "u", "d"]
        .map(String::from)
        .into_iter()
        .zip(columns)
        .collect()
}

/// Of the outputs `y` and `z`, the input `u` and the disturbance `d`, with further `options`.
pub(crate) fn fit(log: Columns, options: &str) -> Model {
    let text = format!(r#"{{ "outputs": ["y", "z"], "disturbances": ["d"], {options} }}"#);
    let options = json::parse(&text, "the test", ErrorCode::InvalidOption).unwrap();
    Model::fit(&[log], &options).unwrap()
}

fn log() -> Columns {
    plant_log(160, 0.4, 0.2, 0.01)
}

fn each_kind(check: impl Fn(&Model, &str)) {
    static MODELS: LazyLock<[Model; KINDS.len()]> =
        LazyLock::new(|| KINDS.map(|(options, _)| fit(log(), options)));
    for (model, (options, family)) in MODELS.iter().zip(KINDS) {
        assert_eq!(model.diagnosis().structure, family, "{options}");
        check(model, options);
    }
}

fn values_at(model: &Model, learner: Option<&Learner>, x: &[f64]) -> Vec<f64> {
    let dynamics = model.dynamics(learner);
    let mut values = vec![0.0; model.shape().values];
    dynamics.evaluate(x, &mut dynamics.batch(1), 0, &mut values);
    values
}

fn point(length: usize) -> Vec<f64> {
    let random = &mut Random::seeded(2);
    (0..length).map(|_| random.uniform(-0.3, 0.3)).collect()
}

/// Central differences of `f` along coordinate `i`, of fourth order: a network's filter bends too
/// sharply for a plain one, and an exact GP's rounding allows no smaller step.
fn differences(x: &[f64], i: usize, f: impl Fn(&[f64]) -> Vec<f64>) -> Vec<f64> {
    const STEP: f64 = 1e-4;
    let moved = |by: f64| f(&[&x[..i], &[x[i] + by * STEP], &x[i + 1..]].concat());
    let [a, b, c, d] = [-2.0, -1.0, 1.0, 2.0].map(moved);
    let slope = |at: usize| (a[at] - 8.0 * b[at] + 8.0 * c[at] - d[at]) / (12.0 * STEP);
    (0..a.len()).map(slope).collect()
}

/// Shows a learner these rows of a log.
fn teach(learner: &mut Learner, model: &Model, log: &Columns, rows: std::ops::Range<usize>) {
    for row in rows {
        let past = |(signal, column): (usize, &Vec<f64>)| {
            Vec::from_iter(
                column[..row + usize::from(signal < 2)]
                    .iter()
                    .rev()
                    .copied(),
            )
        };
        learner.observe(model, &Vec::from_iter(log.values().enumerate().map(past)));
    }
}

#[test]
fn the_public_types_keep_their_auto_traits() {
    const fn has_them<T: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe>() {}
    const {
        has_them::<Model>();
        has_them::<crate::Controller>();
        has_them::<crate::Error>();
    }
    each_kind(|model, _| {
        let elsewhere = std::thread::scope(|scope| scope.spawn(|| model.to_json()).join());
        assert_eq!(elsewhere.unwrap(), model.to_json());
    });
}

#[test]
fn the_jacobian_matches_finite_differences_in_a_copy_of_the_batch() {
    each_kind(|model, kind| {
        let (dynamics, shape) = (model.dynamics(None), model.shape());
        let x = point(shape.arguments());
        let mut batch = dynamics.batch(3);
        dynamics.evaluate(&x, &mut batch, 2, &mut vec![0.0; shape.values]);
        let mut jacobian = vec![0.0; shape.values * x.len()];
        let all = Vec::from_iter(0..x.len());
        dynamics.jacobian(&x, &mut batch.clone(), 2, &all, &mut jacobian);
        for i in all {
            let slopes = differences(&x, i, |x| values_at(model, None, x));
            for (row, slope) in jacobian.chunks(x.len()).zip(slopes) {
                assert!((row[i] - slope).abs() < 1e-5, "{kind}: {i}");
            }
        }
    });
}

#[test]
fn the_lingp_has_the_slopes_of_the_predicted_mean_and_variance() {
    each_kind(|model, kind| {
        let x = point(model.info().regressors.len());
        for (name, at) in model.linearize(&x).unwrap() {
            let moments = |x: &[f64]| {
                let prediction = model.predict(x).unwrap()[&name];
                vec![prediction.mean, prediction.std.powi(2)]
            };
            assert!((at.mean[0] - moments(&x)[0]).abs() < 1e-12, "{kind}");
            for i in 0..x.len() {
                let slopes = differences(&x, i, moments);
                assert!((at.mean[1 + i] - slopes[0]).abs() < 1e-5, "{kind}: {i}");
                // ∂var(f)/∂x = 2·cov(f, ∂f/∂x).
                let error = 2.0 * at.covariance[0][1 + i] - slopes[1];
                assert!(error.abs() < 1e-8 + 1e-3 * slopes[1].abs(), "{kind}: {i}");
            }
        }
    });
}

#[test]
fn it_predicts_its_plant_and_accounts_for_its_noise() {
    each_kind(|model, kind| {
        let options = ValidationOptions::default();
        let scores = &model.validate_runs(&[log()], &options).unwrap()["y"];
        assert!(
            scores.overall.free_run_rmse < 0.03 && scores.overall.coverage > 0.85,
            "{kind}: {scores:?}"
        );
        assert!(
            scores.rmse_by_steps.iter().all(|&rmse| rmse < 0.03),
            "{kind}"
        );
        // A reading's noise is part of the error of its prediction.
        for (sensor, whole) in model.noise().sensor_stds.iter().zip(model.one_step_stds()) {
            assert!(
                0.0 < *sensor && *sensor <= whole,
                "{kind}: {sensor} {whole}"
            );
        }
    });
}

#[test]
fn saving_and_loading_keeps_every_bit() {
    each_kind(|model, kind| {
        let loaded = Model::from_json(&model.to_json()).unwrap();
        let x = point(model.info().regressors.len());
        assert_eq!(loaded.to_json(), model.to_json(), "{kind}");
        assert_eq!(loaded.linearize(&x), model.linearize(&x), "{kind}");
        assert_eq!(
            loaded.simulate(&log(), None),
            model.simulate(&log(), None),
            "{kind}"
        );
    });
}

#[test]
fn it_learns_a_new_gain_and_goes_on_alike_after_a_restart() {
    let changed = plant_log(400, 0.25, 0.2, 0.01);
    each_kind(|model, kind| {
        let mut learner = Learner::new(model).unwrap();
        teach(&mut learner, model, &changed, 40..200);
        let text = json::write(&learner.save());
        let saved = json::parse(&text, "the test", ErrorCode::InvalidSave).unwrap();
        let mut restored = Learner::load(saved, model).unwrap();
        teach(&mut learner, model, &changed, 200..400);
        teach(&mut restored, model, &changed, 200..400);
        assert_eq!(
            json::write(&restored.save()),
            json::write(&learner.save()),
            "{kind}"
        );

        // What a step of the input does to y one sample later is the gain.
        let shape = model.shape();
        let x = vec![0.0; shape.arguments()];
        let input = (0..x.len()).find(|&i| shape.channel_read(i) == shape.values);
        let gain = |learner| differences(&x, input.unwrap(), |x| values_at(model, learner, x))[0];
        let (fitted, learned) = (gain(None), gain(Some(&learner)));
        assert!(
            (fitted - 0.4).abs() < 0.03 && (learned - 0.25).abs() < 0.05,
            "{kind}: {fitted} {learned}"
        );
    });
}

#[test]
fn what_one_model_learned_does_not_load_into_another_kind() {
    each_kind(|model, _| {
        each_kind(|other, kind| {
            if model.save().network.is_some() != other.save().network.is_some() {
                let saved = Learner::new(model).unwrap().save();
                assert!(Learner::load(saved, other).is_none(), "{kind}");
            }
        });
    });
}

#[test]
fn hessians_are_second_differences_and_their_repairs_make_them_convex() {
    let kernels = ["squaredExponential", "matern32", "matern52"];
    let networks = kernels.map(|it| format!(r#""structure": "stateSpace", "kernel": "{it}""#));
    let check = |model: &Model, options: &str, share: f64| {
        let dynamics = &*model.dynamics(None);
        let (width, values) = (dynamics.shape().arguments(), dynamics.shape().values);
        let (x, weights) = (
            point(width),
            Vec::from_iter((0..values).map(|it| 0.7 - it as f64)),
        );
        let wanted = &Vec::from_iter(0..width);
        let gradient = |x: &[f64]| {
            let (batch, mut jacobian) = (&mut dynamics.batch(1), vec![0.0; values * width]);
            dynamics.evaluate(x, batch, 0, &mut vec![0.0; values]);
            dynamics.jacobian(x, batch, 0, wanted, &mut jacobian);
            let slope = |i: usize| {
                (0..values)
                    .map(|it| weights[it] * jacobian[it * width + i])
                    .sum()
            };
            Vec::from_iter((0..width).map(slope))
        };
        let [mut exact, mut repair] = [(); 2].map(|()| vec![0.0; width * width]);
        let batch = &mut dynamics.batch(1);
        dynamics.evaluate(&x, batch, 0, &mut vec![0.0; values]);
        let at = Weighted {
            arguments: &x,
            point: 0,
            wanted,
            weights: &weights,
        };
        let hessian = Hessian {
            exact: &mut exact,
            repair: &mut repair,
        };
        dynamics.hessian(at, batch, &mut dynamics.batch(1), hessian);
        for (i, row) in exact.chunks(width).enumerate() {
            let truth = differences(&x, i, gradient);
            let size = truth.iter().fold(0.0, |most, it| it.abs().max(most));
            for (own, expected) in row.iter().zip(truth) {
                assert!(
                    (own - expected).abs() < 2e-3 + share * size,
                    "{options}: {own}, for {expected}"
                );
            }
        }
        let convex = Matrix::from_fn(width, width, |i, j| {
            let at = i.max(j) * width + i.min(j);
            exact[at] + repair[at] + 1e-9 * f64::from(i == j)
        });
        assert!(convex.cholesky().is_some(), "{options}");
    };
    // An exact GP's is a forward difference, which a short length scale puts off by a few percent.
    each_kind(|model, options| check(model, options, 0.05));
    for options in networks {
        check(&fit(log(), &options), &options, 0.0);
    }
}
