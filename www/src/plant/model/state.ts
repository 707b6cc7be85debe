// The model in use: the one that was last fitted or opened.
import { signal } from "@preact/signals";
import type { Log } from "lingp/slim";
import { runJob } from "../../work/pool.ts";
import { Task } from "../../work/task.ts";
import { timesOf } from "../log/clock.ts";
import { edited } from "../log/edited.ts";
import { adoptOptions } from "../loop/settings.ts";
import { unitsOf } from "../units.ts";
import { type FittedModel, type PlantModel, type Recipe, isSameRecipe } from "./plant-model.ts";

export const modelInUse = signal<PlantModel | undefined>(undefined);

/** The latest fits of one log, oldest first. */
export const fits = signal<FittedModel[]>([]);
const MOST_FITS = 6;

/** The saved text of an unfit model that the user has chosen to go on with. */
export const accepted = signal<string | undefined>(undefined);

export const isAllowed = ({ info, saved }: PlantModel) => info.verdict.grade !== "unfit" || accepted.value === saved;

export const fitting = new Task(async ({ source, recipe }: { source: Log; recipe: Recipe }, context) => {
  const { edits, options, heldOutPercent: percent } = recipe;
  const log = edited(source, edits);
  const done = [0, 0];
  const part = (index: number) => ({
    ...context,
    onProgress: (fraction: number) => context.onProgress(((done[index] = fraction) + done[1 - index]) / 2),
  });
  const [fit, heldOut] = await Promise.all([
    runJob("fitLog", { log, options }, part(0)),
    runJob("checkHeldOut", { log, options, percent }, part(1)),
  ]);
  const model = { ...fit, ...unitsOf(log), origin: { log, times: timesOf(source), recipe, heldOut } };
  const isRival = ({ origin: { recipe: other } }: FittedModel) =>
    other.identity === recipe.identity && !isSameRecipe(other, recipe);
  fits.value = [...fits.value.filter(isRival), model].slice(-MOST_FITS);
  modelInUse.value = model;
});

export const opening = new Task(async ({ source }: { source: File }, context) => {
  const { saved, info, options } = await runJob("openSaved", await source.text(), context);
  const model: PlantModel = {
    saved,
    info,
    units: new Map(),
    sampleTime: info.sampleTime,
    origin: { file: source.name, notes: [] },
  };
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
