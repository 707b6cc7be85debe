// One page with the plots, which needs no other file.
import { basename, join } from "node:path";
import { LingpError, type Log, type Model, type Simulation } from "../index.js";
import { readText } from "./files.js";
import { namesOf } from "./findings.js";
import type { Band, Findings, ReportData } from "./report-data.js";

/** Of a longer log only the start is shown, so that the file stays small. */
const MOST_ROWS = 20_000;
const PLACEHOLDER = '"the report\'s data"';

/** Finer digits would only lengthen the file. */
const short = (values: ArrayLike<number>) => Array.from(values, (value) => Number(value.toPrecision(7)));
const band = ({ mean, std }: Simulation): Band => ({ mean: short(mean), std: short(std) });

/** A plot that the model cannot give is left out. The rest of the report is still worth having. */
function ifPossible<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch (error) {
    if (error instanceof LingpError && error.code !== "internal") return undefined;
    throw error;
  }
}

/** Without their folders, since a report is passed on. */
export const fileNames = (paths: string[]) => paths.map((path) => basename(path)).join(", ");

/** It shows the longest of the `logs`. */
export function reportHtml(title: string, findings: Findings, model: Model, logs: Log[], isFittedLog: boolean): string {
  const { info } = model;
  const log = logs.reduce((longest, next) => (next.format.rows > longest.format.rows ? next : longest));
  const names = Object.keys(info.signals);
  const shown = Object.fromEntries(names.map((name) => [name, log.columns[name].subarray(0, MOST_ROWS)]));
  const [runs, errors] = [ifPossible(() => model.simulate(shown)), ifPossible(() => model.validate(shown))];
  const steps = namesOf(info, "input", "disturbance").flatMap(
    (input) => ifPossible(() => model.stepResponse({ input })) ?? [],
  );
  const data: ReportData = {
    ...findings,
    title,
    sampleTime: info.sampleTime ?? log.sampleTime,
    isFittedLog,
    rows: log.format.rows,
    logged: names.map((name) => ({
      name,
      unit: log.format.units[log.names.indexOf(name)],
      values: short(shown[name]),
    })),
    outputs: namesOf(info, "output").map((name) => ({
      name,
      range: info.signals[name],
      sensorStd: info.outputs[name].sensorStd,
      freeRun: runs && band(runs[name]),
      rmseBySteps: errors?.[name].rmseBySteps,
    })),
    steps: steps.map(({ input, size, outputs }) => ({
      input,
      size,
      outputs: Object.entries(outputs).map(([name, run]) => [name, band(run)]),
    })),
  };
  // With no "<", no name can end the script that holds it.
  const json = JSON.stringify(data).replaceAll("<", "\\u003c");
  return readText(join(__dirname, "report.html")).replace(PLACEHOLDER, () => json);
}
