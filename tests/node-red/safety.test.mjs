// Whatever becomes of a node, its flow or the broker, the heater is not left on, and nothing old turns it on.
import assert from "node:assert/strict";
import { mkdirSync, readFileSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { after, before, test } from "node:test";
import { until } from "../support/until.mjs";
import { PERIOD, ovenModel } from "./oven.mjs";
import { exampleFlow, startRig } from "./rig.mjs";

const CONTROLLER = "lingp-controller";
const RECORDER = "lingp-recorder";
const COMMAND = "oven/heater/set";
/** Not the 0 of the broker node's last will, which must not pass for the node's own. */
const SAFE = 5;
const TIMING = { period: PERIOD, staleAfter: 3600 };
const FORMS = {
  [CONTROLLER]: { ...TIMING, inputSignals: [{ name: "heater", safe: SAFE }] },
  [RECORDER]: { ...TIMING, rows: 50_000, inputSignals: [{ name: "heater", min: 60, max: 100, safe: SAFE }] },
  "mqtt-broker": { broker: "127.0.0.1", willTopic: "", closeTopic: "" },
};

const model = ovenModel().toJSON();
let rig, broker, example;
before(async () => {
  rig = await startRig();
  broker = rig.broker;
  example = await exampleFlow(rig);
});
after(() => rig?.close());

const changed = (flow, changes) => flow.map((node) => ({ ...node, ...changes[node.type] }));
const without = (flow, kind) => flow.filter(({ type }) => type !== kind);
const commandsSince = (from) => broker.heard.slice(from).flatMap(({ topic, text }) => (topic === COMMAND ? +text : []));
const lastCommand = () => commandsSince(0).at(-1);
const mode = (wanted) => broker.next("seen/plan", ({ mode }) => mode === wanted);
const alert = (wanted) => broker.next("seen/alerts", (alerts) => alerts.some(({ code }) => code === wanted));

let copies = 0;
/** The example with no past, and its controller or its recorder driving the heater. Returns the flow. */
async function heating(kind = CONTROLLER, form = {}) {
  const copy = { copy: `copy ${++copies}` };
  const flow = changed(changed(changed(example, FORMS), { [CONTROLLER]: copy, [RECORDER]: copy }), { [kind]: form });
  await rig.deploy(flow);
  await rig.insist("oven/recorder", "stop", rig.status(RECORDER, /^idle/));
  broker.publish("oven/model", model);
  broker.publish(...(kind === CONTROLLER ? ["oven/mode", "auto"] : ["oven/recorder", "excite"]));
  await rig.insist(
    "oven/temp",
    30,
    broker.next(COMMAND, (power) => power > 50),
  );
  return flow;
}

for (const kind of [CONTROLLER, RECORDER]) {
  for (const [what, type, edit] of [
    ["is deleted", "nodes", (flow) => without(flow, kind)],
    ["is deleted in a full deploy", "full", (flow) => without(flow, kind)],
    ["is disabled", "flows", (flow) => changed(flow, { [kind]: { d: true } })],
    ["has its tab disabled", "nodes", (flow) => changed(flow, { tab: { disabled: true } })],
    ["has its tab deleted", "full", () => []],
    ["has its form refused", "nodes", (flow) => changed(flow, { [kind]: { period: "", inputSignals: [] } })],
  ]) {
    test(`the heater gets its safe value when the ${kind} ${what}`, async () => {
      await rig.deploy(edit(await heating(kind)), {}, type);
      await until(() => lastCommand() === SAFE);
    });
  }
}

test("it gets out of a deleted tab through a junction and a change node too", async () => {
  const { id: z } = example[0];
  const flow = await heating();
  const between = [
    { id: "j", type: "junction", z, x: 0, y: 0, wires: [["c"]] },
    {
      id: "c",
      type: "change",
      z,
      x: 0,
      y: 0,
      rules: [{ t: "delete", p: "unused", pt: "msg" }],
      wires: [["lingp-heater-out"]],
    },
  ];
  await rig.deploy([...changed(flow, { [CONTROLLER]: { wires: [["j"], [], []] } }), ...between]);
  await broker.next(COMMAND, (power) => power > 50);
  await rig.deploy([]);
  await until(() => lastCommand() === SAFE);
});

test("in a subflow, it keeps its model while that is disabled, and is safe when that is deleted", async () => {
  const flow = await heating();
  const node = flow.find(({ type }) => type === CONTROLLER);
  const ports = { in: [{ wires: [{ id: "inner" }] }], out: [{ wires: [{ id: "inner", port: 0 }] }] };
  const template = [
    { id: "sub", type: "subflow", name: "oven", ...ports },
    { ...node, id: "inner", z: "sub", mode: "auto", wires: [[], [], []] },
  ];
  const instance = { id: node.id, type: "subflow:sub", z: node.z, x: 0, y: 0, wires: [node.wires[0]] };
  const deploy = (...more) => rig.deploy([...without(flow, CONTROLLER), ...template, ...more]);
  const heats = () =>
    rig.insist(
      "oven/temp",
      30,
      broker.next(COMMAND, (power) => power > 50),
    );
  await deploy(instance);
  await rig.insist("oven/model", model, heats());
  await deploy({ ...instance, d: true });
  await until(() => lastCommand() === SAFE);
  await deploy(instance);
  await heats();
  await deploy();
  await until(() => lastCommand() === SAFE);
});

test("a node that is deleted while the broker is away sends it when that is back", async () => {
  const flow = await heating();
  const from = rig.nodeRed.log.length;
  const comeBack = broker.goAway();
  await rig.nodeRed.logged(/Disconnected from broker/, from);
  await rig.deploy(without(flow, CONTROLLER), {}, "nodes");
  assert.notEqual(lastCommand(), SAFE);
  comeBack();
  await until(() => lastCommand() === SAFE);
});

test("an input that moves to another topic leaves the old one safe", async () => {
  const inputSignals = [{ name: "heater", topic: "oven/other", safe: 0 }];
  await rig.deploy(changed(await heating(), { [CONTROLLER]: { inputSignals } }));
  await until(() => lastCommand() === SAFE);
  await broker.next("oven/other/set", (power) => power > 0);
});

test("a node that is enabled again has its model and mode, and starts from the safe value", async () => {
  const flow = await heating();
  await rig.deploy(changed(flow, { [CONTROLLER]: { d: true } }), {}, "nodes");
  await until(() => lastCommand() === SAFE);
  const resumed = broker.next(COMMAND, (power) => power !== SAFE);
  await rig.deploy(flow, {}, "nodes");
  assert.ok((await rig.insist("oven/temp", 30.1, resumed)) <= SAFE + 25 + 1e-9);
});

test("an example that is deleted and imported again starts as its form says", async () => {
  const flow = await heating();
  await rig.deploy([]);
  await rig.deploy(flow);
  assert.equal((await rig.status(CONTROLLER, /./)).text, "off, waiting for a model");
  assert.ok(readdirSync(join(rig.nodeRed.userDir, "lingp")).some((name) => /controller\.model-.*json$/.test(name)));
});

/** The plant goes on saying that its heater is on, and then that it is not. */
async function defyThenConfirm(isAlive) {
  await rig.insist("oven/heater", 75, alert("safeUnconfirmed"));
  assert.deepEqual(await broker.collect(COMMAND, 15), Array(15).fill(SAFE));
  const confirmed = broker.next("seen/alerts", (alerts) => alerts.every(({ code }) => code !== "safeUnconfirmed"));
  broker.publish("oven/heater", SAFE);
  await confirmed;
  const from = broker.heard.length;
  await isAlive();
  assert.deepEqual(commandsSince(from), []);
}

test("off repeats the safe value until the plant reports it", async () => {
  await heating();
  broker.publish("oven/heater", 75);
  broker.publish("oven/mode", "off");
  await defyThenConfirm(() => broker.collect("seen/plan", 10));
});

test("so does the end of exciting", async () => {
  await heating(RECORDER);
  broker.publish("oven/heater", 75);
  broker.publish("oven/recorder", "stop");
  await defyThenConfirm(() => broker.collect("seen/plan", 10));
});

test("so does a refused form", async () => {
  const flow = await heating(CONTROLLER, { period: 1 });
  const refused = rig.deploy(changed(flow, { [CONTROLLER]: { safeAfter: 1 } }), {}, "nodes");
  await rig.insist("oven/heater", 75, Promise.all([refused, alert("safeUnconfirmed")]));
  assert.deepEqual(await broker.collect(COMMAND, 3), [SAFE, SAFE, SAFE]);
});

/** The broker repeats what it has retained. */
async function reconnect() {
  const from = rig.nodeRed.log.length;
  broker.goAway()();
  await rig.nodeRed.logged(/Connected to broker/, from);
  await rig.insist("oven/mode", "marker", broker.next("seen/error"));
}

test("a retained auto neither undoes off nor ends a recorder's run", async (t) => {
  await heating();
  broker.publish("oven/mode", "auto", true);
  t.after(() => broker.publish("oven/mode", "", true));
  broker.publish("oven/recorder", "excite");
  await mode("off");
  await reconnect();
  assert.match(rig.nodeRed.log, /A retained message on "oven\/mode" is ignored/);
  assert.equal((await broker.next("seen/plan")).mode, "off");
  assert.match((await rig.status(RECORDER, /./)).text, /^exciting/);
});

test("a dead sensor's retained reading does not turn the heater on", async (t) => {
  await heating(CONTROLLER, { staleAfter: 1.5, safeAfter: 2 });
  broker.publish("oven/temp", 30.1, true);
  t.after(() => broker.publish("oven/temp", "", true));
  await alert("safeOutput");
  const from = broker.heard.length;
  await reconnect();
  await broker.collect(COMMAND, 10);
  assert.deepEqual(new Set(commandsSince(from)), new Set([SAFE]));
});

test("the first flow and its state files carry on with their model, mode, options and reference", async () => {
  const { flow, files } = JSON.parse(readFileSync(new URL("../fixtures/node-red/first-state.json", import.meta.url)));
  await rig.deploy([]);
  mkdirSync(join(rig.nodeRed.userDir, "lingp"), { recursive: true });
  for (const [name, text] of Object.entries(files)) writeFileSync(join(rig.nodeRed.userDir, "lingp", name), text);
  const from = rig.nodeRed.log.length;
  await rig.deploy(flow);
  const { mode, plan } = await rig.insist("oven/temp", 49, broker.next("seen/plan"));
  assert.deepEqual([mode, plan.mean.temp.length, Math.round(plan.mean.temp.at(-1))], ["auto", 14, 50]);
  assert.doesNotMatch(rig.nodeRed.log.slice(from), /\[error\]|starts anew/);
});
