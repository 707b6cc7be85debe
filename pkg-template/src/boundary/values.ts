// Checks on values from the caller, who may pass anything.
import { LingpError, type LingpErrorCode } from "../error.js";
import * as core from "./core.js";

/** Unlike `instanceof`, this also knows values from another realm, such as an iframe or Jest's sandbox. */
export function tagOf(value: unknown): string {
  return Object.prototype.toString.call(value).slice(8, -1);
}

export function isRecord(value: unknown): value is Record<string, unknown> {
  if (typeof value !== "object" || value === null) return false;
  return Object.getPrototypeOf(value) === Object.prototype || ["Object", "Module"].includes(tagOf(value));
}

/** The length of an array, a typed array or another array-like object. */
export function lengthOf(value: unknown): number | undefined {
  const length = typeof value === "object" ? (value as { length?: unknown } | null)?.length : undefined;
  return Number.isInteger(length) && (length as number) >= 0 ? (length as number) : undefined;
}

/** Runs none of the value's own code, and stays short. */
export function describe(value: unknown): string {
  if (typeof value === "string") return `the text ${quote(value)}`;
  if (typeof value === "bigint") return "a BigInt";
  if (typeof value === "function" || typeof value === "symbol") return `a ${typeof value}`;
  if (typeof value !== "object" || value === null) return String(value);
  if (Array.isArray(value)) return "a list";
  return isRecord(value) ? "an object" : `a ${tagOf(value)}`;
}

const LONGEST_QUOTE = 80;

export function quote(text: string): string {
  return JSON.stringify(text.length > LONGEST_QUOTE ? `${text.slice(0, LONGEST_QUOTE)}…` : text);
}

export function wrongType(code: LingpErrorCode, path: string, expected: string, value: unknown): LingpError {
  return new LingpError(code, `${path} must be ${expected}, but is ${describe(value)}.`);
}

export function asRecord(value: unknown, path: string, code: LingpErrorCode): Record<string, unknown> {
  if (!isRecord(value)) throw wrongType(code, path, "an object", value);
  return value;
}

/** A sentence with the known name that is nearest to an unknown one. */
export function suggest(unknown: string, known: readonly string[]): string {
  const MOST_COMPARED = 1000;
  const short = (name: string) => name.slice(0, LONGEST_QUOTE);
  return core.suggestion(short(unknown), known.slice(0, MOST_COMPARED).map(short));
}
