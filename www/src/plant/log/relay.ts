import { extent } from "d3-array";
import type { Log } from "lingp/slim";

/** A step test or two also has only two levels. */
const FEWEST_SWITCHES = 10;

const known = new WeakMap<Float64Array, number[] | undefined>();

/** Resampling puts a relay's mean into each row, so then there are values between its levels. */
function findLevels(values: Float64Array, isAveraged: boolean): number[] | undefined {
  const levels = extent(values) as number[];
  let [switches, last] = [-1, NaN];
  for (const value of values) {
    if (Number.isNaN(value) || value === last) continue;
    if (!isAveraged && !levels.includes(value)) return undefined;
    if (levels.includes(value)) [switches, last] = [switches + 1, value];
  }
  return switches >= FEWEST_SWITCHES ? levels : undefined;
}

/** Its two levels, if an input only ever switches between them. Every keystroke asks, so the answer is kept. */
export function relayLevels({ columns, format }: Log, name: string): number[] | undefined {
  const values = columns[name];
  if (!known.has(values)) known.set(values, findLevels(values, format.switches?.includes(name) ?? false));
  return known.get(values);
}
