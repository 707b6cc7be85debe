//! The plant and the settings of the paper's numerical example.

use crate::error::Result;
use crate::excitation::ExcitedInput;
use crate::gp::Trend;
use crate::model::{Columns, FitOptions, KernelChoice, LagChoice, MeanChoice};
use crate::problem::{ControllerOptions, InputOptions, OutputOptions};
use crate::random::Random;
use serde::Serialize;

const NOISE_STD: f64 = 0.025;
const INPUT_LIMIT: f64 = 1.0;
const MAX_MOVE: f64 = 0.5;

#[derive(Clone, Debug, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Preset {
    pub fit: FitOptions,
    pub controller: ControllerOptions,
    /// Of the measurement noise.
    pub noise_std: f64,
    /// One period, an entry a step.
    pub reference: Vec<f64>,
}

impl Default for Preset {
    fn default() -> Self {
        let fit = FitOptions {
            lags: LagChoice::Every(1),
            kernel: KernelChoice::SquaredExponential,
            mean: MeanChoice::Trend(Trend::Zero),
            ..FitOptions::default()
        };
        let input = InputOptions {
            min: Some(-INPUT_LIMIT),
            max: Some(INPUT_LIMIT),
            max_move: Some(MAX_MOVE),
            move_weight: Some(0.1),
            initial: Some(0.0),
        };
        let output = OutputOptions { weight: Some(10.0), min: Some(-1.2), max: Some(1.2), terminal_band: Some(0.075) };
        let controller = ControllerOptions {
            horizon: Some(12),
            inputs: [("u".into(), input)].into(),
            outputs: [("y".into(), output)].into(),
            sigmas: Some(2.0),
            offset_free: Some(false),
            ..ControllerOptions::default()
        };
        let reference = (0..=100).map(|step| if step <= 50 { -0.5 } else { -0.2 }).collect();
        Self { fit, controller, noise_std: NOISE_STD, reference }
    }
}

/// The next state.
pub fn plant(state: f64, input: f64) -> f64 {
    state - 0.5 * (state + input.powi(3)).tanh()
}

/// `pairs + 1` rows of `u` and a noisy `y`, under a random input that keeps to the limits.
///
/// The input ramps between levels from all over its range. A random walk can stay on one side for hundreds of rows,
/// and leave the model ignorant of the reference.
pub fn log(pairs: usize, random: &mut Random) -> Result<Columns> {
    super::check_training_size(pairs)?;
    let input =
        ExcitedInput { min: -INPUT_LIMIT, max: INPUT_LIMIT, max_move: Some(MAX_MOVE), initial: None, hold: Some(2.0) };
    let inputs = input.sequence(pairs + 1, random);
    let mut state = 0.0;
    let measure = |&input: &f64| {
        let measured = state + NOISE_STD * random.normal();
        state = plant(state, input);
        measured
    };
    let outputs = inputs.iter().map(measure).collect();
    Ok([("u".into(), inputs), ("y".into(), outputs)].into())
}
