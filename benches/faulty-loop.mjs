// A closed loop on a random plant with random options, under random faults. It throws when a promise is broken.
// The soak benchmark runs it for a million steps, and a test for a few thousand.
import assert from "node:assert/strict";
import { seededRandom } from "../examples/plants/random.mjs";

/** @typedef {ReturnType<typeof seededRandom>} Random */

/** @param {Random} random */
function randomPlant(random) {
  const between = (/** @type {number} */ low, /** @type {number} */ high) => low + (high - low) * random.uniform();
  const size = random.uniform() < 0.7 ? 1 : 2;
  const channels = Array.from({ length: size }, (_, index) => ({
    y: `y${index}`,
    u: `u${index}`,
    pole: between(0.3, 0.9),
    bend: between(0.5, 2),
    sign: random.uniform() < 0.5 ? -1 : 1,
    yScale: 10 ** between(-3, 3),
    uScale: 10 ** between(-3, 3),
    yLevel: between(-20, 20),
    state: 0,
  }));
  const noise = between(0.002, 0.03);
  return {
    channels,
    /** A value for each output, from one in the plant's own units. @param {(state: number) => number} value */
    outputs: (value) => Object.fromEntries(channels.map((c) => [c.y, (value(c.state) + c.yLevel) * c.yScale])),
    noisy: (/** @type {number} */ state) => state + noise * random.normal(),
    /** @param {Record<string, number>} inputs */
    apply(inputs, load = 0) {
      const mean = channels.reduce((sum, { state }) => sum + state, 0) / size;
      for (const c of channels)
        c.state =
          c.pole * (0.8 * c.state + 0.2 * mean) +
          (1 - c.pole) * (c.sign * Math.tanh((c.bend * inputs[c.u]) / c.uScale) + load);
    },
  };
}

/**
 * @param {Random} random
 * @param {ReturnType<typeof randomPlant>["channels"]} channels
 */
function randomOptions(random, channels) {
  const chance = (/** @type {number} */ share) => random.uniform() < share;
  const [{ u, uScale }] = channels;
  const inputs = channels.map((c) => {
    const [min, max, maxMove] = [
      -0.3 - 0.7 * random.uniform(),
      0.3 + 0.7 * random.uniform(),
      chance(0.3) ? Infinity : 0.1 + random.uniform(),
    ];
    return /** @type {const} */ ([c.u, { min: min * c.uScale, max: max * c.uScale, maxMove: maxMove * c.uScale }]);
  });
  const outputs = channels.map((c) => {
    const limit = (/** @type {number} */ side) =>
      chance(0.5) ? side * Infinity : (c.yLevel + side * (0.3 + random.uniform())) * c.yScale;
    return /** @type {const} */ ([
      c.y,
      { min: limit(-1), max: limit(1), terminalBand: chance(0.2) ? 0.3 * c.yScale : Infinity },
    ]);
  });
  return {
    horizon: 2 + Math.floor(12 * random.uniform()),
    inputs: Object.fromEntries(inputs),
    outputs: Object.fromEntries(outputs),
    variables: { peak: { perStep: false } },
    constraints: chance(0.3) ? [`abs(${u}) <= peak`] : [],
    cost: chance(0.3) ? `0.1*abs(${u} - ${u}[-1])/${uScale}` : "",
    terminalCost: `0.1*max(peak, 0)/${uScale}`,
    uncertainty: /** @type {"propagated" | "zeroVariance"} */ (chance(0.3) ? "propagated" : "zeroVariance"),
    offsetFree: chance(0.8),
    learning: chance(0.3),
  };
}

const BAD_REQUESTS = [
  null,
  {},
  { measured: { y0: "1" } },
  { measured: { y0: Infinity, y1: 0 } },
  { measure: {} },
  { measured: { why: 0 } },
];

/**
 * @param {typeof import("lingp")} lingp
 * @param {number} seed
 */
export function faultyLoop({ Controller, LingpError, Model, excitation }, seed) {
  const random = seededRandom(seed);
  const plant = randomPlant(random);
  const { channels } = plant;
  const ranges = channels.map((c) => [c.u, { min: -c.uScale, max: c.uScale }]);
  const inputs = excitation({ rows: 150, seed, inputs: Object.fromEntries(ranges) });
  const rows = Array.from({ length: 150 }, (_, row) => {
    const measured = plant.outputs(plant.noisy);
    plant.apply(Object.fromEntries(channels.map(({ u }) => [u, inputs[u][row]])));
    return measured;
  });
  const log = { ...inputs, ...Object.fromEntries(channels.map(({ y }) => [y, rows.map((row) => row[y])])) };
  const signals = { inputs: channels.map(({ u }) => u), outputs: channels.map(({ y }) => y) };
  const model = Model.fit(log, {
    ...signals,
    lags: 1,
    kernel: "squaredExponential",
    mean: seed % 2 ? "linear" : "constant",
  });

  let options = randomOptions(random, channels);
  let controller = new Controller(model, options);
  let [reference, load] = [plant.outputs(() => 0), 0];
  /** @type {Record<string, number> | undefined} */
  let last;
  const chance = (/** @type {number} */ share) => random.uniform() < share;

  function disturb() {
    if (chance(0.02)) reference = plant.outputs(() => 1.6 * random.uniform() - 0.8);
    if (chance(0.005)) load = 0.15 * random.normal();
    if (chance(0.002)) channels[0].state += 3 * random.normal();
    if (chance(0.003)) controller.configure((options = randomOptions(random, channels)));
    if (chance(0.0003)) {
      const saved = JSON.parse(JSON.stringify(controller));
      controller.free();
      controller = Controller.fromJSON(saved);
    }
  }

  return {
    model,
    step() {
      disturb();
      /** @type {Record<string, number | null>} */
      const measured = plant.outputs((state) => (chance(0.001) ? 10 ** (12 * random.uniform()) : plant.noisy(state)));
      if (chance(0.05)) measured.y0 = chance(0.5) ? null : NaN;
      const isStarved = chance(0.003);
      if (isStarved) controller.configure({ solver: { timeBudgetMs: 0 } });
      const applied = chance(0.01)
        ? Object.fromEntries(channels.map((c) => [c.u, c.uScale * random.normal()]))
        : undefined;
      const result = controller.step({ measured, reference, applied });
      if (isStarved) controller.configure({ solver: { timeBudgetMs: null } });

      for (const [name, { min, max, maxMove }] of Object.entries(options.inputs)) {
        const [value, before] = [result.inputs[name], (applied ?? last)?.[name] ?? 0];
        assert(value >= min && value <= max, `seed ${seed}: ${name} = ${value} is outside its limits`);
        const forced = Math.max(min - before, before - max);
        assert(Math.abs(value - before) <= Math.max(maxMove, forced), `seed ${seed}: ${name} moved too far`);
      }
      if (result.status === "solved" || result.status === "infeasible")
        assert.equal(result.violations.length > 0, result.status === "infeasible", `seed ${seed}`);
      plant.apply((last = result.inputs), load);
      return result;
    },
    reject() {
      const request = /** @type {never} */ (BAD_REQUESTS[Math.floor(BAD_REQUESTS.length * random.uniform())]);
      assert.throws(() => controller.step(request), LingpError);
    },
    createAndFree() {
      const copy = Model.fromJSON(model.toJSON());
      const other = new Controller(copy, randomOptions(random, channels));
      copy.free();
      other.step({ measured: plant.outputs(plant.noisy), reference });
      other.free();
    },
  };
}
