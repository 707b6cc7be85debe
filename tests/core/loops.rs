//! Closed loops on simulated plants, for the controller's tests.

use crate::reference::{read, request};
use lingp::experiment::paper;
use lingp::{Columns, Controller, ControllerOptions, Model, Random, StepResult};
use serde_json::{Value, json};
use std::sync::LazyLock;

pub static PAPER_MODEL: LazyLock<Model> = LazyLock::new(|| paper_model(500, 1));

pub fn paper_model(size: usize, seed: u64) -> Model {
    Model::fit(
        &[paper::log(size, &mut Random::seeded(seed)).unwrap()],
        &paper::Preset::default().fit,
    )
    .unwrap()
}

/// The paper's controller, with some options changed.
pub fn paper_controller(model: &Model, changes: Value) -> Controller {
    let mut controller = Controller::new(model, paper::Preset::default().controller).unwrap();
    controller.configure_json(&changes.to_string()).unwrap();
    controller
}

pub fn controller(model: &Model, options: Value) -> lingp::Result<Controller> {
    Controller::new(model, read::<ControllerOptions>(&options))
}

pub fn step(controller: &mut Controller, given: Value) -> StepResult {
    controller.step(&request(&given)).unwrap()
}

pub struct PaperLoop {
    pub controller: Controller,
    pub state: f64,
    pub noise: f64,
    /// Added to the state at every step.
    pub load: f64,
    /// Scales the cubed input.
    pub gain: f64,
    random: Random,
}

impl PaperLoop {
    pub fn new(changes: Value, noise: f64) -> Self {
        Self::with(paper_controller(&PAPER_MODEL, changes), noise)
    }

    pub fn with(controller: Controller, noise: f64) -> Self {
        Self {
            controller,
            state: 0.0,
            noise,
            load: 0.0,
            gain: 1.0,
            random: Random::seeded(9),
        }
    }

    pub fn step(&mut self, reference: f64) -> StepResult {
        let measured = self.state + self.noise * self.random.normal();
        self.step_with_reading(measured, reference)
    }

    pub fn step_with_reading(&mut self, measured: f64, reference: f64) -> StepResult {
        let result = self
            .controller
            .step(
                &lingp::StepRequest::new()
                    .measured("y", measured)
                    .reference("y", &[reference]),
            )
            .unwrap();
        self.state = paper::plant(self.state, result.inputs["u"] * self.gain.cbrt()) + self.load;
        result
    }

    pub fn run(&mut self, steps: usize, reference: f64) -> StepResult {
        (0..steps).map(|_| self.step(reference)).last().unwrap()
    }
}

/// Two coupled, saturating second-order lags, with a delayed cross term: 8 regressors.
#[derive(Default)]
pub struct TwoByTwo {
    pub y: [f64; 2],
    previous_y: [f64; 2],
    previous_u: [f64; 2],
}

impl TwoByTwo {
    pub fn apply(&mut self, u: [f64; 2], load: f64) {
        let next = [0, 1].map(|i| {
            let drive = 0.3 * (1.2 * u[i]).tanh()
                + 0.08 * self.previous_u[1 - i]
                + 0.1 * self.y[1 - i].sin();
            0.8 * self.y[i] - 0.2 * self.previous_y[i] + drive + load
        });
        (self.previous_y, self.previous_u, self.y) = (self.y, u, next);
    }

    /// One step of the loop, toward (0.4, −0.2).
    pub fn control(&mut self, controller: &mut Controller, load: f64) -> StepResult {
        let result = step(
            controller,
            json!({ "measured": { "a": self.y[0], "b": self.y[1] }, "reference": { "a": 0.4, "b": -0.2 } }),
        );
        self.apply([result.inputs["p"], result.inputs["q"]], load);
        result
    }
}

pub static TWO_BY_TWO_MODEL: LazyLock<Model> = LazyLock::new(|| {
    let mut plant = TwoByTwo::default();
    let mut random = Random::seeded(4);
    let mut u = [0.0; 2];
    let mut log = Columns::from(["a", "b", "p", "q"].map(|name| (name.to_owned(), Vec::new())));
    for _ in 0..250 {
        u = u.map(|held| {
            if random.below(3) == 0 {
                random.uniform(-1.0, 1.0)
            } else {
                held
            }
        });
        let row = [
            plant.y[0] + 0.003 * random.normal(),
            plant.y[1] + 0.003 * random.normal(),
            u[0],
            u[1],
        ];
        log.values_mut()
            .zip(row)
            .for_each(|(column, value)| column.push(value));
        plant.apply(u, 0.0);
    }
    let options = json!({ "inputs": ["p", "q"], "outputs": ["a", "b"], "lags": 2, "kernel": "squaredExponential", "mean": "linear" });
    Model::fit(&[log], &read(&options)).unwrap()
});
