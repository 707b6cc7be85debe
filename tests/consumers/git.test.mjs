import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { BINDINGS } from "../../scripts/build/wasm.mjs";
import { ensureRuntimes } from "../../scripts/setup/runtimes.mjs";
import { root } from "../../scripts/shell.mjs";
import { filesUnder } from "../../scripts/stamp.mjs";
import { env, git, snapshot } from "../support/git.mjs";
import { writeOvenFiles } from "../support/oven.mjs";
import { assertBothEntries, copyProject, runNode } from "./support.mjs";

function assertInstalls(t, { command, manifest = () => ({}), ignored = [] }) {
  const folder = mkdtempSync(join(tmpdir(), "lingp-git-"));
  t.after(() => rmSync(folder, { recursive: true, force: true }));
  const repository = snapshot(join(folder, "repository"), ignored);
  const url = `git+${pathToFileURL(repository)}`;
  const resolved = `${url}#${git(repository, "rev-parse", "HEAD").trim()}`;
  const cwd = copyProject(join(folder, "project"));
  writeFileSync(join(cwd, "package.json"), JSON.stringify({ private: true, type: "module", ...manifest(resolved) }));

  // A lasting target folder saves compiling the dependencies in every run.
  const CARGO_TARGET_DIR = join(root, "target/git-install");
  const [program, ...args] = command;
  execFileSync(program, [...args, "--prefer-offline", url], {
    cwd,
    env: { ...env, CARGO_TARGET_DIR },
    encoding: "utf8",
  });
  assertBothEntries(runNode(cwd, "node.js"));
  writeOvenFiles(cwd);
  const lingp = (args, input) =>
    execFileSync(join(cwd, "node_modules/.bin/lingp"), args, { cwd, input, stdio: "pipe" });
  lingp("fit oven.csv --inputs heater --outputs temp --out model.json --report fit.html".split(" "));
  const [sample] = String(lingp(["run", "oven.json"], '{"read": {"temp": 30}}')).split("\n");
  assert.ok(JSON.parse(sample).inputs.heater > 0, sample);
}

test("npm install from a git URL builds the package", (t) => {
  assertInstalls(t, { command: ["npm", "install"] });
});

test("so does pnpm, once it is allowed to", (t) => {
  const pnpm = join(ensureRuntimes(), "node_modules/.bin/pnpm");
  assertInstalls(t, {
    command: [pnpm, "add", "--store-dir=../store", "--config.update-notifier=false"],
    manifest: (resolved) => ({ pnpm: { onlyBuiltDependencies: [`lingp@${resolved}`] } }),
    // The same script compiles the core under either, and once is enough.
    ignored: filesUnder(BINDINGS, "target/stamps/wasm"),
  });
});
