// Plants that change, carry loads and fail, for the tests of bands, limits and learning. Time is in samples, and every
// input runs from 0 to 100.
import { random, rk4 } from "./rig.mjs";

const { exp, floor, max, round, sqrt, tanh } = Math;
export const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;
const RANGE = { min: 0, max: 100 };

const room = {
  slopes: ([radiator, air], [u]) => [(u - radiator) / 4, (10 + 0.2 * radiator - air) / 25],
  read: ([, air]) => [air],
  state: [50, 20],
  delay: 2,
  noise: 0.04,
  hold: 15,
};

/** `levels(share)` are references across the range, and `span` their width. */
export const plants = {
  valve: {
    slopes: ([opening, flow], [u]) => [(u - opening) / 1.5, (8 * exp(opening / 50) - flow) / 7],
    read: ([, flow]) => [flow],
    state: [50, 22],
    delay: 2,
    noise: 0.25,
    hold: 8,
    levels: (share) => [17 + 11 * share],
    span: 40,
  },
  twoByTwo: {
    inputs: ["u", "v"],
    outputs: ["y", "z"],
    slopes: ([a, b], [u, v]) => [(60 * tanh((u + 0.3 * v - 65) / 70) - a) / 9, (0.7 * v - 0.2 * u - 25 - b) / 14],
    read: (state) => state,
    state: [0, 0],
    delay: 2,
    noise: 0.2,
    hold: 12,
    levels: (share) => [20 * share - 10, 14 * ((share * 3) % 1) - 7],
    span: 60,
  },
  integrator: {
    slopes: ([flow], [u]) => [(u - flow) / 2, (flow - 50) / 30],
    read: ([, level]) => [level],
    state: [50, 0],
    delay: 2,
    noise: 0.15,
    hold: 8,
    isIntegrating: true,
    levels: (share) => [20 * share - 10],
    span: 50,
  },
  relay: {
    ...room,
    levels: (share) => [18 + 4 * share],
    span: 16,
    options: { inputs: { u: { levels: [0, 100], minHold: 2 } } },
    moveCost: 0,
  },
  tariff: {
    ...room,
    span: 16,
    options: { outputs: { y: { weight: 0, min: 19, max: 24 } }, parameters: ["price"], cost: "price * u" },
    price: (k) => (k % 96 < 64 ? 0.01 : 0.04),
  },
};
const inputsOf = (plant) => plant.inputs ?? ["u"];
export const outputsOf = (plant) => plant.outputs ?? ["y"];
const named = (names, values) => Object.fromEntries(names.map((name, i) => [name, values[i]]));

/**
 * A plant at rest. Its `change` may be set at any time: `gain`, `lag` and `delay` are factors, `push` is a load at the
 * first input, and `stuck` is where that input stays. `wander` is the size of a load that comes and goes.
 */
export function start(plant, seed, { change = {}, wander = 0 } = {}) {
  const [sensor, weather] = [random(seed), random(seed + 500)];
  const pipe = Array(4 * plant.delay).fill(inputsOf(plant).map(() => 50));
  let [state, load] = [plant.state, 0];
  const running = {
    change,
    truth: () => plant.read(state),
    sense: () => plant.read(state).map((value) => value + plant.noise * sensor.normal()),
    apply(inputs) {
      const { gain = 1, lag = 1, delay = 1, push = 0, stuck } = running.change;
      pipe.unshift(inputs.with(0, stuck ?? inputs[0]));
      pipe.pop();
      load = 0.97 * load + 0.243 * wander * weather.normal();
      const acting = pipe[round(delay * plant.delay)].map((u, i) => 50 + gain * (u - 50) + (i ? 0 : push + load));
      state = rk4((x) => plant.slopes(x, acting), state, 1 / lag, 2);
    },
  };
  for (let k = 0; k < (plant.isIntegrating ? 0 : 300); k++) running.apply(pipe[0]);
  return running;
}

/** Random levels from `low` to `high`. An integrator's come in pairs that cancel. */
export function record(plant, rows, seed, { low = 10, high = 90, ...conditions } = {}) {
  const [running, rng] = [start(plant, seed, conditions), random(seed + 900)];
  const names = [...inputsOf(plant), ...outputsOf(plant)];
  const log = named(
    names,
    names.map(() => []),
  );
  const inputs = inputsOf(plant).map(() => ({ left: 0 }));
  for (let k = 0; k < rows; k++) {
    for (const input of inputs.filter((each) => --each.left <= 0)) {
      const isSecond = (input.isFirst = !input.isFirst) === false && plant.isIntegrating;
      input.level = isSecond ? 100 - input.level : low + (high - low) * rng.uniform();
      input.left = input.length = isSecond ? input.length : round(plant.hold * (0.4 + 1.2 * rng.uniform()));
    }
    const levels = inputs.map(({ level }) => level);
    [...levels, ...running.sense()].forEach((value, i) => log[names[i]].push(value));
    running.apply(levels);
  }
  return log;
}

export const fit = ({ Model }, plant, log) => Model.fit(log, { inputs: inputsOf(plant), outputs: outputsOf(plant) });

