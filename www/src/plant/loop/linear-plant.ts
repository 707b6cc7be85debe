// The model, linearized at a steady state. It runs fast enough to try hundreds of tunings.
import type { Model } from "lingp/slim";
import type { Numbers } from "./trial.ts";

/** The entries that are not zero. Most of a state only shifts. */
const entriesOf = (matrix: number[][]) =>
  matrix.flatMap((values, row) => values.flatMap((value, column) => (value ? { row, column, value } : [])));

function addProduct(sum: Float64Array, entries: ReturnType<typeof entriesOf>, vector: Float64Array): void {
  for (const { row, column, value } of entries) sum[row] += value * vector[column];
}

/** Signals are numbered as in `names`, and are deviations from the steady state. */
export class LinearPlant {
  readonly names: string[];
  readonly #states: number;
  readonly #outputs: number;
  readonly #matrices: Record<"A" | "B" | "C", ReturnType<typeof entriesOf>>;

  /** `at` gives the levels of some signals. */
  constructor(model: Model, at: Numbers) {
    const { A, B, C, inputs, outputs } = model.stateSpace({ at });
    this.names = [...outputs, ...inputs];
    [this.#states, this.#outputs] = [A.length, outputs.length];
    this.#matrices = { A: entriesOf(A), B: entriesOf(B), C: entriesOf(C) };
  }

  /** Runs from rest. At each step, `drive` gets a row with the outputs, and writes the inputs into it. */
  run(steps: number, drive: (row: Float64Array, step: number) => void): void {
    const { A, B, C } = this.#matrices;
    const row = new Float64Array(this.names.length);
    const [outputs, inputs] = [row.subarray(0, this.#outputs), row.subarray(this.#outputs)];
    let [state, next] = [new Float64Array(this.#states), new Float64Array(this.#states)];
    for (let step = 0; step < steps; step++) {
      drive(row, step);
      addProduct(next.fill(0), A, state);
      addProduct(next, B, inputs);
      addProduct(outputs.fill(0), C, next);
      [state, next] = [next, state];
    }
  }
}
