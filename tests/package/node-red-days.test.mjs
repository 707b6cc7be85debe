// The Node-RED nodes on a simulated clock. tests/node-red runs them in a real Node-RED.
import assert from "node:assert/strict";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { ovenModel } from "../node-red/oven.mjs";
import { installDir, scratchDir } from "../support/installed.mjs";
import { standIn } from "../support/node-red-stand-in.mjs";

const first = JSON.parse(readFileSync(new URL("../fixtures/node-red/first-state.json", import.meta.url), "utf8"));
const [controller, recorder] = ["lingp-controller", "lingp-recorder"].map((kind) =>
  first.flow.find(({ type }) => type === kind),
);

function start(t, files = {}) {
  const userDir = scratchDir(t);
  mkdirSync(join(userDir, "lingp"));
  for (const [name, text] of Object.entries(files)) writeFileSync(join(userDir, "lingp", name), text);
  const read = (name) => readFileSync(join(userDir, "lingp", name), "utf8");
  return { read, ...standIn(t, { packageDir: join(installDir, "node_modules/lingp"), userDir, now: first.closedAt }) };
}

/** The worker's clock is real. */
const fitted = (node) =>
  new Promise((done) => {
    const poll = setInterval(() => node.shown.startsWith("fitting") || done(clearInterval(poll)), 50);
  });

test("the first state files carry on with the same commands, and the same run", async (t) => {
  const { deploy, pass, read } = start(t, first.files);
  const nodes = [deploy(controller), deploy(recorder)];
  for (const { reading, command } of first.next) {
    for (const node of nodes) node.give("oven/temp", reading);
    pass(10);
    assert(Math.abs(nodes[0].commands().at(-1) - command) < 0.1, `${nodes[0].commands()} for ${command}`);
  }
  assert.equal(nodes[0].commands().length, first.next.length);
  assert.equal(nodes[1].shown, "recording 33/360");
  for (const node of nodes) await node.close();
  assert(read(`${recorder.id}.csv`).startsWith(first.files[`${recorder.id}.csv`]));
  assert.deepEqual(
    nodes.flatMap(({ errors, warnings }) => [...errors, ...warnings]),
    [],
  );
});

test("an import of the example does not take over files that an unmarked one left", async (t) => {
  const { deploy, pass } = start(t, first.files);
  const node = deploy({ ...controller, copy: "example" });
  node.give("oven/temp", 20);
  pass(30);
  assert.deepEqual([node.shown, node.commands()], ["off, waiting for a model", []]);
  await node.close();
});

test("a form that turns it off sends the safe value without waiting for a sample", async (t) => {
  const { deploy, pass } = start(t);
  const form = { ...controller, mode: "auto", saved: JSON.stringify(ovenModel()) };
  const before = deploy(form);
  before.give("oven/temp", 30);
  await before.close();
  const node = deploy({ ...form, mode: "off" });
  pass(3);
  assert.deepEqual([before.commands().map(Math.round), node.commands()], [[25], [0]]);
  await node.close();
});

test("a reference and a band in the form go by the time of day, and a bad one is named", async (t) => {
  const { deploy, pass } = start(t);
  const clock = (seconds) => new Date(first.closedAt + 1000 * seconds).toTimeString().slice(0, 5);
  const form = {
    ...controller,
    mode: "auto",
    saved: JSON.stringify(ovenModel()),
    options: JSON.stringify({ bands: { temp: { max: "hottest" } } }),
    outputSignals: [{ name: "temp", reference: `${clock(-3600)}=42, ${clock(3600)}=50` }],
    otherSignals: [{ name: "hottest", value: `${clock(-3600)}=70; ${clock(7200)}=45` }],
  };
  const node = deploy(form);
  function aim(seconds, reading) {
    for (let passed = 0; passed <= seconds; passed += 1200) pass(1200);
    node.give("oven/temp", reading);
    pass(10);
    return Math.round(node.sent[1].at(-1).payload.plan.mean.temp.at(-1));
  }
  assert.deepEqual([aim(0, 42), aim(3000, 50), aim(3000, 44)], [42, 50, 45]);
  await node.close();

  const refused = deploy({ ...form, otherSignals: [{ name: "hottest", value: "25:00=1" }] });
  assert.match(refused.errors.join(), /The value of "hottest": Give times of day/);
  await refused.close();
});

