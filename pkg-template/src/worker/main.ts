// Runs inside the worker of `fitInWorker`. The build embeds it in the entries as the text WORKER_SOURCE.
import * as core from "../boundary/core.js";
import { guarded, start } from "../boundary/runtime.js";
import type { LingpError } from "../error.js";
import type { FitReply, FitRequest } from "./messages.js";

const port = globalThis.process?.getBuiltinModule?.("node:worker_threads").parentPort ?? self;
const reply = (message: FitReply) => port.postMessage(message);

function report(fraction: number): boolean {
  reply({ kind: "progress", fraction });
  return true;
}

(port as EventTarget).addEventListener("message", (event) => {
  const { module, logs, options } = (event as MessageEvent<FitRequest>).data;
  start(module);
  try {
    reply({ kind: "fitted", saved: guarded("invalidData", () => core.CoreModel.fit(logs, options, report).save()) });
  } catch (error) {
    const { code, message, formula, position } = error as LingpError;
    reply({ kind: "failed", code, message, formula, position });
  }
});
