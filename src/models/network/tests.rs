use super::*;
use crate::base::linalg::{Matrix, dot};
use crate::base::random::Random;
use crate::dynamics::Dynamics;
use crate::models::Online;
use crate::models::gp::Kernel;
use crate::signals::Spread;

const KERNELS: [Kernel; 3] = [
    Kernel::SquaredExponential,
    Kernel::Matern32,
    Kernel::Matern52,
];

fn normals(random: &mut Random, count: usize) -> Vec<f64> {
    (0..count).map(|_| 0.4 * random.normal()).collect()
}

/// Two outputs, a hidden state, and an input with a dead time.
fn random_gp(kernel: Kernel, random: &mut Random) -> NetworkGp {
    let ages = vec![vec![0, 1], vec![0], vec![2, 4]];
    let layout = Layout {
        outputs: 2,
        inputs: 1,
        hidden: 1,
        ages,
    };
    let spreads = [1.0, 3.0, 0.5].map(|std| Spread {
        min: -9.0,
        max: 9.0,
        mean: 1.0,
        std,
        period: 0.0,
    });
    let mut network = Network::new(layout, &spreads, kernel).with_ridges(&vec![vec![0.0; 7]; 3]);
    network.parameters = normals(random, network.parameters.len());
    let terms = network.terms();
    let root = |_| Matrix::from_vec(terms, terms, normals(random, terms * terms));
    NetworkGp {
        network,
        noise: NoiseModel {
            process: vec![0.0; 9],
            sensor: vec![0.1; 2],
            drift: vec![0.01; 2],
            persistence: vec![0.9; 2],
        },
        roots: (0..3).map(root).collect(),
        joint: None,
        innovations: vec![0.1; 2],
        log_likelihoods: vec![0.0; 2],
    }
}

#[test]
fn a_ridge_is_the_integral_of_its_kernel() {
    let mut values = [0.5, -2.0];
    ridge(Kernel::SquaredExponential, &mut values, &mut [0.0; 2]);
    assert!((values[0] - 0.520_499_877_8).abs() < 2e-7 && (values[1] + 0.995_322_265).abs() < 2e-7);
    for kernel in KERNELS {
        let mut values = Vec::from_iter((0..20_000).map(|step| 1e-3 * (f64::from(step) + 0.5)));
        let mut slopes = values.clone();
        ridge(kernel, &mut values, &mut slopes);
        assert!(
            (1e-3 * slopes.iter().sum::<f64>() - 1.0).abs() < 1e-6,
            "{kernel:?}"
        );
    }
}

#[test]
fn derivatives_match_finite_differences() {
    let random = &mut Random::seeded(1);
    for kernel in KERNELS {
        let gp = &random_gp(kernel, random);
        let x = normals(random, 6);
        let batch = &mut gp.batch(1);
        let mut jacobian = [0.0; 18];
        let mut covariance = [0.0; 49];
        gp.evaluate(&x, batch, 0, &mut [0.0; 3]);
        gp.jacobian(&x, batch, 0, &[], &mut jacobian);
        gp.covariances(batch, 1, &[(0, &[0, 1, 2, 3, 4, 5])], &mut covariance);
        for i in 0..6 {
            let [above, below] = [1e-6, -1e-6].map(|by| {
                let mut x = x.clone();
                x[i] += by;
                gp.predict(1, &x)
            });
            assert!((jacobian[6 + i] - (above.0 - below.0) / 2e-6).abs() < 1e-6);
            assert!((2.0 * covariance[1 + i] - (above.1 - below.1) / 2e-6).abs() < 1e-5);
            assert!(covariance[8 * (1 + i)].sqrt() <= gp.slope_std_bound(1, i) * (1.0 + 1e-12));
        }
        let mut gradient = vec![0.0; gp.network.parameters.len()];
        let at = &posterior::activations(batch)[0];
        gp.network
            .add_gradient(&at.terms, &at.slopes, 1, &mut gradient);
        for (index, slope) in gradient.iter().enumerate() {
            let [above, below] = [1e-6, -1e-6].map(|by| {
                let mut moved = gp.clone();
                moved.network.parameters[index] += by;
                moved.predict(1, &x).0
            });
            assert!((3.0 * slope - (above - below) / 2e-6).abs() < 1e-6);
        }
    }
}

#[test]
fn pulling_is_the_transpose_of_pushing() {
    let random = &mut Random::seeded(2);
    let gp = random_gp(Kernel::Matern52, random);
    let mut filter = Filter::new(&gp.network, &gp.noise);
    filter.predict(&[0.3]);
    let [left, right] = [(); 2].map(|()| normals(random, filter.entries()));
    let mut pulled = left.clone();
    let mut pushed = right.clone();
    filter.pull(&mut pulled, 1);
    filter.push(&mut pushed, 1);
    assert!((dot(&pulled, &right) - dot(&left, &pushed)).abs() < 1e-12);
}

/// The residual's features in the order of its posterior: each drive's bend, then for each output its
/// bend and its push on each input.
#[test]
fn the_joint_errors_are_what_moving_the_parameters_or_bending_a_signal_does() {
    const NUDGE: f64 = 1e-6;
    let random = &mut Random::seeded(3);
    let mut gp = random_gp(Kernel::Matern52, random);
    let (parameters, features) = (
        gp.network.parameters.len(),
        JointPosterior::features(&gp.network),
    );
    let along = normals(random, parameters);
    // The parameters together, the square of the input, and that of the first output.
    let root = Matrix::from_fn(3, parameters + features, |error, at| match error {
        0 => along.get(at).copied().unwrap_or(0.0),
        _ => f64::from(at == parameters + 3 * (error - 1)),
    });
    gp.joint = Some(JointPosterior { root });
    let (network, x) = (&gp.network, normals(random, 6));
    let (mut at, mut errors) = (network.activations(), vec![0.0; 9]);
    network.evaluate(&x, &mut at, &mut [0.0; 3]);
    gp.joint
        .as_ref()
        .unwrap()
        .errors(network, &mut at, &mut errors);

    let values = |network: &Network, x: &[f64]| {
        let mut values = [0.0; 3];
        network.evaluate(x, &mut network.activations(), &mut values);
        values
    };
    let bend = |z: f64| NUDGE * z * z / 9.0 / (2.0 + z * z / 18.0).sqrt();
    let bent = |channel: usize, sign: f64| {
        let each = x.iter().zip(&network.taps);
        values(
            network,
            &Vec::from_iter(
                each.map(|(&z, tap)| z + f64::from(tap.channel == channel) * sign * bend(z)),
            ),
        )
    };
    let mut moved = network.clone();
    crate::base::linalg::axpy(&mut moved.parameters, NUDGE, &along);
    let mut through_output = bent(0, -1.0);
    through_output[0] += bend(through_output[0]);
    for (error, truth) in [values(&moved, &x), bent(3, 1.0), through_output]
        .iter()
        .enumerate()
    {
        for (value, own) in values(network, &x).iter().enumerate() {
            let slope = (truth[value] - own) / NUDGE;
            assert!(
                (errors[3 * value + error] - slope).abs() < 1e-3 * (1.0 + slope.abs()),
                "{error}, {value}"
            );
        }
    }
}
