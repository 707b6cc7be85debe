// Generated logs, written as files so that they are read as a user's would be.
import * as heaters from "../../../../examples/plants/heaters.mjs";
import * as room from "../../../../examples/plants/room.mjs";
import type { Role } from "../settings.ts";

const SAMPLES = {
  heaters: { plant: heaters, rows: 600, seconds: heaters.SAMPLE_SECONDS, inputUnit: "W" },
  room: { plant: room, rows: 448, seconds: 3600, inputUnit: "kW" },
};

export type SampleName = keyof typeof SAMPLES;

export function makeSample(name: SampleName) {
  const { plant, rows, seconds, inputUnit } = SAMPLES[name];
  const { inputs = [], outputs = [] } = plant.fitOptions;
  const log = plant.trainingLog(rows);
  const names = Object.keys(log);
  const roleOf = (column: string): Role =>
    inputs.includes(column) ? "input" : outputs.includes(column) ? "output" : "disturbance";
  const lines = [
    ["time", ...names],
    ["s", ...names.map((column) => (roleOf(column) === "input" ? inputUnit : "°C"))],
    ...Array.from({ length: rows }, (_, row) => [row * seconds, ...names.map((column) => log[column][row].toFixed(2))]),
  ];
  return {
    name: `Sample: ${name}`,
    text: lines.map((cells) => cells.join(",")).join("\n"),
    roles: new Map(names.map((column) => [column, roleOf(column)])),
  };
}
