//! A settled step allocates nothing. This is a binary of its own, because it replaces the allocator.

use lingp::experiment::paper::{self, Preset};
use lingp::{Columns, Controller, Field, Model, Random, excitation};
use serde::de::DeserializeOwned;
use serde_json::{Value, json};
use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

thread_local! {
    static ALLOCATIONS: Cell<usize> = const { Cell::new(0) };
}

struct Counting;

// The default `realloc` and `alloc_zeroed` call `alloc`, so they count too.
#[allow(unsafe_code)]
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.set(ALLOCATIONS.get() + 1);
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

/// Steps before the counting, in which the buffers and the history grow to their sizes.
const SETTLING: usize = 600;
const COUNTED: usize = 200;

struct Plant {
    outputs: &'static [&'static str],
    inputs: &'static [&'static str],
    next: fn(&[f64], &[f64]) -> Vec<f64>,
    noise: f64,
}

const PAPER: Plant = Plant {
    outputs: &["y"],
    inputs: &["u"],
    next: |y, u| vec![paper::plant(y[0], u[0])],
    noise: 0.025,
};

const LAG: Plant = Plant {
    next: |y, u| vec![0.8 * y[0] + 0.2 * u[0]],
    noise: 0.01,
    ..PAPER
};

const BENT: Plant = Plant {
    next: |y, u| vec![0.8 * y[0] + 0.2 * (2.0 * u[0]).tanh()],
    ..LAG
};

/// Two lags in a row, of which only the second is read.
const HIDDEN: Plant = Plant {
    next: |x, u| vec![0.85 * x[0] + 0.15 * x[1], 0.7 * x[1] + 0.3 * u[0]],
    ..LAG
};

const COUPLED: Plant = Plant {
    outputs: &["y", "z"],
    inputs: &["u", "v"],
    next: |y, u| {
        vec![
            0.8 * y[0] + 0.2 * u[0] + 0.05 * u[1],
            0.7 * y[1] + 0.1 * y[0] + 0.2 * u[1],
        ]
    },
    ..LAG
};

const COUPLED_AND_BENT: Plant = Plant {
    next: |y, u| (COUPLED.next)(y, &[(2.0 * u[0]).tanh(), u[1]]),
    ..COUPLED
};

fn read<T: DeserializeOwned>(value: Value) -> T {
    serde_json::from_value(value).unwrap()
}

fn automatic_fit(plant: &Plant) -> Model {
    let range = |name: &&str| (name.to_string(), json!({ "min": -1, "max": 1, "hold": 8 }));
    let inputs = serde_json::Map::from_iter(plant.inputs.iter().map(range));
    let options = json!({ "rows": 400, "seed": 1, "inputs": inputs });
    let mut log: Columns = excitation(&read(options)).unwrap();
    let (mut state, mut random) = (vec![0.0; 2], Random::seeded(2));
    let mut readings = vec![Vec::new(); plant.outputs.len()];
    for row in 0..400 {
        for (column, value) in readings.iter_mut().zip(&state) {
            column.push(value + plant.noise * random.normal());
        }
        let inputs = Vec::from_iter(plant.inputs.iter().map(|&name| log[name][row]));
        state = (plant.next)(&state, &inputs);
    }
    for (name, column) in plant.outputs.iter().zip(readings) {
        log.insert(name.to_string(), column);
    }
    let options = json!({ "inputs": plant.inputs, "outputs": plant.outputs });
    Model::fit(&[log], &read(options)).unwrap()
}

fn exact_fit() -> Model {
    let log = paper::log(100, &mut Random::seeded(1)).unwrap();
    Model::fit(&[log], &Preset::default().fit).unwrap()
}

/// The default, and the same with a limit that keeps `y` from its reference.
fn defaults(model: &Model) -> [Controller; 2] {
    [json!({}), json!({ "outputs": { "y": { "min": -0.45 } } })]
        .map(|options| Controller::new(model, read(options)).unwrap())
}

/// Of each step that is counted, in a noisy loop with references of −0.5. A violation or an alert has
/// a text, so such steps are left out.
fn allocations(mut controller: Controller, plant: &Plant) -> Vec<usize> {
    let (mut state, mut random) = (vec![0.0; 2], Random::seeded(3));
    let mut counts = Vec::new();
    for step in 0..SETTLING + COUNTED {
        let mut packed = Vec::new();
        for (field, name) in controller.request_slots() {
            match (field, plant.outputs.iter().position(|it| *it == name)) {
                (Field::Measured, Some(at)) => {
                    packed.extend([1.0, state[at] + plant.noise * random.normal()])
                }
                (Field::Reference, _) => packed.extend([1.0, -0.5]),
                _ => packed.push(0.0),
            }
        }
        let (horizon, before) = (controller.horizon(), ALLOCATIONS.get());
        let result = controller.step_packed(&packed, false).unwrap();
        let count = ALLOCATIONS.get() - before;
        if step >= SETTLING && result.violations.is_empty() && result.warnings.is_empty() {
            counts.push(count);
        }
        let inputs = (0..plant.inputs.len()).map(|input| result.plan[input * horizon]);
        state = (plant.next)(&state, &Vec::from_iter(inputs));
    }
    counts
}

fn assert_none(controllers: impl IntoIterator<Item = Controller>, plant: &Plant) {
    for (index, controller) in controllers.into_iter().enumerate() {
        let counts = allocations(controller, plant);
        assert!(counts.len() > COUNTED / 4, "{index} has not settled");
        assert!(counts.iter().all(|&it| it == 0), "{index}: {counts:?}");
    }
}

#[test]
fn the_papers_preset_allocates_nothing() {
    let controller = Controller::new(&exact_fit(), Preset::default().controller);
    assert_none([controller.unwrap()], &PAPER);
}

#[test]
fn the_default_on_an_exact_gp_allocates_nothing() {
    assert_none(defaults(&exact_fit()), &PAPER);
}

#[test]
fn the_default_on_a_linear_fit_allocates_nothing() {
    for plant in [&LAG, &HIDDEN, &COUPLED] {
        assert_none(defaults(&automatic_fit(plant)), plant);
    }
}

#[test]
fn the_default_on_a_nonlinear_fit_allocates_nothing() {
    for plant in [&BENT, &COUPLED_AND_BENT] {
        assert_none(defaults(&automatic_fit(plant)), plant);
    }
}
