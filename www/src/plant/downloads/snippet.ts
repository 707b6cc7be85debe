// The code that repeats a trial.
import standIn from "../loop/model-plant.js?raw";
import type { Trial } from "../loop/trial.ts";
import { javascript } from "./literal.ts";

export const MODEL_FILE = "model.json";
export const SNIPPET_FILE = "control.mjs";

export function snippetOf(
  { loop: { options, request }, conditions, rows }: Trial,
  sampleTime: number | undefined,
): string {
  return `// Save this beside ${MODEL_FILE}, and run: node ${SNIPPET_FILE}
import { readFileSync } from "node:fs";
import { Controller, Model } from "lingp";

const model = Model.fromJSON(readFileSync(new URL("${MODEL_FILE}", import.meta.url), "utf8"));
const controller = new Controller(model, ${javascript(options)});
const request = ${javascript(request)};

// The model stands in for the plant. A step is ${sampleTime ? `${sampleTime} s` : "one sample period of the log"}.
const plant = modelAsPlant(model, ${javascript(conditions)});

for (let step = 0; step < ${rows.length}; step++) {
  const measured = plant.measure();
  const { inputs, status } = controller.step({ measured, ...request });
  plant.apply({ ...inputs, ...request.disturbances });
  console.log(JSON.stringify({ step, measured, inputs, status }));
}

${standIn.replace("export ", "")}`;
}
