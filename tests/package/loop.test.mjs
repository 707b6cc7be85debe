// The `Loop` class. src/runtime has the tests of its rules; these are of its way into and out of JavaScript.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import * as heaters from "../../examples/plants/heaters.mjs";
import { lingp } from "../support/installed.mjs";

const { Controller, LingpError, Loop, Model } = lingp;
const model = Model.fit(heaters.trainingLog(), { ...heaters.fitOptions, sampleTime: 20 });
const OPTIONS = { period: 20, safe: { power1: 0, power2: 0 }, initial: { temp1: 50, temp2: 45, fuse: 110 } };
const controller = () => new Controller(model, heaters.controllerOptions);

function started(options) {
  const loop = new Loop(controller(), { ...OPTIONS, ...options });
  loop.read("temp1", 40, 0);
  loop.read("temp2", 38, 0);
  return loop;
}

test("a sample holds the controller's own result, with schedules of each form", () => {
  const loop = started();
  loop.schedule("temp2", 44, 0);
  loop.schedule("fuse", new Float64Array([110, 110, 60]), 0);
  const points = [
    { time: 70_000, value: 42 },
    { time: 0, value: 50 },
  ];
  loop.schedule("temp1", points, 0);
  assert.equal(loop.waitMs(0), 0);
  const { result, ...sample } = loop.tick(0);
  const expected = controller().step({
    measured: { temp1: 40, temp2: 38 },
    reference: { temp1: [50, 50, 50, 42], temp2: 44 },
    parameters: { fuse: [110, 110, 60] },
  });
  assert.deepEqual({ ...result, timing: undefined }, { ...expected, timing: undefined });
  assert.deepEqual(sample, { time: 0, mode: "auto", inputs: expected.inputs, alerts: expected.alerts });
  assert.deepEqual([loop.tick(5000), loop.waitMs(5000)], [undefined, 15_000]);
});

test("it holds a plant through saves, and goes to its safe values when a sensor dies", () => {
  const plant = heaters.createPlant();
  let loop = new Loop(controller(), OPTIONS);
  const samples = Array.from({ length: 120 }, (_, k) => {
    const { temp1, temp2 } = plant.measure();
    loop.read("temp1", temp1, 20_000 * k);
    loop.read("temp2", k < 100 ? temp2 : null, 20_000 * k);
    const sample = loop.tick(20_000 * k);
    plant.apply(sample.inputs);
    if (k % 30 === 0) loop = Loop.fromJSON(JSON.stringify(loop));
    if (k === 110) assert(Math.hypot(plant.state.temp1 - 50, plant.state.temp2 - 45) < 0.5);
    return sample;
  });
  assert.equal(
    samples.findIndex(({ obstacle }) => obstacle !== undefined),
    113,
  );
  const { inputs, obstacle, alerts } = samples.at(-1);
  assert.deepEqual([inputs, obstacle], [OPTIONS.safe, "no reading of temp2"]);
  assert.deepEqual(
    alerts.map(({ code, signal }) => [code, signal]),
    [
      ["safeOutput", undefined],
      ["lostReading", "temp2"],
    ],
  );
});

test("without a controller its modes work, for a signal of any name", () => {
  const safe = Object.fromEntries([["__proto__", 5]]);
  const loop = new Loop(null, { period: 1, safe, mode: "manual" });
  assert.deepEqual([loop.mode, loop.controllerOptions, loop.tick(0)], ["manual", undefined, undefined]);
  loop.setManual("__proto__", 7);
  assert.deepEqual(Object.entries(loop.tick(1000).inputs), [["__proto__", 7]]);
  assert.deepEqual([loop.suspend(), loop.mode], [safe, "manual"]);
  assert.deepEqual([loop.setMode("off"), loop.isDriving], [safe, true]);
  loop.overhear("__proto__", 5);
  assert.deepEqual([loop.tick(2000).inputs, loop.isDriving], [{}, false]);
  loop.setMode("auto");
  assert.deepEqual([loop.handOver(), loop.isDriving], [safe, false]);
});

test("its controller is a copy, which it configures and replaces", () => {
  const original = controller();
  const loop = new Loop(original, OPTIONS);
  loop.configure({ horizon: 4 });
  assert.deepEqual([loop.controllerOptions.horizon, original.options.horizon], [4, 15]);
  loop.load(original);
  original.free();
  assert.deepEqual([loop.controllerOptions.horizon, loop.options], [15, OPTIONS]);
  loop.free();
  assert.throws(() => loop.tick(0), { code: "freed" });
});

