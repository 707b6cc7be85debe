// A worker started from text, in a browser or in Node. Neither way shows a bundler a file or an import to resolve.
import { isDeno } from "../boundary/host.js";
import type { FitReply, FitRequest } from "./messages.js";

declare const WORKER_SOURCE: string;

export interface Listeners {
  onReply(reply: FitReply): void;
  onCrash(cause: unknown): void;
}

interface Spawned {
  worker: { postMessage(request: FitRequest, transfer: ArrayBuffer[]): void };
  stop(): void;
}

function spawnWebWorker({ onReply, onCrash }: Listeners): Spawned {
  const url = URL.createObjectURL(new Blob([WORKER_SOURCE], { type: "text/javascript" }));
  // Deno has only module workers, which a browser may refuse to a page that was opened as a file.
  const worker = new Worker(url, { type: isDeno() ? "module" : "classic" });
  worker.onmessage = (event) => onReply(event.data);
  worker.onerror = (event) => {
    event.preventDefault();
    onCrash(event.message ?? "it was not allowed to start");
  };
  return {
    worker,
    stop() {
      worker.terminate();
      URL.revokeObjectURL(url);
    },
  };
}

function spawnThread({ onReply, onCrash }: Listeners): Spawned {
  const threads = globalThis.process?.getBuiltinModule?.("node:worker_threads");
  if (!threads) throw new Error("there are no workers here");
  // Without execArgv, the thread would run the main program's preloads and loaders again.
  const worker = new threads.Worker(WORKER_SOURCE, { eval: true, execArgv: [] });
  worker.on("message", onReply).on("error", onCrash);
  return { worker, stop: () => void worker.terminate() };
}

/** Starts the fit, and returns the function that ends the worker. */
export function spawn(request: FitRequest, listeners: Listeners): () => void {
  const { worker, stop } = typeof Worker === "function" ? spawnWebWorker(listeners) : spawnThread(listeners);
  try {
    worker.postMessage(
      request,
      request.logs.flat().map(([, values]) => values.buffer as ArrayBuffer),
    );
  } catch (error) {
    stop();
    throw error;
  }
  return stop;
}
