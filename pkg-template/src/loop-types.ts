import type { AlertCode, StepResult } from "./controller-types.js";
import type { LoopMode } from "./generated-types.js";

export type { LoopMode, LoopOptions } from "./generated-types.js";

/** A value that holds from its time, in milliseconds, until the next one's. null is a hole in a forecast. */
export interface SchedulePoint {
  time: number;
  value: number | null;
}

/** One value, one a period from now on, or values with their own times. The last holds for ever. */
export type Schedule = number | ArrayLike<number | null> | SchedulePoint[];

/**
 * "safeOutput": the mode is auto, but the inputs are at their safe values. "safeUnconfirmed": the mode is off, but the
 * plant still reports an input away from its safe value.
 */
export type LoopAlertCode = AlertCode | "safeOutput" | "safeUnconfirmed";

export interface LoopAlert {
  code: LoopAlertCode;
  /** The signal that it concerns, if one. */
  signal?: string;
  /** For people. It may change between releases. */
  message: string;
}

export interface LoopSample {
  /** When it was due, in milliseconds. */
  time: number;
  mode: LoopMode;
  /** To send now. Once the loop is off and the plant is safe, there are none. */
  inputs: Record<string, number>;
  /** Why there is no plan to trust. In auto, `inputs` are then the safe values. */
  obstacle?: string;
  /** All that is wrong now. */
  alerts: LoopAlert[];
  /** The controller's step, if it took one. It steps in every mode, so send `inputs` and not this one's. */
  result?: StepResult;
}
