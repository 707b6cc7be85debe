// Generated logs, written as files so that they are read as a user's would be.
import { excitation } from "lingp/slim";
import * as heaters from "../../../../examples/plants/heaters.mjs";
import { seededRandom } from "../../../../examples/plants/random.mjs";
import * as room from "../../../../examples/plants/room.mjs";
import type { Role } from "../settings.ts";

interface Sample {
  log: Record<string, ArrayLike<number>>;
  inputs?: readonly string[];
  outputs?: readonly string[];
  seconds: number;
  /** Of the inputs, and of all else. */
  units: [string, string];
}

/** One step from 20% to 60% and back, on a lag of 150 s whose sensor has one of 20 s. */
function stepTest(): Sample {
  const [seconds, random] = [5, seededRandom(1)];
  const heater = Array.from({ length: 360 }, (_, row) => (row >= 30 && row < 200 ? 60 : 20));
  let [plate, sensor] = [33, 33];
  const temp = heater.map((power) => {
    const reading = sensor + 0.1 * random.normal();
    sensor += (1 - Math.exp(-seconds / 20)) * (plate - sensor);
    plate += (1 - Math.exp(-seconds / 150)) * (21 + 0.6 * power - plate);
    return reading;
  });
  return { log: { heater, temp }, inputs: ["heater"], outputs: ["temp"], seconds, units: ["%", "°C"] };
}

/** It drains by Torricelli's law, so it is slower when it is full. */
function tank(): Sample {
  const random = seededRandom(2);
  const { pump } = excitation({ rows: 600, seed: 2, inputs: { pump: { min: 20, max: 100, hold: 25 } } });
  let height = 30;
  const level = pump.map((flow) => {
    const reading = height + 0.2 * random.normal();
    height += 0.08 * flow - 0.9 * Math.sqrt(height);
    return reading;
  });
  return { log: { pump, level }, inputs: ["pump"], outputs: ["level"], seconds: 4, units: ["%", "cm"] };
}

const SAMPLES = {
  heater: stepTest,
  heaters: (): Sample => ({
    ...heaters.fitOptions,
    log: heaters.trainingLog(600),
    seconds: heaters.SAMPLE_SECONDS,
    units: ["W", "°C"],
  }),
  room: (): Sample => ({ ...room.fitOptions, log: room.trainingLog(448), seconds: 3600, units: ["kW", "°C"] }),
  tank,
};

export type SampleName = keyof typeof SAMPLES;

export function makeSample(name: SampleName) {
  const { log, inputs = [], outputs = [], seconds, units } = SAMPLES[name]();
  const names = Object.keys(log);
  const roleOf = (column: string): Role =>
    inputs.includes(column) ? "input" : outputs.includes(column) ? "output" : "disturbance";
  const lines = [
    ["time", ...names],
    ["s", ...names.map((column) => units[roleOf(column) === "input" ? 0 : 1])],
    ...Array.from(log[names[0]], (_, row) => [row * seconds, ...names.map((column) => log[column][row].toFixed(2))]),
  ];
  return {
    name: `Sample: ${name}`,
    text: lines.map((cells) => cells.join(",")).join("\n"),
    roles: new Map(names.map((column) => [column, roleOf(column)])),
  };
}
