// The estimator, the tuning, targets, soft limits, alerts and levels, on small plants whose answers are known.
import assert from "node:assert/strict";
import { test } from "node:test";
import { random } from "../plants/rig.mjs";
import { lingp } from "../support/installed.mjs";

const { Controller, Model, excitation } = lingp;
const PLAIN = { kernel: "squaredExponential", mean: "linear" };
const rms = (values) => Math.sqrt(values.reduce((sum, value) => sum + value * value, 0) / values.length);
const near = (value, expected, tolerance) =>
  assert(Math.abs(value - expected) <= tolerance, `${value} for ${expected}`);

/** `plant(y, inputs, k)` gives the next output, where `inputs` lists all so far, newest first. */
function fitted(plant, noise, options = {}, names = ["u"]) {
  const rng = random(1);
  const ranges = Object.fromEntries(names.map((name) => [name, { min: 0, max: 100, hold: 12 }]));
  const log = { ...excitation({ rows: 600, seed: 1, inputs: ranges }), y: [] };
  const inputs = Array(20).fill(Object.fromEntries(names.map((name) => [name, 50])));
  for (let k = 0, y = 50; k < 600; k++) {
    log.y.push(y + noise * rng.normal());
    inputs.unshift(Object.fromEntries(names.map((name) => [name, log[name][k]])));
    y = plant(y, inputs, k);
  }
  return Model.fit(log, { inputs: names, ...options });
}

/** From rest at 50. `sense(y, k)` gives the reading. */
function loop(controller, plant, steps, reference, sense = (y) => y) {
  const rest = Object.fromEntries(Object.keys(controller.tuning.moveWeights).map((name) => [name, 50]));
  const inputs = Array(20).fill(rest);
  let y = 50;
  return Array.from({ length: steps }, (_, k) => {
    const aim = typeof reference === "function" ? reference(k) : reference;
    const request = { measured: { y: sense(y, k) }, reference: { y: aim }, ...(k === 0 && { applied: rest }) };
    const row = { ...controller.step(request), y };
    inputs.unshift(row.inputs);
    y = plant(y, inputs, k);
    return { ...row, u: row.inputs.u, codes: row.alerts.map((alert) => alert.code) };
  });
}

const lag = (y, [{ u }]) => 0.9 * y + 0.1 * u;
const late = (y, inputs) => 0.8 * y + 0.2 * inputs[8].u;
const noisy =
  (noise, rng = random(2)) =>
  (y) =>
    y + noise * rng.normal();
const lagModel = fitted(lag, 0.5);
const lateModel = fitted(late, 0.01, { ...PLAIN, lags: { y: 1, u: { count: 1, delay: 8 } } });
const moves = (rows) => rms(rows.slice(1).map((row, k) => row.u - rows[k].u));

test("the cost to go gives the first moves of a very long horizon", () => {
  for (const [model, plant] of [
    [lagModel, lag],
    [lateModel, late],
  ]) {
    const inputs = { u: { moveWeight: 0.1 } };
    const tuned = new Controller(model, { inputs });
    const long = new Controller(model, { inputs, horizon: 300 });
    assert(tuned.tuning.terminalCost && !long.tuning.terminalCost && tuned.tuning.horizon < 100);
    const [ours, truth] = [tuned, long].map((controller) => loop(controller, plant, 30, 58));
    ours.forEach((row, k) => near(row.u, truth[k].u, 0.1));
  }
});

