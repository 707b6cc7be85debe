// Cost formulas on automatic models: stores, the log's edge, what is left at the end, and batches.
import assert from "node:assert/strict";
import { test } from "node:test";
import { random } from "../plants/rig.mjs";
import { lingp } from "../support/installed.mjs";

const { Controller, Model } = lingp;
const { abs, max, min } = Math;
const codes = ({ alerts }) => alerts.map(({ code }) => code);

/** `advance(state, u)` gives the next state, as a record of the outputs. */
function record(state, advance, { rows = 500, range: [low, high] = [0, 1], hold = 5, noise = 0 } = {}) {
  const { uniform, normal } = random(3);
  const log = { u: [] };
  for (let k = 0, u; k < rows; k++, state = advance(state, u)) {
    if (k % hold === 0) u = low + (high - low) * uniform();
    log.u.push(u);
    for (const [name, value] of Object.entries(state)) (log[name] ??= []).push(value + noise * normal());
  }
  return log;
}
const fit = (log, more) => Model.fit(log, { outputs: Object.keys(log).slice(1), ...more });

const charge = ({ y }, u) => ({ y: max(0, min(10, y + 2 * u)) });
const storeLog = record({ y: 5 }, charge, { range: [-1, 1], hold: 3 });
const store = fit(storeLog);

test("a store that runs full and empty is a linear model between two stops", () => {
  assert.deepEqual([store.info.stops, store.info.structure], [{ y: [0, 10] }, "linear"]);
  for (const model of [store, Model.fromJSON(JSON.parse(JSON.stringify(store)))]) {
    const { mean } = model.simulate(storeLog, { warmup: 1 }).y;
    assert(mean.every((value, k) => abs(value - storeLog.y[k]) < 0.01));
    assert(model.validate(storeLog).y.oneStepRmse < 0.01);
  }
  assert.deepEqual(fit(storeLog, { keepFaults: true, structure: "linear" }).info.stops, {});
  assert.throws(() => Model.fromJSON({ ...store.toJSON(), stops: [[10, 0]] }), { code: "invalidSave" });
});

test("a plant that settles at an end, or whose sensor rounds, has no stop", () => {
  const lag = ({ y }, u) => ({ y: 0.6 * y + 0.4 * max(0, min(1, u)) });
  const log = record({ y: 0 }, lag, { range: [-0.5, 1.5], hold: 25 });
  for (const step of [1e-9, 1e-3, 0.05]) {
    const y = log.y.map((value) => step * Math.round(value / step));
    assert.deepEqual(fit({ u: log.u, y }, { structure: "linear" }).info.stops, {}, `a step of ${step}`);
  }
});

test("with no limit stated, a store earns what dynamic programming does, and sells nothing that it lacks", () => {
  const price = Array.from({ length: 36 }, (_, k) => 3 + 2 * Math.sin(k / 2) + Math.cos(k));
  let best = [0, 1, 2, 3, 4, 5].map(() => 0);
  for (const now of price.toReversed()) {
    best = best.map((_, at, later) => min(...[-1, 0, 1].map((u) => 2 * u * now + (later[at + u] ?? Infinity))));
  }
  const controller = new Controller(store, {
    inputs: { u: { min: -1, max: 1, moveWeight: 1e-3 } },
    outputs: { y: { weight: 0 } },
    parameters: ["price"],
    cost: "price * 2 * u",
  });
  let [state, bill] = [{ y: 0 }, 0];
  price.forEach((now, k) => {
    const result = controller.step({ measured: state, parameters: { price: price.slice(k) }, stepsLeft: 36 - k });
    assert.deepEqual([result.status, codes(result)], ["solved", []], `step ${k}`);
    assert(abs(charge(state, result.inputs.u).y - state.y - 2 * result.inputs.u) < 0.01, `step ${k}`);
    [bill, state] = [bill + 2 * now * result.inputs.u, charge(state, result.inputs.u)];
  });
  assert(abs(bill / best[0] - 1) < 0.01, `${bill}, for ${best[0]}`);
});

const lag = fit(record({ y: 0.5 }, ({ y }, u) => ({ y: 0.95 * y + 0.05 * u }), { noise: 1e-3 }));
const untracked = { inputs: { u: { min: 0, max: 1, moveWeight: 1e-3 } }, outputs: { y: { weight: 0 } } };

