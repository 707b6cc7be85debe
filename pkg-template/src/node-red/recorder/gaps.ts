// A run in which a sensor was mostly lost gives a model that looks fine, and is not.
import type { Columns } from "../../index.js";

const MOST_LOST_SHARE = 0.5;

export const SILENCE_ADVICE = "If it reports only on change, give its Max silence, or raise Stale after.";

/** Leaves such runs out, with a warning. It throws if no other is left. */
export function withoutSparse(runs: Columns[], sensors: string[]): { runs: Columns[]; warnings: string[] } {
  const lostShare = (values: ArrayLike<unknown>) => Array.from(values).filter(Number.isNaN).length / values.length;
  const sparse = runs.map((run) => sensors.find((name) => lostShare(run[name] as number[]) > MOST_LOST_SHARE));
  const culprit = sparse.find((name) => name !== undefined);
  if (culprit === undefined) return { runs, warnings: [] };
  const kept = runs.filter((_, index) => sparse[index] === undefined);
  const cause = `"${culprit}" had no fresh reading in most rows`;
  if (kept.length === 0) throw new Error(`There is no model, since ${cause}. ${SILENCE_ADVICE} Then record again.`);
  return { runs: kept, warnings: [`The fit leaves out the runs where ${cause}.`] };
}