test("tuning says what was chosen and how long settling takes, and keeps what is stated", () => {
  const { tuning } = new Controller(lateModel);
  assert(Object.isFrozen(tuning) && tuning.kalmanFilter);
  assert.equal(
    tuning.blocks.reduce((sum, length) => sum + length),
    tuning.horizon,
  );
  const rows = loop(new Controller(lateModel), late, 60, 55);
  near(rows.findLastIndex((row) => Math.abs(row.y - 55) > 0.25) + 1, tuning.settlingSteps, 1);

  const stated = new Controller(lateModel, {
    horizon: 20,
    offsetFree: false,
    caution: 5,
    inputs: { u: { moveWeight: 3 } },
  });
  const blocks = Array(20).fill(1);
  const { policy, ...chosen } = stated.tuning;
  assert.deepEqual(chosen, {
    horizon: 20,
    blocks,
    terminalCost: false,
    moveWeights: { u: 3 },
    kalmanFilter: false,
  });
  assert.deepEqual(
    Object.keys(policy).filter((behaviour) => policy[behaviour]),
    ["referenceChecks", "oscillationChecks"],
  );
});

test("more caution gives a calmer and slower loop, and changing it causes no bump", () => {
  const each = [0.3, 1, 3].map((caution) => {
    const controller = new Controller(lagModel, { caution });
    return {
      move: moves(loop(controller, lag, 400, 60, noisy(0.5)).slice(100)),
      steps: controller.tuning.settlingSteps,
    };
  });
  assert(each[0].move > 1.5 * each[1].move && each[1].move > 1.5 * each[2].move);
  assert(each[0].steps < each[1].steps && each[1].steps < each[2].steps);

  const controller = new Controller(lagModel);
  const loaded = (y, inputs) => lag(y, inputs) + 1;
  const { u, y } = loop(controller, loaded, 300, 60).at(-1);
  for (const change of [
    { caution: 4 },
    { outputs: { y: { weight: 1 } } },
    { horizon: 7 },
    { offsetGain: 0.1 },
    { offsetGain: null, horizon: null },
  ]) {
    controller.configure(change);
    near(controller.step({ measured: { y }, reference: { y: 60 } }).inputs.u, u, 0.1);
  }
});

test("the estimate is nearer the truth than the readings, and its std covers its error", () => {
  const rows = loop(new Controller(lagModel), lag, 1000, 60, noisy(0.5)).slice(50);
  const errors = rows.map((row) => row.estimate.y.mean - row.y);
  assert(rms(errors) < 0.4);
  assert(rows.filter((row, k) => Math.abs(errors[k]) < 2 * row.estimate.y.std).length > 0.93 * rows.length);
});

test("an output that is measured every tenth sample is still held against a load", () => {
  const loaded = (y, inputs, k) => lag(y, inputs) + (k > 100 ? 1 : 0);
  const sense = noisy(0.5);
  const rows = loop(new Controller(lagModel), loaded, 400, 60, (y, k) => (k % 10 === 0 ? sense(y) : null));
  assert(rms(rows.slice(200).map((row) => row.y - 60)) < 1);
  assert(rows[399].estimate.y.std > rows[390].estimate.y.std);
  assert.deepEqual(
    rows[399].alerts.map(({ code, signal }) => [code, signal]),
    [["lostReading", "y"]],
  );
});

test("a real jump is followed on its third sample", () => {
  const rows = loop(new Controller(lagModel), lag, 250, 60, (y, k) => y + (k >= 100 ? 25 : 0));
  assert.deepEqual(
    rows.slice(99, 104).map((row) => row.codes.includes("implausibleReading")),
    [false, true, true, false, false],
  );
  near(rows[102].estimate.y.mean, 85, 0.5);
  near(rows.at(-1).y + 25, 60, 0.1);
});

test("a coarse sensor at rest is not frozen", () => {
  const coarse = (y) => 2 * Math.round(y / 2);
  for (const reference of [60, 60.6, 61]) {
    const rows = loop(new Controller(lagModel), lag, 1500, reference, coarse);
    assert.deepEqual(
      rows.flatMap((row) => row.codes),
      [],
    );
  }
});