test("what a plan leaves behind has a value, so the loop settles near the best steady state", () => {
  // At rest y is u, and u² − y is least at a half.
  const controller = new Controller(lag, { ...untracked, cost: "u^2 - y" });
  let [y, u] = [0, 0];
  for (let k = 0; k < 100; k++, y = 0.95 * y + 0.05 * u) ({ u } = controller.step({ measured: { y } }).inputs);
  assert(abs(u - 0.5) < 0.04, `${u}`);
  assert(controller.tuning.blocks.length < 0.6 * controller.tuning.horizon);
});

test("a batch's last steps get the plan of a horizon that ends with it", () => {
  const options = { ...untracked, cost: "u^2", terminalCost: "-5*y", terminalConstraints: ["sum(u) <= 0.7"] };
  for (const stepsLeft of [1, 4, 20]) {
    const request = { measured: { y: 0.3 } };
    const batch = new Controller(lag, { ...options, horizon: 20 }).step({ ...request, stepsLeft });
    const short = new Controller(lag, { ...options, horizon: stepsLeft }).step(request);
    assert(abs(batch.cost - short.cost) < 1e-5, `${batch.cost}, for ${short.cost}`);
    short.plan.inputs.u.forEach((u, step) => assert(abs(u - batch.plan.inputs.u[step]) < 1e-3));
    assert.equal(batch.plan.inputs.u.length, 20);
  }
});

test("steps that are no count are refused", () => {
  const controller = new Controller(lag, { ...untracked, cost: "u^2 - y" });
  for (const stepsLeft of [0, -1, 1.5, NaN, Infinity, "3", null]) {
    const refusal = { code: "invalidRequest", message: /stepsLeft/ };
    assert.throws(() => controller.step({ measured: { y: 0 }, stepsLeft }), refusal, `${stepsLeft}`);
  }
  assert.equal(controller.step({ measured: { y: 0 }, stepsLeft: 1e300 }).status, "solved");
});

// Too much food slows the yield. So does too little, which this log never shows.
const feed = ({ food, made }, u) => ({
  food: 0.8 * food + 0.2 * u,
  made: 0.7 * made + (0.3 * food) / (0.02 + food + 4 * food * food),
});
const culture = fit(record({ food: 0.6, made: 0.3 }, feed, { range: [0.2, 1], hold: 12, noise: 3e-4 }), {
  structure: "narx",
});

function grow(food, afterEach = (controller) => controller) {
  const options = { inputs: { u: { min: 0, max: 1, initial: 0.6 } }, cost: "-made" };
  let controller = new Controller(culture, {
    ...options,
    outputs: { food: { weight: 0, ...food }, made: { weight: 0 } },
  });
  let state = { food: 0.6, made: 0.3 };
  return Array.from({ length: 50 }, () => {
    const result = controller.step({ measured: state });
    [state, controller] = [feed(state, result.inputs.u), afterEach(controller)];
    return { ...result, state };
  });
}

test("a price does not lead the plant out of its log, and the step says what holds it back", () => {
  const rows = grow({});
  const { state, alerts } = rows.at(-1);
  assert(abs(state.food - culture.info.signals.food.min) < 0.02, `${state.food}`);
  assert(alerts.some(({ code, signal, message }) => code === "edgeOfLog" && signal === "food" && /held/.test(message)));
  assert(rows.every(({ status }) => status === "solved"));
  assert(rows.reduce((sum, { iterations }) => sum + iterations, 0) < 3 * rows.length);
});

test("a stated limit lifts that, and the step then says where the plan goes", () => {
  const rows = grow({ min: -1 });
  assert(rows.at(-1).state.food < 0.1);
  assert(
    rows.some(({ alerts }) => alerts.some(({ code, message }) => code === "edgeOfLog" && /far outside/.test(message))),
  );
});

test("the multipliers that a step hands on are saved", () => {
  const restored = grow({}, (controller) => Controller.fromJSON(JSON.parse(JSON.stringify(controller))));
  const inputs = (rows) => rows.map((row) => row.inputs.u);
  assert.deepEqual(inputs(restored), inputs(grow({})));
});
