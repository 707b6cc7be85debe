// Bands that hold beyond the log, and limits that hold with default options.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { band, fit, mean, optionsOf, plants, pressed, record } from "../plants/changing.mjs";
import { lingp } from "../support/installed.mjs";

const { Controller, Model } = lingp;
const { valve, twoByTwo } = plants;
const NARROW = { low: 35, high: 55 };

test("the band holds inside a narrow log and beyond it, and is not much wider than it need be", () => {
  for (const plant of [valve, twoByTwo]) {
    const models = [1, 2, 3].map((seed) => fit(lingp, plant, record(plant, 300, seed, NARROW)));
    for (const [range, widest] of [
      [NARROW, 1.3],
      [{ low: 55, high: 85 }, 3],
    ]) {
      const bands = models.map((model, i) => band(model, plant, record(plant, 1500, 50 + i, range)));
      const [coverage, width] = ["coverage", "width"].map((key) => mean(bands.map((each) => each[key])));
      assert(coverage > 0.9 && width < widest, `${range.low}: ${coverage}, ${width}`);
    }
  }
});

test("the step response and the linGP are less sure beyond the log too, also once saved", () => {
  const model = Model.fromJSON(JSON.stringify(fit(lingp, valve, record(valve, 300, 1, NARROW))));
  const [inside, beyond] = [45, 85].map((u) => {
    const { at, outputs } = model.stepResponse({ at: { u }, size: 10, steps: 30 });
    const x = model.info.regressors.map(({ signal }) => at[signal]);
    assert(Math.abs(model.predict(x).y.std ** 2 / model.linearize(x).y.covariance[0][0] - 1) < 1e-9);
    return [outputs.y.std.at(-1), model.predict(x).y.std];
  });
  assert(beyond[0] > 3 * inside[0] && beyond[1] > 3 * inside[1], `${inside} and ${beyond}`);
});

for (const [name, plant] of Object.entries(plants)) {
  test(`${name}: a limit holds with default options, under a load and beyond the log`, () => {
    for (const conditions of [{ wander: 3 }, NARROW]) {
      const model = fit(lingp, plant, record(plant, 300, 1, conditions));
      const { rate, distance } = pressed(lingp, model, plant, { wander: conditions.wander });
      assert(rate < 0.06 && distance < 7, `${JSON.stringify(conditions)}: ${rate}, ${distance}`);
    }
  });
}

test("the margin grows for a load that the log never had, and shrinks where the log's is gone", () => {
  const [calm, windy] = [0, 3].map((wander) => fit(lingp, valve, record(valve, 300, 1, { wander })));
  assert(pressed(lingp, calm, valve, { wander: 3 }).rate < 0.08);
  assert(pressed(lingp, windy, valve, {}).distance < 0.6 * pressed(lingp, windy, valve, { wander: 3 }).distance);
});

test("the default follows from the model and the limits, and what is stated is kept", () => {
  const log = record(valve, 200, 1);
  const policy = (controller) => [controller.tuning.policy.propagation, controller.tuning.policy.runningMargins];
  const limit = { outputs: { y: { max: 25 } } };
  const controller = new Controller(Model.fit(log), optionsOf(valve));
  assert.deepEqual(policy(controller), [false, false]);
  controller.configure({ constraints: ["y + 2*std(y) <= 30"] });
  assert.deepEqual(policy(controller), [false, false]);
  controller.configure(limit);
  assert.deepEqual(policy(Controller.fromJSON(controller.toJSON())), [true, true]);
  assert.equal(controller.options.uncertainty, undefined);
  controller.configure({ uncertainty: "zeroVariance" });
  assert.deepEqual(policy(Controller.fromJSON(controller.toJSON())), [false, false]);
  controller.configure({ uncertainty: null });
  assert.deepEqual(policy(controller), [true, true]);

  const stated = new Controller(Model.fit(log, { lags: 1, kernel: "matern52", mean: "linear" }), limit);
  assert.deepEqual([...policy(stated), stated.options.uncertainty], [false, false, "zeroVariance"]);
  const file = JSON.parse(readFileSync(new URL("../fixtures/saved/controller-v2.json", import.meta.url), "utf8"));
  assert.deepEqual(policy(new Controller(Model.fromJSON(file.saved.model), limit)), [false, false]);
});
