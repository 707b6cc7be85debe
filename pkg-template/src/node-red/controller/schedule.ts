// A payload → a reference, a forecast or a tariff.
import type { SchedulePoint } from "../../index.js";
import { isList, isRecord, saysLost, toNumber } from "../payload.js";

/** As milliseconds this is in 1973, and as seconds in the year 5138. */
const SECONDS_BELOW = 1e11;

function toTime(value: unknown): number {
  const time = typeof value === "number" && value < SECONDS_BELOW ? 1000 * value : new Date(value as string).getTime();
  if (value == null || !Number.isFinite(time))
    throw new Error(`Expected a time, as an ISO 8601 date or a Unix time, but got ${JSON.stringify(value)}.`);
  return time;
}

/** Takes a number, a list of one number a period from `now` on, or a list of `{ time, value }`. A list may have holes. */
export function toSchedule(payload: unknown, now: number, periodMs: number): SchedulePoint[] {
  const entries = isList(payload) ? Array.from(payload) : [payload];
  const toValue = (value: unknown) => (isList(payload) && saysLost(value) ? null : toNumber(value));
  return entries.map((entry, index) =>
    isRecord(entry)
      ? { time: toTime(entry.time), value: toValue(entry.value) }
      : { time: now + index * periodMs, value: toValue(entry) },
  );
}
