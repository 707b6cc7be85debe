import type { ControllerOptions, SolverOptions } from "./controller-types.js";
import type { FitOptions } from "./model-types.js";

export interface PaperLogOptions {
  /** Training pairs. Default 500. */
  trainingSize?: number;
  /** The same seed gives the same run. Default: a different run every time. */
  seed?: number;
}

export interface ExperimentOptions extends PaperLogOptions {
  /** Default 100. The paper's reference repeats every 101 steps. */
  steps?: number;
  /** As in `Model.fit`. */
  approximation?: "auto" | "none";
  solver?: SolverOptions;
  /** Called with fractions that rise to 1. If it throws, the experiment stops. */
  onProgress?: (fraction: number) => void;
}

/**
 * One entry a step. `state` and `measured` are the plant's when the step begins. `mean` and `std` are what the step
 * predicts for the next one.
 */
export type ExperimentResult = Record<
  "reference" | "state" | "measured" | "input" | "mean" | "std" | "stepMs" | "subproblemMs" | "iterations",
  Float64Array
> & { fitMs: number };

/** The paper's settings, ready to pass. */
export interface PaperPreset {
  fit: FitOptions;
  controller: ControllerOptions;
  /** Of the measurement noise. */
  noiseStd: number;
  /** One period of the reference, one entry a step. */
  reference: number[];
}

/** How one input may move while it is excited. It needs `min` and `max`, or `levels`. */
export interface InputExcitation {
  min?: number;
  max?: number;
  maxMove?: number;
  /** The value before the first row. */
  initial?: number;
  /** The typical number of rows for which a level is kept. */
  hold?: number;
  /** The only values that the input can take: [0, 100] for a relay. */
  levels?: number[];
  /** With `levels`: the rows for which a level is held at the least. Default 1. */
  minHold?: number;
}

/** `ExcitationOptions`, with inputs that may have levels. */
export interface ExcitationPlan {
  rows: number;
  inputs: Record<string, InputExcitation>;
  /** Default: a different sequence every time. */
  seed?: number;
}
