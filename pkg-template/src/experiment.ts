import { optionsJson, parseOptions } from "./boundary/json.js";
import { splitProgress, withProgress } from "./boundary/progress.js";
import { plain } from "./boundary/results.js";
import * as core from "./boundary/core.js";
import { guarded } from "./boundary/runtime.js";
import { wrongType } from "./boundary/values.js";
import type {
  ExcitationPlan,
  ExperimentOptions,
  ExperimentResult,
  PaperLogOptions,
  PaperPreset,
} from "./experiment-types.js";

/** The paper's experiment: excite the plant, fit, run the closed loop. The same seed gives the same run. */
export function runExperiment(options?: ExperimentOptions): ExperimentResult {
  return guarded("invalidOption", () => {
    const { json, onProgress } = splitProgress(options);
    return plain(withProgress(onProgress, (report) => core.runExperiment(json, report)));
  });
}

/** Input sequences that explore a plant within its limits, for recording a log to fit. One array an input. */
export function excitation(options: ExcitationPlan): Record<string, Float64Array> {
  return guarded("invalidOption", () => plain(core.excitation(optionsJson(options))));
}

/** The paper's settings, as a new object in every call. */
export function paperPreset(): PaperPreset {
  return guarded("internal", () => parseOptions(core.paperPreset()));
}

/** The next state of the paper's plant, without noise. */
export function paperPlant(state: number, input: number): number {
  return guarded("invalidData", () => core.paperPlant(finite(state, "state"), finite(input, "input")));
}

/** A training log of the paper's plant under random rate-limited inputs, with measurement noise. */
export function paperLog(options?: PaperLogOptions): Record<"u" | "y", Float64Array> {
  return guarded("invalidOption", () => plain(core.paperLog(optionsJson(options))));
}

function finite(value: number, name: string): number {
  if (!Number.isFinite(value)) throw wrongType("invalidData", name, "a finite number", value);
  return value;
}
