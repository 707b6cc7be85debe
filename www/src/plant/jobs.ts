import {
  type Columns,
  Controller,
  type ControllerOptions,
  type FitOptions,
  type Log,
  Model,
  type ReadLogOptions,
  type StepResult,
  readLog,
} from "lingp/slim";
import { lastMade } from "../work/last-made.ts";
import { type Report, toFailure } from "../work/messages.ts";
import { modelAsPlant } from "./model-plant.js";

/** It exists in workers only, so the DOM's types lack it. */
declare const FileReaderSync: new () => { readAsArrayBuffer(file: Blob): ArrayBuffer };

export function readFile({ file, options }: { file: Blob; options: ReadLogOptions }): Log {
  return readLog(new FileReaderSync().readAsArrayBuffer(file), options);
}

export interface FitJob {
  source: Log;
  options: FitOptions & Record<"inputs" | "outputs" | "disturbances", string[]>;
  heldOutPercent: number;
}

function freeRun(model: Model, heldOut: Columns) {
  try {
    return { simulation: model.simulate(heldOut), validation: model.validate(heldOut) };
  } catch (thrown) {
    // The model is still worth having.
    return toFailure(thrown);
  }
}

export function fitLog({ source: log, options, heldOutPercent }: FitJob, onProgress: Report) {
  const names = [...options.outputs, ...options.inputs, ...options.disturbances];
  const firstHeldOut = Math.round(log.format.rows * (1 - heldOutPercent / 100));
  const rows = (from: number, to?: number) =>
    Object.fromEntries(names.map((name) => [name, log.columns[name].subarray(from, to)]));
  using model = Model.fit(rows(0, firstHeldOut), { ...options, onProgress });
  return { saved: JSON.stringify(model), info: model.info, firstHeldOut, check: freeRun(model, rows(firstHeldOut)) };
}

type Numbers = Record<string, number>;

export interface Loop {
  options: ControllerOptions;
  start: Numbers;
  /** The same at every step. */
  request: Record<"reference" | "disturbances" | "parameters", Numbers>;
  steps: number;
}

export interface LoopRow extends Pick<StepResult, "inputs" | "status" | "violations" | "warnings"> {
  measured: Numbers;
  variables: Numbers;
  /** Of the next measurement. */
  std: Numbers;
}

const savedModel = lastMade((saved: string) => Model.fromJSON(saved));

const firstOfEach = (plans: Record<string, Float64Array>) =>
  Object.fromEntries(Object.entries(plans).map(([name, plan]) => [name, plan[0]]));

export function runLoop({ saved, loop }: { saved: string; loop: Loop }, onProgress: Report): LoopRow[] {
  const model = savedModel(saved);
  using controller = new Controller(model, loop.options);
  const plant = modelAsPlant(model, loop.start);
  return Array.from({ length: loop.steps }, (_, step) => {
    onProgress(step / loop.steps);
    const measured = plant.measure();
    const { inputs, plan, status, violations, warnings } = controller.step({ measured, ...loop.request });
    plant.apply({ ...inputs, ...loop.request.disturbances });
    return {
      measured,
      inputs,
      variables: firstOfEach(plan.variables),
      std: firstOfEach(plan.std),
      status,
      violations,
      warnings,
    };
  });
}
