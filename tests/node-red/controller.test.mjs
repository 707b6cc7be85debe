// The controller node's messages and settings, one at a time.
import assert from "node:assert/strict";
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { after, before, test } from "node:test";
import { lingp } from "../support/installed.mjs";
import { PERIOD, ovenModel } from "./oven.mjs";
import { exampleFlow, startRig } from "./rig.mjs";

const model = ovenModel(true);
const LIMITS = { inputs: { heater: { min: 0, max: 100 } }, horizon: 10 };
let rig;
let deploys = 0;
before(async () => (rig = await startRig()));
after(() => rig?.close());

/** A new controller node, unless it is given the `id` of an earlier one. Its readings never go stale. */
async function deploy(form = {}) {
  const flow = (await exampleFlow(rig)).filter(({ type }) => ["tab", "mqtt-broker", "mqtt out"].includes(type));
  const [{ id: z }, { id: broker }, out] = flow;
  const node = {
    id: `controller-${++deploys}`,
    type: "lingp-controller",
    z,
    saved: JSON.stringify(model),
    period: PERIOD,
    prefix: "oven/",
    staleAfter: 3600,
    inputSignals: [{ name: "heater", safe: "5" }],
    outputSignals: [{ name: "temp", reference: "40" }],
    options: JSON.stringify(LIMITS),
    wires: [[out.id], [], []],
    ...form,
  };
  const subscribe = (topic) => ({ id: topic[0], type: "mqtt in", z, broker, topic, qos: "0", wires: [[node.id]] });
  const added = [node, subscribe("oven/#"), subscribe("elsewhere/#")];
  await rig.deploy([...flow, ...added.map((node) => ({ ...node, x: 0, y: 0 }))]);
  return node.id;
}

const plan = (check) => rig.broker.next("seen/plan", check);
const status = (pattern) => rig.status("lingp-controller", pattern);
const start = () => rig.insist("oven/all", { temp: "40", neighbour: 0, unrelated: "x" }, plan());

async function refusal(topic, payload) {
  const error = rig.broker.next("seen/error");
  rig.broker.publish(topic, payload);
  return (await error).message;
}

test("it names what it waits for, and sends the safe value meanwhile", async () => {
  await deploy({ outputSignals: [] });
  assert.equal((await status(/^safe/)).text, "safe: waiting for temp, the reference of temp, neighbour");
  assert.equal(await rig.broker.next("oven/heater/set"), 5);
});

test("its first step is the library's, and does not wait for the clock", async () => {
  await deploy({ period: 3600 });
  const { inputs, plan: planned, mode } = await start();
  const request = { measured: { temp: 40 }, reference: { temp: 40 }, disturbances: { neighbour: 0 } };
  const expected = new lingp.Controller(model, LIMITS).step(request);
  assert.deepEqual([mode, inputs, planned.mean.temp], ["auto", expected.inputs, [...expected.plan.mean.temp]]);
});

test("schedules of references, forecasts and parameters reach the plan at their times", async () => {
  const options = { ...LIMITS, parameters: ["fuse"], constraints: ["heater <= fuse"] };
  await deploy({ period: 3600, options: JSON.stringify(options) });
  const inHours = (hours) => Date.now() + 3_600_000 * hours;
  const messages = {
    "oven/temp/reference": [
      { time: new Date(inHours(4.5)).toISOString(), value: "44" },
      { time: inHours(-1) / 1000, value: 40 },
    ],
    "oven/neighbour/forecast": [99, 10, 80],
    "oven/fuse": [70, 70, 70, 50],
  };
  await rig.insist("oven/mode", "manual", status(/^manual/));
  for (const [topic, payload] of Object.entries(messages)) rig.broker.publish(topic, payload);
  const expected = new lingp.Controller(model, options).step({
    measured: { temp: 40 },
    reference: { temp: [40, 40, 40, 40, 44] },
    disturbances: { neighbour: [0, 10, 80] },
    parameters: { fuse: [70, 70, 70, 50] },
  });
  assert.deepEqual((await start()).plan.inputs.heater, [...expected.plan.inputs.heater]);
});

test("a signal's own topic replaces the prefix and the name", async () => {
  await deploy({
    inputSignals: [{ name: "heater", topic: "elsewhere/plug", safe: 0 }],
    outputSignals: [{ name: "temp", topic: "elsewhere/sensor", reference: 60 }],
    otherSignals: [{ name: "neighbour", value: 0 }],
  });
  const heating = rig.broker.next("elsewhere/plug/set", (power) => power > 0);
  await rig.insist("elsewhere/sensor", { temp: 30, battery: 80 }, heating);
});

