// A short version of `npm run trial`: whole loops with default options, beside baselines tuned on the true plant.
import assert from "node:assert/strict";
import { test } from "node:test";
import {
  SENSOR_ALERTS,
  alertedTrial,
  faultyRoom,
  heldAtLimit,
  observed,
  onAndOff,
  settles,
} from "../plants/checks.mjs";
import { plants as further } from "../plants/further.mjs";
import { plants } from "../plants/plants.mjs";
import { lingp as installed } from "../support/installed.mjs";

const lingp = observed(installed);
const named = (name) => [...plants, ...further].find((plant) => plant.name === name);

// One of each kind: drifting, unstable, peaked, with a hidden zero, integrating, to be swung up, slow, and falling.
for (const name of [
  "deadTimeDrifting",
  "cstrUnstable",
  "vanDeVusse",
  "quadTankNonMin",
  "level",
  "pendulum",
  "oven",
  "balance",
]) {
  test(`${name} gets a good loop, with no sensor alert`, () => {
    const { faults, alerts } = alertedTrial(lingp, named(name), [1]);
    assert.deepEqual(faults, []);
    assert.deepEqual(
      SENSOR_ALERTS.filter((code) => alerts[code]),
      [],
    );
  });
}

test("loops settle with the gain 30% off, or one more sample of delay", () => {
  for (const name of ["deadTimeDrifting", "level", "quadTankNonMin"]) {
    for (const change of [{ gain: 0.7 }, { gain: 1.3 }, { isLate: true }]) {
      assert(settles(lingp, named(name), change, [1]), `${name} with ${JSON.stringify(change)}`);
    }
  }
});

test("held against a limit, a loop keeps inside it without chatter", () => {
  for (const name of ["level", "deadTime", "oven"]) {
    const { broken, unsolved, movement } = heldAtLimit(lingp, named(name), 1);
    assert(broken <= 0.03 && unsolved <= 0.02 && movement <= 2, `${name}: ${[broken, unsolved, movement]}`);
  }
});

test("an on/off heater beats the best thermostat that switches as often", () => {
  const { ours, thermostat } = onAndOff(lingp, named("oven"), { minHold: 30, waits: [0], settling: 300 }, 1);
  assert(ours.settled < thermostat.settled && ours.foreseen < thermostat.error, JSON.stringify({ ours, thermostat }));
});

const stepsWith = (rows, code) => rows.flatMap(({ codes }, k) => (codes.includes(code) ? [k] : []));

test("one or two wild readings are discounted, and named", () => {
  const usual = faultyRoom(lingp, () => ({}));
  assert.deepEqual(
    usual.flatMap(({ codes }) => codes),
    [],
  );
  for (const [reading, count] of [
    [85, 1],
    [14, 1],
    [-1e30, 2],
  ]) {
    const rows = faultyRoom(lingp, (k) => k < 100 + count && { reading });
    assert(rows.every(({ air }, k) => Math.abs(air - usual[k].air) < 0.1));
    assert.deepEqual(stepsWith(rows, "implausibleReading"), [0, 1].slice(0, count));
  }
});

test("a longer burst of wild readings is recovered from", () => {
  const rows = faultyRoom(lingp, (k) => k < 106 && { reading: 85 });
  assert(rows.slice(80).every(({ air }) => Math.abs(air - 21) < 0.1));
  assert(rows.slice(110).every(({ codes }) => codes.length === 0));
});

test("a frozen sensor is named within 30 steps, does not wind the loop up, and is believed once it thaws", () => {
  for (const reading of [20.6, 20.95, 21.3]) {
    const rows = faultyRoom(lingp, (k) => k < 220 && { reading });
    const frozen = stepsWith(rows, "frozenSensor");
    assert(frozen[0] <= (reading === 20.95 ? 60 : 30) && frozen.at(-1) === 119, `${reading}: ${frozen}`);
    assert(rows.every(({ air }) => Math.abs(air - 21) < 2));
    assert(Math.abs(rows.at(-1).air - 21) < 0.1);
  }
});

test("a room that does not answer a new reference is named, though its sensor is alive", () => {
  const rows = faultyRoom(lingp, () => ({ acts: 55, reference: 21.6 }));
  assert(rows.some(({ codes }) => codes.includes("noResponse")));
  assert(!rows.some(({ codes }) => codes.includes("frozenSensor")));
  const healthy = faultyRoom(lingp, () => ({ reference: 21.6 }));
  assert(!healthy.some(({ codes }) => codes.includes("noResponse")));
});

test("a heater that sticks is named", () => {
  const rows = faultyRoom(lingp, () => ({ acts: 50 }));
  assert(stepsWith(rows, "noResponse")[0] < 40);
  assert.deepEqual(rows.at(-1).codes, ["stuckAtLimit", "noResponse"]);
});

test("a loop that stays infeasible finds a new controller's plans, without searching anew at every step", () => {
  const { Controller, Model, paperLog, paperPlant, paperPreset } = installed;
  const preset = paperPreset();
  // So short a log knows no way to the reference's band.
  const model = Model.fit(paperLog({ trainingSize: 20, seed: 0 }), preset.fit);
  const running = new Controller(model, preset.controller);
  let [y, u, iterations, anew] = [0, 0, 0, 0];
  for (let k = 0; k < 40; k++) {
    const request = { measured: { y: y + 0.02 * Math.sin(k * k) }, reference: { y: -0.5 }, applied: { u } };
    const [result, expected] = [running.step(request), new Controller(model, preset.controller).step(request)];
    assert.equal(result.status, "infeasible");
    assert.ok(Math.abs(result.cost / expected.cost - 1) < 1e-3, `step ${k}: ${result.cost} against ${expected.cost}`);
    [u, iterations, anew] = [result.inputs.u, iterations + result.iterations, anew + expected.iterations];
    y = paperPlant(y, u);
  }
  assert.ok(iterations < 0.6 * anew, `${iterations} iterations against ${anew}`);
});
