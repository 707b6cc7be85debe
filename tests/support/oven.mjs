// An oven of first order with a dead time, whose numbers are known.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { seededRandom } from "../../examples/plants/random.mjs";

export const OVEN = { gain: 0.5, timeConstant: 200, deadTime: 40, period: 20 };

export function createOven(seed = 1, gain = OVEN.gain) {
  const [random, pole] = [seededRandom(seed), Math.exp(-OVEN.period / OVEN.timeConstant)];
  const onItsWay = Array(OVEN.deadTime / OVEN.period).fill(0);
  let rise = 0;
  return {
    measure: () => 20 + rise + 0.05 * random.normal(),
    apply(heater) {
      onItsWay.push(heater);
      rise = pole * rise + (1 - pole) * gain * onItsWay.shift();
    },
  };
}

export function ovenCsv({ seed = 1, rows = 300, gain, heaterAt } = {}) {
  const [oven, random] = [createOven(seed, gain), seededRandom(seed + 100)];
  let heater = 0;
  const lines = Array.from({ length: rows }, (_, row) => {
    heater = heaterAt?.(row) ?? (random.uniform() < 0.1 ? Math.round(100 * random.uniform()) : heater);
    const line = `${OVEN.period * row},${heater},${oven.measure().toFixed(3)}`;
    oven.apply(heater);
    return line;
  });
  return `${["time,heater,temp", ...lines].join("\n")}\n`;
}

export const OVEN_CONFIG = {
  model: "model.json",
  controller: { inputs: { heater: { min: 0, max: 100 } } },
  loop: { safe: { heater: 0 }, initial: { temp: 45 } },
};

/** Those that the manual speaks of. */
export function writeOvenFiles(folder) {
  writeFileSync(join(folder, "oven.csv"), ovenCsv());
  writeFileSync(join(folder, "tuesday.csv"), ovenCsv({ seed: 2 }));
  writeFileSync(join(folder, "oven.json"), JSON.stringify(OVEN_CONFIG));
}
