use super::*;
use crate::base::linalg::Matrix;
use crate::base::random::Random;
use crate::control::loops::Loops;
use crate::dynamics::Recursion;
use crate::dynamics::fixtures::LinearPlant;

const SENSOR_STD: f64 = 0.02;
const PROCESS_STD: f64 = 0.01;
const DEPTHS: [usize; 4] = [3; 4];

/// An estimator that watches a plant with two outputs, two inputs and a dead time.
pub(crate) struct Rig {
    pub plant: LinearPlant,
    pub truth: Recursion,
    pub estimator: Estimator,
    pub belief: Belief,
    pub past: Vec<Vec<f64>>,
}

impl Rig {
    /// It has taken one sample at rest.
    fn new(estimator: impl FnOnce(&LinearPlant) -> Estimator) -> Self {
        let plant = LinearPlant::coupled(1);
        let mut rig = Self {
            truth: Recursion::new(&plant.shape),
            estimator: estimator(&plant),
            belief: Belief::new(&plant.shape),
            past: vec![Vec::new(); 4],
            plant,
        };
        let outputs = rig.apply([0.0; 2], [0.0; 2]);
        rig.accept(&outputs);
        rig
    }

    pub fn kalman(rate: f64) -> Self {
        let drift = Drift {
            rate,
            effects: vec![0.04, 0.09],
        };
        Self::new(|plant| {
            Estimator::Kalman(KalmanFilter {
                noise: plant.noise(SENSOR_STD, PROCESS_STD),
                drift,
                loops: Loops::of(plant, 50),
            })
        })
    }

    fn raw(gain: f64) -> Self {
        Self::new(|_| {
            Estimator::Offset(OffsetFilter {
                gain,
                noise_stds: vec![SENSOR_STD; 2],
                window: 2,
            })
        })
    }

    /// Returns the true outputs.
    pub fn apply(&mut self, inputs: [f64; 2], loads: [f64; 2]) -> Vec<f64> {
        let mut history = History {
            past: &mut self.past,
            depths: &DEPTHS,
        };
        (0..2).for_each(|input| history.push(2 + input, inputs[input]));
        self.plant.advance(&mut self.truth, &inputs, &loads)
    }

    pub fn prior(&self) -> Prior<'_> {
        self.estimator.predict(
            &self.plant,
            &self.belief,
            &self.past,
            &mut FilterWork::new(&self.plant),
        )
    }

    pub fn take(&mut self, measurements: &[Measurement]) {
        let prior = self.estimator.predict(
            &self.plant,
            &self.belief,
            &self.past,
            &mut FilterWork::new(&self.plant),
        );
        let history = &mut History {
            past: &mut self.past,
            depths: &DEPTHS,
        };
        self.belief = self.estimator.update(
            &self.plant,
            prior,
            measurements,
            history,
            &mut FilterWork::new(&self.plant),
        );
    }

    /// All but the lost ones.
    fn accept(&mut self, readings: &[f64]) {
        let verdict = |value: f64| {
            if value.is_nan() {
                Verdict::Reject
            } else {
                Verdict::Accept
            }
        };
        self.take(&Vec::from_iter(
            readings.iter().map(|&it| Measurement::new(it, verdict(it))),
        ));
    }

    pub fn estimate(&self, output: usize) -> f64 {
        self.belief.state[self.plant.shape.head(output)]
    }
}

fn column(values: &[f64]) -> Matrix {
    Matrix::from_column_slice(values.len(), 1, values)
}

