// What the editor marks in red, so that the runtime does not have to refuse it after a deploy.
import { MOST_ROWS, PERIODS, STALE_PERIODS } from "../limits.js";
import { isDaily, parseDaily } from "../pairs.js";
import { isRecord, toNumber } from "../payload.js";
import { probingFault } from "../probed.js";
import { parseWords } from "../words.js";
import type { Row } from "./signal-list.js";

/** A form's fields, by name. */
export type Fields = (name: string) => unknown;

export const isBlank = (value: unknown) => String(value ?? "").trim() === "";

/** Node-RED replaces `${NAME}` with an environment variable, which the editor cannot see. */
const isVariable = (value: unknown) => /^\$[{(]/.test(String(value));

function attempt<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}

const numberOf = (value: unknown) => attempt(() => toNumber(value)) ?? NaN;

const numberThat = (holds: (number: number) => boolean) => (value: unknown) =>
  isVariable(value) || holds(numberOf(value));

export const isNumber = numberThat(Number.isFinite);
export const isPeriod = numberThat((period) => period >= PERIODS.shortest && period <= PERIODS.longest);
export const isRowCount = numberThat((rows) => Number.isInteger(rows) && rows >= 1 && rows <= MOST_ROWS);
export const isBlankOrNumber = (value: unknown) => isBlank(value) || isNumber(value);
export const isBlankOrPositive = (value: unknown) => isBlank(value) || numberThat((number) => number > 0)(value);
export const isValue = (text: string) =>
  isDaily(text) && !isVariable(text) ? attempt(() => parseDaily(text)) !== undefined : isNumber(text);
export const isWords = (text: string) => isVariable(text) || attempt(() => parseWords(text)) !== undefined;

export function isBlankOrJson(value: unknown): boolean {
  return isBlank(value) || attempt(() => JSON.parse(String(value)).constructor) === Object;
}

/** Why a node with these signals and options cannot start with no model. Options that are no JSON have their own check. */
export function autotuneFault(inputs: Row[], outputs: Row[], optionsText: unknown): string | undefined {
  const options: unknown = isBlank(optionsText) ? {} : attempt(() => JSON.parse(String(optionsText)));
  if (!isRecord(options)) return undefined;
  const named = (rows: Row[]) => rows.map(({ name, words }) => ({ name: String(name), words: !isBlank(words) }));
  return probingFault({ inputs: named(inputs), outputs: named(outputs), options });
}

export function isSafeAfter(value: unknown, fields: Fields): boolean {
  const stated = fields("staleAfter");
  const staleAfter = isBlank(stated) ? STALE_PERIODS * numberOf(fields("period")) : numberOf(stated);
  return isBlankOrPositive(value) && !(numberOf(value) < staleAfter);
}
