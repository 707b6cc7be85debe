// Learning by refits, and changing a running controller's model.
import assert from "node:assert/strict";
import { test } from "node:test";
import {
  afterChange,
  costOf,
  fit,
  optionsOf,
  plants,
  record,
  requestOf,
  run,
  start,
  underUpset,
  upsets,
} from "../plants/changing.mjs";
import { learningTrial } from "../plants/population/learning.mjs";
import { drawCase } from "../plants/population/trial.mjs";
import { lingp } from "../support/installed.mjs";

const { Controller, Model } = lingp;
const { valve, twoByTwo, integrator } = plants;
const models = new Map();
const modelOf = (plant) => models.get(plant) ?? models.set(plant, fit(lingp, plant, record(plant, 400, 1))).get(plant);
const learner = (plant, more) => new Controller(modelOf(plant), optionsOf(plant, { learning: true, ...more }));
const from200 = (change) => (k) => (k < 200 ? {} : change);
const reasons = (rows) => rows.flatMap(({ result }) => result.modelChange?.reason ?? []);
const gain = (model) => model.info.responses[0].gain.value;

for (const [name, plant] of Object.entries(plants)) {
  test(`${name}: after a change of gain or of dead time, the loop is about as good as from a fresh log`, () => {
    for (const change of [{ gain: 2.5 }, { delay: 3 }]) {
      const [learned, fixed] = afterChange(lingp, modelOf(plant), plant, change, 1);
      assert(learned < 1.5 && fixed > 1.25 * learned, `${JSON.stringify(change)}: ${learned}, and ${fixed} without`);
    }
  });

  test(`${name}: loads and an outage teach nothing that harms`, () => {
    for (const upset of Object.keys(upsets)) {
      const ratio = underUpset(lingp, modelOf(plant), plant, upset, 1);
      assert(ratio < 1.2, `${upset}: ${ratio}`);
    }
  });
}

test("a result says when the model changed and why, and controller.model is the one in force", () => {
  const controller = learner(valve);
  const rows = run(controller, valve, { steps: 900, changeAt: from200({ gain: 0.4 }) });
  const first = rows.findIndex(({ result }) => result.modelChange);
  assert(first > 200 && first < 500, `${first}`);
  assert(reasons(rows).includes("plantChanged"));
  assert.match(rows[first].result.modelChange.message, /\w+ \w+.*\.$/);
  assert(Math.abs(gain(controller.model) / gain(modelOf(valve)) - 0.4) < 0.08);
  assert.equal(rows.at(-1).result.plan.inputs.u.length, controller.tuning.horizon);

  controller.reset();
  assert(Math.abs(gain(controller.model) / gain(modelOf(valve)) - 0.4) < 0.08, "a reset keeps it");
});

test("at one reference nothing is learned, whatever the load does", () => {
  const [learned, fixed] = [true, false].map((learning) => {
    const changeAt = (k) => (k < 500 ? {} : upsets["a door"].changeAt(k));
    return run(learner(integrator, { learning }), integrator, { steps: 2500, share: () => 0.5, changeAt });
  });
  assert.deepEqual(reasons(learned), []);
  assert.equal(costOf(learned), costOf(fixed));
});

test("a plant that changes back gets its first model back, with no refit", () => {
  const controller = learner(valve);
  const rows = run(controller, valve, { steps: 1400, changeAt: (k) => (k >= 200 && k < 900 ? { gain: 0.4 } : {}) });
  assert.equal(reasons(rows.slice(900))[0], "wayBack");
  assert.equal(gain(controller.model), gain(modelOf(valve)));
});

test("a loop that its model has set swinging is calmed, even with nothing to learn from", () => {
  const scenario = { steps: 900, share: () => 0.5, changeAt: from200({ gain: 3, delay: 3 }) };
  const [learned, fixed] = [true, false].map((learning) => run(learner(valve, { learning }), valve, scenario));
  assert(reasons(learned).includes("swinging"));
  assert(costOf(learned.slice(700)) < 0.02 * costOf(fixed.slice(700)));
});

