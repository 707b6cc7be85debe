// The package's declarations beside those of the second release. The test is that this compiles.
import type * as now from "lingp";
import type * as then from "./second-release.js";

/** With every field required, at any depth, so that the loss of an optional one shows. */
type Full<T> = T extends Float64Array | ((...args: never[]) => unknown) ? T : { [K in keyof T]-?: Full<T[K]> };
type Fits<A, B> = [A] extends [B] ? true : false;
/** A program reads from `Now` all that it read from `Then`. This is all that a result with new fields can keep. */
type Readable<Now, Then> = Fits<[Now, Full<Now>], [Then, Full<Then>]>;
/** A program may also give a `Then` for a `Now`. */
type Kept<Now, Then> = Fits<[Readable<Now, Then>, Then], [true, Now]>;
type Holds<T extends true> = T;
/** Private members would make each class unlike any other. */
type Public<T> = Pick<T, keyof T>;
/** That release says that later ones may add codes. */
type OpenAlert = Omit<then.Alert, "code"> & { code: then.AlertCode | now.AlertCode };
type OpenResult = Omit<then.StepResult, "alerts"> & { alerts: OpenAlert[] };
type OpenController = Omit<Public<then.Controller>, "step"> & { step(request: then.StepRequest): OpenResult };

export type Types = [
  Holds<Kept<now.AbortSignalLike, then.AbortSignalLike>>,
  Holds<Kept<now.Alert, OpenAlert>>,
  Holds<Fits<then.AlertCode, now.AlertCode>>,
  Holds<Kept<now.ApproximationInfo, then.ApproximationInfo>>,
  Holds<Kept<now.Candidate, then.Candidate>>,
  Holds<Kept<now.Columns, then.Columns>>,
  Holds<Kept<now.ControllerOptions, then.ControllerOptions>>,
  Holds<Kept<now.Estimate, then.Estimate>>,
  Holds<Kept<now.ExcitationOptions, then.ExcitationOptions>>,
  Holds<Kept<now.ExcitationPlan, then.ExcitationPlan>>,
  Holds<Kept<now.ExperimentOptions, then.ExperimentOptions>>,
  Holds<Kept<now.ExperimentResult, then.ExperimentResult>>,
  Holds<Kept<now.Family, then.Family>>,
  Holds<Kept<now.Fault, then.Fault>>,
  Holds<Kept<now.FitOptions, then.FitOptions>>,
  Holds<Kept<now.Hyperparameters, then.Hyperparameters>>,
  Holds<Kept<now.InputExcitation, then.InputExcitation>>,
  Holds<Kept<now.InputOptions, then.InputOptions>>,
  Holds<Kept<now.Kernel, then.Kernel>>,
  Holds<Kept<now.Linearization, then.Linearization>>,
  Holds<Kept<now.LingpErrorCode, then.LingpErrorCode>>,
  Holds<Kept<now.LingpErrorDetails, then.LingpErrorDetails>>,
  Holds<Kept<now.Log, then.Log>>,
  Holds<Kept<now.LogFormat, then.LogFormat>>,
  Holds<Readable<now.ModelInfo, then.ModelInfo>>,
  Holds<Kept<now.OptionChanges, then.OptionChanges>>,
  Holds<Kept<now.OutputInfo, then.OutputInfo>>,
  Holds<Kept<now.OutputOptions, then.OutputOptions>>,
  Holds<Kept<now.PaperLogOptions, then.PaperLogOptions>>,
  Holds<Kept<now.PaperPreset, then.PaperPreset>>,
  Holds<Kept<now.Plan, then.Plan>>,
  Holds<Kept<now.Prediction, then.Prediction>>,
  Holds<Kept<now.ReadLogOptions, then.ReadLogOptions>>,
  Holds<Kept<now.Selection, then.Selection>>,
  Holds<Kept<now.Series, then.Series>>,
  Holds<Kept<now.SignalInfo, then.SignalInfo>>,
  Holds<Kept<now.Simulation, then.Simulation>>,
  Holds<Kept<now.SimulationOptions, then.SimulationOptions>>,
  Holds<Kept<now.SolverOptions, then.SolverOptions>>,
  Holds<Kept<now.StepRequest, then.StepRequest>>,
  Holds<Kept<now.StepResponse, then.StepResponse>>,
  Holds<Kept<now.StepResponseOptions, then.StepResponseOptions>>,
  Holds<Kept<now.StepResult, OpenResult>>,
  Holds<Kept<now.TraceIteration, then.TraceIteration>>,
  Holds<Kept<now.Validation, then.Validation>>,
  Holds<Kept<now.ValidationOptions, then.ValidationOptions>>,
  Holds<Kept<now.VariableOptions, then.VariableOptions>>,
  Holds<Kept<now.Violation, then.Violation>>,
  Holds<Kept<now.WorkerFitOptions, then.WorkerFitOptions>>,
  Holds<Readable<now.Tuning, then.Tuning>>,
  // Only an alias has an index signature, which `Object.values` needs.
  Holds<Fits<now.Plan, Record<string, Record<string, Float64Array>>>>,
];

type Functions = Omit<typeof then, "Model" | "Controller" | "fitInWorker">;
export const functions = (lingp: typeof now): Functions => lingp;

type FitInWorker = (...fit: Parameters<typeof then.fitInWorker>) => Promise<Public<then.Model>>;
export const fitInWorker = (lingp: typeof now): FitInWorker => lingp.fitInWorker;

export function classes(
  lingp: typeof now,
  fit: Parameters<typeof then.Model.fit>,
  options: then.ControllerOptions | undefined,
  saved: unknown,
): [Public<then.Model>[], OpenController[]] {
  const model = lingp.Model.fit(...fit);
  return [
    [model, lingp.Model.fromJSON(saved)],
    [new lingp.Controller(model, options), lingp.Controller.fromJSON(saved)],
  ];
}

export type Faults = [
  // @ts-expect-error An optional field is gone.
  Holds<Kept<{ a: { b?: 1 } }, { a: { b?: 1; c?: 1 } }>>,
  // @ts-expect-error An option is now required.
  Holds<Kept<{ a: 1 }, { a?: 1 }>>,
  // @ts-expect-error A result is now optional.
  Holds<Readable<{ a?: 1 }, { a: 1 }>>,
  // @ts-expect-error A typed array is now a list.
  Holds<Readable<number[], Float64Array>>,
];
