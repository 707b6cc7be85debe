import { batch, computed, signal } from "@preact/signals";
import { useLayoutEffect } from "preact/hooks";
import { type Failure, toFailure } from "./messages.ts";

export interface TaskContext {
  signal: AbortSignal;
  onProgress(fraction: number, stage?: string): void;
}

export type TaskState =
  | { is: "idle" | "done" | "cancelled" }
  | { is: "running"; fraction: number; stage?: string }
  | { is: "failed"; failure: Failure };

/** Work that the page shows and can cancel. The last result stays until a new one replaces it. */
export class Task<Input, Output> {
  readonly state = signal<TaskState>({ is: "idle" });
  readonly result = signal<{ input: Input; output: Output } | undefined>(undefined);
  /** Unlike `state`, these do not change with every report of progress. */
  readonly phase = computed(() => this.state.value.is);
  readonly running = computed(() => this.phase.value === "running");
  readonly failure = computed(() => (this.state.value.is === "failed" ? this.state.value.failure : undefined));
  /** The input of the latest run, finished or not. */
  latest: Input | undefined;
  #running: AbortController | undefined;

  constructor(readonly work: (input: Input, context: TaskContext) => Promise<Output>) {}

  async run(input: Input): Promise<void> {
    this.#running?.abort();
    const { signal } = (this.#running = new AbortController());
    const onProgress = (fraction: number, stage?: string) => {
      if (!signal.aborted) this.state.value = { is: "running", fraction, stage };
    };
    this.latest = input;
    onProgress(0);
    try {
      const output = await this.work(input, { signal, onProgress });
      signal.throwIfAborted();
      batch(() => {
        this.result.value = { input, output };
        this.state.value = { is: "done" };
      });
    } catch (thrown) {
      if (signal.aborted) return;
      // Ends the jobs that ran beside the one that failed.
      this.#running.abort();
      this.state.value = { is: "failed", failure: toFailure(thrown) };
    }
  }

  cancel(): void {
    if (!this.running.peek()) return;
    this.#running?.abort();
    this.state.value = { is: "cancelled" };
  }
}

/** Whether two inputs are alike. Their `source`, a file or a model, is too large to read and is compared by identity. */
export function sameInput<T extends object>(a: T | undefined, b: T | undefined): boolean {
  if (!a || !b) return a === b;
  const alike = (key: keyof T) =>
    a[key] === b[key] || (key !== "source" && JSON.stringify(a[key]) === JSON.stringify(b[key]));
  return (Object.keys({ ...a, ...b }) as (keyof T)[]).every(alike);
}

const TYPING_PAUSE_MS = 300;

/**
 * Keeps the task's result in step with `input`. After a pause in typing it replaces the running job; with "dragging"
 * it lets the running job finish, and then takes the newest input.
 */
export function useFollowing<Input extends object>(
  task: Task<Input, unknown>,
  input: Input | undefined,
  pace: "typing" | "dragging" = "typing",
): void {
  const busy = task.running.value;
  useLayoutEffect(() => {
    if (!input || sameInput(task.latest, input) || (busy && pace === "dragging")) return;
    const follow = () => sameInput(task.latest, input) || task.run(input);
    if (!task.latest || pace === "dragging") return void follow();
    const timer = setTimeout(follow, TYPING_PAUSE_MS);
    return () => clearTimeout(timer);
  });
}
