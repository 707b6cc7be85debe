import * as lingp from "lingp";
import { init } from "lingp/slim";
import type * as promised from "./api.js";

// Programs are written against the names in api.d.ts, so each of its values and types must fit the package's.
const functions: Pick<typeof promised, "readLog" | "runExperiment"> = lingp;

export const asPromised = (error: lingp.LingpError): promised.LingpError => error;

export function writtenAgainstTheApi(
  data: promised.Columns,
  fit: promised.FitOptions,
  options: promised.ControllerOptions,
  request: promised.StepRequest,
): [promised.Model, promised.Controller, promised.StepResult] {
  const model = lingp.Model.fit([data], fit);
  const controller = new lingp.Controller(model, options);
  controller.configure(options);
  return [
    lingp.Model.fromJSON(model.toJSON()),
    lingp.Controller.fromJSON(controller.toJSON()),
    controller.step(request),
  ];
}

export type SameNames = [
  lingp.Columns,
  lingp.Series,
  lingp.FitOptions,
  lingp.Hyperparameters,
  lingp.ControllerOptions,
  lingp.StepRequest,
  lingp.StepResult,
];

export async function mistakes(model: lingp.Model, controller: lingp.Controller): Promise<void> {
  // @ts-expect-error A misspelt option.
  controller.configure({ horizont: 3 });
  // @ts-expect-error A request needs its readings.
  controller.step({ reference: { y: 1 } });
  // @ts-expect-error A look-alike is not a Model.
  new lingp.Controller({ ...model });
  // @ts-expect-error init needs the wasm.
  await init(3);
}

/** Whether `using` freed the model. */
export function usingFrees(): boolean {
  let escaped: lingp.Model;
  {
    using model = lingp.Model.fit(lingp.paperLog({ trainingSize: 50, seed: 1 }), lingp.paperPreset().fit);
    using controller = new lingp.Controller(model);
    controller.step({ measured: { y: 0 }, reference: { y: [0.1, 0.2] } });
    escaped = model;
  }
  try {
    escaped.predict([0, 0]);
    return false;
  } catch (error) {
    return error instanceof lingp.LingpError && error.code === "freed";
  }
}

export const experimentSteps: number = functions.runExperiment({ trainingSize: 50, seed: 1, steps: 5 }).input.length;
