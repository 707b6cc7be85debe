import { textCell } from "../../../../pkg-template/src/cli/csv-cell.ts";
import type { Trial } from "../loop/trial.ts";

export type Column = [name: string, values: (number | string)[]];

export function toCsv(columns: Column[]): string {
  const rows = columns[0][1].map((_, row) => columns.map(([, values]) => values[row]));
  const lines = [columns.map(([name]) => textCell(name)), ...rows].map((cells) => `${cells.join(",")}\r\n`);
  // Without the byte-order mark, Excel misreads names such as °C.
  return `\uFEFF${lines.join("")}`;
}

export const timeColumn = (length: number, sampleTime: number | undefined): Column => [
  sampleTime ? "time (s)" : "step",
  Array.from({ length }, (_, step) => step * (sampleTime ?? 1)),
];

export function resultsCsv({ loop, rows }: Trial, sampleTime: number | undefined): string {
  const varying = (group: "measured" | "inputs" | "variables") =>
    Object.keys(rows[0][group]).map((name): Column => [name, rows.map((row) => row[group][name])]);
  const held = (values: Record<string, number>, suffix = "") =>
    Object.entries(values).map(([name, value]): Column => [name + suffix, rows.map(() => value)]);
  const { reference, disturbances, parameters } = loop.request;
  return toCsv([
    timeColumn(rows.length, sampleTime),
    ...varying("measured"),
    ...varying("inputs"),
    ...varying("variables"),
    ...held(disturbances),
    ...held(parameters),
    ...held(reference, " reference"),
    ["status", rows.map(({ status }) => status)],
  ]);
}
