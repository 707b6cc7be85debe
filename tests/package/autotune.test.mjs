// A controller that starts with no model.
import assert from "node:assert/strict";
import { test } from "node:test";
import { costOf, fit, optionsOf, outputsOf, plants, record, requestOf, run, start } from "../plants/changing.mjs";
import { autotuneTrial } from "../plants/population/learning.mjs";
import { drawCase } from "../plants/population/trial.mjs";
import { random } from "../plants/rig.mjs";
import { lingp } from "../support/installed.mjs";

const { Controller, Loop } = lingp;
const { valve } = plants;

function namedOptions(plant, input = {}, output = {}) {
  const options = optionsOf(plant);
  const inputs = Object.entries(options.inputs).map(([name, own]) => [name, { initial: 50, ...own, ...input }]);
  const outputs = outputsOf(plant).map((name) => [name, { ...options.outputs?.[name], ...output }]);
  return { ...options, inputs: Object.fromEntries(inputs), outputs: Object.fromEntries(outputs) };
}
const takeover = (rows) => rows.findIndex(({ result }) => result.modelChange?.reason === "autotuned");

test("each kind of plant, probed from rest, stays within its limits and gets a good loop", () => {
  const all = Array.from({ length: 16 }, (_, i) => autotuneTrial(lingp, drawCase(6 * i), true));
  const listed = all.map(({ family, ratio, past }) => `${family} ${ratio.toFixed(2)} ${past.toFixed(2)}`).join(", ");
  assert(all.filter(({ ratio }) => ratio <= 1.25).length >= 14, listed);
  assert(
    all.every(({ ratio, past }) => ratio < 3 && past < 0.05),
    listed,
  );
});

for (const [name, plant] of Object.entries(plants)) {
  test(`${name}: with no log, the loop comes to be about as good as with one`, () => {
    const fromLog = new Controller(fit(lingp, plant, record(plant, 400, 1)), optionsOf(plant));
    const [ours, theirs] = [Controller.autotune(namedOptions(plant)), fromLog].map((controller) =>
      run(controller, plant, { steps: 1400 }),
    );
    const ratio = costOf(ours.slice(920)) / costOf(theirs.slice(920));
    assert(takeover(ours) > 0 && ratio < 1.3, `from step ${takeover(ours)}: ${ratio}`);
  });
}

test("it reports its phase and progress, begins gently, and keeps each input's rules", () => {
  const controller = Controller.autotune(namedOptions(valve, { initial: 0, maxMove: 5 }));
  assert.equal(controller.model, undefined);
  const rows = run({ step: (request) => controller.step({ ...request, applied: undefined }) }, valve, { steps: 400 });
  const probing = rows.slice(0, takeover(rows) + 1).map(({ result }) => result.autotune);
  assert.deepEqual([...new Set(probing.map(({ phase }) => phase))], ["listening", "probing", "controlling"]);
  assert(probing.every(({ progress }, k) => progress >= (probing[k - 1]?.progress ?? 0)));
  assert.deepEqual(controller.autotune, probing.at(-1));
  assert.equal(controller.autotune.progress, 1);
  assert.equal(controller.model.info.verdict.grade, "good");
  const inputs = rows.map(({ inputs: [u] }) => u);
  assert(inputs[0] === 0 && Math.max(...inputs.slice(0, 12)) <= 20);
  assert(inputs.every((u, k) => u >= 0 && u <= 100 && Math.abs(u - (inputs[k - 1] ?? 0)) <= 5));

  const relay = Controller.autotune(namedOptions(plants.relay, { minHold: 6, initial: 0 }));
  const levels = run({ step: (request) => relay.step({ ...request, applied: undefined }) }, plants.relay, {
    steps: 200,
  });
  const runs = levels.map(({ inputs: [u] }) => ({ 0: "0", 100: "1" })[u] ?? "?").join("");
  assert.match(runs, /^0*(0{6,}|1{6,})+(0*|1*)$/);
});

test("the pulses are sized to the room that the limits leave", () => {
  const [rest] = start(valve, 1).truth();
  const controller = Controller.autotune(namedOptions(valve, {}, { min: rest - 3, max: rest + 3 }));
  const rows = run(controller, valve, { steps: 400, share: () => 0.45 });
  assert(takeover(rows) > 0);
  assert(rows.every(({ truth: [y] }) => Math.abs(y - rest) < 3));
});

test("it gives up with a reason if nothing answers, and a reset tries again", () => {
  const [controller, rng] = [Controller.autotune(namedOptions(valve, { initial: 20 })), random(1)];
  const step = () => controller.step({ measured: { y: 20 + 0.1 * rng.normal() }, reference: { y: 25 } });
  const { autotune, alerts, inputs } = Array.from({ length: 900 }, step).at(-1);
  assert.equal(autotune.phase, "failed");
  assert.match(autotune.message, /No output answered "u" clearly/);
  assert.deepEqual(alerts, [{ code: "autotuneFailed", message: autotune.message }]);
  assert.equal(inputs.u, 20);
  controller.reset();
  assert(takeover(run(controller, valve, { steps: 300 })) > 0);
});

