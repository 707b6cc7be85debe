// A trap ends the object whose call it was, and nothing else.
import assert from "node:assert/strict";
import { mock, test } from "node:test";
import { setFlagsFromString } from "node:v8";
import { lingp } from "../support/installed.mjs";

const { Controller, Model } = lingp;

// The first call makes the instance, whose memory then cannot pass 64 MB.
setFlagsFromString("--wasm-max-mem-pages=1024");
const instantiate = mock.method(WebAssembly, "Instance");
const preset = lingp.paperPreset();
const stackPointer = instantiate.mock.calls[0].result.exports.__stack_pointer;
mock.restoreAll();

const data = lingp.paperLog({ trainingSize: 100, seed: 1 });
const saved = Model.fit(data, preset.fit).toJSON();
const request = { measured: { y: 0 }, reference: { y: -0.3 } };
const internal = (message) => ({ name: "LingpError", code: "internal", message });

/** No input reaches a panic, so this lies to the core about the length of a column that passed the checks. */
function panicIn(call) {
  Object.defineProperty(Float64Array.prototype, "length", { get: () => 2 ** 30, configurable: true });
  try {
    call({ u: [0, 0, 0], y: [0, 0, 0] });
  } finally {
    delete Float64Array.prototype.length;
  }
}

test("a panic's text is in its error, and in every later one of that object", () => {
  const model = Model.fromJSON(saved);
  const [controller, other] = [new Controller(model), new Controller(model)];
  const panic = internal(/A bug in lingp: capacity overflow \(.*\.rs:\d+\)/);
  assert.throws(() => panicIn((log) => controller.reset(log)), panic);
  for (const use of ["step", "configure", "reset", "toJSON"]) {
    assert.throws(() => controller[use](use === "step" ? request : undefined), panic);
  }
  assert.throws(() => panicIn((log) => model.simulate(log)), panic);
  assert.throws(() => model.predict([0, 0]), panic);
  assert.throws(() => new Controller(model), panic);

  for (const object of [controller, model, controller, model]) object.free();
  assert.throws(() => controller.step(request), { code: "freed" });
  assert.equal(other.step(request).status, "solved");
  other.free();
});

test("a trap leaves nothing on the stack, which would otherwise run out", () => {
  const before = stackPointer.value;
  const controller = new Controller(Model.fromJSON(saved));
  assert.throws(() => panicIn((log) => controller.reset(log)), { code: "internal" });
  controller.free();
  assert.equal(stackPointer.value, before);
});

test("a trap inside onProgress does no harm to the fit around it", () => {
  const onProgress = () => assert.throws(() => panicIn((log) => Model.fromJSON(saved).simulate(log)), /capacity/);
  assert.deepEqual(Model.fit(data, { ...preset.fit, onProgress }).toJSON(), saved);
});

test("an object that ran out of memory keeps saying so, and free never throws", () => {
  const model = Model.fromJSON(saved);
  const controller = new Controller(model);
  const kept = [];
  const noMemory = internal(/No memory left/);
  assert.throws(() => {
    while (kept.length < 1e6) kept.push(new Controller(model, { horizon: 100 }));
  }, noMemory);
  assert.throws(
    () => controller.configure({ horizon: 1000 }) ?? controller.step({ ...request, trace: true }),
    noMemory,
  );

  for (const one of kept) one.free();
  assert.throws(() => controller.step(request), noMemory);
  controller.free();
  assert.equal(new Controller(model).step(request).status, "solved");
  model.free();
});
