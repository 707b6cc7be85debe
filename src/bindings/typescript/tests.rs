//! Which types the package has from Rust. `npm run types` writes them.

use super::declarations::{Declarations, without_rustdoc};
use crate::experiment::{ExperimentOptions, paper::Preset};
use crate::*;

const FILE: &str = concat!(
    env!("CARGO_MANIFEST_DIR"),
    "/pkg-template/src/generated-types.ts"
);
const HEADER: &str =
    "// Written by `npm run types`. Change the Rust types and their comments instead.\n\n";

fn model_types(types: &mut Declarations) {
    types.add::<Kernel>();
    types.add::<Family>();
    types.options::<Hyperparameters>();
    types.add::<ApproximationInfo>();
    types.add::<Fault>();
    types.add::<Verdict>();
    types.add::<Reason>();
    types.add::<ResponseInfo>();
    types.add::<Uncertain>();
    types.add::<SignalInfo>();
    types.add::<Selection>();
    types.add::<Candidate>();
    types.add::<RunsValidation>().named("Validation");
    types.options::<ValidationOptions>();
    types.options::<StepResponseOptions>();
    types.add::<StepResponse>();
    types.options::<StateSpaceOptions>();
    types.add::<StateSpace>();
    types.add::<Prediction>();
    types.add::<Linearization>();
    types.add::<Simulation>().typed_arrays();
    types.options::<ExcitationOptions>();
    types.options::<InputExcitation>();
    types.options::<ExcitationPlan>();
}

fn controller_types(types: &mut Declarations) {
    types.options::<InputOptions>();
    types.options::<OutputOptions>();
    types.options::<BandOptions>();
    types.options::<VariableOptions>();
    types.options::<SolverOptions>();
    types.options::<ControllerOptions>();
    types.add::<Status>();
    types.add::<Plan>().typed_arrays().alias();
    types.add::<Violation>();
    types.add::<TraceIteration>();
    types.add::<Tuning>();
    types.add::<Policy>();
    types.add::<EasedLimit>();
    types.add::<EasingReason>();
    types.add::<Estimate>();
    types.add::<AlertCode>();
    types.add::<Alert>();
    types.add::<ChangeReason>();
    types.add::<ModelChange>();
    types.add::<AutotunePhase>();
    types.add::<AutotuneStatus>();
}

fn loop_types(types: &mut Declarations) {
    types.add::<LoopMode>();
    types.options::<LoopOptions>();
}

/// The package exports these only as extended by hand: with a callback, say.
fn base_types(types: &mut Declarations) {
    types.options::<FitOptions>().named("CoreFitOptions");
    types.add::<OutputInfo>().named("CoreOutputInfo");
    types.add::<ModelInfo>().named("CoreModelInfo");
    types.add::<Diagnosis>().named("CoreDiagnosis");
    types.options::<log::ReadOptions>().named("CoreReadOptions");
    types.add::<log::Format>().named("CoreFormat");
    types
        .options::<ExperimentOptions>()
        .named("CoreExperimentOptions");
    types.add::<Preset>().named("CorePreset");
}

#[test]
fn the_generated_types_are_up_to_date() {
    let mut types = Declarations::default();
    model_types(&mut types);
    controller_types(&mut types);
    base_types(&mut types);
    loop_types(&mut types);
    let text = HEADER.to_string() + &types.write();
    if std::env::var_os("LINGP_WRITE_TYPES").is_some() {
        std::fs::write(FILE, &text).unwrap();
    }
    let committed = std::fs::read_to_string(FILE).unwrap();
    assert!(
        committed.lines().eq(text.lines()),
        "{FILE} is stale. Run `npm run types`."
    );
}

#[test]
fn comments_lose_their_links_and_take_javascript_names() {
    for (rust, typescript) in [
        (
            "For [`Model::fit`](crate::Model::fit) (or not).",
            "For `Model.fit` (or not).",
        ),
        (
            "[`super::ModelInfo`], [`run_experiment`]",
            "`ModelInfo`, `runExperiment`",
        ),
        (
            "j_max: `x[-1] ≤ terminal_band` (hard)",
            "j_max: `x[-1] ≤ terminalBand` (hard)",
        ),
        ("```text", "```text"),
    ] {
        assert_eq!(without_rustdoc(rust), typescript);
    }
}
