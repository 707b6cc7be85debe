// From what a trial asks for to the conditions that its plant runs under.
import type { Model, Tuning } from "lingp/slim";
import { DAY_SECONDS } from "../log/clock.ts";
import { namesOf } from "../model/plant-model.ts";
import type { Conditions } from "./model-plant.js";
import { type Timetable, changesOf, dailyOf } from "./timetable.ts";
import { type Loop, byName, mapValues } from "./trial.ts";

/** Of each half of a trial: enough to see, and few enough to wait for. */
const HALF = { fewest: 30, most: 2500 };
/** `settlingSteps` is that of a small step, which meets no limit of an input. */
const LARGE_STEP_FACTOR = 3;

/** The steps until each response stays within 5% of its largest move from where it ends. */
function settlingOf(responses: Float64Array[]): number {
  const steps = responses.map((response) => {
    const left = response.map((value) => Math.abs(value - response.at(-1)!));
    const largest = Math.max(...left);
    return left.findLastIndex((distance) => distance > 0.05 * largest) + 1;
  });
  return Math.max(...steps);
}

/** At an input's limit, the loop is as slow as the plant. */
export function settlingSteps(model: Model, { settlingSteps, horizon }: Tuning): number {
  const { info } = model;
  const responses =
    info.stability !== "unstable" ? namesOf(info, "input").map((input) => model.stepResponse({ input })) : [];
  const plant = responses.map(({ outputs }) => settlingOf(Object.values(outputs).map(({ mean }) => mean)));
  return Math.min(Math.max(LARGE_STEP_FACTOR * (settlingSteps ?? horizon), ...plant, HALF.fewest), HALF.most);
}

/** One half is for the references and their changes, and one for the load. */
export function lengthOf(model: Model, { replay, steps, request, clock }: Loop, tuning: Tuning): number {
  if (replay) return Object.values(replay.log)[0].length - replay.first;
  if (steps) return steps;
  const settling = settlingSteps(model, tuning);
  const halfFor = (table: Timetable) => {
    if (dailyOf(table)) return Math.ceil(DAY_SECONDS / clock.period);
    return typeof table === "object" && "timed" in table ? table.timed.at(-1)![0] + settling : 0;
  };
  const tables = Object.values(request).flatMap((all) => Object.values(all));
  return 2 * Math.min(Math.max(settling, ...tables.map(halfFor)), HALF.most);
}

export function conditionsOf({ info }: Model, loop: Loop, steps: number, horizon: number): Conditions {
  const scheduled = (key: keyof Loop["request"]) =>
    mapValues(loop.request[key], (table) => changesOf(table, loop.clock, steps + horizon + 1));
  const shared = {
    gain: (100 + loop.gainErrorPercent) / 100,
    loadAt: Math.floor(steps / 2),
    hasForecast: loop.hasForecast,
    schedules: {
      reference: scheduled("reference"),
      parameters: scheduled("parameters"),
      disturbances: loop.replay ? {} : scheduled("disturbances"),
    },
  };
  if (loop.replay) return { ...shared, ...loop.replay };
  const rangeOf = (name: string) => info.signals[name].max - info.signals[name].min;
  const tidy = (value: number) => Number(value.toPrecision(3));
  return {
    ...shared,
    log: mapValues(loop.start, (value) => [value]),
    first: 0,
    load: byName(namesOf(info, "input"), (name) => tidy((loop.loadPercent / 100) * rangeOf(name))),
    noise: byName(namesOf(info, "output"), (name) => tidy(loop.noise * info.outputs[name].sensorStd)),
  };
}
