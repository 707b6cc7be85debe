// The way into `Controller.step`: a request's names and types are checked, and its numbers packed into a reused buffer.
import { LingpError } from "../error.js";
import { asRecord, lengthOf, quote, suggest, wrongType } from "./values.js";

const FIELDS = ["measured", "reference", "disturbances", "parameters", "variables", "applied"] as const;
const KEYS: readonly string[] = [...FIELDS, "stepsLeft", "trace"];
const SERIES_FIELDS: readonly Field[] = ["reference", "disturbances", "parameters"];

type Field = (typeof FIELDS)[number];
export type Slot = [field: Field, name: string];

const refusal = (message: string) => new LingpError("invalidRequest", message);

/** For each slot, the buffer holds a count (0 where the request has nothing) and then that many values. `stepsLeft` may follow. */
export class RequestPacker {
  readonly #slots: Slot[];
  readonly #slotIndex: Map<string, Map<string, number>>;
  readonly #longestSeries: number;
  readonly #buffer: Float64Array;
  /** Whether the last request asked for a trace. */
  trace = false;

  /** Entries of a series beyond `longestSeries` have no effect, and are not read. */
  constructor(slots: Slot[], longestSeries: number) {
    this.#slots = slots;
    this.#slotIndex = new Map(FIELDS.map((field) => [field, new Map()]));
    slots.forEach(([field, name], index) => this.#slotIndex.get(field)?.set(name, index));
    this.#longestSeries = longestSeries;
    this.#buffer = new Float64Array(slots.length * (1 + longestSeries) + 1);
  }

  /** The result is valid until the next call. */
  pack(request: unknown): Float64Array {
    const record = asRecord(request, "The request", "invalidRequest");
    const values = this.#valuesBySlot(record);
    let end = 0;
    for (let slot = 0; slot < values.length; slot++) {
      const count = this.#write(this.#slots[slot], values[slot], end + 1);
      this.#buffer[end] = count;
      end += 1 + count;
    }
    const { stepsLeft } = record;
    if (typeof stepsLeft === "number") this.#buffer[end++] = stepsLeft;
    else if (stepsLeft !== undefined) throw wrongType("invalidRequest", "stepsLeft", "a number", stepsLeft);
    return this.#buffer.subarray(0, end);
  }

  #valuesBySlot(request: Record<string, unknown>): unknown[] {
    for (const key of Object.keys(request)) {
      if (!KEYS.includes(key)) throw refusal(`A request has no field ${quote(key)}. ${suggest(key, KEYS)}`);
    }
    const { trace = false } = request;
    if (typeof trace !== "boolean") throw wrongType("invalidRequest", "trace", "true or false", trace);
    this.trace = trace;

    const values: unknown[] = new Array(this.#slots.length);
    for (const [field, slotOfName] of this.#slotIndex) {
      const given = request[field];
      if (given === undefined) continue;
      const record = asRecord(given, field, "invalidRequest");
      for (const name of Object.keys(record)) {
        const slot = slotOfName.get(name);
        if (slot === undefined)
          throw refusal(`Unknown name ${quote(name)} in ${field}. ${suggest(name, [...slotOfName.keys()])}`);
        values[slot] = record[name];
      }
    }
    return values;
  }

  /** Returns the number of values written. */
  #write([field, name]: Slot, value: unknown, at: number): number {
    if (value === undefined) return 0;
    if (typeof value === "number" || (value === null && (field === "measured" || field === "disturbances"))) {
      this.#buffer[at] = value ?? NaN;
      return 1;
    }
    if (!SERIES_FIELDS.includes(field)) throw wrongType("invalidRequest", `${field}.${name}`, "a number", value);

    const length = lengthOf(value);
    if (length === undefined)
      throw wrongType("invalidRequest", `${field}.${name}`, "a number or a list of numbers", value);
    if (length === 0) throw refusal(`${field}.${name} is an empty list. Give at least one value.`);
    const count = Math.min(length, this.#longestSeries);
    for (let index = 0; index < count; index++) {
      const entry = (value as ArrayLike<unknown>)[index];
      const isHole = entry === null && (field === "disturbances" || (field === "parameters" && index > 0));
      if (typeof entry !== "number" && !isHole)
        throw wrongType("invalidRequest", `${field}.${name}[${index}]`, "a number", entry);
      this.#buffer[at + index] = isHole ? NaN : (entry as number);
    }
    return count;
  }
}
