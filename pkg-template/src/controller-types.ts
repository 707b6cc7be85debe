import type {
  Alert,
  AutotuneStatus,
  ControllerOptions,
  Estimate,
  ModelChange,
  Plan,
  Status,
  TraceIteration,
  Violation,
} from "./generated-types.js";

export type {
  Alert,
  AlertCode,
  AutotunePhase,
  AutotuneStatus,
  BandOptions,
  ChangeReason,
  ControllerOptions,
  EasedLimit,
  EasingReason,
  Estimate,
  InputOptions,
  ModelChange,
  OutputOptions,
  Plan,
  Policy,
  SolverOptions,
  TraceIteration,
  Tuning,
  VariableOptions,
  Violation,
} from "./generated-types.js";

/** A controller's options, in which `inputs` and `outputs` name the signals. Each input needs limits or levels. */
export interface AutotuneOptions extends ControllerOptions {
  inputs: NonNullable<ControllerOptions["inputs"]>;
  outputs: NonNullable<ControllerOptions["outputs"]>;
  /** The names of what is measured, and cannot be moved. */
  disturbances?: string[];
  /** The seconds between steps. It is saved with the models. */
  sampleTime?: number;
}

/** One value for the whole horizon, or one a step; a short array is extended with its last value. */
export type Series = number | ArrayLike<number>;

/** Options for `configure`: records are merged, lists are replaced, and null restores a default or removes a variable. */
export type OptionChanges<T = ControllerOptions> = {
  [K in keyof T]?:
    | (NonNullable<T[K]> extends string[] | number[] | string | number | boolean
        ? T[K]
        : OptionChanges<NonNullable<T[K]>>)
    | null;
};

export interface StepRequest {
  /** Every output's reading. null or NaN: the reading was lost. */
  measured: Record<string, number | null>;
  /** Entry j is the target for the end of horizon step j. */
  reference?: Record<string, Series>;
  /** Entry 0 is the value now, and later entries are a forecast. NaN: that entry was lost. */
  disturbances?: Record<string, Series>;
  /** Entries after the first may be lost too. */
  parameters?: Record<string, Series>;
  /** Current values of variables, where they are measured; otherwise the last plan's are carried forward. */
  variables?: Record<string, number>;
  /** What really acted since the previous step, if not what that step returned. */
  applied?: Record<string, number>;
  /** The steps until a batch ends, this one included. Nothing after them counts, and terminal costs and constraints move to the last. */
  stepsLeft?: number;
  /** Also return the solver's iterations. */
  trace?: boolean;
}

/** A request that says null, and not only NaN, for what a forecast has lost. */
export interface StepRequestWithHoles extends Omit<StepRequest, "disturbances" | "parameters"> {
  disturbances?: Record<string, number | ArrayLike<number | null> | null>;
  parameters?: Record<string, number | ArrayLike<number | null>>;
}

export interface StepResult {
  /** To apply now. Always finite and within the hard limits, whatever the status. */
  inputs: Record<string, number>;
  /** "solved": converged, with no constraint broken that the inputs should mend at once. "infeasible": converged on the least violation found. */
  status: Status;
  /** mean and std are the GP's own for these inputs, not the linearisation's. The mean includes the offset estimate. */
  plan: Plan;
  /** Without penalties. */
  cost: number;
  violations: Violation[];
  /** The messages of `alerts`. */
  warnings: string[];
  alerts: Alert[];
  /** For each output, at this sample. */
  estimate: Record<string, Estimate>;
  iterations: number;
  timing: { totalMs: number; modelMs: number; subproblemMs: number };
  /** Present where the request asked for it. */
  trace?: TraceIteration[];
  /** Present at a step that has another model than the one before, from learning or probing. */
  modelChange?: ModelChange;
  /** Present while it probes, after that has failed, and at the step that takes control. */
  autotune?: AutotuneStatus;
}
