// A trial of the loop on the model: what is asked for, and what comes of it.
import type { ControllerOptions, StepResult, Tuning } from "lingp/slim";
import type { modelAsPlant } from "./model-plant.js";
import type { PidLoop } from "./pid.ts";

export type Numbers = Record<string, number>;

export interface Loop {
  options: ControllerOptions;
  start: Numbers;
  /** The same at every step. */
  request: Record<"reference" | "disturbances" | "parameters", Numbers>;
  /** By default, enough to settle twice. */
  steps?: number;
  /** In multiples of the log's. */
  noise: number;
  /** Of each input's range in the log. */
  loadPercent: number;
  gainErrorPercent: number;
  withPid: boolean;
}

export type Conditions = Parameters<typeof modelAsPlant>[1];

export interface PlantRow {
  truth: Numbers;
  measured: Numbers;
  inputs: Numbers;
}

export interface LoopRow extends PlantRow, Pick<StepResult, "status" | "violations" | "alerts"> {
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
}

export interface Trial extends Outcome {
  loop: Loop;
}