test("a loop of version 1 carries on with the same inputs", () => {
  const { saved, next } = JSON.parse(readFileSync(new URL("../fixtures/saved/loop-v1.json", import.meta.url), "utf8"));
  const loop = Loop.fromJSON(saved);
  for (const { time, temp, heater } of next) {
    loop.read("temp", temp, time);
    assert(Math.abs(loop.tick(time).inputs.heater - heater) < 0.1);
  }
});

test("bad input is refused with its cause, and changes nothing", () => {
  const loop = started();
  const before = loop.toJSON();
  const withState = (state) => ({ ...before, state: { ...before.state, ...state } });
  for (const [call, code, message] of [
    [() => started({ period: 60 }), "invalidOption", /for a period of 20 s, not 60 s/],
    [() => started({ stalAfter: 1 }), "invalidOption", /Did you mean "staleAfter"/],
    [() => started({ safe: { power1: 0 } }), "invalidOption", /"power2" has no safe value/],
    [() => new Loop(model, OPTIONS), "invalidOption", /must be a Controller/],
    [() => new Loop(null), "invalidOption", /period/],
    [() => loop.read("temp", 1, 0), "invalidRequest", /Did you mean "temp1"/],
    [() => loop.read("temp1", "40", 0), "invalidRequest", /value must be a number/],
    [() => loop.read("temp1", Infinity, 0), "invalidRequest", /finite/],
    [() => loop.read("fuse", null, 0), "invalidRequest", /parameter/],
    [() => loop.tick(new Date()), "invalidRequest", /now must be a number/],
    [() => loop.schedule("temp1", [], 0), "invalidRequest", /empty/],
    [() => loop.schedule("temp1", [1, null], 0), "invalidRequest", /hole/],
    [() => loop.schedule("temp1", [{ value: 1 }], 0), "invalidRequest", /schedule\[0\]\.time/],
    [() => loop.schedule("temp1", { length: 2 ** 40 }, 0), "tooLarge", /entries/],
    [() => loop.schedule("power1", 1, 0), "invalidRequest", /is an input/],
    [() => loop.setMode("Auto"), "invalidRequest", /Did you mean "auto"/],
    [() => loop.setManual("power1", 10), "invalidRequest", /mode is auto/],
    [() => loop.configure({ horizn: 3 }), "invalidOption", /horizn/],
    [() => Loop.fromJSON(controller().toJSON()), "invalidSave", /not a saved lingp loop/],
    [() => Loop.fromJSON({ ...before, version: 2 }), "invalidSave", /newer/],
    [() => Loop.fromJSON(withState({ sampledMs: 1e300 })), "invalidSave", /damaged/],
  ])
    assert.throws(call, { name: "LingpError", code, message }, String(call));
  assert.deepEqual(loop.toJSON(), before);
});

test("whatever is passed or saved, only a LingpError is thrown, and the inputs stay within their limits", () => {
  const loop = started();
  loop.tick(0);
  const calls = [
    (x) => new Loop(x, OPTIONS),
    (x) => Loop.fromJSON(x),
    ...Object.keys({ ...OPTIONS, mode: 0, onChange: 0, safeAfter: 0 }).map(
      (key) => (x) => started({ [key]: x }).tick(0),
    ),
    ...["load", "tick", "waitMs", "setMode", "configure"].map((method) => (x) => loop[method](x)),
    ...["read", "schedule", "setManual", "overhear"].flatMap((method) => [
      (x) => loop[method](x, 1, 0),
      (x) => loop[method]("temp1", x, 0),
      (x) => loop[method]("power1", x, x),
    ]),
    ...Object.keys(loop.toJSON().state).map((key) => (x) => {
      const saved = loop.toJSON();
      const sample = Loop.fromJSON({ ...saved, state: { ...saved.state, [key]: x } }).tick(40_000);
      assert(Object.values(sample?.inputs ?? {}).every((power) => power >= 0 && power <= 100));
    }),
  ];
  const values = [
    undefined,
    null,
    true,
    -1,
    8e15,
    1e308,
    NaN,
    1n,
    "",
    "\ud800",
    Symbol("s"),
    [],
    [[]],
    {},
    { temp1: 1 },
  ];
  for (const call of calls) {
    for (const [index, value] of values.entries()) {
      try {
        call(value);
      } catch (error) {
        assert.ok(error instanceof LingpError && error.code !== "internal", `${call} with value ${index}: ${error}`);
      }
    }
  }
});
