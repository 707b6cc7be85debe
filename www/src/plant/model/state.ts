// The model in use: the one that was last fitted or opened.
import { signal } from "@preact/signals";
import { runJob } from "../../work/pool.ts";
import { Task } from "../../work/task.ts";
import { adoptOptions } from "../loop/settings.ts";
import { unitsOf } from "../units.ts";
import type { FitJob } from "./jobs.ts";
import type { PlantModel } from "./plant-model.ts";

export const modelInUse = signal<PlantModel | undefined>(undefined);

export const fitting = new Task(async (job: FitJob, context) => {
  const { saved, info, heldOut } = await runJob("fitLog", job, context);
  modelInUse.value = { saved, info, ...unitsOf(job.source), origin: { log: job.source, heldOut } };
});

export const opening = new Task(async ({ source }: { source: File }, context) => {
  const { saved, info, options } = await runJob("openSaved", await source.text(), context);
  const model: PlantModel = { saved, info, units: new Map(), origin: { file: source.name, notes: [] } };
  const unshown = options ? adoptOptions(model, options) : [];
  const notes = unshown.map((option) => `The page has no field for ${option}, so it is left out.`);
  fitting.cancel();
  modelInUse.value = { ...model, origin: { file: source.name, notes } };
});

/** A saved file names its format within this many bytes. */
const HEAD_BYTES = 65_536;

export async function isSaved(file: File): Promise<boolean> {
  // Reading it as a log then explains why it cannot be read.
  const head = await file
    .slice(0, HEAD_BYTES)
    .text()
    .catch(() => "");
  return /^\s*\{.*"format"\s*:\s*"lingp (model|controller)"/s.test(head);
}
