// A reference, a forecast or a tariff: values that each hold from their time until the next one's.
import { isList, isRecord, toNumber } from "../payload.js";

/** In order of time. The first value also holds before its time, and the last for ever. */
export type Schedule = [time: number, value: number][];

/** The longest horizon of a controller. */
const MOST_STEPS = 1000;
/** As milliseconds this is in 1973, and as seconds in the year 5138. */
const SECONDS_BELOW = 1e11;

function toTime(value: unknown): number {
  const time = typeof value === "number" && value < SECONDS_BELOW ? 1000 * value : new Date(value as string).getTime();
  if (value == null || !Number.isFinite(time))
    throw new Error(`Expected a time, as an ISO 8601 date or a Unix time, but got ${JSON.stringify(value)}.`);
  return time;
}

/** Takes a number, a list of one number a period from `now` on, or a list of `{ time, value }`. */
export function toSchedule(payload: unknown, now: number, periodMs: number): Schedule {
  const entries = isList(payload) ? Array.from(payload) : [payload];
  if (entries.length === 0) throw new Error("The list is empty.");
  return entries
    .map((entry, index): Schedule[number] =>
      isRecord(entry) ? [toTime(entry.time), toNumber(entry.value)] : [now + index * periodMs, toNumber(entry)],
    )
    .sort(([a], [b]) => a - b);
}

/** One value a period from `first` on, until they stop changing. */
export function sampled(schedule: Schedule, first: number, periodMs: number): number[] {
  const values: number[] = [];
  let index = 0;
  do {
    const time = first + values.length * periodMs;
    while (index + 1 < schedule.length && schedule[index + 1][0] <= time) index++;
    values.push(schedule[index][1]);
  } while (index + 1 < schedule.length && values.length < MOST_STEPS);
  return values;
}
