use super::*;
use crate::base::linalg::Matrix;
use crate::base::random::Random;
use crate::dynamics::Recursion;
use crate::dynamics::fixtures::LinearPlant;

fn weights(outputs: &[f64], moves: &[f64]) -> Weights {
    Weights {
        outputs: outputs.into(),
        moves: moves.into(),
        inputs: vec![0.0; moves.len()],
    }
}

/// The cost of `Δu = gain·[state, offsets, references, last inputs]` on the plant, and its outputs.
fn regulate(
    plant: &LinearPlant,
    gain: &Matrix,
    weights: &Weights,
    start: &[f64],
    known: [f64; 6],
) -> (f64, Vec<Vec<f64>>) {
    let mut run = Recursion::from_state(&plant.shape, start.into());
    let (offsets, references, mut inputs) = (&known[..2], &known[2..4], [known[4], known[5]]);
    let (mut cost, mut path) = (0.0, Vec::new());
    for _ in 0..300 {
        let all = [&run.state, offsets, references, &inputs].concat();
        let moves = gain * Matrix::from_column_slice(all.len(), 1, &all);
        inputs = [inputs[0] + moves[0], inputs[1] + moves[1]];
        let outputs = plant.advance(&mut run, &inputs, offsets);
        for i in 0..2 {
            cost += weights.moves[i] * moves[i].powi(2)
                + weights.outputs[i] * (outputs[i] - references[i]).powi(2);
        }
        path.push(outputs);
    }
    (cost, path)
}

#[test]
fn the_cost_to_go_is_what_the_regulator_spends_and_no_other_gain_spends_less() {
    let (plant, random) = (LinearPlant::coupled(0), &mut Random::seeded(1));
    let weights = weights(&[3.0, 0.5], &[0.2, 1.0]);
    let regulator = Regulator::design(&plant.shape, &plant.tangent(), &weights).unwrap();
    for _ in 0..20 {
        let z = Matrix::from_fn(5, 1, |_, _| random.normal());
        let (start, known) = (&z.as_slice()[..3], [0.0, 0.0, 0.0, 0.0, z[3], z[4]]);
        let (cost, _) = regulate(&plant, &regulator.gain, &weights, start, known);
        assert!(((&regulator.root * &z).norm_squared() / cost - 1.0).abs() < 1e-4);
        let other = regulator.gain.map(|entry| entry + 0.05 * random.normal());
        assert!(regulate(&plant, &other, &weights, start, known).0 > cost);
    }
}

#[test]
fn the_regulator_cancels_offsets_and_a_dead_time_only_delays_its_answer() {
    let weights = weights(&[1.0, 1.0], &[0.1, 0.1]);
    let path = |dead_time: usize, known: [f64; 6]| {
        let plant = LinearPlant::coupled(dead_time);
        let gain = Regulator::design(&plant.shape, &plant.tangent(), &weights)
            .unwrap()
            .gain;
        regulate(
            &plant,
            &gain,
            &weights,
            &vec![0.0; plant.shape.size()],
            known,
        )
        .1
    };
    let step = [0.0, 0.0, 1.0, -0.5, 0.0, 0.0];
    for (prompt, late) in path(0, step).iter().zip(&path(4, step)[4..]) {
        assert!((prompt[0] - late[0]).abs() + (prompt[1] - late[1]).abs() < 1e-9);
    }
    let end = &path(4, [0.2, -0.1, 1.0, -0.5, 0.0, 0.0])[299];
    assert!(
        (end[0] - 1.0).abs() + (end[1] + 0.5).abs() < 1e-4,
        "{end:?}"
    );
}

