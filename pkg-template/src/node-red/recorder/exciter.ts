// Moves the inputs over their range, and backs off to the safe values while an output is lost or beyond its limits.
import { excitation } from "../../index.js";
import type { Readings } from "./readings.js";
import { type Alert, brief } from "../reporter.js";
import { SILENCE_ADVICE } from "./gaps.js";
import type { RecorderSettings } from "./settings.js";

/** The outputs must be in order for so many samples before it goes on, or noise at a limit would make it chatter. */
const CALM_SAMPLES = 5;

export class Exciter {
  readonly safe = new Map<string, number>();
  readonly #sequences: Record<string, Float64Array>;
  /** By input, the row at which it last took another value. */
  readonly #changedAt = new Map<string, number>();
  #pausedFor = 0;

  /** Throws if an input's limits are missing or wrong. The same seed gives the same moves, after a restart too. */
  constructor(
    private readonly settings: RecorderSettings,
    seed: number,
  ) {
    const inputs = Array.from(settings.inputLimits, ([name, { safe, min, max, ...rest }]) => {
      if (safe === undefined || min === undefined || max === undefined)
        throw new Error(`To excite "${name}", give its minimum and maximum, or its levels, and its safe value.`);
      this.safe.set(name, safe);
      return [name, { min, max, ...rest }];
    });
    this.#sequences = excitation({ rows: settings.rows, seed, inputs: Object.fromEntries(inputs) });
  }

  /** `acting` gives an input's present value, from which its largest move is measured. */
  next(row: number, readings: Readings, acting: (input: string) => number | undefined) {
    const alerts = this.#objections(readings);
    this.#pausedFor = alerts.length > 0 ? CALM_SAMPLES : Math.max(this.#pausedFor - 1, 0);
    const paused = this.#pausedFor > 0;
    const inputs = new Map<string, number>();
    for (const [name, safe] of this.safe) {
      const from = acting(name) ?? safe;
      const value = paused ? safe : this.#reachable(name, from, row);
      if (value !== from) this.#changedAt.set(name, row);
      inputs.set(name, value);
    }
    return { inputs, paused, alerts };
  }

  /** The sequence keeps the limits by itself, but not where it is joined: at the start, and after a pause. */
  #reachable(name: string, from: number, row: number): number {
    const { min, max, maxMove = Infinity, levels, minHold = 1 } = this.settings.inputLimits.get(name)!;
    const wanted = this.#sequences[name][row];
    if (!levels) return clamp(clamp(wanted, from - maxMove, from + maxMove), min!, max!);
    if (row - (this.#changedAt.get(name) ?? -Infinity) < minHold) return from;
    const near = levels.filter((level) => Math.abs(level - from) <= maxMove);
    return near.length > 0 ? nearest(near, wanted) : nearest(levels, from);
  }

  #objections(readings: Readings): Alert[] {
    return [...this.settings.outputLimits].flatMap(([signal, { min, max }]) => {
      const value = readings.fresh(signal);
      if (value !== undefined && value >= min && value <= max) return [];
      const cause =
        value === undefined ? `has no fresh reading. ${SILENCE_ADVICE}` : `is at ${brief(value)}, beyond its limits.`;
      return { code: "safeOutput", signal, message: `The inputs are at their safe values: "${signal}" ${cause}` };
    });
  }
}

const clamp = (value: number, low: number, high: number) => Math.min(Math.max(value, low), high);

const nearest = (levels: number[], value: number) =>
  levels.reduce((best, level) => (Math.abs(level - value) < Math.abs(best - value) ? level : best));
