import { Controller, type Model } from "lingp/slim";
import type { Report } from "../../work/messages.ts";
import { savedModel } from "../model/jobs.ts";
import { conditionsOf, lengthOf } from "./conditions.ts";
import { type Conditions, modelAsPlant } from "./model-plant.js";
import { rivalPid } from "./pid-tuning.ts";
import { type Loop, type LoopRow, type Outcome, type PlantRow, mapValues } from "./trial.ts";

interface Run {
  conditions: Conditions;
  steps: number;
  draw?: number;
}

function closeLoop(model: Model, controller: Controller, { conditions, steps, draw }: Run, onProgress: Report) {
  const plant = modelAsPlant(model, conditions, draw);
  const logged: PlantRow[] = [];
  try {
    if (plant.history) controller.reset(plant.history);
    const rows = Array.from({ length: steps }, (_, step): LoopRow => {
      onProgress(step / steps);
      const [seen, ahead] = [plant.read(), plant.ahead(controller.tuning.horizon)];
      const { inputs, plan, status, violations, alerts } = controller.step({ measured: seen.measured, ...ahead });
      logged.push(plant.logged());
      plant.apply(inputs);
      const [variables, disturbances] = [plan.variables, ahead.disturbances].map((all) =>
        mapValues<ArrayLike<number>, number>(all, (values) => values[0]),
      );
      return { ...seen, inputs, variables, disturbances, status, violations, alerts };
    });
    return { rows, logged };
  } finally {
    plant.free();
  }
}

export function runLoop({ saved, loop }: { saved: string; loop: Loop }, onProgress: Report): Outcome {
  const model = savedModel(saved);
  using controller = new Controller(model, loop.options);
  const { tuning } = controller;
  const steps = lengthOf(model, loop, tuning);
  const conditions = conditionsOf(model, loop, steps, tuning.horizon);
  const fresh = JSON.stringify(controller);
  const { rows, logged } = closeLoop(model, controller, { conditions, steps }, onProgress);
  const pid = loop.withPid ? rivalPid({ model, loop, conditions, tuning, steps }) : undefined;
  return { conditions, rows, tuning, controller: fresh, pid, logged: loop.replay && logged };
}

/** Repeats a trial on so many plants from the posterior. */
export function runDraws(job: Run & { saved: string; controller: string; plants: number }, onProgress: Report) {
  return Array.from({ length: job.plants }, (_, draw): PlantRow[] => {
    using controller = Controller.fromJSON(job.controller);
    const report = (fraction: number) => onProgress((draw + fraction) / job.plants);
    const { rows } = closeLoop(savedModel(job.saved), controller, { ...job, draw }, report);
    return rows.map(({ truth, inputs }) => ({ truth, inputs }));
  });
}

declare module "../../work/messages.ts" {
  interface Jobs {
    runLoop: typeof runLoop;
    runDraws: typeof runDraws;
  }
}
