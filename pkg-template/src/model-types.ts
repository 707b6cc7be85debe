import type { CoreDiagnosis, CoreFitOptions, CoreModelInfo, CoreOutputInfo } from "./generated-types.js";
import type { Log } from "./log-types.js";

export type {
  ApproximationInfo,
  Candidate,
  ExcitationOptions,
  Family,
  Fault,
  Hyperparameters,
  Kernel,
  Linearization,
  Prediction,
  Reason,
  ResponseInfo,
  Selection,
  SignalInfo,
  Simulation,
  StateSpace,
  StateSpaceOptions,
  StepResponse,
  StepResponseOptions,
  Uncertain,
  Validation,
  ValidationOptions,
  Verdict,
} from "./generated-types.js";

/**
 * A log, one array a signal. Row k holds the outputs measured at sample k and the inputs applied from then until
 * sample k + 1. null or NaN is a missing value.
 */
export type Columns = Record<string, ArrayLike<number | null>>;

/** One log, or separate runs of one plant. Each is its columns, or all that `readLog` returned. */
export type FitData = Columns | Log | (Columns | Log)[];

/** Which columns to fit, and what is not to be left to the fit. */
export interface FitOptions extends CoreFitOptions {
  /** Called with fractions that rise to 1. If it throws, the fit stops. */
  onProgress?: (fraction: number) => void;
}

/** One output's GP. */
export interface OutputInfo extends CoreOutputInfo {
  /** The standard deviation of the sensor's noise, with its rounding. */
  sensorStd: number;
}

/** What was learned, and from what. */
export interface ModelInfo extends CoreModelInfo, Omit<CoreDiagnosis, "sensorStds"> {
  /** Each output's GP. */
  outputs: Record<string, OutputInfo>;
}

export interface SimulationOptions {
  /** The rows whose measured outputs start the free run. Default: as many as the lags need. */
  warmup?: number;
}

export interface SimulatedPlantOptions {
  /**
   * A seed. Each draws another plant from the model's posterior: one that could have given its log as well. Default:
   * none, for the model's best guess.
   */
  draw?: number;
}
