// Browsers round their clock to 0.1 ms or more, which is as long as a step. So steps are timed in batches.
import { mean, range } from "d3-array";

export function clockTickMs(): number {
  const ticks = range(3).map(() => {
    const start = performance.now();
    let now = start;
    while (now === start) now = performance.now();
    return now - start;
  });
  return Math.min(...ticks);
}

/**
 * `copies` identical controllers take each step in turn, so that every step keeps a time of its own.
 * Only where those are too few does a batch also span consecutive `steps`.
 */
export interface Batch {
  copies: number;
  steps: number;
}

const TICKS_A_BATCH = 16;

/** How often work of this length must be repeated for the clock to resolve it. */
export const repeatsFor = (workMs: number, tickMs: number) => Math.ceil((TICKS_A_BATCH * tickMs) / workMs);

export function batchFor(stepMs: number, tickMs: number, mostCopies: number): Batch {
  const needed = repeatsFor(stepMs, tickMs);
  const copies = Math.min(needed, mostCopies);
  return { copies, steps: Math.ceil(needed / copies) };
}

/** The mean of each batch. Steps that are left over join the last one. */
export function batchMeans(values: number[], steps: number): number[] {
  const count = Math.max(Math.floor(values.length / steps), 1);
  return range(count).map((batch) =>
    mean(values.slice(batch * steps, batch + 1 < count ? (batch + 1) * steps : undefined))!,
  );
}
