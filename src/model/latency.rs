//! How long the outputs take to answer an input in the right direction. A shorter horizon steers
//! blindly, or the wrong way.

use super::{Model, Role};

/// Steps of a response that are looked at, after the dead time.
const STEPS: usize = 400;
/// A response that still changes sign after this many steps is an oscillation, and has no right
/// direction.
const LONGEST_WRONG_WAY: usize = STEPS / 4;
/// A wrong-way swing counts if it is this share of the response four times as late,
const SHARE_OF_RESPONSE: f64 = 0.05;
/// and this share of the output's spread, for a step of the input's spread.
const SHARE_OF_SPREAD: f64 = 0.01;

/// The longest over the inputs and outputs, in steps.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Latency {
    pub dead_time: usize,
    /// After the dead time, until an inverse response has turned and crossed its starting level.
    pub wrong_way: usize,
}

impl Model {
    /// From the model as linearized at the middle of its data.
    pub(crate) fn latency(&self) -> Latency {
        let signals = &self.structure.signals;
        let slopes = self.central_slopes();
        let mut dead_time = 0;
        // For each output, the size and the wrong-way steps of its strongest answer. Weaker inputs
        // do not steer it.
        let mut strongest = vec![(0.0, 0); slopes.len()];
        for input in self.structure.range(Role::Input) {
            dead_time = dead_time.max(signals[input].lags.delay);
            for (output, response) in self.step_responses(input, &slopes).iter().enumerate() {
                let size = response[STEPS - 1].abs();
                if size > strongest[output].0 {
                    strongest[output] = (
                        size,
                        wrong_way(response, SHARE_OF_SPREAD * signals[output].spread.std),
                    );
                }
            }
        }
        Latency {
            dead_time,
            wrong_way: strongest
                .iter()
                .fold(0, |longest, &(_, steps)| longest.max(steps)),
        }
    }

    /// For each output and regressor.
    pub(super) fn central_slopes(&self) -> Vec<Vec<f64>> {
        let structure = &self.structure;
        let x: Vec<f64> = structure
            .regressors
            .iter()
            .map(|read| structure.signals[read.signal].spread.mean)
            .collect();
        let mut slopes = Vec::new();
        for output in self.outputs.iter() {
            let predictor = output.predictor();
            let batch = &mut predictor.posterior.batch(1);
            predictor.mean(&x, batch, 0);
            slopes.push(
                (0..x.len())
                    .map(|i| predictor.slope(&x, batch, 0, i))
                    .collect(),
            );
        }
        slopes
    }

    /// Each output's answer to a step of one standard deviation, from the end of the input's dead
    /// time.
    fn step_responses(&self, input: usize, slopes: &[Vec<f64>]) -> Vec<Vec<f64>> {
        let signal = &self.structure.signals[input];
        let mut responses = vec![vec![0.0; STEPS]; slopes.len()];
        for step in 0..STEPS {
            for (output, slopes) in slopes.iter().enumerate() {
                for (read, slope) in self.structure.regressors.iter().zip(slopes) {
                    if read.signal == input && read.lag <= step + signal.lags.delay {
                        responses[output][step] += slope * signal.spread.std;
                    } else if read.signal < responses.len() && read.lag < step {
                        responses[output][step] +=
                            slope * responses[read.signal][step - 1 - read.lag];
                    }
                }
            }
        }
        responses
    }
}

/// The steps until the response takes the sign that it ends with, or 0 if the swing before that is
/// slight.
fn wrong_way(response: &[f64], negligible: f64) -> usize {
    let direction = response[STEPS - 1].signum();
    match response.iter().rposition(|value| direction * value < 0.0) {
        Some(last) if last < LONGEST_WRONG_WAY => {
            let swing = response[..=last]
                .iter()
                .fold(0.0, |swing, value| f64::max(swing, -direction * value));
            if swing > negligible.max(SHARE_OF_RESPONSE * response[4 * last + 3].abs()) {
                last + 1
            } else {
                0
            }
        }
        _ => 0,
    }
}
