/** A step test or two also has only two levels. */
const FEWEST_SWITCHES = 10;

const known = new WeakMap<Float64Array, number[] | undefined>();

function findLevels(values: Float64Array): number[] | undefined {
  const levels = new Set<number>();
  let [switches, last] = [-1, NaN];
  for (const value of values) {
    if (Number.isNaN(value) || value === last) continue;
    if (levels.add(value).size > 2) return undefined;
    [switches, last] = [switches + 1, value];
  }
  return switches >= FEWEST_SWITCHES ? [...levels].sort((a, b) => a - b) : undefined;
}

/** Its two levels, if an input only ever switches between them. Every keystroke asks, so the answer is kept. */
export function relayLevels(values: Float64Array): number[] | undefined {
  if (!known.has(values)) known.set(values, findLevels(values));
  return known.get(values);
}
