// The fields that both nodes' forms have. A form holds text, and an empty field means the default.
import { PERIODS, STALE_PERIODS } from "./limits.js";
import { decoded, isRecord, toNumber } from "./payload.js";
import type { Form } from "./red.js";
import { messageOf } from "./reporter.js";
import { type Words, parseWords } from "./words.js";

/** A row of one of the lists of signals. */
export interface SignalRow extends Form {
  name: string;
  topic?: string;
  /** Where its value is in a JSON payload. */
  path?: string;
  /** An input's topic for commands. */
  command?: string;
  words?: Words;
  /** In seconds, for a sensor that reports only on change. */
  silence?: number;
}

export interface SharedSettings {
  periodMs: number;
  staleMs: number;
  prefix: string;
  inputs: SignalRow[];
  outputs: SignalRow[];
  others: SignalRow[];
  options: Record<string, unknown>;
}

export const textOf = (field: unknown): string => String(field ?? "").trim();

/** Names the field in what `read` throws. */
export function inField<T>(label: string, read: () => T): T {
  try {
    return read();
  } catch (cause) {
    throw new Error(`${label}: ${messageOf(cause)}`, { cause });
  }
}

export function optionalNumber(field: unknown, label: string): number | undefined {
  return textOf(field) === "" ? undefined : inField(label, () => toNumber(field));
}

export function requiredNumber(field: unknown, label: string): number {
  const value = optionalNumber(field, label);
  if (value === undefined) throw new Error(`${label} is empty. Give a number.`);
  return value;
}

function signalOf(row: Form): SignalRow {
  const name = String(row.name);
  const [topic, path, command, words] = [row.topic, row.path, row.command, row.words].map(
    (field) => textOf(field) || undefined,
  );
  if (command && /[+#]/.test(command)) throw new Error(`The command topic of "${name}" must hold no + or #.`);
  const silence = optionalNumber(row.silence, `The Max silence of "${name}"`);
  if (silence !== undefined && silence <= 0) throw new Error(`The Max silence of "${name}" must be above 0.`);
  const parsed = words === undefined ? undefined : inField(`The words of "${name}"`, () => parseWords(words));
  return { ...row, name, topic, path, command, words: parsed, silence };
}

function rowsOf(list: unknown): SignalRow[] {
  const rows: Form[] = Array.isArray(list) ? list : [];
  if (rows.some(({ name }) => textOf(name) === "")) throw new Error("A signal has no name.");
  return rows.map(signalOf);
}

export function sharedSettings(form: Form): SharedSettings {
  const period = requiredNumber(form.period, "Period");
  if (period < PERIODS.shortest || period > PERIODS.longest)
    throw new Error(`Period must be from ${PERIODS.shortest} to ${PERIODS.longest} s.`);
  const staleAfter = optionalNumber(form.staleAfter, "Stale after") ?? STALE_PERIODS * period;
  if (staleAfter <= 0) throw new Error("Stale after must be above 0.");
  const options = decoded(form.options) || {};
  if (!isRecord(options)) throw new Error("Options must be a JSON object.");

  const [inputs, outputs, others] = [form.inputSignals, form.outputSignals, form.otherSignals].map(rowsOf);
  const names = [...inputs, ...outputs, ...others].map(({ name }) => name);
  const repeated = names.find((name, index) => names.indexOf(name) < index);
  if (repeated !== undefined) throw new Error(`The signal "${repeated}" is listed twice.`);
  const prefix = textOf(form.prefix);
  return { periodMs: 1000 * period, staleMs: 1000 * staleAfter, prefix, inputs, outputs, others, options };
}
