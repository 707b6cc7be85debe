// Prices, comfort bands and daily schedules, on the simulated house.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import * as simulated from "../../examples/plants/house.mjs";
import { root } from "../../scripts/shell.mjs";
import { lingp } from "../support/installed.mjs";

process.env.TZ = "Europe/Berlin";
const { Controller, Loop, Model, readLog } = lingp;

function fitted(file) {
  const { columns } = readLog(file, { sampleTime: 900 });
  const log = { heater: columns["switch.heater"], room: columns["sensor.room"], outside: columns["sensor.outside"] };
  const signals = { inputs: ["heater"], outputs: ["room"], disturbances: ["outside"] };
  return Model.fit(log, { ...signals, sampleTime: 900 });
}

const file = readFileSync(join(root, "examples/data/house-history.csv"), "utf8");
const model = fitted(file);
const OPTIONS = { prices: { heater: "price" }, bands: { room: { min: "coldest" } }, outputs: { room: { max: 23 } } };
const DAILY = {
  coldest: { "07:00": 20, "22:00": 17 },
  price: { "00:00": 0.12, "06:00": 0.26, "16:00": 0.45, "21:00": 0.26 },
};
const LOOP = { period: 900, safe: { heater: 0 }, daily: DAILY };

/** From a minute of the day on. */
const ahead = (at, minute, steps = 200) => Array.from({ length: steps }, (_, step) => at(minute + 15 * step));
const request = (minute, room = 19) => ({
  measured: { room },
  disturbances: { outside: 3 },
  parameters: { price: ahead(simulated.priceAt, minute), coldest: ahead(simulated.coldestAt, minute) },
});

function assertClose(ours, theirs, tolerance) {
  assert.equal(ours.length, theirs.length);
  const worst = Math.max(...ours.map((value, index) => Math.abs(value - theirs[index])));
  assert(worst <= tolerance, `they differ by ${worst}`);
}

test("the file that ships is the simulated house's", () => assert.equal(file, simulated.history()));

test("a price and a band state the problem that formulas do, with the band held through each step", () => {
  const shared = { horizon: 60, uncertainty: "zeroVariance" };
  const ours = new Controller(model, { ...OPTIONS, ...shared }).step(request(240));
  const formulas = new Controller(model, {
    ...shared,
    inputs: { heater: { moveWeight: 0 } },
    outputs: { room: { weight: 0, max: 23 } },
    parameters: ["price", "coldest"],
    constraints: ["room - 2*std(room) >= coldest"],
    cost: "price*heater",
  });
  const written = request(240);
  const given = written.parameters.coldest.slice(0, 60);
  written.parameters.coldest = given.map((value, step) => Math.max(value, given[step + 1] ?? value));
  assertClose([ours.cost], [formulas.step(written).cost], 1e-4);
  // Step 11 ends at 7:00.
  assert(ours.plan.mean.room[11] >= 20 && ours.status === "solved");
});

test("the plan is the same in any currency", () => {
  const plans = [1, 100, 1e4].map((rate) => {
    const asked = request(240);
    asked.parameters.price = asked.parameters.price.map((price) => rate * price);
    const { cost, inputs } = new Controller(model, OPTIONS).step(asked);
    return [cost / rate, inputs.heater];
  });
  for (const plan of plans) assertClose(plan, plans[0], 0.01);
});

test("a band that is broken is named, is soft with a limitWeight, and raises pastLimit", () => {
  const cold = request(600, 16);
  const { status, violations, alerts } = new Controller(model, OPTIONS).step(cold);
  assert.deepEqual([status, violations[0].constraint], ["infeasible", "bands.room.min"]);
  assert.match(alerts.find(({ code }) => code === "pastLimit").message, /past its limit of 20/);
  const soft = (limitWeight) => new Controller(model, { ...OPTIONS, outputs: { room: { limitWeight } } }).step(cold);
  assert.deepEqual([soft(1e-6).status, Math.round(soft(1e-6).inputs.heater)], ["solved", 0]);
  assert.equal(Math.round(soft(10).inputs.heater), 1);
});

