// The workers that all views share. A timing job runs alone, since busy neighbours take cache and clock speed.
import { JobWorker, type JobOptions } from "./job-worker.ts";
import type { JobInput, JobName, JobOutput } from "./messages.ts";

/** One core is left for the page. Two workers at least, so that a long fit does not hold up all else. */
const SIZE = Math.min(Math.max(navigator.hardwareConcurrency - 1, 2), 6);

const idle = Array.from({ length: SIZE }, () => new JobWorker());
const waiting: { alone: boolean; start(worker: JobWorker): void }[] = [];
let timing = false;

export const isTiming = () => timing;

function dispatch(): void {
  while (!timing && idle.length > 0) {
    const index = waiting.findIndex(({ alone }) => !alone || idle.length === SIZE);
    if (index < 0) return;
    const [job] = waiting.splice(index, 1);
    timing = job.alone;
    job.start(idle.pop()!);
  }
}

export async function runJob<N extends JobName>(
  name: N,
  input: JobInput<N>,
  options: JobOptions,
): Promise<JobOutput<N>> {
  const worker = await new Promise<JobWorker>((start) => {
    waiting.push({ alone: name === "timeSteps", start });
    dispatch();
  });
  try {
    return await worker.run(name, input, options);
  } finally {
    timing = false;
    idle.push(worker);
    dispatch();
  }
}
