import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import type { LoopOptions } from "../../index.js";
import {
  type SharedSettings,
  type SignalRow,
  inField,
  optionalNumber,
  requiredNumber,
  sharedSettings,
  textOf,
} from "../form.js";
import { isDaily, parseDaily } from "../pairs.js";
import { toNumber, toWord } from "../payload.js";
import type { Form } from "../red.js";
import { MODES } from "../topics.js";
import { checkWorded } from "../words.js";

export interface ControllerSettings extends SharedSettings {
  /** The text of the saved model or controller that the form holds or names. It is empty if there is none. */
  readSaved(): string;
  /** Whether it starts with no model, even if the form holds one. */
  autotune: boolean;
  loop: LoopOptions;
}

/** By name, for the rows that have one. */
function numbersOf(rows: SignalRow[], numberOf: (row: SignalRow) => number | undefined): Record<string, number> {
  const pairs = rows.map((row) => [row.name, numberOf(row)] as const);
  return Object.fromEntries(pairs.filter((pair): pair is [string, number] => pair[1] !== undefined));
}

type Stated = [name: string, field: unknown, label: string];

/** Each field is empty, a number, or values by the time of day. */
function statedValues(fields: Stated[]): Pick<LoopOptions, "initial" | "daily"> {
  const read = <T>(isWanted: (field: unknown) => boolean, parse: (field: unknown) => T) => {
    const wanted = fields.filter(([, field]) => textOf(field) !== "" && isWanted(field));
    return Object.fromEntries(wanted.map(([name, field, label]) => [name, inField(label, () => parse(field))]));
  };
  return {
    initial: read((field) => !isDaily(field), toNumber),
    daily: read(isDaily, (field) => parseDaily(textOf(field))),
  };
}

function safeOf(row: SignalRow): number {
  const safe = requiredNumber(row.safe, `The safe value of "${row.name}"`);
  checkWorded(row, [safe]);
  return safe;
}

export function controllerSettings(form: Form, userDir: string): ControllerSettings {
  const shared = sharedSettings(form);
  const { inputs, outputs, others } = shared;
  const staleAfter = shared.staleMs / 1000;
  const safeAfter = optionalNumber(form.safeAfter, "Safe after");
  if (safeAfter !== undefined && safeAfter < staleAfter)
    throw new Error(`Safe after must be at least Stale after, ${staleAfter} s.`);
  const file = textOf(form.file);
  return {
    ...shared,
    readSaved: () => (file ? inField("File", () => readFileSync(resolve(userDir, file), "utf8")) : textOf(form.saved)),
    autotune: form.autotune === true,
    loop: {
      period: shared.periodMs / 1000,
      safe: numbersOf(inputs, safeOf),
      mode: inField("Start in", () => toWord(form.mode ?? "auto", MODES)),
      ...statedValues([
        ...outputs.map(({ name, reference }): Stated => [name, reference, `The reference of "${name}"`]),
        ...others.map(({ name, value }): Stated => [name, value, `The value of "${name}"`]),
      ]),
      staleAfter,
      onChange: numbersOf([...outputs, ...others], ({ silence }) => silence),
      safeAfter,
      allowUnfit: form.allowUnfit === true,
    },
  };
}
