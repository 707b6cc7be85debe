// A room with a heat pump and a battery, under a day's tariff and a peak charge.
// A step is an hour, so kW and kWh agree. Temperatures are in °C and prices in €.
import { seededRandom } from "./random.mjs";

export const MAX_HEAT = 5;
/** For each kW of a day's highest draw from the grid. */
export const PEAK_PRICE = 0.3;
const HORIZON = 24;

/** @type {import("lingp").FitOptions} */
export const fitOptions = {
  inputs: ["heat"],
  outputs: ["temp"],
  disturbances: ["outdoor"],
  lags: 1,
  kernel: "squaredExponential",
  mean: "linear",
};

/** @type {import("lingp").ControllerOptions} */
export const controllerOptions = {
  horizon: 24,
  inputs: { heat: { min: 0, max: 5, moveWeight: 0.001 } },
  outputs: { temp: { weight: 0 } },
  variables: {
    charge: { min: 0, max: 2 },
    discharge: { min: 0, max: 2 },
    stored: { min: 0, max: 8 },
    peak: { perStep: false },
  },
  parameters: ["price", "peakPrice", "coldest", "warmest"],
  constraints: [
    "stored == stored[-1] + 0.95*charge - discharge/0.95",
    "0 <= heat + charge - discharge <= peak",
    "temp - 2*std(temp) >= coldest",
    "temp + 2*std(temp) <= warmest",
  ],
  cost: "price*(heat + charge - discharge)",
  terminalCost: "peakPrice*peak",
};

/** @param {number} hour counted from the first midnight */
export function conditions(hour) {
  const clock = hour % 24;
  const isOccupied = clock >= 7 && clock < 23;
  return {
    outdoor: 4 - 4 * Math.cos((2 * Math.PI * (clock - 3)) / 24) + 3 * Math.sin(hour / 17),
    price: clock < 6 ? 0.12 : clock >= 16 && clock < 21 ? 0.45 : 0.26,
    coldest: isOccupied ? 20 : 17,
    warmest: isOccupied ? 23 : 22,
  };
}

/** The draught grows with the temperature difference, and the heat pump weakens in the cold. */
export function createPlant(seed = 1) {
  const random = seededRandom(seed);
  const state = { hour: 0, temp: 19, stored: 0 };
  return {
    /** The true values. */
    state,
    measure: () => ({ temp: state.temp + 0.03 * random.normal() }),
    /**
     * Runs one hour, and returns what was drawn from the grid.
     * @param {Record<string, number>} inputs `heat`, and with a battery `charge` and `discharge`
     */
    apply({ heat, charge = 0, discharge = 0 }) {
      const { outdoor } = conditions(state.hour++);
      const gap = state.temp - outdoor;
      state.temp += 0.5 * heat * (1 + 0.025 * outdoor) - 0.045 * gap - 0.0006 * gap * Math.abs(gap);
      state.stored += 0.95 * charge - discharge / 0.95;
      return heat + charge - discharge;
    },
  };
}

/** Random heating that keeps the room habitable. */
export function trainingLog(rows = 336, seed = 1) {
  const [plant, random] = [createPlant(seed), seededRandom(seed + 1)];
  /** @type {Record<string, number[]>} */
  const log = { heat: [], temp: [], outdoor: [] };
  let heat = 2;
  for (let hour = 0; hour < rows; hour++) {
    const { temp } = plant.measure();
    if (random.uniform() < 0.4) heat = Math.min(MAX_HEAT, Math.max(0, 7 * random.uniform() - 1.5 + 0.3 * (20 - temp)));
    log.heat.push(heat);
    log.temp.push(temp);
    log.outdoor.push(conditions(hour).outdoor);
    plant.apply({ heat });
  }
  return log;
}

/**
 * The request at the plant's present hour. Prices and weather are for each hour ahead, and comfort for its end.
 * @param {ReturnType<typeof createPlant>} plant
 * @returns {import("lingp").StepRequest}
 */
export function request(plant) {
  const { hour, stored } = plant.state;
  const during = Array.from({ length: HORIZON }, (_, step) => conditions(hour + step));
  const after = Array.from({ length: HORIZON }, (_, step) => conditions(hour + step + 1));
  return {
    measured: plant.measure(),
    variables: { stored },
    disturbances: { outdoor: during.map(({ outdoor }) => outdoor) },
    parameters: {
      price: during.map(({ price }) => price),
      peakPrice: PEAK_PRICE,
      coldest: after.map(({ coldest }) => coldest),
      warmest: after.map(({ warmest }) => warmest),
    },
  };
}

/**
 * What to apply now: the input, and the first step of the battery's plan.
 * @param {import("lingp").StepResult} result
 */
export function actions({ inputs, plan }) {
  return { heat: inputs.heat, charge: plan.variables.charge[0], discharge: plan.variables.discharge[0] };
}
