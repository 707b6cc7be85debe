// What passes between the page and its workers.
import { LingpError } from "lingp/slim";
import type { jobs } from "./jobs.ts";

export type Report = (fraction: number) => void;

export type JobName = keyof typeof jobs;
export type JobInput<N extends JobName> = Parameters<(typeof jobs)[N]>[0];
export type JobOutput<N extends JobName> = ReturnType<(typeof jobs)[N]>;

export interface JobRequest {
  module: WebAssembly.Module;
  name: JobName;
  input: unknown;
}

/** An error as plain data, since posting an `Error` drops its own fields. */
export interface Failure {
  message: string;
  formula?: string;
  position?: number;
}

export type JobReply = { progress: number } | { output: unknown } | { failure: Failure };

export function toFailure(thrown: unknown): Failure {
  if (thrown instanceof LingpError)
    return { message: thrown.message, formula: thrown.formula, position: thrown.position };
  return thrown instanceof Error ? { message: thrown.message } : (thrown as Failure);
}
