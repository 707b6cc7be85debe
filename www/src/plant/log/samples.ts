// Generated logs, written as files so that they are read as a user's would be.
import { excitation } from "lingp/slim";
import * as heater from "../../../../examples/plants/heater.mjs";
import * as heaters from "../../../../examples/plants/heaters.mjs";
import * as house from "../../../../examples/plants/house.mjs";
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
  heater: (): Sample => ({
    log: heater.stepTest(),
    inputs: ["heater"],
    outputs: ["temp"],
    seconds: heater.SAMPLE_SECONDS,
    units: ["%", "°C"],
  }),
  heaters: (): Sample => ({
    ...heaters.fitOptions,
    log: heaters.trainingLog(600),
    seconds: heaters.SAMPLE_SECONDS,
    units: ["W", "°C"],
  }),
  room: (): Sample => ({ ...room.fitOptions, log: room.trainingLog(448), seconds: 3600, units: ["kW", "°C"] }),
  tank,
};

export type SampleName = keyof typeof SAMPLES | "house";

export function makeSample(name: SampleName) {
  if (name === "house") {
    const roles: [string, Role][] = [
      ["switch.heater", "input"],
      ["sensor.room", "output"],
      ["sensor.outside", "disturbance"],
    ];
    return { name: `Sample: ${name}`, text: house.history(), roles: new Map(roles) };
  }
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