#[test]
fn a_steady_state_is_at_rest_and_no_worse_than_any_on_a_grid_of_inputs() {
    let (plant, random) = (LinearPlant::coupled(2), &mut Random::seeded(2));
    for _ in 0..50 {
        let [wanted, offsets] =
            [1.5, 0.1].map(|size| [size * random.normal(), size * random.normal()]);
        let ranges = &[
            SoftRange::at(0, wanted[0], 1.0),
            SoftRange::at(1, wanted[1], 0.3),
        ];
        let problem = SteadyProblem {
            dynamics: &plant,
            offsets: &offsets,
            ranges,
            bounds: &[(-1.0, 1.0); 2],
        };
        let SteadyState { levels, cost, .. } = problem.solve(&[0.0; 4]).unwrap();
        let rest = LinearPlant::coupled_rest([levels[2], levels[3]], offsets);
        assert!((rest[0] - levels[0]).abs() + (rest[1] - levels[1]).abs() < 1e-6);
        assert!(levels[2].abs().max(levels[3].abs()) <= 1.0 + 1e-12);
        let grid = (0..41 * 41).map(|at| [at / 41, at % 41].map(|it| f64::from(it) / 20.0 - 1.0));
        let costs = grid.map(|inputs| {
            let rest = LinearPlant::coupled_rest(inputs, offsets);
            (rest[0] - wanted[0]).powi(2) + 0.3 * (rest[1] - wanted[1]).powi(2)
        });
        let least = costs.fold(f64::INFINITY, f64::min);
        assert!(cost <= least + 1e-6, "{cost} for {least}");
    }
}

fn choices(plant: &LinearPlant, sensor_std: f64) -> Choices {
    let shape = &plant.shape;
    let criteria = Criteria {
        weights: weights(&vec![1.0; shape.outputs], &vec![0.1; shape.inputs]),
        is_open: vec![true; shape.inputs],
        filter: FilterKind::Kalman,
    };
    Choices::make(
        plant,
        &plant.noise(sensor_std, 0.005),
        criteria,
        &mut Default::default(),
    )
    .unwrap()
}

#[test]
fn a_plant_is_unstable_once_it_doubles_an_error_within_thirty_steps() {
    for (pole, is_unstable) in [
        (0.9, false),
        (1.0, false),
        (1.023, false),
        (1.024, true),
        (1.5, true),
    ] {
        let chosen = choices(
            &LinearPlant::new(1, &[(0, 0), (1, 0)], &[&[pole, 0.2]]),
            0.01,
        );
        assert_eq!(chosen.is_unstable, is_unstable, "{pole}");
        assert!(f64::powi(pole, chosen.horizon as i32) < 1e4);
    }
}

#[test]
fn the_horizon_outlasts_the_dead_time_and_noise_shows_in_the_loop() {
    for dead_time in [0, 3, 40] {
        let plant = LinearPlant::coupled(dead_time);
        let [quiet, noisy] = [0.002, 0.3].map(|sensor_std| choices(&plant, sensor_std));
        assert!(quiet.fit(&plant.shape) && quiet.horizon >= dead_time + 12);
        assert_eq!(quiet.blind_steps, [dead_time; 2]);
        assert!(noisy.variances[0] > quiet.variances[0] && noisy.variances[1] > quiet.variances[1]);
    }
}

#[test]
fn latency_ends_where_an_inverse_response_crosses_zero() {
    // Its step response after the dead time is 1 − 2·0.8ᵏ, which is negative up to k = 3.
    let plant = LinearPlant::new(1, &[(0, 0), (1, 2), (1, 3)], &[&[0.8, -1.0, 1.2]]);
    let Latency {
        dead_time,
        wrong_way,
    } = Latency::of(&plant);
    assert_eq!((dead_time, wrong_way), (2, 4));
    assert_eq!(Latency::of(&LinearPlant::coupled(1)).wrong_way, 0);
}

#[test]
fn blocks_add_up_to_the_horizon_and_begin_with_single_steps() {
    for (horizon, dead_time) in (1..90).flat_map(|horizon| [0, 5, 100].map(|dead| (horizon, dead)))
    {
        let lengths = block_lengths(horizon, dead_time, 0);
        assert_eq!(lengths.iter().sum::<usize>(), horizon);
        assert!(
            lengths[..lengths.len() - 1]
                .iter()
                .take(12)
                .all(|&length| length == 1)
        );
    }
}
