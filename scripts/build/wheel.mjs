// The crate and python/ → one wheel in target/wheel, by `pip wheel` as a user's `pip install .` builds it.
import { readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { ensurePython } from "../setup/python.mjs";
import { ensureRust } from "../setup/rust.mjs";
import { root, run, say } from "../shell.mjs";
import { filesUnder, whenStale } from "../stamp.mjs";

const FOLDER = "target/wheel";
const PIP = ["--quiet", "--disable-pip-version-check", "--no-deps"];

/** Builds it, and installs it in the Python environment that is then first on the PATH. */
export async function installWheel() {
  await ensurePython("tests/python/requirements.txt");
  const sources = filesUnder("python").filter((file) => !file.includes("__pycache__"));
  const inputs = ["Cargo.toml", "Cargo.lock", "pyproject.toml", "build.rs", "src", "docs/python.md", ...sources];
  await whenStale({ stamp: "target/stamps/wheel", inputs, outputs: [FOLDER] }, () => {
    ensureRust();
    say("Building the Python wheel");
    rmSync(join(root, FOLDER), { recursive: true, force: true });
    // A new environment for each build would have cargo compile PyO3 anew.
    run("python3", ["-m", "pip", "wheel", ...PIP, "--no-build-isolation", "--wheel-dir", FOLDER, "."]);
  });
  const [wheel] = readdirSync(join(root, FOLDER));
  run("python3", ["-m", "pip", "install", ...PIP, "--force-reinstall", join(FOLDER, wheel)]);
}
