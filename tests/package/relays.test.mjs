// Relays keep their times and every constraint that some choice of levels can keep.
import assert from "node:assert/strict";
import { test } from "node:test";
import { relayRig, relayTrial } from "../plants/relays.mjs";
import { lingp } from "../support/installed.mjs";

const { next, model } = relayRig(lingp, 1);

/** The input `a` holds `y` near a share of its reach, with `b` off. */
function loop(a, share, options = {}) {
  const controller = new lingp.Controller(model, { inputs: { a, b: { min: 0, max: 0 } }, ...options });
  const reference =
    share *
    Array(200)
      .fill()
      .reduce((y) => next(y, 1, 0), 0);
  let y = 0;
  return Array.from({ length: 200 }, () => {
    const { inputs, status } = controller.step({ measured: { y }, reference: { y: reference } });
    y = next(y, inputs.a, 0);
    return { input: inputs.a, status, error: y / reference - 1 };
  });
}

/** The lengths of the whole stretches on, and off. */
const stretches = (rows) => {
  const all = rows
    .map(({ input }) => Number(input > 0))
    .join("")
    .match(/0+|1+/g)
    .slice(1, -1);
  return ["1", "0"].map((level) => all.filter((each) => each[0] === level).map((each) => each.length));
};
const meanError = (rows) => rows.slice(50).reduce((sum, { error }) => sum + error, 0) / 150;

test("plans of two relays are within 10% of an exhaustive search, and feasible whenever that is", () => {
  const trials = Array.from({ length: 10 }, (_, seed) => relayRig(lingp, seed)).flatMap((rig, seed) =>
    Array.from({ length: 20 }, (_, at) => relayTrial(lingp, rig, 20 * seed + at)),
  );
  assert(trials.filter(({ least }) => least < Infinity).length > 150);
  for (const { status, cost, least } of trials) {
    assert(cost <= 1.1 * least + 1e-6, `${cost} for ${least}`);
    assert.equal(status, least < Infinity ? "solved" : "infeasible");
  }
});

test("a cap that only off keeps is kept", () => {
  const rows = loop({ levels: [0, 1] }, 0.6, { constraints: ["a <= 0.8"] });
  assert(rows.every(({ input, status }) => input === 0 && status === "solved"));
});

test("the least times on and off are kept, each by itself", () => {
  const [on, off] = stretches(loop({ levels: [0, 1], minOn: 2, minOff: 5 }, 0.3));
  assert.deepEqual([Math.min(...on), Math.min(...off)], [2, 5]);
});

test("a burner is off or within its running range, and modulates where it can", () => {
  const burner = { min: 0, max: 1, minRunning: 0.4, minOn: 3, minOff: 2 };
  const [low, high] = [0.2, 0.67].map((share) => loop(burner, share));
  assert([...low, ...high].every(({ input }) => input === 0 || (input >= 0.4 && input <= 1)));
  const [on, off] = stretches(low);
  assert(on.length > 5 && Math.min(...on) >= 3 && Math.min(...off) >= 2);
  assert(Math.abs(meanError(low)) < 0.15, String(meanError(low)));
  assert(high.slice(100).every(({ input }) => Math.abs(input - 0.67) < 0.005));
});

test("switching options that cannot be kept are refused by name", () => {
  for (const [a, message] of [
    [{ minOn: 3 }, /minOn and inputs\.a\.minOff need/],
    [{ levels: [0, 1], minOff: 0 }, /minOff must be from 1/],
    [{ levels: [0, 1], minRunning: 0.5 }, /both levels and minRunning/],
    [{ min: 0, max: 1, minRunning: 2 }, /minRunning must be above 0 and at most 1/],
    [{ min: 0, max: Infinity, minRunning: 2 }, /finite min and max/],
    [{ min: 0, max: 1, minRunning: 0.4, maxMove: 0.5 }, /maxMove/],
  ]) {
    assert.throws(() => new lingp.Controller(model, { inputs: { a } }), message);
  }
});
