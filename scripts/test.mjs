// `npm test` runs every suite; `npm test -- package page` runs the named ones.
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { buildPackage } from "./build/package.mjs";
import { buildPage } from "./build/page.mjs";
import { CHROMIUM_FLAGS, ensureChromedriver, ensureChromium } from "./setup/browsers.mjs";
import { ensureRuntimes } from "./setup/runtimes.mjs";
import { ensureNodeRed } from "./setup/node-red.mjs";
import { WASM_TARGET, ensureRust, ensureWasmTools } from "./setup/rust.mjs";
import { fail, root, run } from "./shell.mjs";
import { filesUnder } from "./stamp.mjs";
import { runTasks } from "./tasks.mjs";

/** @param {string} folder */
function nodeTests(folder) {
  const files = filesUnder(folder).filter((file) => file.endsWith(".test.mjs"));
  if (files.length === 0) fail(`${folder} has no tests.`);
  ensureChromium();
  run(process.execPath, ["--test", "--test-reporter=spec", ...files]);
}

await runTasks("tests", {
  rust() {
    ensureRust();
    run("cargo", ["test", "--locked"]);
  },
  wasm() {
    ensureWasmTools();
    const capabilities = join(root, "target/webdriver.json");
    mkdirSync(join(root, "target"), { recursive: true });
    writeFileSync(
      capabilities,
      JSON.stringify({ "goog:chromeOptions": { binary: ensureChromium(), args: CHROMIUM_FLAGS } }),
    );
    const env = {
      ...process.env,
      CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_RUNNER: "wasm-bindgen-test-runner",
      CHROMEDRIVER: ensureChromedriver(),
      WASM_BINDGEN_TEST_WEBDRIVER_JSON: capabilities,
      WASM_BINDGEN_TEST_TIMEOUT: "300",
    };
    run("cargo", ["test", "--locked", "--target", WASM_TARGET, "--test", "wasm"], { env });
  },
  async package() {
    await buildPackage();
    nodeTests("tests/package");
  },
  async consumers() {
    await buildPackage();
    ensureRuntimes();
    nodeTests("tests/consumers");
  },
  async "node-red"() {
    await buildPackage();
    ensureNodeRed();
    nodeTests("tests/node-red");
  },
  async page() {
    await buildPage();
    nodeTests("tests/page");
  },
});
