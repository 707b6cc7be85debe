import { type PackedLog, packLogs } from "./columns.js";
import { type OnProgress, splitProgress } from "./progress.js";
import * as core from "./core.js";

/** A fit's arguments, checked and copied. Plain data, so that it can be posted to a worker. */
export interface FitJob {
  logs: PackedLog[];
  options: string;
}

export function prepareFit(data: unknown, options: unknown): { job: FitJob; onProgress?: OnProgress } {
  const { json, onProgress } = splitProgress(options);
  return { job: { logs: packLogs(data, core.signalsOfFit(json)), options: json }, onProgress };
}
