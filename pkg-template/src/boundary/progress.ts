import { LingpError } from "../error.js";
import { optionsJson } from "./json.js";
import { messageOf } from "./runtime.js";
import { asRecord, wrongType } from "./values.js";

export type OnProgress = (fraction: number) => void;

/** Separates the callback from the options that can cross as JSON. */
export function splitProgress(options: unknown = {}): { json: string; onProgress?: OnProgress } {
  const { onProgress, ...rest } = asRecord(options, "options", "invalidOption");
  if (onProgress !== undefined && typeof onProgress !== "function") {
    throw wrongType("invalidOption", "options.onProgress", "a function", onProgress);
  }
  return { json: optionsJson(rest), onProgress: onProgress as OnProgress | undefined };
}

export function stoppedByCallback(cause: unknown): LingpError {
  return new LingpError("cancelled", `Stopped, because onProgress threw: ${messageOf(cause)}.`, { cause });
}

/** An exception must not unwind through wasm, which would leak. The core is told to stop instead. */
export function withProgress<T>(
  onProgress: OnProgress | undefined,
  work: (report: (fraction: number) => boolean) => T,
): T {
  let stopped: LingpError | undefined;
  function report(fraction: number): boolean {
    try {
      if (!stopped) onProgress?.(fraction);
    } catch (cause) {
      stopped = stoppedByCallback(cause);
    }
    return !stopped;
  }
  try {
    const result = work(report);
    if (!stopped) return result;
  } catch (thrown) {
    if (!stopped) throw thrown;
  }
  throw stopped;
}