test("a spare input goes to its target, with no offset in the output", () => {
  const pair = (y, [{ u, v }]) => 0.9 * y + 0.06 * u + 0.04 * v;
  const model = fitted(pair, 0.01, { ...PLAIN, lags: 1 }, ["u", "v"]);
  const last = loop(new Controller(model, { inputs: { v: { target: 20 } } }), pair, 300, 55).at(-1);
  near(last.y, 55, 0.05);
  near(last.inputs.v, 20, 0.5);

  const [short, written] = [{ inputs: { v: { target: 20, targetWeight: 0.01 } } }, { cost: "0.01*(v - 20)^2" }].map(
    (options) => loop(new Controller(model, { horizon: 15, ...options }), pair, 1, 55)[0],
  );
  near(short.cost, written.cost, 1e-6 * written.cost);
});

test("what no input can still change is reported, and neither fought nor called infeasible", () => {
  for (const options of [{}, { horizon: 25, offsetFree: false }]) {
    const controller = new Controller(lateModel, { ...options, outputs: { y: { max: 60 } } });
    const free = new Controller(lateModel, options);
    const request = { measured: { y: 80 }, reference: { y: 50 }, applied: { u: 50 } };
    const result = controller.step(request);
    assert.equal(result.status, "solved");
    assert.deepEqual(
      result.violations.map(({ step }) => step),
      [0, 1, 2, 3],
    );
    near(result.inputs.u, free.step(request).inputs.u, 0.01);
  }
});

test("a soft limit is passed by what the weights say, and reported", () => {
  const outputs = { y: { max: 60, weight: 0.01, limitWeight: 0.03 } };
  const last = loop(new Controller(lagModel, { outputs, sigmas: 0 }), lag, 200, 68).at(-1);
  near(last.y, 62, 0.05);
  assert.equal(last.status, "solved");
  near(last.violations[0].amount, 2, 0.05);
});

test("a bad loop raises the alert that names its fault", () => {
  const lastAlerts = (options, plant, reference) =>
    loop(new Controller(lagModel, options), plant, 300, reference, noisy(0.5))
      .at(-1)
      .alerts.map(({ code, signal }) => `${code} ${signal}`);
  assert.deepEqual(lastAlerts({}, lag, 60), []);
  assert.deepEqual(lastAlerts({ inputs: { u: { min: 0, max: 55 } } }, lag, 70), ["stuckAtLimit u"]);
  assert.deepEqual(lastAlerts({ constraints: ["u <= 55"] }, lag, 70), ["offReference y"]);
  assert(lastAlerts({}, late, 60).includes("oscillating y"));
  assert(lastAlerts({}, (y, inputs, k) => lag(y, inputs) + 8 * Math.sin(k * k), 60).includes("modelMismatch y"));
  assert(lastAlerts({ solver: { timeBudgetMs: 0 } }, lag, 60).includes("timeBudget undefined"));

  const peaked = (y, [{ u }]) => 0.8 * y + 0.2 * (70 - (u - 60) ** 2 / 60);
  const last = loop(new Controller(fitted(peaked, 0.1, { ...PLAIN, lags: 1 })), peaked, 100, 80).at(-1);
  near(last.u, 60, 3);
  assert.deepEqual(last.codes, ["unreachableReference"]);
  assert.deepEqual(
    last.warnings,
    last.alerts.map(({ message }) => message),
  );
  assert.doesNotMatch(last.warnings[0], /\d{7}/);
});

test("after a reference beyond the peak of the gain, the loop comes back on the side where it began", () => {
  for (const peak of [40, 60]) {
    const peaked = (y, [{ u }]) => 0.8 * y + 0.2 * (70 - (u - peak) ** 2 / 60);
    const model = fitted(peaked, 0.1, { ...PLAIN, lags: 1 });
    for (let seed = 1; seed <= 5; seed++) {
      const rows = loop(new Controller(model), peaked, 160, (k) => (k < 60 ? 72 : 65), noisy(0.1, random(seed)));
      near(rows.at(-1).u, peak + Math.sign(50 - peak) * Math.sqrt(5 * 60), 2);
    }
  }
});

