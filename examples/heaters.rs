//! Two heaters on one fuse, from Rust: `cargo run --release --example heaters`.

use lingp::{Columns, Controller, ControllerOptions, FitOptions, Model, Random, StepRequest};

/// Each temperature follows its own heater, and the other temperature.
fn plant([a, b]: [f64; 2], [p, q]: [f64; 2]) -> [f64; 2] {
    [
        a + 0.06 * p - 0.1 * (a - 20.0) - 0.03 * (a - b),
        b + 0.05 * q - 0.1 * (b - 20.0) + 0.03 * (a - b),
    ]
}

fn main() -> lingp::Result<()> {
    let mut random = Random::seeded(1);
    let mut temps = [20.0; 2];
    let mut powers = [50.0; 2];
    let mut log = Columns::from(["a", "b", "p", "q"].map(|name| (name.into(), Vec::new())));
    for _ in 0..300 {
        powers = powers.map(|held| {
            if random.below(10) == 0 {
                random.uniform(0.0, 100.0)
            } else {
                held
            }
        });
        let measured = temps.map(|temp| temp + 0.05 * random.normal());
        log.values_mut()
            .zip([measured, powers].concat())
            .for_each(|(column, value)| column.push(value));
        temps = plant(temps, powers);
    }

    let inputs = vec!["p".into(), "q".into()];
    let outputs = vec!["a".into(), "b".into()];
    let model = Model::fit(
        &[log],
        &FitOptions {
            inputs,
            outputs,
            ..Default::default()
        },
    )?;
    let options = ControllerOptions {
        constraints: vec!["p + q <= 110".into()],
        ..Default::default()
    };
    let mut controller = Controller::new(&model, options)?;
    for _ in 0..100 {
        let request = StepRequest::new()
            .measured("a", temps[0])
            .measured("b", temps[1]);
        let result = controller.step(&request.reference("a", &[50.0]).reference("b", &[45.0]))?;
        temps = plant(temps, [result.inputs["p"], result.inputs["q"]]);
    }
    println!("{:.2} and {:.2} °C", temps[0], temps[1]);
    Ok(())
}
