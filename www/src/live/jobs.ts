// Live mode's side of its own worker, which keeps the loop's state between jobs.
import {
  type AutotuneOptions,
  Controller,
  type ControllerOptions,
  Model,
  type ResponseInfo,
  type StepRequest,
  type StepResult,
} from "lingp/slim";
import type { Report } from "../work/messages.ts";
import type { Dials, LivePlant, Simulation } from "./plant.ts";
import { PLANTS, type PlantName } from "./plants/index.ts";

export interface Frame {
  request: StepRequest;
  result: StepResult;
  /** Of a controller that learns, once it has a model: how the first output answers the first input. */
  learned?: ResponseInfo;
}

let session: {
  plant: LivePlant;
  simulation: Simulation;
  controller: Controller;
  configured?: string;
  learned?: ResponseInfo;
};

function learnedBy(controller: Controller): ResponseInfo | undefined {
  using model = controller.options.learning ? controller.model : undefined;
  return model?.info.responses[0];
}

export function startLive(name: PlantName, onProgress: Report): void {
  const plant = PLANTS[name]();
  using model = plant.log && Model.fit(plant.log(), { ...plant.fit, onProgress });
  const controller = model
    ? new Controller(model, plant.controller)
    : Controller.autotune(plant.controller as AutotuneOptions);
  session = { plant, simulation: plant.simulate(controller), controller, learned: learnedBy(controller) };
}

export function stepLive({
  dials,
  uncertainty,
  kick,
}: { dials: Dials; kick: boolean } & Pick<ControllerOptions, "uncertainty">): Frame {
  const { plant, simulation, controller } = session;
  const options = { ...plant.options(dials), uncertainty };
  if (JSON.stringify(options) !== session.configured) controller.configure(options);
  session.configured = JSON.stringify(options);

  if (kick) simulation.kick();
  const request = simulation.request(dials);
  const result = controller.step(request);
  simulation.apply(result, dials);
  if (result.modelChange) session.learned = learnedBy(controller);
  return { request, result, learned: session.learned };
}

declare module "../work/messages.ts" {
  interface Jobs {
    startLive: typeof startLive;
    stepLive: typeof stepLive;
  }
}
