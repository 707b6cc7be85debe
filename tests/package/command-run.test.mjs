// `lingp run`, from the packed package.
import assert from "node:assert/strict";
import { once } from "node:events";
import { cpSync } from "node:fs";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { test } from "node:test";
import { root } from "../../scripts/shell.mjs";
import { FIT, workplace } from "../support/command.mjs";
import { lingp as library } from "../support/installed.mjs";
import { OVEN, OVEN_CONFIG, createOven } from "../support/oven.mjs";
import { until } from "../support/until.mjs";

const PERIOD_MS = 1000 * OVEN.period;
const SIMULATED = { ...OVEN_CONFIG, clock: "input" };
const asLines = (...messages) => messages.map((message) => `${JSON.stringify(message)}\n`).join("");
const linesOf = ({ stdout }) => stdout.trim().split("\n").map(JSON.parse);

function fitted(t, config = SIMULATED) {
  const place = workplace(t);
  place.lingp(`${FIT} --out model.json`);
  place.write("oven.json", config);
  return place;
}

function start(place) {
  const child = place.start("run", "oven.json");
  const lines = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  const next = async () => JSON.parse((await lines.next()).value);
  return { child, next, ask: (message) => (child.stdin.write(asLines(message)), next()) };
}

test("killed again and again, it sends what the library's loop does without a stop", async (t) => {
  const place = fitted(t);
  const model = library.Model.fromJSON(place.read("model.json"));
  const options = { ...OVEN_CONFIG.loop, period: OVEN.period };
  const [loop, oven] = [new library.Loop(new library.Controller(model, OVEN_CONFIG.controller), options), createOven()];
  let running = start(place);
  for (let k = 0; k < 80; k++) {
    const [time, temp] = [k * PERIOD_MS, oven.measure()];
    const { inputs } = await running.ask({ time, read: { temp } });
    loop.read("temp", temp, time);
    assert.deepEqual(inputs, loop.tick(time).inputs, `sample ${k}`);
    oven.apply(inputs.heater);
    if (k % 20 !== 5) continue;
    await until(() => JSON.parse(place.read("oven.state.json")).loop.state.sampledMs === time);
    running.child.kill("SIGKILL");
    await once(running.child, "exit");
    running = start(place);
  }
  assert.ok(Math.abs(oven.measure() - 45) < 0.3);
});

for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) {
  test(`${signal} has it send the safe values`, async (t) => {
    const { child, ask, next } = start(fitted(t));
    assert.ok((await ask({ time: 0, read: { temp: 30 } })).inputs.heater > 0);
    const exit = once(child, "exit");
    child.kill(signal);
    assert.deepEqual(await next(), { event: "stop", time: 0, mode: "auto", inputs: { heater: 0 }, reason: signal });
    assert.deepEqual(await exit, [0, null]);
  });
}

test("on the computer's clock it samples by itself, and a silent sensor gives the safe values", async (t) => {
  const place = workplace(t);
  place.lingp([...FIT.split(" "), "--time-column", "", "--out", "model.json"]);
  place.write("oven.json", {
    ...OVEN_CONFIG,
    loop: { ...OVEN_CONFIG.loop, period: 0.1, staleAfter: 1, safeAfter: 1.5 },
  });
  const { ask, next } = start(place);
  let sample = await ask({ read: { temp: 30 } });
  while (sample.obstacle) sample = await next();
  assert.ok(sample.inputs.heater > 0);
  while (!sample.obstacle) sample = await next();
  assert.deepEqual([sample.inputs, sample.obstacle], [{ heater: 0 }, "no reading of temp"]);
});

test("bad lines are named and stop nothing, and the end of the input sends the safe values", (t) => {
  const input = `nonsense\n[]\n${asLines({ temp: 1 }, { time: 0, temp: 1 }, { time: 0, mode: "on", read: { tmp: 1, temp: 30 } })}`;
  const ran = fitted(t).lingp("run oven.json", 0, input);
  assert.match(ran.stderr, /Line 1: .*JSON.*Line 2: .*object.*Line 3: .*"time".*Line 4: .*no key "temp".*"tmp".*"on"/s);
  const [sample, stop] = linesOf(ran);
  assert.ok(sample.inputs.heater > 0);
  assert.deepEqual([stop.event, stop.inputs], ["stop", { heater: 0 }]);
});

