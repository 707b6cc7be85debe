import assert from "node:assert/strict";
import { createRequire } from "node:module";
import { test } from "node:test";
import { build } from "esbuild";
import { lingp, tarball } from "../support/installed.mjs";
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
