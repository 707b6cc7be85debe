// `npm run lint` runs every check; `npm run lint -- js` runs the named ones.
import { buildPackage } from "./build/package.mjs";
import { ensurePython } from "./setup/python.mjs";
import { WASM_TARGET, ensureRust } from "./setup/rust.mjs";
import { npmBin, run } from "./shell.mjs";
import { runTasks } from "./tasks.mjs";

await runTasks("checks", {
  rust() {
    ensureRust();
    run("cargo", ["fmt", "--check"]);
    run("cargo", ["clippy", "--locked", "--all-targets", "--", "-D", "warnings"]);
    run("cargo", ["clippy", "--locked", "--target", WASM_TARGET, "--lib", "--test", "wasm", "--", "-D", "warnings"]);
    // Each feature must build alone, and leave no code unused.
    for (const feature of ["", "fit", "log", "clarabel", "parallel", "python"]) {
      const features = ["--no-default-features", `--features=${feature}`];
      const env = { ...process.env, PYO3_NO_PYTHON: "1", PYO3_BUILD_EXTENSION_MODULE: "1" };
      run("cargo", ["clippy", "--locked", "--lib", ...features, "--", "-D", "warnings"], { env });
    }
    const env = { ...process.env, RUSTDOCFLAGS: "-D warnings" };
    run("cargo", ["doc", "--locked", "--no-deps", "--lib"], { env });
  },
  async js() {
    // The page, the examples and the benchmarks are checked against the built package's types.
    await buildPackage();
    run(npmBin("prettier"), ["--check", "."]);
    run(npmBin("eslint"), ["--max-warnings", "0"]);
    for (const project of ["pkg-template", "."]) run(npmBin("tsc"), ["--noEmit", "--project", project]);
  },
  async python() {
    await ensurePython("benches/requirements.txt");
    await ensurePython("scripts/lint-requirements.txt");
    await ensurePython("tests/python/requirements.txt");
    run("ruff", ["check"]);
    run("ruff", ["format", "--check"]);
    run("mypy", ["--strict", "--ignore-missing-imports", "python/lingp", "examples/python", "benches"]);
  },
});
