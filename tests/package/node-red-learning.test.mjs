// The controller node with no model, and with one that it replaces, on a simulated clock.
import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { createPlant } from "../../examples/plants/heaters.mjs";
import { installDir, lingp, scratchDir } from "../support/installed.mjs";
import { standIn } from "../support/node-red-stand-in.mjs";
import { ovenLog, ovenModel } from "../node-red/oven.mjs";

const LIMITS = { inputs: { heater: { min: 0, max: 100 } }, outputs: { temp: { max: 70 } } };
const FORM = {
  type: "lingp-controller",
  id: "c",
  autotune: true,
  period: "10",
  prefix: "oven/",
  inputSignals: [{ name: "heater", safe: "0" }],
  outputSignals: [{ name: "temp", reference: "45" }],
  options: JSON.stringify(LIMITS),
};
const withOptions = (more) => ({ options: JSON.stringify({ ...LIMITS, ...more }) });

/** An oven and its node. `gain` is the share of the power that reaches the oven. */
function startBench(t, first = {}) {
  const userDir = scratchDir(t);
  const { deploy, pass } = standIn(t, { packageDir: join(installDir, "node_modules/lingp"), userDir, now: 1.7e12 });
  const form = { ...FORM, ...first };
  const bench = {
    userDir,
    node: deploy(form),
    plant: createPlant(),
    gain: 1,
    /** Of all its deploys. */
    plans: [],
    /** The node takes its first sample at a reading, and the others by its clock. */
    run(samples, isDone = () => false) {
      const { node, plant } = bench;
      for (let sample = 0; sample < samples && !isDone(); sample++) {
        const before = node.sent[1].length;
        node.give("oven/temp", plant.measure().temp1);
        if (node.sent[1].length === before) pass(Number(form.period), Number(form.period));
        bench.plans.push(...node.sent[1].slice(before).map(({ payload }) => payload));
        const command = node.commands().at(-1) ?? 0;
        plant.apply({ power1: bench.gain * ({ OFF: 0, ON: 100 }[command] ?? command), power2: 0 });
      }
    },
    changes: () => bench.plans.flatMap(({ modelChange }) => modelChange ?? []),
    takeControl() {
      bench.run(400, () => bench.node.shown.startsWith("auto:"));
      assert.match(bench.node.shown, /^auto: /);
    },
    async redeploy(changes = {}) {
      await bench.node.close();
      bench.node = deploy({ ...form, ...changes });
    },
    exported() {
      const before = bench.node.sent[1].length;
      bench.node.give("oven/learning", "export");
      const message = bench.node.sent[1][before];
      assert.equal(message?.topic, "oven/learning/model", String(bench.node.errors));
      return message;
    },
    model: () => bench.exported().payload,
    state: () => JSON.parse(readFileSync(join(userDir, "lingp", `${form.id}.state.json`), "utf8")),
    /** Ends it, before its folder goes. */
    async end() {
      await bench.node.close();
      t.mock.timers.reset();
    },
  };
  return bench;
}

const powersOf = ({ plans }) => plans.map(({ inputs }) => inputs.heater);
const assertHolds = ({ plant }, temp) => assert(Math.abs(plant.state.temp1 - temp) < 0.5, String(plant.state.temp1));

test("it probes, says how far it is, takes control, and hands out its model", async (t) => {
  const bench = startBench(t);
  const { node } = bench;
  bench.run(1);
  assert.equal(node.shown, "autotune, listening 0%: heater 0");
  node.give("oven/learning", "export");
  assert.deepEqual(node.errors.splice(0), ["oven/learning: There is no model yet."]);
  bench.run(40);
  const { phase, progress } = bench.plans.at(-1).autotune;
  assert(phase === "probing" && progress > 0);
  assert(node.shown.startsWith(`autotune, probing ${Math.round(100 * progress)}%: heater `), node.shown);

  bench.takeControl();
  const { autotune, modelChange } = bench.plans.at(-1);
  assert.deepEqual([autotune.phase, modelChange.reason], ["controlling", "autotuned"]);
  bench.run(100);
  assertHolds(bench, 45);
  assert(node.commands().every((power) => power >= 0 && power <= 100));
  const messages = bench.changes().map(({ message }) => message);
  assert.deepEqual([node.logged, node.errors], [messages, []]);

  // A wildcard subscription brings it back.
  const { topic, payload, period, info } = bench.exported();
  const warnings = [...node.warnings];
  node.give(topic, JSON.stringify(payload));
  assert.deepEqual([period, info.sampleTime, node.errors, node.warnings], [10, 10, [], warnings]);
  await bench.redeploy({ autotune: false, saved: JSON.stringify(payload) });
  bench.node.give("oven/temp/reference", 42);
  bench.run(60);
  assertHolds(bench, 42);
  await bench.end();
});

