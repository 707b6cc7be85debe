// Payloads as brokers and devices send them: numbers as text, JSON as text, text as bytes.

export const isRecord = (value: unknown): value is Record<string, unknown> =>
  typeof value === "object" && value !== null && !Array.isArray(value) && !ArrayBuffer.isView(value);

export const isList = (value: unknown): value is ArrayLike<unknown> =>
  Array.isArray(value) || ArrayBuffer.isView(value);

/** Bytes become text, and the text of a JSON list or object becomes that. */
export function decoded(payload: unknown): unknown {
  const value = Buffer.isBuffer(payload) ? payload.toString("utf8") : payload;
  if (typeof value !== "string") return value;
  const text = value.trim();
  try {
    return /^[[{]/.test(text) ? JSON.parse(text) : text;
  } catch {
    // Whatever expected a number, a list or a model refuses the text in its own words.
    return text;
  }
}

function described(value: unknown): string {
  if (isList(value)) return "a list";
  if (isRecord(value)) return "an object";
  return typeof value === "string" ? JSON.stringify(value.slice(0, 40)) : String(value);
}

const DECIMAL = /^[+-]?(\d+([.,]\d*)?|[.,]\d+)(e[+-]?\d+)?$/i;
/** 1,500 could be one and a half, or a thousand times that. */
const AMBIGUOUS = /^[+-]?[1-9]\d{0,2},\d{3}$/;

/** What "off" and "on" stand for. */
export type Switch = readonly [off: number, on: number];

/** Takes a number, its text with a point or a comma, and a switch's state. */
export function toNumber(value: unknown, [off, on]: Switch = [0, 1]): number {
  const text = typeof value === "object" ? "" : String(value).trim().toLowerCase();
  if (text === "on" || text === "true") return on;
  if (text === "off" || text === "false") return off;
  const number = DECIMAL.test(text) && !AMBIGUOUS.test(text) ? Number(text.replace(",", ".")) : NaN;
  if (!Number.isFinite(number)) throw new Error(`Expected a number, but got ${described(value)}.`);
  return number;
}

/** What a path such as `DS18B20.Temperature` or `emeters.0.power` leads to. A key may itself hold points. */
export function atPath(payload: unknown, path: string): unknown {
  if (typeof payload !== "object" || payload === null) return undefined;
  const fields = payload as Record<string, unknown>;
  if (Object.hasOwn(fields, path)) return fields[path];
  const key = Object.keys(fields).find((key) => path.startsWith(`${key}.`));
  return key === undefined ? undefined : atPath(fields[key], path.slice(key.length + 1));
}

/** How devices and Home Assistant say that they have no value. */
export const saysLost = (value: unknown): boolean =>
  value == null || (typeof value !== "object" && /^(|nan|null|none|unknown|unavailable)$/i.test(String(value)));

export function toWord<const Word extends string>(value: unknown, words: readonly Word[]): Word {
  const word = words.find((known) => typeof value === "string" && known === value.toLowerCase());
  if (!word) throw new Error(`Expected one of ${words.join(", ")}, but got ${described(value)}.`);
  return word;
}
