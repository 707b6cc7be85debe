// The example flow, as a user runs it: from no model to a loop that outlasts a lost sensor and a restart.
import assert from "node:assert/strict";
import { test } from "node:test";
import { lingp } from "../support/installed.mjs";
import { until } from "../support/until.mjs";
import { PERIOD, settlesAt, startOven } from "./oven.mjs";
import { exampleFlow, readState, startRig } from "./rig.mjs";

const ROWS = 240;
/** A busy machine may hold a reading up for many of these short periods. */
const TIMING = { period: PERIOD, staleAfter: 1.5 };
const CHANGES = {
  "lingp-recorder": { ...TIMING, rows: ROWS, hold: 10 },
  "lingp-controller": { ...TIMING, safeAfter: 3 },
};

test("the example flow", async (t) => {
  const rig = await startRig();
  t.after(rig.close);
  const { broker, nodeRed } = rig;
  const oven = startOven(t, broker);
  const flow = await exampleFlow(rig);
  const press = (label) => nodeRed.api(`inject/${flow.find(({ name }) => name === label).id}`, {});
  const commands = (from) =>
    broker.heard.slice(from).flatMap(({ topic, text }) => (topic === "oven/heater/set" ? Number(text) : []));
  await rig.deploy(flow, CHANGES);

  await t.test("excites within its limits, goes on after a kill, and fits", async () => {
    await press("Excite and fit");
    await rig.status("lingp-recorder", /^exciting 8\d\//);
    await nodeRed.stop();
    const resumed = rig.status("lingp-recorder", /^exciting/);
    const fitted = rig.status("lingp-recorder", /^fitted/);
    await nodeRed.start();
    assert.ok(parseInt((await resumed).text.split(" ")[1]) >= 60);
    await fitted;

    const sent = commands(0);
    assert.ok(sent.every((power) => power >= 0 && power <= 100));
    assert.ok(Math.max(...sent) - Math.min(...sent) > 60);
    await until(() => oven.power === 0);
    const csv = readState(rig, "lingp-heater-recorder.csv");
    const { names, sampleTime, columns } = lingp.readLog(csv);
    assert.deepEqual(names.slice(-2), ["heater", "temp"]);
    assert.ok(Math.abs(sampleTime - PERIOD) < 0.005, `the log's period is ${sampleTime}`);
    assert.ok(columns.temp.filter(Number.isFinite).length > 0.8 * ROWS);
  });

  await t.test("sends nothing until it is set to auto, and then reaches its reference", async () => {
    const from = broker.heard.length;
    await broker.collect("seen/plan", 5);
    assert.deepEqual(commands(from), []);
    await press("Auto");
    await settlesAt(broker, oven, 45);
    await press("Reference 50");
    await settlesAt(broker, oven, 50);
  });

  await t.test("bridges a lost sensor, then goes to its safe value, and recovers", async () => {
    const bridging = broker.next("seen/alerts", (alerts) => alerts.some(({ code }) => code === "lostReading"));
    const safe = broker.next("seen/alerts", (alerts) => alerts.some(({ code }) => code === "safeOutput"));
    oven.sensorWorks = false;
    assert.ok(!(await bridging).some(({ code }) => code === "safeOutput"));
    await safe;
    assert.deepEqual(await broker.collect("oven/heater/set", 5), [0, 0, 0, 0, 0]);
    assert.equal((await rig.status("lingp-controller", /^safe/)).text, "safe: no reading of temp");

    const resumed = broker.next("oven/heater/set", (power) => power > 0);
    oven.sensorWorks = true;
    assert.ok((await resumed) <= 25, "its first move keeps maxMove");
    await settlesAt(broker, oven, 50);
  });

  await t.test("holds its input in manual, takes a value by hand, and returns without a bump", async () => {
    await press("Manual");
    await broker.next("seen/plan", ({ mode }) => mode === "manual");
    const held = await broker.collect("oven/heater/set", 3);
    assert.ok(held[0] > 30 && held.every((power) => power === held[0]), String(held));
    await press("By hand: 20");
    await until(() => oven.temp() < 40);
    const first = broker.next("oven/heater/set", (power) => power !== 20);
    await press("Auto");
    assert.ok(Math.abs((await first) - 20) <= 25 + 1e-9);
    await settlesAt(broker, oven, 50);
  });

  await t.test("keeps its model, mode and reference through a deploy", async () => {
    const from = broker.heard.length;
    await rig.deploy(flow, CHANGES);
    await settlesAt(broker, oven, 50);
    assert.ok(commands(from).length >= 20);
  });

  await t.test("and through a kill, during which the broker's last will turns the heater off", async () => {
    await nodeRed.stop();
    await until(() => oven.power === 0);
    await nodeRed.start();
    await settlesAt(broker, oven, 50);
    assert.doesNotMatch(nodeRed.log, /\[error\]|starts anew/);
  });

  await t.test("leaves the heater off when Node-RED is stopped", async () => {
    await nodeRed.stop("SIGTERM");
    await until(() => oven.power === 0);
  });
});