test("a mode outlasts a restart and a new model, and changed options take effect", (t) => {
  const { lingp, write } = fitted(t);
  const run = (...messages) => linesOf(lingp("run oven.json", 0, asLines(...messages)));
  const sample = (k) => ({ time: k * PERIOD_MS, read: { temp: 25 } });
  assert.deepEqual(run(sample(0), { time: 1, mode: "manual", manual: { heater: 7 } })[2].inputs, { heater: 7 });
  lingp("fit tuesday.csv --inputs heater --outputs temp --out model.json");
  assert.equal(run(sample(1))[0].mode, "manual");
  write("oven.json", { ...SIMULATED, controller: { inputs: { heater: { min: 0, max: 5 } } } });
  assert.deepEqual(run({ ...sample(2), mode: "auto" })[1].inputs, { heater: 5 });
});

test("a damaged state is kept, and the plant gets the safe values", (t) => {
  const { lingp, read, write } = fitted(t);
  write("oven.state.json", '{"format": "lingp run", "ver');
  const ran = lingp("run oven.json", 3);
  assert.match(ran.stderr, /Cannot resume.*remove that file/);
  assert.deepEqual([linesOf(ran)[0].inputs, read("oven.state.json")], [{ heater: 0 }, '{"format": "lingp run", "ver']);
});

test("a bad configuration is refused with its cause", (t) => {
  const { lingp, write } = fitted(t);
  for (const [changes, status, message] of [
    [{ modle: "x" }, 2, /no setting "modle"/],
    [{ autotune: true }, 2, /either/],
    [{ loop: undefined }, 2, /"loop" must be an object/],
    [{ loop: { safe: {} } }, 2, /safe/],
    [{ controller: { horizn: 3 } }, 2, /Did you mean "horizon"/],
    [{ state: "model.json" }, 2, /would be overwritten/],
    [{ model: "missing.json" }, 3, /cannot be read/],
    [{ model: undefined, autotune: true }, 2, /name the signals/],
  ]) {
    write("oven.json", { ...SIMULATED, ...changes });
    assert.match(lingp("run oven.json", status).stderr, message);
  }
});

test("with autotune it probes, takes control, and keeps its model through a restart", async (t) => {
  const place = workplace(t);
  const controller = { inputs: { heater: { min: 0, max: 100 } }, outputs: { temp: { max: 70 } } };
  place.write("oven.json", { autotune: true, controller, loop: { ...OVEN_CONFIG.loop, period: 20 }, clock: "input" });
  const [oven, { ask, child }, phases] = [createOven(), start(place), new Set()];
  let k = 0;
  for (let left = 80; left > 0 && k < 1000; k++, left -= phases.has("controlling")) {
    const { inputs, autotune } = await ask({ time: k * PERIOD_MS, read: { temp: oven.measure() } });
    phases.add(autotune?.phase);
    oven.apply(inputs.heater);
  }
  assert.ok(phases.has("probing") && Math.abs(oven.measure() - 45) < 0.5, [...phases].join());
  child.stdin.end();
  await once(child, "exit");
  const [sample] = linesOf(place.lingp("run oven.json", 0, asLines({ time: k * PERIOD_MS, read: { temp: 45 } })));
  assert.ok(sample.status === "solved" && !sample.autotune && sample.inputs.heater > 0, JSON.stringify(sample));
});

test("the first version of its state file opens", (t) => {
  const { lingp, cwd, read } = workplace(t);
  cpSync(join(root, "tests/fixtures/saved/run-v1"), cwd, { recursive: true });
  const loop = library.Loop.fromJSON(JSON.parse(read("oven.state.json")).loop);
  loop.read("temp", 60, 2 * PERIOD_MS);
  const ran = lingp("run oven.json", 0, asLines({ time: 2 * PERIOD_MS, read: { temp: 60 } }));
  const [{ inputs, status }] = linesOf(ran);
  assert.deepEqual([status, inputs], ["solved", loop.tick(2 * PERIOD_MS).inputs]);
  assert.doesNotMatch(ran.stderr, /changed/);
});
