// Whatever one sensor, actuator or forecast does, the plant stays safe, other loops are untouched, and the user hears of it.
import assert from "node:assert/strict";
import { test } from "node:test";
import { campaign } from "../plants/population/campaign.mjs";
import { random } from "../plants/rig.mjs";
import { lingp } from "../support/installed.mjs";

const { Controller, Model, excitation } = lingp;
const RANGE = { min: 0, max: 100 };
const moves = (seed, range = RANGE) => [...excitation({ rows: 800, seed, inputs: { u: { hold: 25, ...range } } }).u];
const codes = ({ alerts }) => alerts.map(({ code, signal }) => `${code} ${signal}`);
const isWithin = (values, low, high) => values.every((value) => value >= low && value <= high);

function respond(inputs, next, seed, noise = 0.05) {
  const rng = random(seed);
  let y = 50;
  return inputs.map((u, k) => [y + noise * rng.normal(), (y = next(y, u, k))][0]);
}
const lag = (y, u) => 0.9 * y + 0.1 * u;
const [u, v] = [moves(1), moves(2)];
const lagModel = Model.fit({ u, y: respond(u, lag, 1) });

/** A radiator and a room. The fault, from step 200, gives what is read, told or acts in place of the truth. */
function house(controller, steps, { reads = (y) => y, tells = (d) => d, acts = (u) => u } = {}) {
  const rng = random(5);
  let [radiator, room] = [0.6, 21];
  return Array.from({ length: steps }, (_, k) => {
    const [outside, spoil] = [3 + 4 * Math.sin(k / 46), (fault, value) => (k < 200 ? value : fault(value, k - 200))];
    const [y, d] = [spoil(reads, room + 0.03 * rng.normal()), spoil(tells, outside)];
    const result = controller.step({ measured: { y }, reference: { y: 21 }, disturbances: { d } });
    const row = { y, d, u: result.inputs.u, room, result };
    room += 0.03 * (outside + 30 * radiator - room);
    radiator += 0.25 * (spoil(acts, row.u) / 100 - radiator);
    return row;
  });
}
const houseModel = (() => {
  const planned = moves(1);
  const rows = house({ step: () => ({ inputs: { u: planned.shift() } }) }, 800);
  const log = Object.fromEntries(["u", "y", "d"].map((name) => [name, rows.map((row) => row[name])]));
  return Model.fit(log, { disturbances: ["d"] });
})();
const faultyHouse = (fault, options = {}) =>
  house(new Controller(houseModel, { inputs: { u: RANGE }, ...options }), 600, fault).slice(200);
const rooms = (rows) => rows.map((row) => row.room);

test("a reading that the room cannot have reached is never believed, and the true one is at once", () => {
  for (const wrong of [() => -127, () => 85, () => 10, (y) => (y - 32) / 1.8, (y) => 32 + 1.8 * y]) {
    const rows = faultyHouse({ reads: (y, k) => (k < 350 ? wrong(y) : y) });
    assert(isWithin(rooms(rows), 20.5, 21.5), String(wrong));
    rows.forEach(({ result }, k) => assert.deepEqual(codes(result), k < 350 ? ["implausibleReading y"] : []));
  }
});

test("a stated range holds from the first step, and with raw readings too", () => {
  for (const options of [{}, { offsetGain: 0.2 }]) {
    const controller = new Controller(houseModel, { validRanges: { y: [5, 40], d: [-30, 45] }, ...options });
    const result = controller.step({ measured: { y: 0 }, reference: { y: 21 }, disturbances: { d: 50 } });
    assert.deepEqual(codes(result), ["implausibleReading y", "implausibleReading d"]);
    assert(result.estimate.y.mean > 5 && result.estimate.y.std > 1);
  }
  assert.throws(() => new Controller(houseModel, { validRanges: { u: [0, 1] } }), /validRanges/);
  assert.throws(() => new Controller(houseModel, { validRanges: { y: [9, 1] } }), /validRanges\.y is \[9, 1\]/);
});

test("a loop that began on a false reading takes up the true one", () => {
  const [controller, rng] = [new Controller(lagModel), random(1)];
  const step = (y) => controller.step({ measured: { y }, reference: { y: 50 }, applied: { u: 50 } });
  assert.deepEqual(codes(step(-127)), ["extrapolating y"]);
  const results = Array.from({ length: 5 }, () => step(50 + 0.05 * rng.normal()));
  assert(Math.abs(results.at(-1).estimate.y.mean - 50) < 0.5);
});