test("bad messages are refused with their cause, and the loop goes on", async () => {
  await deploy();
  await start();
  for (const [topic, payload, cause] of [
    ["oven/temp/reference", "warm", /oven\/temp\/reference: Expected a number, but got "warm"/],
    ["oven/temp/reference", "1,500", /Expected a number/],
    ["oven/temp/reference", [], /empty/],
    ["oven/temp/reference", [{ time: "soon", value: 1 }], /Expected a time/],
    ["oven/heater/reference", 1, /is an input/],
    ["oven/heater/manual", 10, /The mode is auto/],
    ["oven/mode", "turbo", /auto, manual, off/],
    ["oven/model", { format: "other" }, /oven\/model: /],
    ["oven/options", { horizn: 3 }, /horizn/],
  ])
    assert.match(await refusal(topic, payload), cause);
  assert.equal((await plan()).mode, "auto");

  rig.broker.publish("oven/mode", "MANUAL");
  assert.match(await refusal("oven/heater/manual", 120), /outside the limits of "heater", 0 to 100/);
  rig.broker.publish("oven/temp/refrence", 50);
  await rig.nodeRed.logged(/"oven\/temp\/refrence" names no signal/);
});

test("a reading that is no number is lost at once", async () => {
  await deploy();
  await start();
  for (const text of ["unavailable", "E03"]) {
    const isLost = (alerts) => alerts.some(({ code, signal }) => code === "lostReading" && signal === "temp");
    await rig.insist("oven/temp", text, rig.broker.next("seen/alerts", isLost));
    const found = rig.broker.next("seen/alerts", (alerts) => !isLost(alerts));
    await rig.insist("oven/temp", " 40.0 ", found);
  }
});

test("a relay gets only its levels, by hand too, and the library's alerts are passed on", async () => {
  await deploy({ options: JSON.stringify({ inputs: { heater: { levels: [0, 100], minHold: 2 } } }) });
  await start();
  const doubted = rig.broker.next("seen/alerts", (alerts) => alerts.some(({ code }) => code === "implausibleReading"));
  const sent = await rig.broker.collect("oven/heater/set", 8);
  assert.ok(
    sent.every((power) => power === 0 || power === 100),
    String(sent),
  );
  rig.broker.publish("oven/temp", 400);
  await doubted;

  rig.broker.publish("oven/mode", "manual");
  assert.match(await refusal("oven/heater/manual", 50), /50 is no level of "heater": 0, 100/);
  for (const [word, level] of Object.entries({ ON: 100, off: 0 })) {
    rig.broker.publish("oven/heater/manual", word);
    await rig.broker.next("oven/heater/set", (power) => power === level);
  }
});

test("what messages set outlasts a deploy, until the form's field is changed", async () => {
  const id = await deploy();
  await start();
  const horizonIs = (steps) => plan(({ plan }) => plan.inputs.heater.length === steps);
  rig.broker.publish("oven/mode", "manual");
  rig.broker.publish("oven/heater/manual", "33");
  await rig.insist("oven/options", { horizon: 7 }, horizonIs(7));

  await deploy({ id });
  assert.equal((await horizonIs(7)).mode, "manual");
  assert.equal(await rig.broker.next("oven/heater/set"), 33);

  await deploy({ id, mode: "off", options: JSON.stringify({ horizon: 9 }) });
  assert.equal((await horizonIs(9)).mode, "off");
});

test("a saved controller is read from a file, with its options", async () => {
  const controller = new lingp.Controller(model, { horizon: 6, inputs: { heater: { max: 12 } } });
  writeFileSync(join(rig.nodeRed.userDir, "tuned.json"), JSON.stringify(controller));
  await deploy({ saved: "", file: "tuned.json", options: "" });
  const { heater } = (await start()).plan.inputs;
  assert.ok(heater.length === 6 && heater.every((power) => power <= 12));
});

test("a damaged state is set aside", async () => {
  mkdirSync(join(rig.nodeRed.userDir, "lingp"), { recursive: true });
  writeFileSync(join(rig.nodeRed.userDir, "lingp/torn.state.json"), '{"loop":');
  await deploy({ id: "torn" });
  await rig.nodeRed.logged(/torn\.state\.json cannot be read/);
  assert.equal((await start()).mode, "auto");
});

test("a model that cannot be used leaves the safe value, and a bad form says what is wrong", async () => {
  for (const [form, cause] of [
    [{ saved: "{}" }, /^safe: /],
    [{ file: "absent.json" }, /^safe: File: .*absent\.json/],
    [{ options: '{"sigmas":-1}' }, /^safe: .*sigmas/],
    [{ outputSignals: [{ name: "tmp" }] }, /no output "tmp". The model has: temp/],
  ]) {
    await deploy(form);
    await status(cause);
    assert.equal(await rig.broker.next("oven/heater/set"), 5);
  }
  for (const [form, cause] of [
    [{ period: "" }, /Period is empty/],
    [{ inputSignals: [{ name: "heater" }] }, /The safe value of "heater" is empty/],
    [{ inputSignals: [] }, /"heater" has no safe value/],
    [{ safeAfter: 1 }, /Safe after must be at least/],
  ]) {
    await deploy(form);
    await rig.nodeRed.logged(cause);
  }
});
