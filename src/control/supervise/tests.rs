use super::*;
use crate::base::random::Random;
use crate::control::estimate::tests::Rig;
use crate::control::estimate::{Estimator, Verdict};
use crate::control::plausible::Plausible;
use crate::dynamics::Stepper;

/// The sensors of a plant with two outputs.
struct Watched {
    rig: Rig,
    sensors: Vec<SensorMonitor>,
    random: Random,
}

impl Watched {
    fn new() -> Self {
        Self {
            rig: Rig::kalman(0.03),
            sensors: vec![SensorMonitor::default(); 2],
            random: Random::seeded(1),
        }
    }

    /// Moves the plant, and returns its noisy readings.
    fn read(&mut self, inputs: [f64; 2]) -> Vec<f64> {
        let truth = self.rig.apply(inputs, [0.0; 2]);
        truth
            .iter()
            .map(|it| it + 0.02 * self.random.normal())
            .collect()
    }

    fn judge(&mut self, readings: &[f64], setpoint: Option<f64>) -> Vec<Verdict> {
        let Estimator::Kalman(filter) = &self.rig.estimator else {
            unreachable!()
        };
        let readings = Vec::from_iter(readings.iter().map(|&value| Reading {
            value,
            setpoint,
            plausible: Plausible::ANY,
        }));
        let mut judged = Judged::default();
        judge_readings(
            &self.rig.plant,
            Some(filter),
            &self.rig.prior(),
            &self.sensors,
            &readings,
            &mut Stepper::new(&self.rig.plant),
            &mut judged,
        );
        self.rig.take(&judged.measurements);
        self.sensors = judged.sensors;
        judged
            .measurements
            .into_iter()
            .map(|it| it.verdict)
            .collect()
    }

    fn faults(&self) -> [Option<SensorFault>; 2] {
        [self.sensors[0].fault, self.sensors[1].fault]
    }
}

#[test]
fn healthy_sensors_are_always_believed() {
    let mut watched = Watched::new();
    let mut inputs = [0.0; 2];
    for step in 0..5_000 {
        if step % 25 == 0 {
            inputs = [(); 2].map(|_| watched.random.uniform(-2.0, 2.0));
        }
        let readings = watched.read(inputs);
        assert_eq!(
            watched.judge(&readings, Some(1.0)),
            [Verdict::Accept, Verdict::Accept]
        );
    }
}

#[test]
fn a_wild_reading_of_either_output_is_rejected_twice_and_then_taken_for_a_jump() {
    for (wild, other) in [(0, 1), (1, 0)] {
        let mut watched = Watched::new();
        for step in 0..23 {
            let mut readings = watched.read([0.0; 2]);
            if step >= 20 {
                readings[wild] = f64::from(step);
            }
            let verdicts = watched.judge(&readings, None);
            assert_eq!(verdicts[other], Verdict::Accept);
            match step {
                20 | 21 => {
                    assert_eq!(watched.faults()[wild], Some(SensorFault::Implausible));
                    assert!(watched.rig.estimate(wild).abs() < 0.1);
                }
                22 => assert_eq!(verdicts[wild], Verdict::Jump(vec![22.0, 21.0, 20.0])),
                _ => assert_eq!(verdicts[wild], Verdict::Accept),
            }
        }
        assert_eq!(watched.rig.estimate(wild), 22.0);
    }
}

#[test]
fn a_frozen_sensor_is_named_and_the_estimate_goes_back_to_the_truth() {
    let mut watched = Watched::new();
    for step in 0..80 {
        let mut readings = watched.read([0.0, f64::from(step >= 42) * 0.5]);
        if step >= 40 {
            readings[1] = 0.0;
        }
        watched.judge(&readings, None);
        let expected = (step >= 48).then_some(SensorFault::Frozen);
        assert_eq!(watched.faults(), [None, expected], "step {step}");
    }
    assert!((watched.rig.estimate(1) - watched.rig.truth.values[1]).abs() < 0.15);
}

#[test]
fn a_plant_that_does_not_answer_winds_up_no_offset() {
    let mut watched = Watched::new();
    let mut verdicts = Vec::new();
    for step in 0..60 {
        watched.read([(f64::from(step) / 10.0).min(2.0), 0.0]);
        // The readings are noise about 0, whatever the input does.
        let readings = [(); 2].map(|_| 0.005 * watched.random.normal());
        verdicts = watched.judge(&readings, Some(1.5));
    }
    assert_eq!(watched.faults()[0], Some(SensorFault::Unresponsive));
    assert_eq!(verdicts, [Verdict::AcceptForState, Verdict::AcceptForState]);
    // To explain the readings, it would have to be −0.4.
    assert!(watched.rig.belief.offsets[0].abs() < 0.05);
}
