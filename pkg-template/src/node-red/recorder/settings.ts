import {
  type SharedSettings,
  type SignalRow,
  optionalNumber,
  requiredNumber,
  sharedSettings,
  textOf,
} from "../form.js";
import { MOST_ROWS } from "../limits.js";
import type { Form } from "../red.js";
import { checkWorded, levelsOf } from "../words.js";

/** As `excitation` takes them, with the safe value. */
export interface InputLimits {
  min?: number;
  max?: number;
  maxMove?: number;
  hold?: number;
  levels?: number[];
  minHold?: number;
  safe?: number;
}

export interface RecorderSettings extends SharedSettings {
  /** The length of a run. */
  rows: number;
  /** The log's path, or empty for the node's own file. */
  file: string;
  /** Only exciting needs them. */
  inputLimits: Map<string, InputLimits>;
  outputLimits: Map<string, { min: number; max: number }>;
}

function limitsOf({ name, words, ...row }: SignalRow): InputLimits {
  const listed = textOf(row.levels)
    .split(/[\s,;]+/)
    .filter(Boolean);
  const stated = listed.map((level) => requiredNumber(level, `A level of "${name}"`));
  const levels = stated.length > 0 ? stated : words && levelsOf(words);
  const safe = optionalNumber(row.safe, `The safe value of "${name}"`);
  checkWorded({ name, words }, safe === undefined ? stated : [...stated, safe]);
  return {
    min: optionalNumber(row.min, `The minimum of "${name}"`) ?? (levels && Math.min(...levels)),
    max: optionalNumber(row.max, `The maximum of "${name}"`) ?? (levels && Math.max(...levels)),
    maxMove: optionalNumber(row.maxMove, `The largest move of "${name}"`),
    levels,
    minHold: optionalNumber(row.minHold, `The least hold of "${name}"`),
    safe,
  };
}

export function recorderSettings(form: Form): RecorderSettings {
  const shared = sharedSettings(form);
  if (shared.inputs.length === 0 || shared.outputs.length === 0) throw new Error("List an input and an output.");
  const rows = requiredNumber(form.rows, "Rows");
  if (!Number.isInteger(rows) || rows < 1 || rows > MOST_ROWS)
    throw new Error(`Rows must be a whole number from 1 to ${MOST_ROWS}.`);
  const hold = optionalNumber(form.hold, "Hold");

  const inputLimits = shared.inputs.map((row) => [row.name, { ...limitsOf(row), hold }] as const);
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
