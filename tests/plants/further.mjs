// Nine more plants, of kinds that plants.mjs has few of. rig.mjs explains the fields. Each PID was tuned on the true
// plant by a direct search on trial.mjs's cost, with a charge for passing a limit and for a restless end.
import { define, rk4, steps, zeros } from "./rig.mjs";

const { max, sin, sqrt } = Math;

/** Two steps of the reference around `rest`, a return, and a load, each lasting `count` samples. */
const scenario = (name, rest, [up, down], load, count) => ({
  steps: 4 * count,
  references: { [name]: steps(rest, [10, up], [count, down], [2 * count, rest]) },
  loads: { load: steps(0, [3 * count, load]) },
});

export const plants = [
  {
    name: "levitation", // unstable, with only the gap measured
    inputs: { current: { min: 0.2, max: 2, initial: 1, hold: 4 } },
    outputs: { gap: { span: 0.8 } },
    noise: { gap: 0.003 },
    initial: () => [1, 0],
    advance: (x, { current }, { load = 0 }) => rk4(([gap, speed]) => [speed, 1 + load - (current / gap) ** 2], x, 0.1),
    measure: ([gap]) => ({ gap }),
    experiment: { rows: 1500, setpoints: { gap: { min: 0.7, max: 1.3, hold: 50, maxMove: 0.02 } }, dither: 0.06 },
    scenario: scenario("gap", 1, [1.2, 0.85], 0.15, 80),
    tuning: { "current<gap": [-3.59, -0.118, -20.5, 1.94, 0.491] },
  },
  {
    name: "balance", // a stick that falls, with a lagging motor and only its angle measured
    inputs: { torque: { min: -1, max: 1, initial: 0, hold: 4 } },
    outputs: { angle: { span: 0.8 } },
    noise: { angle: 0.003 },
    initial: () => zeros(3),
    advance: (x, { torque }, { load = 0 }) =>
      rk4(([angle, rate, motor]) => [rate, sin(angle) + motor + load, (torque - motor) / 0.12], x, 0.08),
    measure: ([angle]) => ({ angle }),
    experiment: { rows: 1500, setpoints: { angle: { min: -0.35, max: 0.35, hold: 50, maxMove: 0.02 } }, dither: 0.1 },
    scenario: scenario("angle", 0, [0.25, -0.2], 0.15, 100),
    tuning: { "torque<angle": [3.46, 0.0814, 36.9, 2.53, 0.496] },
  },
  {
    name: "ball", // a double integrator
    inputs: { tilt: { min: -0.3, max: 0.3, initial: 0, hold: 5 } },
    outputs: { position: { span: 1 } },
    noise: { position: 0.003 },
    initial: () => [0, 0],
    advance: (x, { tilt }, { load = 0 }) => rk4(([, speed]) => [speed, 7 * sin(tilt + load)], x, 0.05),
    measure: ([position]) => ({ position }),
    experiment: { rows: 1500, setpoints: { position: { min: -0.4, max: 0.4, hold: 50 } }, dither: 0.15, detune: 0.6 },
    scenario: scenario("position", 0, [0.3, -0.25], 0.05, 100),
    tuning: { "tilt<position": [1.05, 0.0276, 11.6, 3.3, 0.76] },
  },
  {
    name: "spring", // a stiffening spring, with a damping ratio of 0.02
    inputs: { force: { min: -1, max: 1, initial: 0, hold: 8 } },
    outputs: { position: { span: 3 } },
    noise: { position: 0.015 },
    initial: () => [0, 0],
    advance: (x, { force }, { load = 0 }) => rk4(([p, v]) => [v, force + load - p - 0.1 * p ** 3 - 0.04 * v], x, 0.3),
    measure: ([position]) => ({ position }),
    experiment: { rows: 1500 },
    scenario: scenario("position", 0, [0.6, -0.5], 0.25, 80),
    tuning: { "force<position": [0.356, 0.158, 3.99, 1.77, 1] },
  },
  {
    name: "hiddenZero", // every path is a plain lag, but the pair has a zero in the right half-plane
    inputs: { a: { min: -1, max: 1, initial: 0, hold: 12 }, b: { min: -1, max: 1, initial: 0, hold: 12 } },
    outputs: { p: { span: 3 }, q: { span: 3 } },
    noise: { p: 0.015, q: 0.015 },
    initial: () => zeros(4),
    advance: (x, { a, b }, { load = 0 }) =>
      rk4(([w, y, z, v]) => [(a + load - w) / 5, (2 * b - y) / 20, (a + load - z) / 8, (b - v) / 5], x, 1),
    measure: ([w, y, z, v]) => ({ p: w + y, q: z + v }),
    experiment: { rows: 1500 },
    scenario: {
      steps: 600,
      references: { p: steps(0, [10, 0.4], [300, -0.2]), q: steps(0, [150, 0.3], [300, -0.2]) },
      loads: { load: steps(0, [450, 0.2]) },
    },
    tuning: { "b<p": [1.2, 0.0396, 0.523, 1.04, 1], "a<q": [1.63, 0.083, 0.663, 5.44, 1] },
  },
  {
    name: "vessel", // three lags of 400, 100 and 20 samples
    inputs: { steam: { min: 0, max: 100, initial: 50, hold: 400 } },
    outputs: { temp: { span: 60 } },
    noise: { temp: 0.1 },
    initial: () => [60, 60, 60],
    advance: (x, { steam }, { load = 0 }) =>
      rk4(([a, b, c]) => [(20 + 0.8 * (steam + load) - a) / 400, (a - b) / 100, (b - c) / 20], x, 1, 1),
    measure: (x) => ({ temp: x[2] }),
    experiment: { rows: 6000 },
    scenario: scenario("temp", 60, [72, 52], -15, 900),
    tuning: { "steam<temp": [16.6, 0.00299, 562, 56.1, 0.802] },
  },
  {
    name: "cone", // a conical tank, whose time constant varies ninefold
    inputs: { inflow: { min: 0.5, max: 1.5, initial: 1, hold: 25 } },
    outputs: { level: { span: 1.5 } },
    noise: { level: 0.008 },
    initial: () => [1],
    advance: (x, { inflow }, { load = 0 }) => rk4(([h]) => [(inflow + load - sqrt(max(h, 0))) / (0.3 + h * h)], x, 0.2),
    measure: ([level]) => ({ level }),
    experiment: { rows: 1200 },
    scenario: scenario("level", 1, [1.5, 0.55], -0.15, 80),
    tuning: { "inflow<level": [0.755, 0.477, 0.0266, 1.59, 0.988] },
  },
  {
    name: "drum", // an integrator with an inverse response and a dead time
    inputs: { feed: { min: -1, max: 1, initial: 0, hold: 10 } },
    outputs: { level: { span: 4 } },
    noise: { level: 0.02 },
    initial: () => zeros(5),
    advance: ([mass, swell, due, ...pipe], { feed }, { load = 0 }) => [
      ...rk4(([, s]) => [0.05 * (due + load), (0.4 * due - s) / 4], [mass, swell], 1),
      ...pipe,
      feed,
    ],
    measure: ([mass, swell]) => ({ level: mass - swell }),
    experiment: { rows: 1500, setpoints: { level: { min: -1.5, max: 1.5, hold: 60 } }, dither: 0.25, detune: 0.6 },
    scenario: scenario("level", 0, [1, -0.8], 0.2, 160),
    tuning: { "feed<level": [1.45, 0.0194, 0.814, 1.01, 0.811] },
  },
  {
    name: "valve", // an equal-percentage valve before two lags and a dead time
    inputs: { opening: { min: 0, max: 100, initial: 50, hold: 20 } },
    outputs: { flow: { span: 90 } },
    noise: { flow: 0.4 },
    initial: () => [100 / sqrt(12), 100 / sqrt(12), 50, 50, 50, 50],
    advance: ([a, b, due, ...pipe], { opening }, { load = 0 }) => [
      ...rk4(([p, q]) => [((100 + load) * 12 ** (due / 100 - 1) - p) / 6, (p - q) / 3], [a, b], 1),
      ...pipe,
      opening,
    ],
    measure: (x) => ({ flow: x[1] }),
    experiment: { rows: 1500 },
    scenario: scenario("flow", 100 / sqrt(12), [65, 16], -20, 100),
    tuning: { "opening<flow": [1.06, 0.169, 1.26, 1.77, 0.939] },
  },
].map(define);
