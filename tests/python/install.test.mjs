// The wheel as a file, and pip's install from a git URL.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, readdirSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { WHEEL_BUILD, cratesIn } from "../../scripts/notices/crates.mjs";
import { root } from "../../scripts/shell.mjs";
import { env, snapshot } from "../support/git.mjs";
import { writeOvenFiles } from "../support/oven.mjs";

test("there is one abi3 wheel, with its types, and the notice of each crate in it", () => {
  const wheels = readdirSync(join(root, "target/wheel"));
  const { version } = JSON.parse(readFileSync(join(root, "package.json"), "utf8"));
  assert.deepEqual(
    wheels.map((name) => name.split("-").slice(0, 4)),
    [["lingp", version, "cp311", "abi3"]],
  );
  const files = execFileSync("python3", ["-m", "zipfile", "--list", join(root, "target/wheel", wheels[0])]).toString();
  for (const file of ["py.typed", "_core.pyi", "LICENSE-MIT", "THIRD-PARTY-NOTICES.md"])
    assert.ok(files.includes(file), file);
  const notices = readFileSync(join(root, "python/THIRD-PARTY-NOTICES.md"), "utf8");
  const crates = [...notices.matchAll(/^## (\S+ \d\S+)$/gm)].map(([, title]) => title);
  assert.deepEqual(crates, cratesIn(WHEEL_BUILD), "The notices are not those of Cargo.lock. Run `npm run notices`.");
});

const PROGRAM = `
import lingp
model = lingp.Model.fit(lingp.read_log("oven.csv"), inputs=["heater"], outputs=["temp"])
loop = lingp.Loop(lingp.Controller(model), period=20, safe={"heater": 0}, initial={"temp": 45})
loop.read("temp", 30)
print(model.info.verdict.grade, loop.tick().inputs["heater"] > 0)
try:
    model.step_response().plot()
except ImportError as error:
    print(error)
`;

test("pip installs it from a git URL with numpy alone, and it goes from a log to a loop", (t) => {
  const cwd = mkdtempSync(join(tmpdir(), "lingp-pip-"));
  t.after(() => rmSync(cwd, { recursive: true, force: true }));
  const url = `git+${pathToFileURL(snapshot(join(cwd, "repository")))}`;
  // The wheel of the other tests is optimised. To do that twice would take minutes.
  const quick = { CARGO_TARGET_DIR: join(root, "target/git-install"), CARGO_PROFILE_RELEASE_OPT_LEVEL: "0" };
  const build = { ...env, ...quick, CARGO_PROFILE_RELEASE_LTO: "off", CARGO_PROFILE_RELEASE_CODEGEN_UNITS: "16" };
  const python = (...args) => execFileSync(join(cwd, "venv/bin/python"), args, { cwd, env: build, encoding: "utf8" });
  const pip = (...args) => python("-m", "pip", "--disable-pip-version-check", ...args);
  execFileSync("python3", ["-m", "venv", "venv"], { cwd });
  pip("install", "--quiet", url);
  assert.deepEqual(pip("freeze").match(/^\w+/gm), ["lingp", "numpy"]);
  writeOvenFiles(cwd);
  assert.match(python("-c", PROGRAM), /^good True\n.*pip install matplotlib/);
});
