import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { test } from "node:test";
import { build } from "esbuild";
import { lingp, scratchDir, tarball } from "../support/installed.mjs";
import { assertBothEntries, consumerProject, runNode } from "./support.mjs";

test("Node, by import", (t) => {
  assertBothEntries(runNode(consumerProject(t), "node.js"));
});

test("Node, by require, without its support for requiring ES modules", (t) => {
  assertBothEntries(runNode(consumerProject(t), "--no-experimental-require-module", "node.cjs"));
});

test("Node, bundled and minified by esbuild", async (t) => {
  const folder = consumerProject(t);
  const options = { bundle: true, minify: true, platform: "node", format: "esm" };
  await build({ ...options, absWorkingDir: folder, entryPoints: ["node.js"], outfile: "bundle.js" });
  assertBothEntries(runNode(folder, "bundle.js"));
});

test("import and require share one instance", () => {
  assert.deepEqual({ ...createRequire(tarball)("lingp") }, { ...lingp });
});

test("npm installs the tarball without a warning, for it has no install script", (t) => {
  const cwd = scratchDir(t);
  writeFileSync(join(cwd, "package.json"), "{}");
  const args = ["install", "--offline", "--no-audit", "--loglevel=warn", tarball];
  const { status, stdout, stderr } = spawnSync("npm", args, { cwd, encoding: "utf8" });
  assert.equal(status, 0, stderr);
  assert.doesNotMatch(stdout + stderr, /warn|script/i);
  // Older npms would not warn in any case.
  const { scripts } = createRequire(tarball)("lingp/package.json");
  assert.deepEqual(
    Object.keys(scripts).filter((name) => /^((pre|post)?install|prepare)$/.test(name)),
    [],
  );
});
