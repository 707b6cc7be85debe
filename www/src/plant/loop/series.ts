// What a trial asked for at each step.
import { type Changes, valueAt } from "./model-plant.js";
import type { Trial } from "./trial.ts";

export const seriesOf = (changes: Changes, { rows }: Trial) => rows.map((_, step) => valueAt(changes, step));

/** An output's lowest and highest allowed values, where it has such a limit. */
export function limitsOf(name: string, trial: Trial): (number[] | undefined)[] {
  const { outputs, bands } = trial.loop.options;
  return (["min", "max"] as const).map((side) => {
    const parameter = bands && Object.hasOwn(bands, name) ? bands[name][side] : undefined;
    const limit = parameter === undefined ? outputs![name][side] : trial.conditions.schedules.parameters[parameter];
    return limit === undefined ? undefined : seriesOf(limit, trial);
  });
}

/** Each input that has a price, with that. */
export function pricesOf(trial: Trial): [input: string, prices: number[]][] {
  const { parameters } = trial.conditions.schedules;
  return Object.entries(trial.loop.options.prices ?? {}).map(([input, price]) => [
    input,
    seriesOf(parameters[price], trial),
  ]);
}
