import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { test } from "node:test";
import { build } from "esbuild";
import { ensureRuntimes } from "../../scripts/setup/runtimes.mjs";
import { assertBothEntries, assertLoop, consumerProject } from "./support.mjs";

const runtimes = ensureRuntimes();
const require = createRequire(join(runtimes, "package.json"));

function runTool(name, args, options) {
  const tool = join(runtimes, "node_modules/.bin", name);
  const { status, stdout, stderr } = spawnSync(tool, args, { encoding: "utf8", ...options });
  assert.equal(status, 0, stdout + stderr);
  return stdout;
}

test("Jest with jsdom, by require", async (t) => {
  const cwd = consumerProject(t);
  await build({ absWorkingDir: cwd, entryPoints: ["checks.js"], format: "cjs", outdir: ".", allowOverwrite: true });
  const testEnvironment = require.resolve("jest-environment-jsdom");
  const jest = { testEnvironment, testMatch: ["**/jest.cjs"], cacheDirectory: join(cwd, "cache") };
  writeFileSync(join(cwd, "package.json"), JSON.stringify({ jest }));
  runTool("jest", ["--runInBand", "--no-watchman"], { cwd });
  assertBothEntries(JSON.parse(readFileSync(join(cwd, "report.json"), "utf8")));
});

test("Deno, with leave to read files and nothing more", (t) => {
  const cwd = consumerProject(t);
  const env = { ...process.env, DENO_NO_UPDATE_CHECK: "1", DENO_DIR: join(cwd, "cache") };
  assertBothEntries(JSON.parse(runTool("deno", ["run", "--allow-read", "node.js"], { cwd, env })));
});

test("Cloudflare Workers run lingp/slim, and what they cannot run says why", async (t) => {
  const folder = consumerProject(t);
  // As Wrangler bundles.
  await build({
    absWorkingDir: folder,
    entryPoints: ["cloudflare.js"],
    bundle: true,
    format: "esm",
    conditions: ["workerd", "worker", "browser"],
    loader: { ".wasm": "copy" },
    outdir: "dist",
  });
  const { Miniflare } = require("miniflare");
  const workers = new Miniflare({
    scriptPath: join(folder, "dist/cloudflare.js"),
    modulesRoot: folder,
    modules: true,
    modulesRules: [{ type: "CompiledWasm", include: ["**/*.wasm"] }],
    compatibilityDate: "2026-01-01",
    host: "127.0.0.1",
    // Otherwise it downloads a sample request from Cloudflare.
    cf: false,
  });
  t.after(() => workers.dispose());
  const { loop, rootEntry, workerFit } = await (await workers.dispatchFetch("http://localhost/")).json();
  assertLoop(loop);
  assert.match(rootEntry, /^unsupported: .*"lingp\/slim"/s);
  assert.match(workerFit, /^unsupported: .*Model\.fit needs no worker/);
  assert.doesNotMatch(rootEntry + workerFit, /Content-Security-Policy/);
});
