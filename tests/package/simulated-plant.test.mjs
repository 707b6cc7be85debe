// A model standing in for its plant, and plants drawn from its posterior.
import assert from "node:assert/strict";
import { test } from "node:test";
import * as heaters from "../../examples/plants/heaters.mjs";
import { seededRandom } from "../../examples/plants/random.mjs";
import { lingp } from "../support/installed.mjs";

const { Model, SimulatedPlant } = lingp;
const rowsOf = (log, end) => Object.fromEntries(Object.entries(log).map(([name, all]) => [name, all.slice(0, end)]));

/** A lag of 8 samples with a gain of 2, under so much noise that its few rows leave the gain in doubt. */
function lagLog(seed) {
  const random = seededRandom(seed);
  const { u } = lingp.excitation({ rows: 120, seed, inputs: { u: { min: -1, max: 1, hold: 10 } } });
  let level = 0;
  return { u, y: u.map((input) => [level + 0.3 * random.normal(), (level += (2 * input - level) / 8)][0]) };
}

test("it runs as a free run does, with names in any order", () => {
  const { power1, power2, temp1, temp2 } = heaters.trainingLog(200);
  const log = { 2: power1, 1: power2, b: temp1, a: temp2 };
  const model = Model.fit(log, { ...heaters.fitOptions, inputs: ["2", "1"], outputs: ["b", "a"] });
  const expected = model.simulate(log, { warmup: 10 });
  const plant = new SimulatedPlant(model, rowsOf(log, 10));
  model.free();
  for (let row = 9; row < 200; row++) {
    for (const name of ["a", "b"]) assert(Math.abs(plant.outputs[name] - expected[name].mean[row]) < 1e-9);
    plant.step({ 1: power2[row], 2: power1[row] });
  }
});

test("the gains of drawn plants scatter as the model says, and take in the true one", () => {
  let held = 0;
  for (let seed = 1; seed <= 10; seed++) {
    const model = Model.fit(lagLog(seed));
    const gainOf = (draw) => {
      const [high, low] = [0.1, -0.1].map((u) => {
        const plant = new SimulatedPlant(model, { u: [0], y: [0] }, { draw });
        for (let step = 0; step < 150; step++) plant.step({ u });
        return plant.outputs.y;
      });
      return (high - low) / 0.2;
    };
    const gains = Array.from({ length: 100 }, (_, draw) => gainOf(draw)).sort((a, b) => a - b);
    const { value, std } = model.info.responses[0].gain;
    const scatter = Math.sqrt(gains.reduce((sum, gain) => sum + (gain - value) ** 2, 0) / gains.length);
    assert(Math.abs(gainOf(undefined) / value - 1) < 0.01 && Math.abs(scatter / std - 1) < 0.3, `${scatter}, ${std}`);
    assert.equal(gainOf(3), gainOf(3));
    held += gains[2] < 2 && 2 < gains[97];
  }
  assert(held >= 8, `${held} of 10`);
});

test("bad input is refused with its cause, and changes nothing", () => {
  const model = Model.fit(lagLog(1));
  const at = { u: [0], y: [0] };
  for (const [history, options, message] of [
    [{ u: [0] }, {}, /no column "y"/],
    [{ u: [], y: [] }, {}, /no rows/],
    [{ u: [0], y: [null] }, {}, /"y" has no value/],
    [at, { seed: 1 }, /no option "seed"/],
    ...[-1, 0.5, "1", 2 ** 32].map((draw) => [at, { draw }, /draw must be a whole number/]),
  ])
    assert.throws(() => new SimulatedPlant(model, history, options), { name: "LingpError", message });
  assert.throws(() => new SimulatedPlant({}, at), { name: "LingpError" });

  const plant = new SimulatedPlant(model, { u: [1, null, 1], y: [2, 2, null] });
  const before = plant.outputs;
  assert(Math.abs(before.y - 2) < 0.5);
  for (const acting of [undefined, {}, { u: "1" }, { u: NaN }, { u: 1e60 }])
    assert.throws(() => plant.step(acting), { code: "invalidRequest" });
  assert.deepEqual(plant.outputs, before);
  plant.free();
  assert.throws(() => plant.step({ u: 0 }), { code: "freed" });
});