test("deploys during probing and after it change no command", async (t) => {
  const steady = startBench(t);
  steady.run(210);
  await steady.end();
  const bench = startBench(t);
  for (let deploys = 0; deploys < 30; deploys++) {
    bench.run(7);
    await bench.redeploy();
    assert.deepEqual([bench.node.warnings, bench.node.errors], [[], []]);
  }
  await bench.end();
  assert.equal(steady.changes()[0].reason, "autotuned");
  assert.deepEqual([powersOf(bench), bench.changes()], [powersOf(steady), steady.changes()]);
});

test("its model outlasts other options and a slip in the form, but not other signals or another period", async (t) => {
  const bench = startBench(t);
  bench.takeControl();
  const model = bench.model();
  for (const slip of [{ options: "{}" }, { autotune: false }, { period: "" }]) {
    await bench.redeploy(slip);
    await bench.redeploy(slip);
    assert.match(bench.node.shown, /needs the limits|waiting for a model|Period is empty/);
  }
  await bench.redeploy(withOptions({ inputs: { heater: { min: 0, max: 20 } } }));
  assert.deepEqual(bench.model(), model);
  bench.run(5);
  assert.match(bench.node.shown, /^auto: heater 20\b/);

  for (const other of [{ otherSignals: [{ name: "door", value: "0" }] }, { period: "5" }]) {
    await bench.redeploy();
    bench.takeControl();
    await bench.redeploy(other);
    bench.run(1);
    assert.match(bench.node.shown, /^autotune, listening 0%/);
  }
  await bench.end();
});

test("a failure shows its reason and sends the safe value, also after a deploy, until a restart", async (t) => {
  const bench = startBench(t, { inputSignals: [{ name: "heater", safe: "3" }] });
  const failed = /^safe: autotune failed: No output answered "heater"/;
  bench.gain = 0;
  bench.run(3000, () => bench.node.shown.startsWith("safe"));
  assert.match(bench.node.shown, failed);
  assert(bench.node.sent[2].at(-1).payload.some(({ code }) => code === "autotuneFailed"));

  bench.gain = 1;
  await bench.redeploy();
  bench.node.give("oven/learning", "restart", { retain: true });
  bench.run(5);
  assert.match(bench.node.shown, failed);
  assert.deepEqual(bench.node.commands(), [3, 3, 3, 3, 3]);
  bench.node.give("oven/options", { horizon: 12 });
  bench.node.give("oven/learning", "restart");
  bench.takeControl();
  assert.equal(bench.plans.at(-1).plan.inputs.heater.length, 12);
  await bench.end();
});

