// The work of this view, kept in the browser's own storage so that it survives a reload.
import { batch, effect, signal } from "@preact/signals";
import { createStore, getMany, set } from "idb-keyval";
import { queries } from "../link/route.ts";
import { ownFiles, reading, secondFiles } from "./log/state.ts";
import { fits, fitting, modelInUse } from "./model/state.ts";
import type { FittedModel, PlantModel } from "./model/plant-model.ts";

const query = queries["your-plant"];

/** Each part is written when it changes. The models are one part, so that the one in use stays one of the fits. */
const PARTS = {
  files: () => ownFiles.value,
  secondFiles: () => secondFiles.value,
  models: () => ({ fits: fits.value, inUse: modelInUse.value }),
  query: () => query.value.toString(),
};

type Kept = [files?: File[], second?: File[], models?: { fits: FittedModel[]; inUse?: PlantModel }, query?: string];

/** Whether the browser refused, as one does when its storage is full or switched off. */
export const cannotKeep = signal(false);

export const hasWork = () => Boolean(ownFiles.value ?? modelInUse.value);

function restore([files, second, models, keptQuery = ""]: Kept): void {
  // Somebody's link is meant for the log that the user is about to bring.
  const isOwn = query.value.size === 0 || PARTS.query() === keptQuery;
  if (!isOwn || hasWork() || !(files ?? models?.inUse)) return;
  batch(() => {
    if (query.value.size === 0) query.value = new URLSearchParams(keptQuery);
    [ownFiles.value, secondFiles.value] = [files, second];
    [fits.value, modelInUse.value] = [models?.fits ?? [], models?.inUse];
  });
}

let hasBegun = false;

/** Restores what was kept, and from then on keeps what changes. */
export async function keepWork(): Promise<void> {
  if (hasBegun) return;
  hasBegun = true;
  const refused = () => void (cannotKeep.value = true);
  try {
    // Pages under other paths of one host share its storage.
    const store = createStore(`lingp ${location.pathname}`, "your-plant 1");
    restore((await getMany(Object.keys(PARTS), store)) as Kept);
    // Earlier work is replaced by new work or by forgetting, and never by a mere visit.
    const isWriting = signal(false);
    effect(() => void (hasWork() && (isWriting.value = true)));
    for (const [key, valueOf] of Object.entries(PARTS)) {
      effect(() => void (isWriting.value && set(key, valueOf(), store).catch(refused)));
    }
  } catch {
    refused();
  }
}

export function forgetWork(): void {
  fitting.cancel();
  reading.cancel();
  batch(() => {
    ownFiles.value = secondFiles.value = modelInUse.value = reading.result.value = reading.latest = undefined;
    reading.state.value = fitting.state.value = { is: "idle" };
    fits.value = [];
    query.value = new URLSearchParams();
  });
}
