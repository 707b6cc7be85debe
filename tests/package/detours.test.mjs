// Goals that can only be reached by first going away from them.
import assert from "node:assert/strict";
import { test } from "node:test";
import { plants } from "../plants/hard.mjs";
import { random } from "../plants/rig.mjs";
import { trial } from "../plants/trial.mjs";
import { lingp } from "../support/installed.mjs";

const { Controller, Model } = lingp;
const { abs, cos, sin, PI } = Math;

/** A tenth of a second, with the angle from hanging. */
function swing([angle, rate], torque) {
  for (let part = 0; part < 20; part++) angle += 0.005 * (rate += 0.005 * (torque - 9.81 * sin(angle) - 0.2 * rate));
  return [angle, rate];
}

function record(runs, rows, read) {
  const { uniform } = random(1);
  return Array.from({ length: runs }, () => {
    const log = {};
    let [state, torque] = [[7.5 * (uniform() - 0.5), 4 * uniform() - 2], 0];
    for (let k = 0; k < rows && abs(state[0]) < 2 * PI; k++, state = swing(state, torque)) {
      if (k % 5 === 0) torque = 10 * uniform() - 5;
      for (const [name, value] of Object.entries({ torque, ...read(state) })) (log[name] ??= []).push(value);
    }
    return log;
  });
}

const { normal } = random(2);
const noisy = ([angle, rate]) => ({ angle: angle + 0.02 * normal(), rate: rate + 0.04 * normal() });
const model = Model.fit(record(40, 40, noisy), { inputs: ["torque"], outputs: ["angle", "rate"] });
const weak = (limit, more) =>
  new Controller(model, { inputs: { torque: { min: -limit, max: limit } }, outputs: { rate: { weight: 0 } }, ...more });
const request = ([angle, rate]) => ({ measured: { angle, rate }, reference: { angle: PI } });

for (const limit of [5, 3, 2]) {
  test(`a torque of ${limit}, against gravity's 9.81, swings a pendulum up about as soon as pumping does`, () => {
    let [pumped, pumping] = [[0, 0], 0];
    for (; abs(pumped[0]) < PI; pumping++) pumped = swing(pumped, pumped[1] >= 0 ? limit : -limit);
    const controller = weak(limit);
    let state = [0, 0];
    for (let k = 0; k < 2 * pumping + 60; k++) {
      const { inputs, plan, status, alerts } = controller.step(request(state));
      assert.equal(plan.inputs.torque.length, controller.tuning.horizon);
      assert.deepEqual([status, alerts], ["solved", []], `step ${k}`);
      state = swing(state, inputs.torque);
      if (k > 2 * pumping + 20) assert(abs(state[0] - PI) < 0.1, `${state[0]} at step ${k}, for ${pumping}`);
    }
  });
}

test("a controller that is saved or configured on a detour carries on alike", () => {
  const [whole, configured] = [weak(3), weak(3)];
  let [state, restored] = [[0, 0], weak(3)];
  for (let k = 0; k < 60; k++) {
    restored = Controller.fromJSON(JSON.parse(JSON.stringify(restored)));
    configured.configure({ sigmas: 2 });
    const [one, ...others] = [whole, restored, configured].map((it) => it.step(request(state)).inputs.torque);
    assert.deepEqual(others, [one, one], `step ${k}`);
    state = swing(state, one);
  }
  assert(abs(state[0]) + abs(state[1]) > 2, "it swings");
});

test("a stated horizon is kept", () => {
  const controller = weak(3, { horizon: 12 });
  let state = [0, 0];
  for (let k = 0; k < 100; k++) state = swing(state, controller.step(request(state)).inputs.torque);
  assert.equal(controller.tuning.policy.detours, false);
  assert(abs(state[0]) < 1.5);
});

test("where friction wins, the loop says that it is stuck", () => {
  const controller = weak(0.2);
  const codes = new Set();
  for (let k = 0, state = [0, 0]; k < 400; k++) {
    const { inputs, alerts } = controller.step(request(state));
    alerts.forEach(({ code }) => codes.add(code));
    state = swing(state, inputs.torque);
  }
  assert(codes.has("stuckAtLimit") || codes.has("offReference"), [...codes].join());
});

test("a sine and a cosine with no noise give a small model that swings up and stays there", () => {
  const read = ([angle, rate]) => ({ cos: -cos(angle), sin: -sin(angle), rate });
  const clean = Model.fit(record(8, 120, read), { inputs: ["torque"], outputs: ["cos", "sin", "rate"] });
  for (const { approximation } of Object.values(clean.info.outputs)) assert(approximation.rank < 200);
  assert.deepEqual(clean.info.stops, {});
  const controller = new Controller(clean, { inputs: { torque: { min: -4, max: 4 } } });
  let state = [0, 0];
  for (let k = 0; k < 200; k++) {
    const { inputs } = controller.step({ measured: read(state), reference: { cos: 1, sin: 0, rate: 0 } });
    state = swing(state, inputs.torque);
    if (k > 80) assert(cos(state[0]) < -0.999, `${state[0]} at step ${k}`);
  }
});

test("a car that is too weak to drive up a hill rolls back first", () => {
  const valley = plants.find(({ name }) => name === "valley");
  assert.deepEqual(trial(lingp, valley, [1]).faults, []);
});

test("a stable plant that only a constraint holds back takes no detour", () => {
  const advance = (y, u) => 0.6 * y + 0.4 * (u + 0.3 * u * u);
  const { uniform } = random(2);
  const log = { u: [], y: [] };
  for (let k = 0, y = 0, u = 0; k < 400; k++) {
    if (k % 6 === 0) u = 2 * uniform();
    log.u.push(u);
    log.y.push(y + 0.01 * (uniform() - 0.5));
    y = advance(y, u);
  }
  const options = { inputs: { u: { min: 0, max: 2 } }, parameters: ["ceiling"], constraints: ["y <= ceiling"] };
  const controller = new Controller(Model.fit(log), options);
  assert.ok(controller.tuning.policy.detours);
  // Each plan comes to the reference, and must leave it again.
  const ceiling = [3, 3, 3, 3, 3, 3, 1.5];
  for (let k = 0, y = 0; k < 20; k++) {
    y = advance(y, controller.step({ measured: { y }, reference: { y: 2.5 }, parameters: { ceiling } }).inputs.u);
    assert.equal(controller.toJSON().search.detour.horizon, 0, `step ${k}`);
  }
});
