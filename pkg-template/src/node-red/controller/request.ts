// The latest readings and schedules → a step's request.
import type { StepRequest } from "../../index.js";
import type { Readings } from "../readings.js";
import type { Alert } from "../reporter.js";
import type { Loaded } from "./loaded.js";
import { type Schedule, sampled } from "./schedule.js";

export interface Sources {
  readings: Readings;
  /** By output its reference, and by disturbance or parameter its forecast. */
  schedules: Map<string, Schedule>;
  periodMs: number;
}

export interface Gathered {
  request: StepRequest;
  /** The outputs that have no fresh reading. */
  lost: string[];
  /** What no step can do without, and has not arrived. */
  awaited: string[];
  alerts: Alert[];
}

/** Says what is awaited while a signal has no value, unless a step can do without. */
type Describe = (name: string) => string | false;

export function gather(loaded: Loaded, { readings, schedules, periodMs }: Sources, time: number): Gathered {
  const { options } = loaded.controller;
  const outputs = loaded.names("output");
  const lost = outputs.filter((name) => readings.fresh(name) === undefined);
  const awaited: string[] = [];
  const alerts = lost.map(lostReading);

  const scheduled = (name: string, first: number) => {
    const schedule = schedules.get(name);
    return schedule && sampled(schedule, first, periodMs);
  };

  function disturbance(name: string): number[] | undefined {
    const forecast = scheduled(name, time);
    const reading = readings.fresh(name);
    if (reading !== undefined) return [reading, ...(forecast?.slice(1) ?? [])];
    const scheduledUntil = schedules.get(name)?.at(-1)?.[0] ?? -Infinity;
    if (scheduledUntil + periodMs > time) return forecast;
    alerts.push(lostReading(name));
    const last = readings.latest.get(name);
    return last && last.time >= scheduledUntil ? [last.value] : forecast;
  }

  function each<T>(names: string[], valueOf: (name: string) => T | undefined, describe?: Describe) {
    const pairs = names.map((name) => [name, valueOf(name)] as const);
    awaited.push(...pairs.flatMap(([name, value]) => (value === undefined && describe?.(name)) || []));
    return Object.fromEntries(pairs.filter((pair): pair is [string, T] => pair[1] !== undefined));
  }

  const request = {
    measured: each(outputs, (name) => readings.fresh(name) ?? null),
    // A reference is for the end of a step.
    reference: each(
      outputs,
      (name) => scheduled(name, time + periodMs),
      (name) => options.outputs?.[name]?.weight !== 0 && `the reference of ${name}`,
    ),
    disturbances: each(loaded.names("disturbance"), disturbance, String),
    parameters: each(options.parameters ?? [], (name) => scheduled(name, time), String),
    variables: each(Object.keys(options.variables ?? {}), (name) => readings.fresh(name)),
  };
  return { request, lost, awaited, alerts };
}

function lostReading(signal: string): Alert {
  return { code: "lostReading", signal, message: `There is no fresh reading of "${signal}".` };
}
