// `npm test` runs every suite; `npm test -- package page` runs the named ones.
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { buildPackage } from "./build/package.mjs";
import { buildPage } from "./build/page.mjs";
import { installWheel } from "./build/wheel.mjs";
import { CHROMIUM_FLAGS, ensureChromedriver, ensureChromium } from "./setup/browsers.mjs";
import { ensureRuntimes } from "./setup/runtimes.mjs";
import { ensureNodeModules } from "./setup/node-modules.mjs";
import { ensureNodeRed, ensureNodeRedVersion, nodeRedVersions } from "./setup/node-red.mjs";
import { ensurePython } from "./setup/python.mjs";
import { ensureRust } from "./setup/rust.mjs";
import { ensureWasmPack } from "./setup/wasm-pack.mjs";
import { fail, root, run, say } from "./shell.mjs";
import { filesUnder } from "./stamp.mjs";
import { runTasks } from "./tasks.mjs";

/** @param {string} folder @param {Record<string, string>} [env] */
function nodeTests(folder, env) {
  const files = filesUnder(folder).filter((file) => file.endsWith(".test.mjs"));
  if (files.length === 0) fail(`${folder} has no tests.`);
  run(process.execPath, ["--test", "--test-reporter=spec", ...files], { env: { ...process.env, ...env } });
}

/** Chromium is installed first, because the files run in parallel. @param {string} folder @param {Record<string, string>} [env] */
function browserTests(folder, env) {
  ensureChromium();
  nodeTests(folder, env);
}

await runTasks("tests", {
  structure() {
    ensureNodeModules();
    nodeTests("tests/structure");
  },
  rust() {
    ensureRust();
    run("cargo", ["test", "--locked"]);
    run("cargo", ["test", "--locked", "--no-default-features", "--test", "minimal"]);
  },
  wasm() {
    const wasmPack = ensureWasmPack();
    const capabilities = join(root, "target/webdriver.json");
    mkdirSync(join(root, "target"), { recursive: true });
    writeFileSync(
      capabilities,
      JSON.stringify({ "goog:chromeOptions": { binary: ensureChromium(), args: CHROMIUM_FLAGS } }),
    );
    const env = {
      ...process.env,
      // wasm-pack compiles every test of the crate, though it runs only these few. Optimising all would take minutes.
      CARGO_PROFILE_DEV_OPT_LEVEL: "0",
      WASM_BINDGEN_TEST_WEBDRIVER_JSON: capabilities,
      WASM_BINDGEN_TEST_TIMEOUT: "300",
    };
    // Told of a driver, and to install nothing, wasm-pack downloads neither that nor wasm-bindgen.
    const offline = ["--chromedriver", ensureChromedriver(), "--mode", "no-install"];
    run(wasmPack, ["test", "--headless", "--chrome", ...offline, ".", "--locked", "--test", "wasm"], { env });
  },
  async package() {
    await buildPackage();
    browserTests("tests/package");
  },
  async consumers() {
    await buildPackage();
    ensureRuntimes();
    browserTests("tests/consumers");
  },
  async python() {
    await buildPackage();
    await ensurePython("scripts/lint-requirements.txt");
    await installWheel();
    run("python3", ["-m", "pytest", "--quiet"]);
    nodeTests("tests/python");
  },
  async "node-red"() {
    await buildPackage();
    for (const version of process.env.LINGP_NODE_RED ? [process.env.LINGP_NODE_RED] : nodeRedVersions()) {
      ensureNodeRed();
      ensureNodeRedVersion(version);
      say(`In Node-RED ${version}`);
      browserTests("tests/node-red", { LINGP_NODE_RED: version });
    }
  },
  async page() {
    await buildPage();
    browserTests("tests/page");
  },
});
