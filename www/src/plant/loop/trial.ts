// A trial of the loop on the model: what is asked for, and what comes of it.
import type { ControllerOptions, StepResult, Tuning } from "lingp/slim";
import type { Conditions } from "./model-plant.js";
import type { PidLoop } from "./pid.ts";
import type { Replay } from "./replay.ts";
import type { Clock, Timetable } from "./timetable.ts";

export type Numbers = Record<string, number>;

export interface Loop {
  options: ControllerOptions;
  start: Numbers;
  request: Record<"reference" | "disturbances" | "parameters", Record<string, Timetable>>;
  clock: Clock;
  /** Takes the place of `start`, the disturbances, the noise and the load. */
  replay?: Replay;
  /** By default, enough to settle twice. */
  steps?: number;
  /** In multiples of the log's. */
  noise: number;
  /** Of each input's range in the log. */
  loadPercent: number;
  gainErrorPercent: number;
  hasForecast: boolean;
  withPid: boolean;
}

export interface PlantRow {
  truth: Numbers;
  inputs: Numbers;
}

export interface LoopRow extends PlantRow, Pick<StepResult, "status" | "violations" | "alerts"> {
  measured: Numbers;
  disturbances: Numbers;
  variables: Numbers;
}

export interface Outcome {
  conditions: Conditions;
  rows: LoopRow[];
  tuning: Tuning;
  /** Saved before its first step. */
  controller: string;
  /** Absent if it was not asked for, or no output is tracked. */
  pid?: { loops: PidLoop[]; rows: PlantRow[] };
  /** Of a replay: what the log's own controller did. */
  logged?: PlantRow[];
}

export interface Trial extends Outcome {
  loop: Loop;
}

export const byName = <T>(names: string[], valueOf: (name: string) => T): Record<string, T> =>
  Object.fromEntries(names.map((name) => [name, valueOf(name)]));

export const mapValues = <T, U>(record: Record<string, T>, convert: (value: T) => U) =>
  byName(Object.keys(record), (name) => convert(record[name]));

/** Beside prices, only a stated weight makes an output follow its reference. */
export function isTracked({ outputs, prices = {} }: ControllerOptions, name: string): boolean {
  const weight = outputs?.[name].weight;
  return weight === undefined ? Object.keys(prices).length === 0 : weight > 0;
}
