import { range } from "d3-array";

const BUCKETS = 600;

/** The indices worth drawing: all of a short series, and of a long one each stretch's extremes, so that spikes stay. */
export function keptIndices(low: ArrayLike<number>, high = low, buckets = BUCKETS): number[] {
  if (low.length <= 2 * buckets) return range(low.length);
  const size = Math.ceil(low.length / buckets);
  return range(0, low.length, size).flatMap((first) => {
    let [lowest, highest] = [first, first];
    for (let index = first; index < Math.min(first + size, low.length); index++) {
      if (low[index] < low[lowest] || Number.isNaN(low[lowest])) lowest = index;
      if (high[index] > high[highest] || Number.isNaN(high[highest])) highest = index;
    }
    return [Math.min(lowest, highest), Math.max(lowest, highest)];
  });
}
