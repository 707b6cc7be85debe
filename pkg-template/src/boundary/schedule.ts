// The way into a `Loop`: names, numbers and schedules, checked for their types.
import { LingpError } from "../error.js";
import { isRecord, lengthOf, wrongType } from "./values.js";

/** As many as a log has rows. The core checks it too, but only after they are copied. */
const MAX_POINTS = 1_000_000;

export function asNumber(value: unknown, path: string): number {
  if (typeof value !== "number") throw wrongType("invalidRequest", path, "a number", value);
  return value;
}

/** The core takes NaN for no value. */
export const asReading = (value: unknown, path: string): number => (value === null ? NaN : asNumber(value, path));

export function asText(value: unknown, path: string): string {
  if (typeof value !== "string") throw wrongType("invalidRequest", path, "text", value);
  return value;
}

export function packSchedule(schedule: unknown, now: number, periodMs: number) {
  const entries = (typeof schedule === "number" ? [schedule] : schedule) as ArrayLike<unknown>;
  const length = lengthOf(entries);
  if (length === undefined) throw wrongType("invalidRequest", "schedule", "a number or a list", schedule);
  if (length > MAX_POINTS) throw new LingpError("tooLarge", `The schedule has over ${MAX_POINTS} entries.`);
  const [times, values] = [new Float64Array(length), new Float64Array(length)];
  for (let index = 0; index < length; index++) {
    const [entry, path] = [entries[index], `schedule[${index}]`];
    times[index] = isRecord(entry) ? asNumber(entry.time, `${path}.time`) : now + index * periodMs;
    values[index] = isRecord(entry) ? asReading(entry.value, `${path}.value`) : asReading(entry, path);
  }
  return { times, values };
}