test("a restored controller gives the same bits, through faults and with levels", () => {
  for (const u of [{}, { levels: [0, 50, 100], minHold: 3 }]) {
    const options = { inputs: { u }, outputs: { y: { max: 61 } }, uncertainty: "propagated" };
    const sense =
      (rng = noisy(0.5)) =>
      (y, k) =>
        k === 20 ? 500 : k === 30 ? null : k > 40 && k < 70 ? 55 : rng(y);
    const restoring = {
      saved: JSON.stringify(new Controller(lagModel, options)),
      tuning: { moveWeights: { u: 0 } },
      step(request) {
        const controller = Controller.fromJSON(this.saved);
        const result = controller.step(request);
        this.saved = JSON.stringify(controller);
        return result;
      },
    };
    const [ours, truth] = [restoring, new Controller(lagModel, options)].map((controller) =>
      loop(controller, lag, 90, 60, sense()).map(({ plan, alerts, estimate }) => ({ plan, alerts, estimate })),
    );
    assert.deepEqual(ours, truth);
  }
});

/** The lengths of the runs of one value, but for the first and the last. */
function holds(values) {
  const switches = [...values].flatMap((value, k) => (k > 0 && value !== values[k - 1] ? [k] : []));
  return switches.slice(1).map((k, i) => k - switches[i]);
}

test("a switched input is always at a level and keeps its hold, whatever the status", () => {
  const rng = random(3);
  const statuses = new Set();
  for (let round = 0; round < 24; round++) {
    const levels = [
      [0, 100],
      [0, 30, 100],
      [20, 40, 60, 80],
    ][round % 3];
    const minHold = 1 + Math.floor(9 * rng.uniform());
    const others = [
      {},
      { horizon: 4 },
      { solver: { timeBudgetMs: 0 } },
      { solver: { maxIterations: 1 } },
      { outputs: { y: { min: 59.9, max: 60.1 } } },
      { variables: { peak: { perStep: false } }, constraints: ["y <= peak"], terminalCost: "0.001*peak" },
    ][round % 6];
    const maxMove = levels.length === 4 ? 20 : undefined;
    const controller = new Controller(lagModel, { inputs: { u: { levels, minHold, maxMove } }, ...others });
    const rows = loop(controller, lag, 80, 60, (y) => (rng.uniform() < 0.1 ? null : y + 0.5 * rng.normal()));
    rows.forEach(({ status }) => statuses.add(status));
    for (const [k, row] of rows.entries()) {
      const course = [...rows.slice(0, k).map(({ u }) => u), ...row.plan.inputs.u];
      assert(
        course.every((u, j) => levels.includes(u) && !(Math.abs(u - course[j - 1]) > maxMove)),
        `round ${round}`,
      );
      assert(
        holds(course).every((length) => length >= minHold),
        `round ${round}`,
      );
    }
  }
  assert(["solved", "infeasible", "timeLimit"].every((status) => statuses.has(status)));
});

test("a rounded plan's means are the model's for its levels, and a switch's cost makes switches rarer", () => {
  const options = (switchCost) => ({ inputs: { u: { levels: [0, 100], switchCost } }, offsetFree: false });
  const model = fitted(lag, 0.01, { ...PLAIN, lags: 1 });
  const [often, seldom] = [0, 0.1].map((switchCost) => loop(new Controller(model, options(switchCost)), lag, 200, 60));
  assert(holds(seldom.map(({ u }) => u)).length < 0.6 * holds(often.map(({ u }) => u)).length);
  near(seldom.slice(50).reduce((sum, { y }) => sum + y, 0) / 150, 60, 2);
  const { plan, y } = often[100];
  plan.inputs.u.forEach((u, j) => near(plan.mean.y[j], model.predict([plan.mean.y[j - 1] ?? y, u]).y.mean, 1e-9));
});

