import type { Log, ModelInfo, SignalInfo } from "lingp/slim";
import type { JobOutput } from "../../work/messages.ts";
import type { Units } from "../units.ts";

/** A model that was fitted here, or opened from a file. */
export interface PlantModel extends Units {
  saved: string;
  info: ModelInfo;
  origin: { file: string; notes: string[] } | Fitted;
}

export interface Fitted {
  log: Log;
  heldOut: JobOutput<"fitLog">["heldOut"];
}

export const namesOf = ({ signals }: ModelInfo, role: SignalInfo["role"]) =>
  Object.keys(signals).filter((name) => signals[name].role === role);