test("a form that cannot be probed names the cause, and leaves the safe value", async (t) => {
  const bench = startBench(t);
  for (const [form, cause] of [
    [{ options: "" }, /Autotune needs the limits of "heater".*Options/],
    [withOptions({ inputs: { heater: { min: 0, max: 1e9 } } }), /needs the limits of "heater"/],
    [withOptions({ outputs: { tmp: { max: 70 } } }), /"tmp", which is not among the form's outputs/],
    [withOptions({ disturbances: ["door"] }), /takes "disturbances" from the form/],
    [{ outputSignals: [] }, /List the outputs/],
  ]) {
    await bench.redeploy(form);
    assert.match(bench.node.errors[0], cause);
    bench.run(2);
    assert.match(bench.node.shown, cause);
    assert.deepEqual(new Set(bench.node.commands()), new Set([0]));
  }
  await bench.end();
});

test("it waits in manual mode, and tells disturbances from parameters", async (t) => {
  const otherSignals = [
    { name: "door", value: "0" },
    { name: "fuse", value: "90" },
  ];
  const bench = startBench(t, { mode: "manual", otherSignals, ...withOptions({ parameters: ["fuse"] }) });
  bench.node.give("oven/heater/manual", 30);
  bench.run(150);
  assert.equal(bench.node.shown, "manual: heater 30 (autotune waits for auto)");
  bench.node.give("oven/mode", "auto");
  bench.run(10);
  const pulses = bench.node.commands().slice(-10);
  assert(pulses.every((power) => Math.abs(power - 30) < 15) && new Set(pulses).size > 1, String(pulses));
  bench.takeControl();
  assert.deepEqual(Object.keys(bench.exported().info.signals), ["temp", "heater", "door"]);
  await bench.end();
});

test("a relay's words are limits enough", async (t) => {
  const bench = startBench(t, { inputSignals: [{ name: "heater", safe: "0", words: "OFF=0, ON=100" }], options: "" });
  bench.takeControl();
  assert.deepEqual(new Set(bench.node.commands()), new Set(["OFF", "ON"]));
  await bench.end();
});

test("a model that is sent ends the probing, until a restart", async (t) => {
  const bench = startBench(t);
  const sent = ovenModel().toJSON();
  bench.run(10);
  bench.node.give("oven/model", sent);
  await bench.redeploy();
  assert.deepEqual(bench.model(), sent);
  bench.node.give("oven/learning", "restart");
  await bench.redeploy();
  bench.run(1);
  assert.match(bench.node.shown, /^autotune, listening/);
  await bench.end();
});

test("a model that learning replaced is kept, apart from the given file, until that changes", async (t) => {
  const fit = (log) => lingp.Model.fit(log, { inputs: ["heater"], outputs: ["temp"] }).toJSON();
  const given = fit(ovenLog());
  const bench = startBench(t, { autotune: false, file: "given.json", ...withOptions({ learning: true }) });
  const file = join(bench.userDir, "given.json");
  function learn() {
    bench.gain = 0.6;
    const before = bench.plans.length;
    const isRefitted = () =>
      bench.plans.slice(before).some(({ modelChange }) => modelChange?.reason === "plantChanged");
    for (let move = 0; move < 40 && !isRefitted(); move++) {
      bench.node.give("oven/temp/reference", move % 2 ? 40 : 50);
      bench.run(40, isRefitted);
    }
    assert(isRefitted(), JSON.stringify(bench.changes()));
    return bench.model();
  }
  writeFileSync(file, JSON.stringify(given));
  await bench.redeploy();
  const learned = learn();
  assert.notDeepEqual(learned, given);
  // The last two have stopped learning.
  for (const form of [{}, withOptions({}), withOptions({})]) {
    await bench.redeploy(form);
    assert.deepEqual([bench.model(), bench.node.warnings, bench.node.errors], [learned, [], []]);
  }
  assert.equal(readFileSync(file, "utf8"), JSON.stringify(given));

  bench.node.give("oven/learning", "restart");
  await bench.redeploy(withOptions({}));
  assert.deepEqual([bench.model(), bench.state().loop.controller.model], [given, undefined]);

  await bench.redeploy();
  learn();
  const other = ovenModel().toJSON();
  writeFileSync(file, JSON.stringify(other));
  await bench.redeploy();
  assert.deepEqual([bench.model(), bench.node.warnings, bench.node.errors], [other, [], []]);
  await bench.end();
});

test("a fast loop that learns saves every ten seconds, and at once with a new model", async (t) => {
  const bench = startBench(t, { period: "1" });
  const saves = new Set();
  const stringify = JSON.stringify;
  // Writes are merged while the disk is busy, so they are counted where their text is made.
  const spy = t.mock.method(JSON, "stringify", (value, ...rest) => {
    if (value?.sourceDigest) saves.add(value.loop.state.sampledMs);
    return stringify(value, ...rest);
  });
  bench.takeControl();
  spy.mock.restore();
  const times = bench.plans.map(({ time }) => time);
  assert.deepEqual([...saves], [...new Set([...times.filter((_, sample) => sample % 10 === 0), times.at(-1)])]);
  await bench.end();
});

test('a signal that is named "learning" keeps its topic', async (t) => {
  const bench = startBench(t, { otherSignals: [{ name: "learning" }] });
  bench.node.give("oven/learning", 4);
  bench.run(1);
  assert.deepEqual([bench.node.shown, bench.node.errors], ["autotune, listening 0%: heater 0", []]);
  await bench.end();
});
