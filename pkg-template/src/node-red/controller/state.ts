// The controller node's state file, and the form that it had before it held a saved `Loop`.
import type { LoopMode, LoopOptions } from "../../index.js";
import type { HeardSettings } from "../retained.js";

/** A saved controller, as far as the node looks into it. */
export interface SavedController {
  /** Left out of the file while it can only be the given one, which may be large. */
  model?: unknown;
  /** Present while it probes, or may replace its model. */
  learning?: unknown;
}

/** A saved loop, as far as the node looks into it. */
export interface SavedLoop {
  controller?: SavedController | null;
  state: { readings: Record<string, unknown> };
}

export interface State {
  version: 2;
  loop: SavedLoop;
  /** Of the saved text or autotune's signals with the period, and of the form's options, that the controller was made from. */
  sourceDigest: string;
  optionsDigest: string;
  heard?: HeardSettings;
}

type Pairs<T> = [string, T][];

export interface FirstState {
  version?: undefined;
  loop: {
    mode: LoopMode;
    tracking: boolean;
    acting: Pairs<number>;
    manual: Pairs<number>;
    readings: Pairs<{ value: number; time: number; withdrawn?: boolean }>;
    schedules: Pairs<[time: number, value: number][]>;
    form: { mode: LoopMode; stated: Pairs<number> };
  };
  sampledAt: number;
  controller?: SavedController;
  sourceDigest: string;
  optionsDigest: string;
}

const recordOf = <T, U>(pairs: Pairs<T>, convert: (value: T, name: string) => U) =>
  Object.fromEntries(pairs.map(([name, value]) => [name, convert(value, name)]));

/** `options` are the present ones. A first state has no period of its own, but its `sourceDigest` covers that. */
export function latestState(saved: State | FirstState, { period, safe }: LoopOptions): State {
  if (saved.version !== undefined) return saved;
  const { loop, controller, sampledAt, sourceDigest, optionsDigest } = saved;
  const manual = new Map(loop.manual);
  const acting = new Map(loop.acting);
  const migrated = {
    format: "lingp loop",
    version: 1,
    options: { period, safe, mode: loop.form.mode, initial: Object.fromEntries(loop.form.stated) },
    controller,
    state: {
      mode: loop.mode,
      sampledMs: sampledAt,
      isTracking: loop.tracking,
      readings: recordOf(loop.readings, ({ value, time, withdrawn = false }) => {
        return { value, timeMs: time, isWithdrawn: withdrawn, believedMs: time };
      }),
      schedules: recordOf(loop.schedules, (points) => points.map(([timeMs, value]) => ({ timeMs, value }))),
      actuators: recordOf(Object.entries(safe), (_, name) => ({ acting: acting.get(name), manual: manual.get(name) })),
    },
  };
  return { version: 2, loop: migrated, sourceDigest, optionsDigest };
}