test("a loop beyond a narrow log gets the range and the tuning of its work", () => {
  const { fixed, learned } = learningTrial(lingp, drawCase(80_140));
  assert(fixed[1] > 1.3 && learned[1] < 1.2, `${fixed} and ${learned}`);
});

test("a controller that is saved at any step, in the middle of a refit too, goes on with the same inputs", () => {
  for (const plant of [valve, twoByTwo]) {
    const scenario = { steps: 520, changeAt: from200({ gain: 2.5 }) };
    const options = { outputs: { y: { max: plant.levels(0.9)[0] } } };
    const whole = run(learner(plant, options), plant, scenario);
    let [controller, steps, jobs] = [learner(plant, options), 0, 0];
    const step = (request) => {
      if (++steps % 7 === 0) {
        const saved = controller.toJSON();
        jobs += Number(saved.learning.job !== null);
        controller.free();
        controller = Controller.fromJSON(JSON.stringify(saved));
      }
      return controller.step(request);
    };
    const resumed = run({ step }, plant, scenario);
    assert(jobs > 0 && reasons(whole).length > 0);
    assert.deepEqual(
      resumed.map(({ inputs }) => inputs),
      whole.map(({ inputs }) => inputs),
    );
  }
});

test("a refused request lets no model take over", () => {
  const [scenario, controller] = [{ steps: 500, changeAt: from200({ gain: 0.4 }) }, learner(valve)];
  const step = (request) => {
    const before = gain(controller.model);
    assert.throws(() => controller.step({ ...request, measured: { y: Infinity } }), { code: "invalidRequest" });
    assert.equal(gain(controller.model), before);
    return controller.step(request);
  };
  const [refused, plain] = [{ step }, learner(valve)].map((each) => run(each, valve, scenario));
  assert(reasons(plain).length > 0);
  assert.deepEqual(reasons(refused), reasons(plain));
  assert.equal(costOf(refused), costOf(plain));
});

test("setModel swaps in another model without a bump, under a load that neither knows", () => {
  const other = fit(lingp, valve, record(valve, 300, 7, { change: { gain: 1.3, lag: 1.3 }, low: 30, high: 70 }));
  const [controller, running] = [learner(valve, { learning: false }), start(valve, 3, { change: { push: -15 } })];
  const rows = Array.from({ length: 260 }, (_, k) => {
    if (k === 200) controller.setModel(other);
    const { u } = controller.step(requestOf(valve, running.sense(), k, () => 0.5)).inputs;
    running.apply([u]);
    return { u, y: running.truth()[0] };
  });
  const swing = (part, key) => Math.max(...part.map((row) => Math.abs(row[key] - rows[199][key])));
  for (const key of ["u", "y"]) assert(swing(rows.slice(200), key) < 2 * swing(rows.slice(100, 200), key), key);
  assert.equal(gain(controller.model), gain(other));
});

test("setModel takes the signals in any order, and refuses others", () => {
  const log = record(twoByTwo, 400, 2);
  const controller = learner(twoByTwo);
  const before = costOf(run(controller, twoByTwo, { steps: 120 }));
  assert.throws(() => controller.setModel(modelOf(valve)), { code: "invalidOption", message: /outputs are \["y"\]/ });
  assert.throws(() => controller.setModel({}), { code: "invalidOption" });
  controller.setModel(Model.fit(log, { inputs: ["v", "u"], outputs: ["z", "y"] }));
  controller.reset();
  const step = (request) => {
    const result = controller.step(request);
    return { ...result, inputs: { u: result.inputs.u, v: result.inputs.v } };
  };
  assert(costOf(run({ step }, twoByTwo, { steps: 120 })) < 1.2 * before);

  const timed = (sampleTime) => Model.fit(record(valve, 200, 1), { sampleTime });
  assert.throws(() => new Controller(timed(10)).setModel(timed(20)), { message: /period of 20 s/ });
});
