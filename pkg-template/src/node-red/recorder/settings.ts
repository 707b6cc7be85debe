import type { ExcitationOptions } from "../../index.js";
import { type SharedSettings, optionalNumber, requiredNumber, sharedSettings, textOf } from "../form.js";
import type { Form } from "../red.js";

export type InputLimits = Partial<ExcitationOptions["inputs"][string]> & { safe?: number };

export interface RecorderSettings extends SharedSettings {
  /** The length of a run. */
  rows: number;
  /** The log's path, or empty for the node's own file. */
  file: string;
  /** Only exciting needs them. */
  inputLimits: Map<string, InputLimits>;
  outputLimits: Map<string, { min: number; max: number }>;
}

/** A fit of this many rows takes a minute or so. */
export const MOST_ROWS = 100_000;

export function recorderSettings(form: Form): RecorderSettings {
  const shared = sharedSettings(form);
  if (shared.inputs.length === 0 || shared.outputs.length === 0) throw new Error("List an input and an output.");
  const rows = requiredNumber(form.rows, "Rows");
  if (!Number.isInteger(rows) || rows < 1 || rows > MOST_ROWS)
    throw new Error(`Rows must be a whole number from 1 to ${MOST_ROWS}.`);
  const hold = optionalNumber(form.hold, "Hold");

  const inputLimits = shared.inputs.map(({ name, min, max, maxMove, safe }): [string, InputLimits] => [
    name,
    {
      min: optionalNumber(min, `The minimum of "${name}"`),
      max: optionalNumber(max, `The maximum of "${name}"`),
      maxMove: optionalNumber(maxMove, `The largest move of "${name}"`),
      safe: optionalNumber(safe, `The safe value of "${name}"`),
      hold,
    },
  ]);
  const outputLimits = shared.outputs.map(({ name, min, max }) => {
    const limits = {
      min: optionalNumber(min, `The minimum of "${name}"`) ?? -Infinity,
      max: optionalNumber(max, `The maximum of "${name}"`) ?? Infinity,
    };
    return [name, limits] as const;
  });
  const file = textOf(form.file);
  return { ...shared, rows, file, inputLimits: new Map(inputLimits), outputLimits: new Map(outputLimits) };
}