test("a retained setting is taken once, and live messages may carry the flag", async (t) => {
  const { deploy, pass } = start(t);
  const form = { ...controller, mode: "auto", saved: JSON.stringify(ovenModel()) };
  const retained = { retain: true };
  let node = deploy(form);
  /** Where the plan is heading, from readings as MQTT 5 flags them. */
  function aim() {
    for (const reading of [40.1, 40]) node.give("oven/temp", reading, retained);
    pass(10);
    return Math.round(node.sent[1].at(-1).payload.plan.mean.temp.at(-1));
  }
  node.give("oven/temp/reference", 42, retained);
  assert.equal(aim(), 42);
  node.give("oven/temp/reference", 38);
  await node.close();
  node = deploy(form);
  node.give("oven/temp/reference", 42, retained);
  assert.equal(aim(), 38);
  await node.close();
});

test("a model that is unfit, or for another period, leaves the safe value", async (t) => {
  const { deploy, pass } = start(t);
  const saved = ovenModel().toJSON();
  const unfit = { ...saved, findings: { ...saved.findings, verdict: { grade: "unfit", reasons: [] } } };
  for (const [id, model, allowUnfit, status] of [
    ["a", unfit, false, /^safe: The model's verdict is "unfit"/],
    ["b", { ...saved, sampleTime: 60 }, false, /^safe: The model is for a period of 60 s, not 10 s/],
    ["c", unfit, true, /^auto: heater 25/],
  ]) {
    const node = deploy({ ...controller, id, allowUnfit, mode: "auto", saved: JSON.stringify(model) });
    pass(3);
    node.give("oven/temp", 30);
    if (!allowUnfit) pass(10);
    assert.match(node.shown, status);
    assert.deepEqual(node.commands().map(Math.round), [allowUnfit ? 25 : 0]);
    await node.close();
  }
});

test("the log guards a name that a spreadsheet would run, also in a log from before", async (t) => {
  const row = "2024-01-01T00:00:00.000Z,1,2\n";
  const { deploy, read } = start(t, { "r.csv": `"time","=1+1","a;@b"\n${row}` });
  const node = deploy({ ...recorder, id: "r", inputSignals: [{ name: "=1+1" }], outputSignals: [{ name: "a;@b" }] });
  node.give("oven/recorder", "record");
  await node.close();
  assert.equal(read("r.csv"), `"time","'=1+1","a;'@b"\n${row}`);
});

/** A room whose sensor reports after a change of 0.5 K, or hourly. Returns the recorder once it has tried to fit. */
async function exciteRoom(t, silence) {
  const shared = { period: "300", prefix: "room/", inputSignals: [{ name: "valve", min: "0", max: "100", safe: "0" }] };
  const state = { activity: { is: "excite", row: 0, seed: 1 }, inputs: [] };
  const { deploy, pass } = start(t, { "r.state.json": JSON.stringify(state) });
  const room = { radiator: 0, air: 17, told: NaN, silent: 0 };
  function minute(node) {
    room.radiator += ((node.commands().at(-1) ?? 0) / 100 - room.radiator) / 20;
    room.air += (14 + 12 * room.radiator - room.air) / 150;
    if (++room.silent >= 60 || !(Math.abs(room.air - room.told) < 0.5)) {
      Object.assign(room, { told: room.air, silent: 0 });
      node.give("room/temp", room.air.toFixed(2));
    }
    pass(60, 60);
  }
  const outputSignals = [{ name: "temp", silence, reference: "21" }];
  const node = deploy({ ...shared, type: "lingp-recorder", id: "r", rows: "576", outputSignals });
  let pauses = 0;
  for (; node.shown.startsWith("exciting"); minute(node)) pauses += node.shown.includes("paused");
  await fitted(node);
  await node.close();
  const control = (model) =>
    deploy({ ...shared, type: "lingp-controller", id: "c", saved: JSON.stringify(model), outputSignals });
  return { node, pauses, room, minute, control };
}

test("a sensor that reports on change is recorded and controlled, given its Max silence", async (t) => {
  const { node, pauses, room, minute, control } = await exciteRoom(t, "3600");
  assert.equal(pauses, 0);
  const running = control(node.sent[1][0].payload);
  const airs = Array.from({ length: 2880 }, () => (minute(running), room.air)).slice(1440);
  await running.close();
  assert(
    airs.every((air) => Math.abs(air - 21) < 0.6),
    `${Math.min(...airs)} to ${Math.max(...airs)}`,
  );
  const codes = running.sent[2].slice(2).flatMap(({ payload }) => payload.map(({ code }) => code));
  assert.deepEqual(
    codes.filter((code) => /safeOutput|lostReading|frozenSensor/.test(code)),
    [],
  );
});

test("without that, the recorder names the field and hands on no model", async (t) => {
  const { node } = await exciteRoom(t, "");
  assert.match(node.shown, /"temp" had no fresh reading in most rows.*Max silence.*Stale after/);
  assert.deepEqual(node.sent[1], []);
});
