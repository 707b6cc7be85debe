// The way out of `Controller.step`: numbers in wasm memory, in the order in which src/wasm/controller.rs writes them.
import type { Estimate, Plan, StepResult, TraceIteration } from "../controller-types.js";
import type * as core from "./core.js";
import { listInJson, plain } from "./results.js";
import { runtime } from "./runtime.js";

export interface ResultLayout {
  /** A status crosses as its place in this list. */
  statuses: StepResult["status"][];
  horizon: number;
  inputs: string[];
  outputs: string[];
  variables: string[];
}

export type ResultReader = (controller: core.CoreController, address: number, traced: boolean) => StepResult;

let heap: Float64Array = new Float64Array();

/** A view is emptied when the memory grows. */
function renewView(): void {
  if (heap.length === 0) heap = new Float64Array(runtime().memory.buffer);
}

function recordMaker<T>(names: string[]): (valueOf: (name: string) => T) => Record<string, T> {
  // Copies of this already own every name, so assigning to `__proto__` is like assigning to any other.
  const template = Object.fromEntries(names.map((name) => [name, undefined as T]));
  return (valueOf) => {
    const record = { ...template };
    for (const name of names) record[name] = valueOf(name);
    return record;
  };
}

/** Whether the step had another model than the one before, so that its result has another layout. */
export function hasNewModel(address: number): boolean {
  renewView();
  return heap[address / Float64Array.BYTES_PER_ELEMENT] !== 0;
}

export function resultReader({ statuses, horizon, ...names }: ResultLayout): ResultReader {
  const firstInputs = recordMaker<number>(names.inputs);
  const [inputs, outputs, variables] = [names.inputs, names.outputs, names.variables].map(recordMaker<Float64Array>);
  const estimates = recordMaker<Estimate>(names.outputs);
  let cursor = 0;
  const next = () => heap[cursor++];
  const series = () => listInJson(heap.slice(cursor, (cursor += horizon)));

  return (controller, address, traced) => {
    renewView();
    cursor = address / Float64Array.BYTES_PER_ELEMENT + 1;
    const plan = { inputs: inputs(series), mean: outputs(series), std: outputs(series), variables: variables(series) };
    const result: StepResult = {
      inputs: firstInputs((name) => plan.inputs[name][0]),
      estimate: estimates(() => ({ mean: next(), std: next() })),
      status: statuses[next()],
      plan,
      cost: next(),
      violations: [],
      warnings: [],
      alerts: [],
      iterations: next(),
      timing: { totalMs: next(), modelMs: next(), subproblemMs: next() },
    };
    const hasDetails = next();
    if (!hasDetails) return result;
    const { trace, ...details } = plain<Required<StepResult>>(controller.details());
    return { ...result, ...details, ...(traced && { trace: trace.map(withTypedPlans) }) };
  };
}

/** serde gives plain lists. */
function withTypedPlans(iteration: TraceIteration): TraceIteration {
  const plans: Plan[] = [iteration.nominal, iteration.predicted, ...(iteration.trial ? [iteration.trial] : [])];
  for (const part of plans.flatMap((plan) => Object.values(plan))) {
    for (const name of Object.keys(part)) part[name] = listInJson(Float64Array.from(part[name]));
  }
  return iteration;
}
