//! Prints the mean step, in milliseconds, of the `tracking` case in the reference file that it is
//! given.

use lingp::clock::now_ms;
use lingp::experiment::paper::Preset;
use lingp::{Controller, FitOptions, Model, StepRequest};
use serde_json::{Value, from_value};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let path = std::env::args()
        .skip(1)
        .find(|argument| !argument.starts_with("--"));
    let path = path
        .as_deref()
        .unwrap_or("tests/fixtures/reference/paper-n1500.json");
    let mut reference: Value = serde_json::from_str(&std::fs::read_to_string(path)?)?;
    let options = FitOptions {
        hyperparameters: from_value(reference["hyperparameters"].take())?,
        ..Preset::default().fit
    };
    let model = Model::fit(&[from_value(reference["data"].take())?], &options)?;
    let case = &mut reference["cases"]["tracking"];
    let mut controller = Controller::new(&model, from_value(case["options"].take())?)?;
    let request = |step: &Value| {
        let number =
            |field: &str, name: &str| step["request"][field][name].as_f64().unwrap_or(f64::NAN);
        StepRequest::new()
            .measured("y", number("measured", "y"))
            .applied("u", number("applied", "u"))
            .reference("y", &[number("reference", "y")])
    };
    let requests: Vec<StepRequest> = case["steps"]
        .as_array()
        .into_iter()
        .flatten()
        .map(request)
        .collect();

    let mut means = Vec::new();
    for _ in 0..301 {
        let start = now_ms();
        controller.reset(None)?;
        for request in &requests {
            std::hint::black_box(controller.step(request)?);
        }
        means.push((now_ms() - start) / requests.len() as f64);
    }
    means.sort_by(f64::total_cmp);
    println!("{}", means[means.len() / 2]);
    Ok(())
}
