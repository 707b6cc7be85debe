// The code that repeats a trial.
import standIn from "../loop/model-plant.js?raw";
import type { Conditions } from "../loop/model-plant.js";
import type { Trial } from "../loop/trial.ts";
import { javascript } from "./literal.ts";

export const MODEL_FILE = "model.json";
export const SNIPPET_FILE = "control.mjs";

/** With a line for each column, and at the end, where it is out of the way. */
function replayed(log: Conditions["log"]): string {
  const lines = Object.entries(log).map(([name, values]) => `    [${javascript(name)}]: [${values.join(", ")}],\n`);
  return `\nfunction replayedLog() {\n  return {\n${lines.join("")}  };\n}\n`;
}

export function snippetOf({ loop, conditions, rows }: Trial, sampleTime: number | undefined): string {
  const stated = loop.replay
    ? `{ log: replayedLog(), ...${javascript({ ...conditions, log: undefined })} }`
    : javascript(conditions);
  return `// Save this beside ${MODEL_FILE}, and run: node ${SNIPPET_FILE}
import { readFileSync } from "node:fs";
import { Controller, Model, SimulatedPlant } from "lingp";

const model = Model.fromJSON(readFileSync(new URL("${MODEL_FILE}", import.meta.url), "utf8"));
const controller = new Controller(model, ${javascript(loop.options)});

// The model stands in for the plant. A step is ${sampleTime ? `${sampleTime} s` : "one sample period of the log"}.
const plant = modelAsPlant(model, ${stated});

if (plant.history) controller.reset(plant.history);
for (let step = 0; step < ${rows.length}; step++) {
  const { measured } = plant.read();
  const { inputs, status } = controller.step({ measured, ...plant.ahead(controller.tuning.horizon) });
  plant.apply(inputs);
  console.log(JSON.stringify({ step, measured, inputs, status }));
}
${standIn.replace(/^import .*\n/, "").replaceAll(/^export /gm, "")}${loop.replay ? replayed(conditions.log) : ""}`;
}
