// What a log's outputs can be predicted to with no model at all.
import type { Log, ModelInfo } from "../index.js";

/** At most about so many readings are predicted from. */
const MOST_ORIGINS = 20_000;

/** One output's RMS error at one distance, beside a plain baseline's. */
export interface Comparison {
  output: string;
  /** The errors are of predictions from 1 up to so many samples ahead. Absent for a free run. */
  steps?: number;
  model: number;
  baseline: number;
}

export class Baselines {
  readonly #runs: Float64Array[];
  readonly #period: number | undefined;

  /** Readings that a fit left out as `faults` are left out here too, or they would flatter the model. */
  constructor(logs: Log[], { periodic }: ModelInfo, output: string, faults: ModelInfo["faults"] = []) {
    this.#runs = logs.map(({ columns }) => columns[output].slice());
    for (const { signal, run, firstRow, lastRow } of faults) {
      if (signal === output) this.#runs[run].fill(NaN, firstRow, lastRow + 1);
    }
    this.#period = Object.hasOwn(periodic, output) ? periodic[output] : undefined;
  }

  /** The error of repeating the last reading, from 1 up to so many `steps` ahead. */
  ofLastReading(steps: number): number {
    const stride = Math.ceil(this.#runs.reduce((rows, run) => rows + run.length, 0) / MOST_ORIGINS);
    const errors: number[] = [];
    for (const run of this.#runs) {
      for (let origin = 0; origin < run.length; origin += stride) {
        for (const value of run.subarray(origin + 1, origin + 1 + steps)) errors.push(value - run[origin]);
      }
    }
    return this.#rootMeanSquare(errors);
  }

  /** The error of always saying the mean. */
  ofMean(): number {
    const values = this.#runs.flatMap((run) => Array.from(run)).filter(Number.isFinite);
    const mean = values.reduce((sum, value) => sum + value, 0) / values.length;
    return this.#rootMeanSquare(values.map((value) => value - mean));
  }

  #rootMeanSquare(errors: number[]): number {
    const period = this.#period;
    const nearest = (error: number) => (period ? error - period * Math.round(error / period) : error);
    const known = errors.filter(Number.isFinite);
    return Math.sqrt(known.reduce((sum, error) => sum + nearest(error) ** 2, 0) / known.length);
  }
}
