// Options and saved state cross as JSON text. JSON.stringify would turn NaN and Infinity into null and drop functions,
// where the caller should hear of them.
import { LingpError, type LingpErrorCode } from "../error.js";
import { isRecord, lengthOf, wrongType } from "./values.js";

/** Far deeper than any option or saved state. */
const MAX_DEPTH = 32;
const MAX_OPTION_CHARACTERS = 4e6;
const MAX_SAVED_CHARACTERS = 1e8;

function write(root: unknown, name: string, code: LingpErrorCode, maxCharacters: number): string {
  const keys: (string | number)[] = [];
  const ancestors: unknown[] = [];
  let room = maxCharacters;

  const path = () => name + keys.map((key) => (typeof key === "number" ? `[${key}]` : `.${key}`)).join("");

  function spend(characters: number): void {
    room -= characters;
    if (room < 0) throw new LingpError("tooLarge", `${path()} takes ${name} past ${maxCharacters} characters of JSON.`);
  }

  function child(key: string | number, value: unknown): string {
    keys.push(key);
    const text = any(value);
    keys.pop();
    return text;
  }

  function list(items: ArrayLike<unknown>): string {
    const length = lengthOf(items) ?? 0;
    spend(length);
    return `[${Array.from({ length }, (_, index) => child(index, items[index])).join()}]`;
  }

  function record(fields: Record<string, unknown>): string {
    const given = Object.entries(fields).filter(([, value]) => value !== undefined);
    return `{${given.map(([key, value]) => `${any(key)}:${child(key, value)}`).join()}}`;
  }

  function nested<T>(value: T, contents: (value: T) => string): string {
    if (ancestors.includes(value)) throw new LingpError(code, `${path()} contains itself.`);
    if (ancestors.push(value) > MAX_DEPTH) throw new LingpError(code, `${path()} is nested too deeply.`);
    spend(2);
    const text = contents(value);
    ancestors.pop();
    return text;
  }

  function any(value: unknown): string {
    if (typeof value === "string") {
      spend(value.length + 2);
      // Half a surrogate pair has no UTF-8.
      return JSON.stringify(value.replace(/\p{Surrogate}/gu, "\ufffd"));
    }
    if (value === null || typeof value === "boolean" || (typeof value === "number" && !Number.isNaN(value))) {
      const text = String(value === Infinity || value === -Infinity ? Math.sign(value) * Number.MAX_VALUE : value);
      spend(text.length);
      return text;
    }
    if (Array.isArray(value) || (ArrayBuffer.isView(value) && "length" in value)) {
      return nested(value as ArrayLike<unknown>, list);
    }
    if (isRecord(value)) return nested(value, record);
    throw wrongType(code, path(), typeof value === "number" ? "a number" : "plain data", value);
  }

  return any(root);
}

export function optionsJson(options: unknown = {}): string {
  if (!isRecord(options)) throw wrongType("invalidOption", "options", "an object", options);
  return write(options, "options", "invalidOption", MAX_OPTION_CHARACTERS);
}

/** Options as the core writes them: null for what is left out, and the largest number for Infinity. */
export function parseOptions<T>(json: string): T {
  return JSON.parse(json, (_, value) => {
    const isInfinite = typeof value === "number" && Math.abs(value) === Number.MAX_VALUE;
    return isInfinite ? value * Infinity : (value ?? undefined);
  });
}

/** Takes what `toJSON` returned, or that as text. */
export function savedJson(saved: unknown): string {
  if (isRecord(saved)) return write(saved, "saved", "invalidSave", MAX_SAVED_CHARACTERS);
  if (typeof saved !== "string")
    throw wrongType("invalidSave", "saved", "what toJSON returned, or that as text", saved);
  if (saved.length > MAX_SAVED_CHARACTERS) {
    throw new LingpError("tooLarge", `saved has more than ${MAX_SAVED_CHARACTERS} characters.`);
  }
  return saved;
}
