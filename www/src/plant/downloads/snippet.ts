// The code that a user downloads. Names enter it through `quoted` alone, and never in a comment.
import standIn from "../loop/model-plant.js?raw";
import type { Trial } from "../loop/trial.ts";

export const MODEL_FILE = "model.json";
export const SNIPPET_FILE = "control.mjs";

/** Also escapes what could end a script element, or make the code read other than it runs. */
function quoted(text: string): string {
  const escape = (character: string) => `\\u{${character.codePointAt(0)!.toString(16)}}`;
  return JSON.stringify(text).replace(/<(?=[/!a-z])|[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]/giu, escape);
}

function keyOf(name: string): string {
  // Written plainly, this key would set the object's prototype.
  if (name === "__proto__") return `[${quoted(name)}]`;
  return /^[a-z_]\w*$/i.test(name) ? name : quoted(name);
}

const isEmpty = (value: unknown): boolean =>
  value === undefined || (typeof value === "object" && Object.values(value!).every(isEmpty));

const LONGEST_LINE = 72;

function literal(value: unknown, indent = ""): string {
  if (typeof value === "string") return quoted(value);
  if (typeof value !== "object") return String(value);
  const inner = `${indent}  `;
  const list = Array.isArray(value);
  const items = Object.entries(value!)
    .filter(([, item]) => !isEmpty(item))
    .map(([key, item]) => (list ? "" : `${keyOf(key)}: `) + literal(item, inner));
  const line = list ? `[${items.join(", ")}]` : `{ ${items.join(", ")} }`;
  if (line.length <= LONGEST_LINE) return line;
  return `${line[0]}\n${items.map((item) => `${inner}${item},\n`).join("")}${indent}${line.at(-1)}`;
}

export function snippetOf(
  { loop: { options, request }, conditions, rows }: Trial,
  sampleTime: number | undefined,
): string {
  return `// Save this beside ${MODEL_FILE}, and run: node ${SNIPPET_FILE}
import { readFileSync } from "node:fs";
import { Controller, Model } from "lingp";

const model = Model.fromJSON(readFileSync(new URL("${MODEL_FILE}", import.meta.url), "utf8"));
const controller = new Controller(model, ${literal(options)});
const request = ${literal(request)};

// Replace this with your sensors and actuators, and take a step every ${sampleTime ? `${sampleTime} s` : "sample period of the log"}.
const plant = modelAsPlant(model, ${literal(conditions)});

for (let step = 0; step < ${rows.length}; step++) {
  const measured = plant.measure();
  const { inputs, status } = controller.step({ measured, ...request });
  plant.apply({ ...inputs, ...request.disturbances });
  console.log(JSON.stringify({ step, measured, inputs, status }));
}

${standIn.replace("export ", "")}`;
}
