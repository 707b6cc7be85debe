import type { FitJob } from "../boundary/fit.js";
import type { LingpErrorCode } from "../error.js";

/** The compiled module comes with the job, so the worker has no file to find. */
export interface FitRequest extends FitJob {
  module: WebAssembly.Module;
}

export type FitReply =
  | { kind: "progress"; fraction: number }
  | { kind: "fitted"; saved: string }
  | { kind: "failed"; code: LingpErrorCode; message: string; formula?: string; position?: number };
