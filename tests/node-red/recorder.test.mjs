// The recorder node, beyond what the example flow shows.
import assert from "node:assert/strict";
import { readFileSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { after, before, test } from "node:test";
import { until } from "../support/until.mjs";
import { PERIOD, ovenLog, startOven } from "./oven.mjs";
import { exampleFlow, startRig } from "./rig.mjs";

let rig;
before(async () => (rig = await startRig()));
after(() => rig?.close());

const inUserDir = (name) => join(rig.nodeRed.userDir, name);
const status = (pattern) => rig.status("lingp-recorder", pattern);

async function deploy(form, controllerForm) {
  const recorder = { period: PERIOD, staleAfter: 3600, rows: 5000, ...form };
  await rig.deploy(await exampleFlow(rig), { "lingp-recorder": recorder, "lingp-controller": controllerForm });
  await rig.insist("oven/recorder", "stop", status(/^idle/));
}

function command(word, pattern) {
  const shown = status(pattern);
  rig.broker.publish("oven/recorder", word);
  return shown;
}

const loggedRows = (name) =>
  readFileSync(inUserDir(name), "utf8")
    .split("\n")
    .slice(1, -1)
    .map((line) => line.split(",").slice(1).map(parseFloat));

test("it watches a thermostat, logs a switch's mean over each sample, and sends nothing", async () => {
  await deploy({ file: "watched.csv", period: 1 });
  const from = rig.broker.heard.length;
  rig.broker.publish("oven/all", { temp: "21,5", heater: "OFF" });
  await command("record", /^recording 2\//);
  await rig.insist(
    "oven/heater",
    "ON",
    until(() => loggedRows("watched.csv").at(-1)[0] === 100),
  );

  const rows = loggedRows("watched.csv");
  assert.deepEqual(rows[0], [0, 21.5]);
  assert.ok(rows.some(([heater]) => heater > 0 && heater < 100));
  assert.ok(!rig.broker.heard.slice(from).some(({ topic }) => topic.endsWith("/set")));
});

test("exciting keeps its largest move, pauses beyond an output's limit, and yields to the controller", async (t) => {
  const oven = startOven(t, rig.broker);
  const inputSignals = [{ name: "heater", min: 60, max: 100, maxMove: 15, safe: 50 }];
  await deploy({ file: "excited.csv", inputSignals, outputSignals: [{ name: "temp", max: 50 }] });
  const moves = rig.broker.collect("oven/heater/set", 8);
  const paused = command("excite", /paused at the safe values/);
  (await moves).forEach((power, k, all) => assert.ok(power === 50 || Math.abs(power - (all[k - 1] ?? power)) <= 15));
  await paused;
  await until(() => oven.power === 50);

  const ended = status(/^idle/);
  rig.broker.publish("oven/mode", "manual");
  await ended;
  rig.broker.publish("oven/mode", "off");
});

test("a relay is excited between its levels, with its least hold", async () => {
  await deploy({
    file: "relay.csv",
    hold: 2,
    inputSignals: [{ name: "heater", levels: "0, 100", minHold: 3, safe: 0 }],
  });
  rig.broker.publish("oven/temp", 30);
  await command("excite", /^exciting [1-9]/);
  const sent = await rig.broker.collect("oven/heater/set", 30);
  assert.deepEqual(new Set(sent), new Set([0, 100]));
  const switches = [...sent.keys()].filter((k) => k > 0 && sent[k] !== sent[k - 1]);
  assert.ok(
    switches.every((k, n) => n === 0 || k - switches[n - 1] >= 3),
    String(sent),
  );
  await command("stop", /^idle/);
});

test("it refuses to excite without limits, and to fit without a log", async () => {
  await deploy({ file: "none.csv", inputSignals: [{ name: "heater" }] });
  const error = rig.broker.next("seen/error");
  rig.broker.publish("oven/recorder", "excite");
  assert.match(
    (await error).message,
    /To excite "heater", give its minimum and maximum, or its levels, and its safe value/,
  );
  assert.equal((await command("fit", /too few rows/)).fill, "red");
});

test("it fits a log with a torn last line, and a controller with another period refuses the model", async () => {
  const { heater, temp } = ovenLog();
  const lines = Array.from(temp, (_, row) => `${new Date(100 * row).toISOString()},${heater[row]},${temp[row]}\n`);
  writeFileSync(inUserDir("torn.csv"), `"time","heater","temp"\n${lines.join("")}1970-01-01T00:00:30.000Z,4`);
  await deploy({ file: "torn.csv", options: '{"lags":1,"kernel":"matern52","mean":"linear"}' }, { period: 2 });
  const error = rig.broker.next("seen/error");
  assert.match((await command("fit", /^fitted/)).text, /^fitted on 299 rows/);
  assert.match((await error).message, /The model is for a period of 0.1 s, not 2 s/);
});

test("a log is set aside, never overwritten", async () => {
  writeFileSync(inUserDir("mine.csv"), "my,own\n1,2\n");
  await deploy({ file: "mine.csv" });
  await command("record", /^recording 2\//);
  await command("clear", /^idle/);
  const kept = await until(
    () => readdirSync(inUserDir("")).filter((name) => name.startsWith("mine-")),
    ({ length }) => length === 2,
  );
  assert.equal(readFileSync(inUserDir(kept.sort()[0]), "utf8"), "my,own\n1,2\n");
});