/** The least RMS error from 60 that any on/off schedule of `lag` has under a limit, by dynamic programming. */
function leastRelayError(max, minHold, first, steps) {
  let states = [0, 100].map((u) => ({ y: 50, u, held: minHold, cost: 0 }));
  for (let k = 1; k < steps; k++) {
    const best = new Map();
    for (const state of states) {
      for (const u of state.held < minHold ? [state.u] : [0, 100]) {
        const y = lag(state.y, [{ u }]);
        const held = u === state.u ? Math.min(state.held + 1, minHold) : 1;
        const cost = state.cost + (k >= first ? (y - 60) ** 2 : 0);
        const key = `${u} ${held} ${Math.round(10 * y)}`;
        if (y <= max && !(best.get(key)?.cost <= cost)) best.set(key, { y, u, held, cost });
      }
    }
    states = [...best.values()];
  }
  return Math.sqrt(Math.min(...states.map(({ cost }) => cost)) / (steps - first));
}

test("a relay keeps a limit anywhere in its ripple, with nearly the least error that any schedule has", () => {
  for (const minHold of [1, 2, 3, 4, 6]) {
    for (const max of [58, 60, 62, 63, 68]) {
      const options = { inputs: { u: { levels: [0, 100], minHold } }, outputs: { y: { max } } };
      // The best schedule keeps no margin for noise.
      const rows = loop(new Controller(lagModel, { ...options, uncertainty: "zeroVariance" }), lag, 200, 60).slice(30);
      const peak = Math.max(...rows.map(({ y }) => y));
      const error = rms(rows.map(({ y }) => y - 60));
      assert(peak < max + 0.5, `${minHold}, ${max}: it reaches ${peak}`);
      assert(error < 1.1 * leastRelayError(max, minHold, 30, 200), `${minHold}, ${max}: its error is ${error}`);
    }
  }
});

test("excitation takes levels, and the log of a plain thermostat fits", () => {
  const { u } = excitation({ rows: 500, seed: 1, inputs: { u: { levels: [0, 40, 100], hold: 6, minHold: 5 } } });
  assert.deepEqual(
    [...new Set(u)].sort((a, b) => a - b),
    [0, 40, 100],
  );
  assert(holds(u).length > 30 && holds(u).every((length) => length >= 5));

  const sense = noisy(0.2);
  const log = { u: [], y: [] };
  for (let k = 0, y = 50, on = false; k < 800; k++) {
    log.y.push(sense(y));
    const error = log.y[k] - (k % 200 < 100 ? 40 : 65);
    on = Math.abs(error) > 6 ? error < 0 : on;
    log.u.push(100 * on);
    y = lag(y, [{ u: log.u[k] }]);
  }
  const rows = loop(new Controller(Model.fit(log), { inputs: { u: { levels: [0, 100] } } }), lag, 200, 55, sense);
  assert(rms(rows.slice(50).map(({ y }) => y - 55)) < 3.5);
});

test("bad new options are refused by name", () => {
  const refusals = [
    [{ caution: 0 }, /caution must be above/],
    [{ inputs: { u: { levels: [5, 5] } } }, /inputs\.u\.levels.*2 to 16/],
    [{ inputs: { u: { levels: [0, 100], max: 80 } } }, /levels has 100/],
    [{ inputs: { u: { levels: [0, 100], maxMove: 50 } } }, /could never cross/],
    [{ inputs: { u: { levels: [0, 100], minHold: 0 } } }, /minHold must be from 1/],
    [{ inputs: { u: { minHold: 3 } } }, /need inputs\.u\.levels/],
    [{ inputs: { u: { target: Infinity } } }, /inputs\.u\.target must be/],
    [{ inputs: { u: { targetWeight: -1 } } }, /inputs\.u\.targetWeight must be/],
    [{ outputs: { y: { limitWeight: -1 } } }, /outputs\.y\.limitWeight must be/],
  ];
  for (const [options, message] of refusals) {
    assert.throws(() => new Controller(lagModel, options), { code: "invalidOption", message });
  }
});
