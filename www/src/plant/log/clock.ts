// The times of day of a log's rows.
import type { Log } from "lingp/slim";

export const DAY_SECONDS = 86_400;

/** In seconds, as `format.start` is. Nothing if the file has no dates or times of day. */
export function timesOf({ columns, format: { start, timeColumn }, sampleTime }: Log): Float64Array | undefined {
  if (start === undefined || timeColumn === undefined || !sampleTime) return undefined;
  const times = columns[timeColumn];
  // Plain numbers since 1970 may count milliseconds or less.
  const unit = times[0] > 1e11 ? 1000 ** Math.round(Math.log10(start / times[0]) / 3) : 1;
  return times.map((time) => start + unit * (time - times[0]));
}

/** As in "07:30", on this browser's clock if the time is in UTC. */
export function timeOfDay(seconds: number, isUtc = false): string {
  const date = new Date(60_000 * Math.round(seconds / 60));
  const parts = isUtc ? [date.getHours(), date.getMinutes()] : [date.getUTCHours(), date.getUTCMinutes()];
  return parts.map((part) => String(part).padStart(2, "0")).join(":");
}

export function secondsOfDay(time: string): number {
  const [, hours, minutes] = /^\s*([01]?\d|2[0-3]):([0-5]\d)\s*$/.exec(time) ?? [];
  if (minutes === undefined) throw new RangeError("Give a time of day, such as 07:30.");
  return 3600 * Number(hours) + 60 * Number(minutes);
}
