// The model, linearized at a steady state. It runs fast enough to try hundreds of tunings.
import type { Model } from "lingp/slim";
import type { Numbers } from "./trial.ts";

/** Signals are numbered as in `names`, and are deviations from the steady state. */
export class LinearPlant {
  readonly names: string[];
  readonly #outputs: number[];
  /** For each output, its slope by each regressor. */
  readonly #slopes: Float64Array[];
  /** Each regressor's place in a history, from the start of the present row. */
  readonly #offsets: Int32Array;
  readonly #depth: number;

  /** `at` gives the levels of some signals. */
  constructor(model: Model, at: Numbers) {
    const { signals, regressors } = model.info;
    const rest = model.stepResponse({ at, steps: 1 }).at;
    const linearized = Object.entries(model.linearize(regressors.map(({ signal }) => rest[signal])));
    const names = Object.keys(signals);
    this.names = names;
    this.#outputs = linearized.map(([name]) => names.indexOf(name));
    this.#slopes = linearized.map(([, { mean }]) => Float64Array.from(mean.slice(1)));
    this.#offsets = Int32Array.from(regressors, ({ signal, lag }) => names.indexOf(signal) - lag * names.length);
    this.#depth = Math.max(...regressors.map(({ lag }) => lag));
  }

  /** Runs from rest. At each step, `drive` gets a row with the outputs, and writes the inputs into it. */
  run(steps: number, drive: (row: Float64Array, step: number) => void): void {
    const width = this.names.length;
    const offsets = this.#offsets;
    const history = new Float64Array((this.#depth + steps + 1) * width);
    const row = new Float64Array(width);
    for (let step = 0; step < steps; step++) {
      const now = (this.#depth + step) * width;
      drive(row, step);
      history.set(row, now);
      this.#slopes.forEach((slopes, output) => {
        let next = 0;
        for (let at = 0; at < offsets.length; at++) next += slopes[at] * history[now + offsets[at]];
        row[this.#outputs[output]] = next;
      });
    }
  }
}