test("saved at any step, it goes on with the same inputs", () => {
  const whole = run(Controller.autotune(namedOptions(valve)), valve, { steps: 260 });
  let controller = Controller.autotune(namedOptions(valve));
  const step = (request) => (controller = Controller.fromJSON(JSON.stringify(controller))).step(request);
  assert(takeover(whole) > 0);
  assert.equal(costOf(run({ step }, valve, { steps: 260 })), costOf(whole));
});

test("lost readings and error codes while it probes are left out", () => {
  const controller = Controller.autotune({ ...namedOptions(valve), validRanges: { y: [0, 100] } });
  let k = 0;
  const wrong = () => (++k % 23 === 0 ? { y: -127 } : k > 30 && k < 60 ? { y: null } : {});
  const step = (request) => controller.step({ ...request, measured: { ...request.measured, ...wrong() } });
  const rows = run({ step }, valve, { steps: 500 });
  assert.equal(rows[22].result.alerts[0].code, "implausibleReading");
  assert.equal(rows[55].result.autotune.phase, "listening");
  assert(Math.abs(rows.at(-1).truth[0] - requestOf(valve, [0], 499).reference.y) < 0.5);
});

test("bad options are refused with their cause", () => {
  const { inputs, outputs } = namedOptions(valve);
  for (const [options, message] of [
    [undefined, /must name the signals/],
    [{ inputs }, /must name the signals/],
    [{ inputs: { u: { min: 0 } }, outputs }, /inputs\.u needs a finite min and a larger max/],
    [{ inputs: { u: { min: 0, max: Infinity } }, outputs }, /inputs\.u needs a finite min/],
    [{ inputs, outputs: { u: {} } }, /"u" is named twice/],
    [{ inputs, outputs, disturbances: "d" }, /disturbances/],
    [{ inputs, outputs, sampleTime: 0 }, /sampleTime/],
    [{ inputs, outputs, cost: "z" }, /"z"/],
    [{ inputs, outputs, horizont: 3 }, /horizon/],
  ]) {
    assert.throws(() => Controller.autotune(options), { name: "LingpError", message });
  }
});

test("a Loop probes only in auto, and sends the safe values if that fails", () => {
  const make = () => Loop.autotune(namedOptions(valve), { period: 1, safe: { u: 0 }, initial: { y: 25 } });
  const [loop, running] = [make(), start(valve, 1)];
  const tick = (each, k, reading) => (each.read("y", reading, 1000 * k), each.tick(1000 * k));
  for (let k = 0; k < 1400; k++) {
    if (k === 2) loop.setMode("manual");
    if (k === 1000) assert.equal(loop.model, undefined);
    if (k === 1000) loop.setMode("auto");
    running.apply([tick(loop, k, running.sense()[0]).inputs.u]);
  }
  assert.equal(loop.autotune.phase, "controlling");
  assert.equal(loop.model.info.sampleTime, 1);
  assert(Math.abs(running.truth()[0] - 25) < 0.5);

  const deaf = make();
  const last = Array.from({ length: 900 }, (_, k) => tick(deaf, k, 20)).at(-1);
  assert.deepEqual(last.inputs, { u: 0 });
  assert.match(last.obstacle, /No output answered/);
  assert.deepEqual(
    last.alerts.map(({ code }) => code),
    ["safeOutput", "autotuneFailed"],
  );
  const afterOutage = Array.from({ length: 30 }, (_, k) => tick(deaf, 2000 + k, 20).inputs.u);
  assert.deepEqual(new Set(afterOutage), new Set([0]));
});

test("a Loop probes from initial though its safe value has acted, and reports a takeover in a missed sample", () => {
  const probe = (missed) => {
    const loop = Loop.autotune(namedOptions(valve), { period: 1, safe: { u: 0 }, initial: { y: 25 } });
    loop.configure({ learning: false });
    const running = start(valve, 1);
    loop.tick(-1000);
    let u = loop.tick(0).inputs.u;
    assert.equal(u, 0);
    return Array.from({ length: 300 }, (_, k) => {
      loop.read("y", running.sense()[0], 1000 * (k + 1));
      const sample = k === missed ? undefined : loop.tick(1000 * (k + 1));
      running.apply([(u = sample?.inputs.u ?? u)]);
      return { u, reason: sample?.result.modelChange?.reason };
    });
  };
  const rows = probe();
  assert.equal(rows[0].u, 50);
  assert.deepEqual(
    rows.flatMap(({ reason }) => reason ?? []),
    ["autotuned"],
  );
  const at = rows.findIndex(({ reason }) => reason);
  assert.equal(probe(at)[at + 1].reason, "autotuned");
});
