// A value that may change during a trial: a reference, a limit, a price or the weather.
import { DAILY_EXAMPLE, isDaily, parseDaily, parsePairs } from "../../../../pkg-template/src/node-red/pairs.ts";
import { number } from "../../link/parsers.ts";
import type { Parser } from "../../link/setting.ts";
import { DAY_SECONDS, secondsOfDay } from "../log/clock.ts";
import { SECONDS_IN } from "../units.ts";
import type { Changes } from "./model-plant.js";

/** Values by the time of day, or by the step from which they hold. */
export type Timetable = number | { daily: Record<string, number> } | { timed: [step: number, value: number][] };

/** The time of day at a trial's start, and its period. Both are in seconds. */
export interface Clock {
  start: number;
  period: number;
}

const TIMED_EXAMPLE = "0=40, 10min=60";

export function timetable(period: number | undefined): Parser<Timetable> {
  function stepOf(time: string): number {
    const [, count, unit] = /^(\d+(?:\.\d+)?)\s*(s|min|h|d)?$/.exec(time) ?? [];
    if (count === undefined) throw new RangeError(`Give times from the start, as in ${TIMED_EXAMPLE}.`);
    if (unit && !period) throw new RangeError("This model has no sample time, so count in steps, as in 0=40, 50=60.");
    return Math.round(unit ? (Number(count) * SECONDS_IN[unit]) / period! : Number(count));
  }
  return (text) => {
    if (!/[=:]/.test(text)) return number()(text);
    if (isDaily(text) && !period) throw new RangeError("This model has no sample time, so it knows no time of day.");
    if (isDaily(text)) return { daily: parseDaily(text) };
    const pairs = parsePairs(text, `${DAILY_EXAMPLE} or ${TIMED_EXAMPLE}`);
    return { timed: pairs.map(([time, value]): [number, number] => [stepOf(time), value]).sort(([a], [b]) => a - b) };
  };
}

export const dailyOf = (table: Timetable) => (typeof table === "object" && "daily" in table ? table.daily : undefined);

/** What a loop that is left running takes of it. Times from a trial's start mean nothing there, so the first value stays. */
export function lastingOf(table: Timetable): number | Record<string, number> {
  if (typeof table === "number") return table;
  return "daily" in table ? table.daily : table.timed[0][1];
}

export const hasDaily = (request: Record<string, Record<string, Timetable>>) =>
  Object.values(request).some((tables) => Object.values(tables).some(dailyOf));

/** Over so many steps. */
export function changesOf(table: Timetable, clock: Clock, steps: number): Changes {
  if (typeof table === "number") return table;
  if ("timed" in table) return table.timed;
  const times = Object.entries(table.daily).map(([time, value]) => [secondsOfDay(time), value]);
  times.sort(([a], [b]) => a - b);
  const changes: [number, number][] = [];
  for (let step = 0; step < steps; step++) {
    const now = (clock.start + step * clock.period) % DAY_SECONDS;
    const [, value] = times.findLast(([time]) => time <= now) ?? times.at(-1)!;
    if (value !== changes.at(-1)?.[1]) changes.push([step, value]);
  }
  return changes;
}
