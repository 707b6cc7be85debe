// Moves the inputs over their range, and backs off to the safe values while an output is lost or beyond its limits.
import { excitation } from "../../index.js";
import type { Readings } from "../readings.js";
import { type Alert, brief } from "../reporter.js";
import type { RecorderSettings } from "./settings.js";

/** The outputs must be in order for so many samples before it goes on, or noise at a limit would make it chatter. */
const CALM_SAMPLES = 5;

export class Exciter {
  readonly safe = new Map<string, number>();
  readonly #sequences: Record<string, Float64Array>;
  #pausedFor = 0;

  /** Throws if an input's limits are missing or wrong. The same seed gives the same moves, after a restart too. */
  constructor(
    private readonly settings: RecorderSettings,
    seed: number,
  ) {
    const inputs = Array.from(settings.inputLimits, ([name, { safe, min, max, ...rest }]) => {
      if (safe === undefined || min === undefined || max === undefined)
        throw new Error(`To excite "${name}", give its minimum, its maximum and its safe value.`);
      this.safe.set(name, safe);
      return [name, { min, max, ...rest }];
    });
    this.#sequences = excitation({ rows: settings.rows, seed, inputs: Object.fromEntries(inputs) });
  }

  /** `acting` gives an input's present value, from which its largest move is measured. */
  next(row: number, readings: Readings, acting: (input: string) => number | undefined) {
    const alerts = this.#objections(readings);
    this.#pausedFor = alerts.length > 0 ? CALM_SAMPLES : Math.max(this.#pausedFor - 1, 0);
    if (this.#pausedFor > 0) return { inputs: this.safe, paused: true, alerts };

    const inputs = Array.from(this.settings.inputLimits, ([name, { min, max, maxMove = Infinity }]) => {
      const from = acting(name) ?? this.safe.get(name)!;
      const reachable = clamp(this.#sequences[name][row], from - maxMove, from + maxMove);
      return [name, clamp(reachable, min!, max!)] as const;
    });
    return { inputs: new Map(inputs), paused: false, alerts };
  }

  #objections(readings: Readings): Alert[] {
    return [...this.settings.outputLimits].flatMap(([signal, { min, max }]) => {
      const value = readings.fresh(signal);
      if (value !== undefined && value >= min && value <= max) return [];
      const cause = value === undefined ? "has no fresh reading" : `is at ${brief(value)}, beyond its limits`;
      return { code: "safeOutput", signal, message: `The inputs are at their safe values: "${signal}" ${cause}.` };
    });
  }
}

const clamp = (value: number, low: number, high: number) => Math.min(Math.max(value, low), high);
