// A simulated heater: a plate with a time constant of 150 s, and on it a noisy sensor with one of 20 s.
import { seededRandom } from "./random.mjs";

export const SAMPLE_SECONDS = 5;

/** It starts at rest, with the heater at 20%. */
export function createHeater(seed = 1) {
  const random = seededRandom(seed);
  let [plate, sensor] = [33, 33];
  return {
    /** In °C. */
    measure: () => sensor + 0.1 * random.normal(),
    /** Lets one sample pass. @param {number} power in percent @param {number} room in °C */
    apply(power, room = 21) {
      sensor += (1 - Math.exp(-SAMPLE_SECONDS / 20)) * (plate - sensor);
      plate += (1 - Math.exp(-SAMPLE_SECONDS / 150)) * (room + 0.6 * power - plate);
    },
  };
}

/** One step up and back. examples/data/heater-step.csv holds it. */
export function stepTest() {
  const plant = createHeater();
  const heater = Array.from({ length: 360 }, (_, row) => (row >= 30 && row < 200 ? 60 : 20));
  const temp = heater.map((power) => {
    const reading = plant.measure();
    plant.apply(power);
    return reading;
  });
  return { heater, temp };
}
