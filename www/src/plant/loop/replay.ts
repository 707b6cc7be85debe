// The stretch of a log that a trial runs through again.
import type { Log } from "lingp/slim";

export interface Replay {
  /** With no holes. */
  log: Record<string, number[]>;
  /** The row at which the trial starts. Those before it set the plant's and the controller's state. */
  first: number;
}

type Stretch = [first: number, end: number];

/** A hole up to this long is bridged by the value before it. A longer one ends a stretch. */
const LONGEST_HOLE = 10;
const WARM_UP = { share: 0.2, most: 200 };
const FEWEST_ROWS = 20;

/** The longest stretch with no long hole. */
function wholeStretch(log: Log): Stretch {
  const columns = Object.values(log.columns);
  const lastSeen = columns.map(() => -Infinity);
  let [longest, first]: [Stretch, number | undefined] = [[0, 0], undefined];
  for (let row = 0; row < log.format.rows; row++) {
    columns.forEach((column, index) => Number.isNaN(column[row]) || (lastSeen[index] = row));
    const age = row - Math.min(...lastSeen);
    // A row with no values at all stands for a gap of any length.
    if (age > LONGEST_HOLE || Math.max(...lastSeen) < row) first = undefined;
    else if (age === 0 && row + 1 - (first ??= row) >= longest[1] - longest[0]) longest = [first, row + 1];
  }
  return longest;
}

/** The last `steps` of that stretch at most, with the row of the log at which they begin. Nothing if it is too short. */
function lastOf(log: Log, [start, end]: Stretch, steps: number): { replay: Replay; row: number } | undefined {
  if (end - start < FEWEST_ROWS) return undefined;
  const warmUp = Math.min(Math.ceil(WARM_UP.share * (end - start)), WARM_UP.most);
  const row = Math.max(start + warmUp, end - steps);
  const bridged = (column: Float64Array) => {
    let last = column.subarray(start, row - warmUp + 1).findLast(Number.isFinite)!;
    return Array.from(column.subarray(row - warmUp, end), (value) => (last = Number.isNaN(value) ? last : value));
  };
  // As many digits as a sensor has, so that the downloaded code stays short.
  const columns = log.names.map((name) => [name, bridged(log.columns[name]).map((it) => Number(it.toPrecision(9)))]);
  return { replay: { log: Object.fromEntries(columns), first: warmUp }, row };
}

const known = new WeakMap<Log, { stretch: Stretch; steps: number; found: ReturnType<typeof lastOf> }>();

/** Every keystroke asks several times, so the latest answer is kept. */
export function replayOf(log: Log, steps: number) {
  const kept = known.get(log);
  if (kept?.steps === steps) return kept.found;
  const stretch = kept?.stretch ?? wholeStretch(log);
  const found = lastOf(log, stretch, steps);
  known.set(log, { stretch, steps, found });
  return found;
}