test("a lost or wild disturbance, or a hole in its forecast, is bridged and named", () => {
  for (const [tells, code] of [
    [() => null, "lostReading d"],
    [() => NaN, "lostReading d"],
    [(d) => [d, d, null, d], "lostReading d"],
    [() => -63.5, "implausibleReading d"],
    [(d) => [d, 999], "implausibleReading d"],
  ]) {
    const rows = faultyHouse({ tells });
    assert(isWithin(rooms(rows), 20.7, 21.3), String(tells));
    rows.forEach(({ result }) => assert.deepEqual(codes(result), [code]));
  }
});

test("a failed heater is named before the room has lost 5 K, and so is the limit that it then breaks", () => {
  const rows = faultyHouse({ acts: () => 0 }, { outputs: { y: { min: 15 } } });
  const first = (code) => rows.find(({ result }) => codes(result).includes(code));
  assert(first("noResponse y").room > 16);
  assert(isWithin([first("pastLimit y").room], 14, 15));
});

test("a controller that is saved in the middle of a fault goes on as the original does", () => {
  for (const fault of [{ acts: () => 0 }, { reads: () => -127 }, { reads: () => 21.2 }]) {
    let controller = new Controller(houseModel);
    let steps = 0;
    const restarted = {
      step(request) {
        if (++steps > 200) controller = Controller.fromJSON(JSON.stringify(controller));
        return controller.step(request);
      },
    };
    const seen = (rows) => rows.map(({ u, result }) => [u, codes(result)]);
    assert.deepEqual(seen(house(restarted, 230, fault)), seen(house(new Controller(houseModel), 230, fault)));
  }
});

test("a stuck valve, a frozen sensor or a jump in one loop leaves another alone", () => {
  const log = { u, v, a: respond(u, lag, 1), b: respond(v, lag, 2) };
  const model = Model.fit(log, { inputs: ["u", "v"], outputs: ["a", "b"], structure: "linear" });
  for (const { acts = (u) => u, reads = (a) => a, rises = 100 } of [
    { acts: () => 30 },
    { reads: (a, k) => (k < 100 ? a : 30), rises: 600 },
    { reads: (a, k) => a + (k < 600 ? 0 : 30) },
  ]) {
    const [controller, rng] = [new Controller(model), random(3)];
    let [a, b] = [30, 50];
    for (let k = 0; k < 900; k++) {
      const measured = { a: reads(a + 0.01 * rng.normal(), k), b: b + 0.01 * rng.normal() };
      const request = { measured, reference: { a: k < rises ? 30 : 40, b: 50 } };
      const { inputs } = controller.step(k ? request : { ...request, applied: { u: 30, v: 50 } });
      [a, b] = [lag(a, acts(inputs.u)), lag(b, inputs.v - (k < 300 ? 0 : 30))];
      assert(k < 500 || Math.abs(b - 50) < 0.1, `${b} at ${k}`);
    }
  }
});

test("an empty tank is no frozen sensor, and is filled", () => {
  const [controller, rng] = [new Controller(lagModel), random(3)];
  let level = 10;
  for (let k = 0; k < 600; k++) {
    const measured = { y: level > 0 ? level + 0.05 * rng.normal() : 0 };
    level = Math.max(0, lag(level, controller.step({ measured, reference: { y: 3 } }).inputs.u - (k > 50 ? 60 : 0)));
  }
  assert(Math.abs(level - 3) < 0.2, String(level));
});

test("a stuck valve does not wind up", () => {
  for (const seed of [1, 2, 3, 4, 5]) {
    const [controller, rng] = [new Controller(lagModel), random(seed)];
    const results = Array.from({ length: 600 }, (_, k) => {
      const request = { measured: { y: 30 + 0.05 * rng.normal() }, reference: { y: k < 100 ? 30 : 32 } };
      return controller.step(k ? request : { ...request, applied: { u: 30 } });
    });
    assert(results.slice(300).every((each) => each.inputs.u < 40 && codes(each).includes("noResponse y")));
  }
});

