// Three small nonlinear plants, each with a control problem that problem.py can state exactly.
const { exp, max, sin, sqrt, PI } = Math;

/** @typedef {Record<string, number>} Signals */
/** @typedef {Partial<Record<"reference" | "disturbances" | "parameters", Record<string, number[]>>>} Ahead */
/**
 * @typedef {object} Case
 * @property {Signals} first The outputs at the start, which are the whole state.
 * @property {Signals} noise
 * @property {(x: Signals, acting: Signals) => Signals} slopes Per sample.
 * @property {Record<string, { min: number, max: number, hold: number }>} logged What moves in the log.
 * @property {Signals} before The inputs and disturbances that act until the first request.
 * @property {import("lingp").ControllerOptions} options
 * @property {(k: number) => Ahead} ahead What request `k` knows of the future.
 */

/** These leave the plain problem: raw readings, limits on the mean, and nothing after the horizon. */
const PLAIN = /** @type {const} */ ({ offsetFree: false, sigmas: 0, uncertainty: "zeroVariance" });

/** A day of half hours from sample `k`, which is 0 at 03:00. @param {number} k @param {(hour: number) => number} at */
const day = (k, at) => Array.from({ length: 48 }, (_, j) => Number(at((3 + (k + j) / 2) % 24).toFixed(3)));

/** @type {Record<string, Case>} */
export const cases = {
  // Heat is concave in power, so preheating on cheap power has a best rate.
  room: {
    first: { temp: 20.5 },
    noise: { temp: 0.01 },
    slopes: ({ temp }, { power, outside }) => ({ temp: (outside - temp) / 30 + (0.7 * power) / (1 + 0.4 * power) }),
    logged: { power: { min: 0, max: 4, hold: 8 }, outside: { min: -4, max: 10, hold: 20 } },
    before: { power: 1, outside: 0 },
    options: {
      ...PLAIN,
      horizon: 48,
      inputs: { power: { min: 0, max: 4, moveWeight: 0.001 } },
      outputs: { temp: { weight: 0 } },
      parameters: ["price", "coldest", "warmest"],
      constraints: ["temp >= coldest", "temp <= warmest"],
      cost: "price*power",
    },
    ahead: (k) => ({
      disturbances: { outside: day(k, (hour) => 3 + 4 * sin((PI * (hour - 9)) / 12)) },
      parameters: {
        price: day(k, (hour) => (hour < 6 ? 0.12 : hour >= 16 && hour < 20 ? 0.45 : 0.25)),
        coldest: day(k, (hour) => (hour >= 7 && hour < 22 ? 20 : 17)),
        warmest: day(k, () => 23),
      },
    }),
  },
  // Reactant → product → waste. Heat speeds the second step more, so the best heat lies inside its range.
  reactor: {
    first: { reactant: 0.7, product: 0.2 },
    // With less noise the fit chooses an exact GP, not a network.
    noise: { reactant: 0.005, product: 0.005 },
    slopes({ reactant, product }, { heat }) {
      const [made, spoilt] = [0.15 * exp(heat) * reactant, 0.03 * exp(2.2 * heat) * product];
      return { reactant: 0.1 * (1 - reactant) - made, product: made - spoilt - 0.1 * product };
    },
    logged: { heat: { min: -1, max: 1.5, hold: 6 } },
    before: { heat: -0.5 },
    options: {
      ...PLAIN,
      horizon: 40,
      inputs: { heat: { min: -1, max: 1.5, moveWeight: 0.001 } },
      outputs: { reactant: { weight: 0, min: 0.36 }, product: { weight: 0 } },
      cost: "-product",
    },
    ahead: () => ({}),
  },
  // The upper tank drains into the lower one, whose reference lies above its limit.
  tanks: {
    first: { upper: 2, lower: 4 },
    noise: { upper: 0.005, lower: 0.005 },
    slopes({ upper, lower }, { pump1, pump2 }) {
      const [between, out] = [0.4 * sqrt(max(upper, 0)), 0.5 * sqrt(max(lower, 0))];
      return { upper: pump1 - between, lower: pump2 + between - out };
    },
    logged: { pump1: { min: 0.2, max: 1.2, hold: 12 }, pump2: { min: 0, max: 0.8, hold: 9 } },
    before: { pump1: 0.55, pump2: 0.45 },
    options: {
      ...PLAIN,
      horizon: 20,
      inputs: { pump1: { min: 0.2, max: 1.2, moveWeight: 1 }, pump2: { min: 0, max: 0.8, moveWeight: 1 } },
      outputs: { upper: { weight: 1 }, lower: { weight: 1, max: 5.5 } },
    },
    ahead: () => ({ reference: { upper: [4.5], lower: [6] } }),
  },
};