#[test]
fn it_is_the_textbook_filter_with_dense_matrices_and_a_joint_update() {
    let (rate, random) = (0.03, &mut Random::seeded(1));
    let mut rig = Rig::kalman(rate);
    // The entries are y₁, y₁[-1], y₂ and the two offsets.
    #[rustfmt::skip]
    let (f, b) = (
        Matrix::from_row_slice(5, 5, &[
            1.1, -0.3, 0.05, 1.0, 0.0,
            1.0,  0.0, 0.0,  0.0, 0.0,
            0.1,  0.0, 0.7,  0.0, 1.0,
            0.0,  0.0, 0.0,  1.0, 0.0,
            0.0,  0.0, 0.0,  0.0, 1.0,
        ]),
        Matrix::from_row_slice(5, 2, &[0.2, 0.05, 0.0, 0.0, -0.05, 0.3, 0.0, 0.0, 0.0, 0.0]),
    );
    let effect = b.select_rows(&[0, 2]);
    let walk =
        &effect * effect.transpose() + Matrix::from_row_slice(2, 2, &[0.002, 0.0, 0.0, 0.0045]);
    let mut q = Matrix::from_fn(5, 5, |i, j| {
        f64::from(i == j && [0, 2].contains(&i)) * PROCESS_STD.powi(2)
    });
    q.view_mut((3, 3), (2, 2)).copy_from(&(walk * rate * rate));
    let mut x = Matrix::zeros(5, 1);
    let mut p = rig.belief.covariance.clone().unwrap().matrix;
    let mut delayed = [0.0; 2];
    for step in 0..200 {
        let inputs = [random.normal(), random.normal()];
        let mut readings = rig.apply(inputs, [0.1, -0.05]);
        readings
            .iter_mut()
            .for_each(|it| *it += SENSOR_STD * random.normal());
        let seen: &[usize] = if step % 7 == 3 { &[1] } else { &[0, 1] };
        readings[0] += if seen.len() == 1 { f64::NAN } else { 0.0 };
        rig.accept(&readings);

        x = &f * x + &b * column(&std::mem::replace(&mut delayed, inputs));
        p = &f * p * f.transpose() + &q;
        let h = Matrix::from_fn(seen.len(), 5, |i, j| f64::from(j == 2 * seen[i]));
        let s =
            &h * &p * h.transpose() + Matrix::identity(seen.len(), seen.len()) * SENSOR_STD.powi(2);
        let gain = &p * h.transpose() * s.try_inverse().unwrap();
        x += &gain * (column(&readings).select_rows(seen) - &h * &x);
        p = (Matrix::identity(5, 5) - gain * h) * p;

        let ours = [&rig.belief.state[..3], &rig.belief.offsets].concat();
        assert!((column(&ours) - &x).amax() < 1e-9, "step {step}");
        assert!((&rig.belief.covariance.as_ref().unwrap().matrix - &p).amax() < 1e-12);
    }
}

#[test]
fn its_errors_have_the_variance_that_it_reports() {
    let random = &mut Random::seeded(2);
    let mut rig = Rig::kalman(0.0);
    let mut sums = [0.0; 2];
    for _ in 0..20_000 {
        let loads = [(); 2].map(|_| PROCESS_STD * random.normal());
        let truth = rig.apply([random.normal(), random.normal()], loads);
        rig.accept(&Vec::from_iter(
            truth.iter().map(|it| it + SENSOR_STD * random.normal()),
        ));
        for (output, sum) in sums.iter_mut().enumerate() {
            let variance = rig
                .estimator
                .variance(&rig.plant.shape, &rig.belief, output);
            *sum += (rig.estimate(output) - truth[output]).powi(2) / variance / 20_000.0;
        }
    }
    assert!(sums.iter().all(|sum| (sum - 1.0).abs() < 0.06), "{sums:?}");
}

#[test]
fn both_estimators_find_a_lasting_load_on_each_output_and_bridge_lost_readings() {
    for mut rig in [Rig::kalman(0.03), Rig::raw(0.2)] {
        for step in 0..320 {
            let truth = rig.apply([f64::from(step % 9) / 4.0, -0.5], [0.1, -0.05]);
            rig.accept(if step < 300 { &truth } else { &[f64::NAN; 2] });
            let is_near = |output: usize| (rig.estimate(output) - truth[output]).abs() < 1e-6;
            assert!(step < 290 || (is_near(0) && is_near(1)), "step {step}");
        }
        assert!((column(&rig.belief.offsets) - column(&[0.1, -0.05])).amax() < 1e-7);
    }
}

#[test]
fn each_verdict_moves_only_what_it_allows() {
    let after = |verdict: Verdict| {
        let mut rig = Rig::kalman(0.03);
        rig.apply([0.0; 2], [0.0; 2]);
        rig.take(&[
            Measurement::new(0.0, Verdict::Reject),
            Measurement::new(1.0, verdict),
        ]);
        (rig.estimate(1), rig.belief.offsets[1], rig.past[1].clone())
    };
    assert_eq!(after(Verdict::Reject), (0.0, 0.0, vec![0.0; 3]));
    let (estimate, offset, past) = after(Verdict::Accept);
    assert!(estimate > 0.0 && estimate < 1.0 && offset > 0.0);
    assert_eq!(after(Verdict::AcceptForState), (estimate, 0.0, past));
    assert_eq!(
        after(Verdict::Jump(vec![1.0, 0.9])),
        (1.0, 0.0, vec![1.0, 0.9, 0.9])
    );
}
