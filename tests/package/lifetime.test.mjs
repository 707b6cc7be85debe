import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { mock, test } from "node:test";
import { setTimeout } from "node:timers/promises";
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { lingp, tarball } from "../support/installed.mjs";

const { Controller, Model } = lingp;

// The first call makes the instance, whose memory the package does not show.
const instantiate = mock.method(WebAssembly, "Instance");
const preset = lingp.paperPreset();
const { memory } = instantiate.mock.calls[0].result.exports;
mock.restoreAll();

const data = lingp.paperLog({ trainingSize: 300, seed: 1 });
const saved = Model.fit(data, { ...preset.fit, approximation: "none" }).toJSON();
const request = { measured: { y: 0 }, reference: { y: -0.3 } };

test("use after free is refused, and a second free is harmless", () => {
  const model = Model.fromJSON(saved);
  const controller = new Controller(model, preset.controller);
  for (const object of [model, controller, model, controller]) object.free();
  const uses = [
    () => model.predict([0, 0]),
    () => model.linearize([0, 0]),
    () => model.simulate(data),
    () => model.toJSON(),
    () => new Controller(model),
    () => controller.step(request),
    () => controller.configure({}),
    () => controller.reset(),
    () => controller.toJSON(),
  ];
  for (const use of uses) assert.throws(use, { name: "LingpError", code: "freed" });
  assert.equal(model.info.rows, 300);
});

test("results are copies, which outlast later steps and growing memory", () => {
  const controller = new Controller(Model.fromJSON(saved), preset.controller);
  const first = controller.step(request);
  const copy = structuredClone(first);
  memory.grow(1);
  controller.reset();
  assert.deepEqual(controller.step(request).plan, copy.plan);
  controller.step({ measured: { y: 0.4 }, reference: { y: 0 } });
  assert.deepEqual(first, copy);
  assert.equal(first.plan.mean.y.buffer.byteLength, 8 * preset.controller.horizon);
});

/** A dense model of 300 rows holds 0.7 MB, so a leak of one a round would come to 70 MB. */
async function assertBounded(round) {
  const before = memory.buffer.byteLength;
  for (let count = 0; count < 100; count++) await round();
  const growth = memory.buffer.byteLength - before;
  assert.ok(growth < 15e6, `the memory grew by ${growth} bytes`);
}

test("free releases the memory at once", () =>
  assertBounded(() => {
    const model = Model.fromJSON(saved);
    new Controller(model, preset.controller).free();
    model.free();
  }));

test("garbage collection releases what was never freed", () => {
  setFlagsFromString("--expose-gc");
  const collect = runInNewContext("gc");
  return assertBounded(() => {
    new Controller(Model.fromJSON(saved), preset.controller).step(request);
    collect();
    return setTimeout();
  });
});

test("a cancelled fit leaves nothing behind", () => {
  const long = lingp.paperLog({ trainingSize: 20_000, seed: 1 });
  const options = { ...preset.fit, onProgress: () => assert.fail("stop") };
  return assertBounded(() => assert.throws(() => Model.fit(long, options), { code: "cancelled" }));
});

test("slim's init can fail and be tried again, and takes a module or a response", async () => {
  const require = createRequire(tarball);
  const bytes = readFileSync(require.resolve("lingp/lingp.wasm"));
  const served = (type) => new Response(bytes, { headers: { "content-type": type } });
  for (const source of [
    new WebAssembly.Module(bytes),
    served("application/wasm"),
    Promise.resolve(served("text/plain")),
  ]) {
    delete require.cache[require.resolve("lingp/slim")];
    const slim = require("lingp/slim");
    const failures = [
      undefined,
      3,
      bytes.subarray(0, 100),
      new Response("", { status: 404 }),
      Promise.reject(new Error("lost")),
    ];
    await Promise.all(
      failures.map((bad) => assert.rejects(slim.init(bad), { name: "LingpError", code: "notInitialised" })),
    );
    await slim.init(source);
    assert.deepEqual(slim.paperPreset(), preset);
  }
});