export function optionsOf(plant, more = {}) {
  const inputs = named(inputsOf(plant), [RANGE, RANGE]);
  return { inputs, ...plant.options, ...more };
}

/** The references move every 60 samples. */
export const moving = (k) => (0.618 * floor(k / 60)) % 1;

export function requestOf(plant, readings, k, share = moving) {
  const ahead = () => Array.from({ length: 100 }, (_, step) => plant.price(k + step));
  const wish = plant.price
    ? { parameters: { price: ahead() } }
    : { reference: named(outputsOf(plant), plant.levels(share(k))) };
  return { measured: named(outputsOf(plant), readings), ...wish };
}

/** Each step's true outputs, inputs, result and cost. `changeAt(k)` gives the plant's change at a step. */
export function run(controller, plant, { steps, seed = 1, share = moving, changeAt, ...conditions }) {
  const running = start(plant, seed + 30, conditions);
  let last = inputsOf(plant).map(() => 50);
  return Array.from({ length: steps }, (_, k) => {
    running.change = changeAt?.(k) ?? running.change;
    const [truth, request] = [running.truth(), requestOf(plant, running.sense(), k, share)];
    const result = controller.step(k ? request : { ...request, applied: named(inputsOf(plant), last) });
    const inputs = Object.values(result.inputs);
    running.apply(inputs);
    const moves = mean(inputs.map((u, i) => ((u - last[i]) / 80) ** 2));
    const cost = plant.price
      ? plant.price(k) * inputs[0] + max(0, 19 - truth[0], truth[0] - 24)
      : mean(plant.levels(share(k)).map((level, i) => ((truth[i] - level) / plant.span) ** 2)) +
        (plant.moveCost ?? 0.1) * moves;
    last = inputs;
    return { truth, inputs, result, cost };
  });
}

export const costOf = (rows) => mean(rows.map(({ cost }) => cost));

/** The share of the errors 30 steps ahead that the band holds, and its width over theirs. */
export function band(model, plant, log) {
  const each = Array.from({ length: 40 }, (_, place) => {
    const first = place * floor((log.y.length - 60) / 40);
    const rows = Object.fromEntries(Object.entries(log).map(([name, all]) => [name, all.slice(first, first + 60)]));
    const runs = model.simulate(rows, { warmup: 30 });
    return outputsOf(plant).map((name) => [rows[name][59] - runs[name].mean[59], runs[name].std[59]]);
  }).flat();
  return {
    coverage: mean(each.map(([error, std]) => Number(Math.abs(error) <= 2 * std))),
    width: sqrt(mean(each.map(([, std]) => std ** 2)) / mean(each.map(([error]) => error ** 2))),
  };
}

/** The first output is held against a limit, by its reference or by a price. Distances are in the sensor's noise. */
export function pressed(lingp, model, plant, conditions) {
  const limit = plant.price ? 19 : plant.levels(1)[0];
  const options = optionsOf(plant, plant.price ? {} : { outputs: { y: { max: limit } } });
  const controller = new lingp.Controller(model, options);
  const flat = plant.price ? { ...plant, price: () => 0.01 } : plant;
  const rows = run(controller, flat, { steps: 1000, share: () => 1.2, ...conditions });
  controller.free();
  const excess = rows.map(({ truth: [y] }) => (plant.price ? limit - y : y - limit) / plant.noise);
  const settled = excess.slice(300);
  return { rate: mean(settled.map((each) => Number(each > 0))), distance: -mean(settled), worst: max(...excess) };
}

function costWith(lingp, model, plant, learning, scenario, from) {
  const controller = new lingp.Controller(model, optionsOf(plant, { learning }));
  const rows = run(controller, plant, scenario);
  controller.free();
  return costOf(rows.slice(from));
}

/** Some time after a change: the cost with learning and without, over that with a fresh log. */
export function afterChange(lingp, model, plant, change, seed) {
  const range = change.gain > 1 && { low: 34, high: 66 };
  const fresh = fit(lingp, plant, record(plant, 400, seed + 10, { change, ...range }));
  const best = costWith(lingp, fresh, plant, false, { steps: 1200, seed, change }, 720);
  fresh.free();
  const scenario = { steps: 1200, seed, changeAt: (k) => (k < 200 ? {} : change) };
  return [true, false].map((learning) => costWith(lingp, model, plant, learning, scenario, 720) / best);
}

/** What may be taken for a change, and is none. The references move all along. */
export const upsets = {
  "a door": { changeAt: (k) => ({ push: k % 300 >= 150 && k % 300 < 250 ? -15 : 0 }) },
  "a wandering load": { wander: 4 },
  "an outage": { changeAt: (k) => (k >= 200 && k < 400 ? { stuck: 0 } : {}) },
};

/** The cost with learning over that without. An outage costs both the same, so only the time after it counts. */
export function underUpset(lingp, model, plant, upset, seed) {
  const from = upset === "an outage" ? 840 : 0;
  const scenario = { steps: 1500, seed, ...upsets[upset] };
  const [learned, fixed] = [true, false].map((learning) => costWith(lingp, model, plant, learning, scenario, from));
  return learned / fixed;
}