test("a band holds beside a reference too, and both options are saved and can be taken away", () => {
  const controller = new Controller(model, { bands: { room: { max: "warmest" } } });
  const asked = { measured: { room: 19 }, disturbances: { outside: 3 }, reference: { room: 22 } };
  const { mean } = controller.step({ ...asked, parameters: { warmest: 20 } }).plan;
  assert(Math.max(...mean.room) <= 20 && mean.room.at(-1) > 19.3, `${mean.room}`);

  controller.configure({ ...OPTIONS, bands: { room: { min: "coldest", max: null } } });
  const restored = Controller.fromJSON(controller.toJSON());
  assert.deepEqual(restored.step(request(0)).plan, controller.step(request(0)).plan);
  controller.configure({ bands: null, prices: null });
  assert.equal(controller.step(asked).inputs.heater > 0, true);
});

test("what cannot be meant is refused", () => {
  const refused = (options, message) =>
    assert.throws(() => new Controller(model, options), { code: "invalidOption", message });
  refused({ prices: { heater: "price" } }, /nothing would be controlled/);
  refused({ ...OPTIONS, prices: { heatr: "price" } }, /heatr.*heater/);
  refused({ bands: { heater: { min: "least" } } }, /heater/);
  refused({ bands: { room: { min: "outside" } } }, /"outside" is used twice/);
  refused({ bands: { room: { min: 20 } } }, /bands\.room\.min/);
  const daily = (more, message) =>
    assert.throws(() => new Loop(new Controller(model, OPTIONS), { ...LOOP, ...more }), { message });
  for (const times of [{}, { "24:00": 1 }, { 7: 1 }]) daily({ daily: { price: times } }, /daily\.price must give/);
  daily({ daily: { prize: DAILY.price } }, /prize.*price/);
  daily({ initial: { price: 1 } }, /both initial and daily/);
});

function tick(loop, time) {
  loop.read("room", 19, time);
  loop.read("outside", 3, time);
  return loop.tick(time).result;
}

test("a daily schedule goes by the local clock, in winter and in summer", () => {
  const expected = new Controller(model, OPTIONS).step(request(240)).plan;
  for (const time of ["2025-01-15T03:00Z", "2025-07-15T02:00Z"])
    assert.deepEqual(tick(new Loop(new Controller(model, OPTIONS), LOOP), Date.parse(time)).plan, expected);
});

test("a schedule that is sent replaces a daily one, until the daily one is changed", () => {
  const loop = new Loop(new Controller(model, OPTIONS), LOOP);
  loop.schedule("price", 0, 0);
  assert.equal(tick(Loop.fromJSON(loop.toJSON(), LOOP), 0).cost, 0);
  const changed = { ...LOOP, daily: { ...DAILY, price: { "00:00": 1 } } };
  assert(tick(Loop.fromJSON(loop.toJSON(), changed), 0).cost > 1);
});

test("from its history alone, another house is kept as warm as by its thermostat, for less", () => {
  function week(controlOf) {
    // Of 14 seeds, this one saves the least: 8%.
    const house = simulated.createHouse(8);
    const control = controlOf(simulated.history(house));
    let [bill, discomfort] = [0, 0];
    for (let minute = 0; minute < 7 * simulated.DAY; minute++) {
      const heater = control(minute, house.measure());
      bill += simulated.priceAt(minute) * heater;
      discomfort += Math.max(0, simulated.coldestAt(minute) - house.state.air, house.state.air - 23) / 60;
      house.apply(heater);
    }
    return { bill, discomfort };
  }
  const thermostat = simulated.createThermostat();
  const theirs = week(
    () =>
      (minute, { room }) =>
        thermostat(minute, room),
  );
  const ours = week((history) => {
    const relay = new Controller(fitted(history), { ...OPTIONS, inputs: { heater: { levels: [0, 1] } } });
    const loop = new Loop(relay, LOOP);
    let heater;
    return (minute, readings) => {
      const time = new Date(2025, 0, 20, 0, minute).getTime();
      for (const [name, value] of Object.entries(readings)) loop.read(name, value, time);
      return (heater = loop.tick(time)?.inputs.heater ?? heater);
    };
  });
  assert(ours.bill < 0.95 * theirs.bill && ours.discomfort <= theirs.discomfort, JSON.stringify([ours, theirs]));
});
