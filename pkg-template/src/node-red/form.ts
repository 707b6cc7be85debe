// The fields that both nodes' forms have. A form holds text, and an empty field means the default.
import { decoded, isRecord, toNumber } from "./payload.js";
import type { Form } from "./red.js";
import { messageOf } from "./reporter.js";

/** A row of one of the lists of signals. */
export interface SignalRow extends Form {
  name: string;
  topic?: string;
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

/** From what timers resolve to a day, in seconds. */
const PERIODS = { shortest: 0.01, longest: 86_400 };
/** A sensor that reports once a period, on a clock of its own, may skip one report. */
const STALE_PERIODS = 3;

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

function rowsOf(list: unknown): SignalRow[] {
  const rows: Form[] = Array.isArray(list) ? list : [];
  if (rows.some(({ name }) => textOf(name) === "")) throw new Error("A signal has no name.");
  return rows.map((row) => ({ ...row, name: String(row.name), topic: textOf(row.topic) || undefined }));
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
