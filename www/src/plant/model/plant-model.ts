import type { Log, ModelInfo, SignalInfo } from "lingp/slim";
import type { Edits } from "../log/edited.ts";
import type { Units } from "../units.ts";
import type { FitJob, checkHeldOut } from "./jobs.ts";

/** A model that was fitted here, or opened from a file. */
export interface PlantModel extends Units {
  saved: string;
  info: ModelInfo;
  origin: { file: string; notes: string[] } | Fitted;
}

/** All that decides a fit. */
export interface Recipe {
  /** Of the log. */
  identity: string;
  edits: Edits;
  options: FitJob["options"];
  heldOutPercent: number;
}

export interface Fitted {
  /** As it was fitted. */
  log: Log;
  /** Of its rows, if it has dates or times of day. */
  times?: Float64Array;
  recipe: Recipe;
  heldOut: ReturnType<typeof checkHeldOut>;
}

export type FittedModel = PlantModel & { origin: Fitted };

export const isSameRecipe = (a: Recipe | undefined, b: Recipe | undefined) => JSON.stringify(a) === JSON.stringify(b);

export const namesOf = ({ signals }: ModelInfo, role: SignalInfo["role"]) =>
  Object.keys(signals).filter((name) => signals[name].role === role);

/** A limit this many ranges beyond the log's, such as 1e9, stands for none. */
const FAR_RANGES = 10;

/** Nothing if there is no limit to speak of. */
export function nearLimit({ signals }: ModelInfo, name: string, limit: number | undefined): number | undefined {
  const { min, max } = signals[name];
  const reach = FAR_RANGES * (max - min);
  return limit !== undefined && limit >= min - reach && limit <= max + reach ? limit : undefined;
}
