// What a form must state for a start with no model. The editor checks it as the runtime does.
import { isRecord } from "./payload.js";

type Options = Record<string, unknown>;

export interface ProbedForm {
  inputs: { name: string; words?: unknown }[];
  outputs: { name: string }[];
  options: Options;
}

/** The customary way to write that an input has none. */
export const NO_LIMIT = 1e9;

const recordAt = (record: Options, key: string): Options =>
  Object.hasOwn(record, key) && isRecord(record[key]) ? record[key] : {};

const isLimit = (value: unknown): value is number => typeof value === "number" && Math.abs(value) < NO_LIMIT;

function hasRange({ min, max, levels }: Options): boolean {
  return Array.isArray(levels) || (isLimit(min) && isLimit(max) && min < max);
}

/** Why the plant cannot be probed, if it cannot. */
export function probingFault(form: ProbedForm): string | undefined {
  for (const list of ["inputs", "outputs"] as const) {
    if (form[list].length === 0) return `Autotune takes the signals from the form. List the ${list} there.`;
    // With no model to check it against, a misspelt name would become a signal.
    const isListed = (name: string) => form[list].some((row) => row.name === name);
    const stray = Object.keys(recordAt(form.options, list)).find((name) => !isListed(name));
    if (stray !== undefined) return `Options name "${stray}", which is not among the form's ${list}.`;
  }
  const taken = ["disturbances", "sampleTime"].find((key) => key in form.options);
  if (taken) return `Autotune takes "${taken}" from the form. Remove it from Options.`;
  const stated = recordAt(form.options, "inputs");
  const open = form.inputs.find(({ name, words }) => !words && !hasRange(recordAt(stated, name)));
  if (!open) return undefined;
  const example = JSON.stringify({ inputs: { [open.name]: { min: 0, max: 100 } } });
  return `Autotune needs the limits of "${open.name}". Give a min and a larger max, or levels, in Options: ${example}`;
}