test("a stuck valve is named though a wandering load keeps the output moving", () => {
  for (const seed of [1, 2, 3, 4, 5]) {
    const [controller, rng] = [new Controller(lagModel, { inputs: { u: RANGE } }), random(seed)];
    let [y, load] = [40, 0];
    const results = Array.from({ length: 120 }, (_, k) => {
      y = lag(y, 40 + (load = 0.95 * load + rng.normal()));
      const request = { measured: { y: y + 0.05 * rng.normal() }, reference: { y: 60 } };
      return controller.step(k ? request : { ...request, applied: { u: 40 } });
    });
    assert(results.slice(30).every((each) => codes(each).includes("noResponse y")));
  }
});

test("a heater and a cooler do not fight, and leave no lasting error", () => {
  const plant = (y, heat, cool) => 0.9 * y + 5 + 0.05 * heat - 0.04 * cool;
  const y = respond(u, (y, heat, k) => plant(y, heat, v[k]), 1);
  const model = Model.fit({ heat: u, cool: v, y }, { inputs: ["heat", "cool"] });
  const controller = new Controller(model, { inputs: { heat: RANGE, cool: RANGE } });
  let [state, inputs] = [50];
  for (const [reference, heat, cool] of [
    [40, 0, 25],
    [60, 20, 0],
  ]) {
    for (let k = 0; k < 200; k++) {
      ({ inputs } = controller.step({ measured: { y: state }, reference: { y: reference } }));
      state = plant(state, inputs.heat, inputs.cool);
    }
    const misses = [inputs.heat - heat, inputs.cool - cool, 10 * (state - reference)];
    assert(isWithin(misses, -1, 1), String(misses));
  }
});

test("the first estimate is the reading, whatever the input was", () => {
  for (const [y, applied] of [
    [8, 100],
    [30, 0],
  ]) {
    const request = { measured: { y }, reference: { y: 21 }, disturbances: { d: 3 }, applied: { u: applied } };
    assert.equal(new Controller(houseModel).step(request).estimate.y.mean, y);
  }
});

test("a loop that starts with no word of the last input settles, though its model has a state for a load", () => {
  const rng = random(7);
  let [load, y] = [0, 60];
  const loaded = (y, u) => lag(y, u + (load = 0.98 * load + 0.5 * rng.normal()));
  const model = Model.fit({ u, y: respond(u, loaded, 1) });
  assert(model.info.hiddenStates > 0);
  const controller = new Controller(model, { inputs: { u: RANGE } });
  for (let k = 0; k < 400; k++) {
    const result = controller.step({ measured: { y: y + 0.05 * rng.normal() }, reference: { y: 60 } });
    y = lag(y, result.inputs.u);
    if (k > 60) assert(Math.abs(y - 60) < 0.3 && result.alerts.length === 0, `${y} at ${k}: ${codes(result)}`);
  }
});

test("a hard limit is kept where the input can go further than its log did", () => {
  const small = moves(1, { min: 48, max: 52, hold: 60 });
  const log = { u: small, y: respond(small, (y, u) => 0.98 * y + 0.02 * u, 1, 0.3) };
  const model = Model.fit(log, { structure: "linear", lags: 1 });
  const controller = new Controller(model, { inputs: { u: RANGE }, outputs: { y: { max: 51 } } });
  assert.deepEqual(
    controller.step({ measured: { y: 51.8 }, reference: { y: 50.9 }, applied: { u: 51.8 } }).violations,
    [],
  );
});

test("a parameter that no formula reads silences no alert", () => {
  assert(new Controller(lagModel, { parameters: ["price"] }).tuning.policy.oscillationChecks);
  assert(!new Controller(lagModel, { parameters: ["price"], cost: "price*u" }).tuning.policy.oscillationChecks);
});

test("two outputs that the log only had together are extrapolated when they stand apart", () => {
  const log = { u, a: respond(u, lag, 1), b: respond(u, lag, 2) };
  const model = Model.fit(log, { outputs: ["a", "b"], lags: 1, kernel: "squaredExponential", mean: "constant" });
  const alertsAt = (b) => {
    const controller = new Controller(model, { outputs: { b: { weight: 0 } } });
    const request = { measured: { a: 30, b }, reference: { a: 30 }, applied: { u: 30 } };
    return controller.step(request).alerts.map(({ code }) => code);
  };
  assert.deepEqual(alertsAt(30), []);
  assert(alertsAt(80).includes("extrapolating"));
});

test("a slice of the campaign of random faults", () => {
  const { silent, worseThanLost, spread, falseAlarms } = campaign(lingp, 0, 48);
  assert.deepEqual([silent, worseThanLost, spread, falseAlarms], [[], [], [], []]);
});
