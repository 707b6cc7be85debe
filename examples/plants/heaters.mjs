// Two heaters side by side on one fuse. Power is in W and temperature in °C, and a step takes 20 s.
import { seededRandom } from "./random.mjs";

export const SAMPLE_SECONDS = 20;
const AMBIENT = 20;
const MAX_POWER = 100;

/** @type {import("lingp").FitOptions} */
export const fitOptions = {
  inputs: ["power1", "power2"],
  outputs: ["temp1", "temp2"],
  lags: 1,
  kernel: "squaredExponential",
  mean: "linear",
};

/** @type {import("lingp").ControllerOptions} */
export const controllerOptions = {
  horizon: 15,
  inputs: { power1: { min: 0, max: 100, maxMove: 25 }, power2: { min: 0, max: 100, maxMove: 25 } },
  outputs: { temp1: { max: 70 }, temp2: { max: 70 } },
  parameters: ["fuse"],
  constraints: ["power1 + power2 <= fuse"],
};

/** Each heater loses heat by convection and radiation, and warms the other. */
export function createPlant(seed = 1) {
  const random = seededRandom(seed);
  const state = { temp1: AMBIENT, temp2: AMBIENT };
  const loss = (/** @type {number} */ temp) =>
    0.06 * (temp - AMBIENT) + 3e-10 * ((temp + 273) ** 4 - (AMBIENT + 273) ** 4);
  return {
    /** The true temperatures. */
    state,
    measure: () => ({ temp1: state.temp1 + 0.1 * random.normal(), temp2: state.temp2 + 0.1 * random.normal() }),
    /** @param {Record<string, number>} inputs */
    apply({ power1, power2 }) {
      const exchange = 0.03 * (state.temp1 - state.temp2);
      state.temp1 += 0.06 * power1 - loss(state.temp1) - exchange;
      state.temp2 += 0.05 * power2 - loss(state.temp2) + exchange;
    },
  };
}

/** Random power levels, each held for some steps. */
export function trainingLog(rows = 400, seed = 1) {
  const [plant, random] = [createPlant(seed), seededRandom(seed + 1)];
  /** @type {Record<string, number[]>} */
  const log = { power1: [], power2: [], temp1: [], temp2: [] };
  const inputs = { power1: 50, power2: 50 };
  const next = (/** @type {number} */ power) => (random.uniform() < 0.08 ? MAX_POWER * random.uniform() : power);
  for (let row = 0; row < rows; row++) {
    [inputs.power1, inputs.power2] = [next(inputs.power1), next(inputs.power2)];
    for (const [name, value] of Object.entries({ ...inputs, ...plant.measure() })) log[name].push(value);
    plant.apply(inputs);
  }
  return log;
}

/**
 * @param {Record<string, number>} measured
 * @returns {import("lingp").StepRequest}
 */
export function request(measured, reference = { temp1: 50, temp2: 45 }, fuse = 110) {
  return { measured, reference, parameters: { fuse } };
}
