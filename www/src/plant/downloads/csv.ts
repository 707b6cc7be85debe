import { textCell } from "../../../../pkg-template/src/cli/csv-cell.ts";
import { seriesOf } from "../loop/series.ts";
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

export function resultsCsv(trial: Trial, sampleTime: number | undefined): string {
  const { rows, conditions } = trial;
  const ofRows = (group: "measured" | "inputs" | "variables" | "disturbances") =>
    Object.keys(rows[0][group]).map((name): Column => [name, rows.map((row) => row[group][name])]);
  const scheduled = (group: "reference" | "parameters", suffix = "") =>
    Object.entries(conditions.schedules[group]).map(([name, each]): Column => [name + suffix, seriesOf(each, trial)]);
  return toCsv([
    timeColumn(rows.length, sampleTime),
    ...ofRows("measured"),
    ...ofRows("inputs"),
    ...ofRows("variables"),
    ...ofRows("disturbances"),
    ...scheduled("parameters"),
    ...scheduled("reference", " reference"),
    ["status", rows.map(({ status }) => status)],
  ]);
}
