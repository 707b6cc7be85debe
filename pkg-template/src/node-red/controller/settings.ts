import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import { type SharedSettings, inField, optionalNumber, requiredNumber, sharedSettings, textOf } from "../form.js";
import { toWord } from "../payload.js";
import type { Form } from "../red.js";
import { MODES, type Mode } from "../topics.js";

export interface ControllerSettings extends SharedSettings {
  /** The text of the saved model or controller that the form holds or names. It is empty if there is none. */
  readSaved(): string;
  mode: Mode;
  /** How long an output may go without a good reading before the safe values are sent. */
  safeMs: number;
  /** By input. */
  safe: Map<string, number>;
  /** The references of outputs, and the values of disturbances and parameters, until messages bring others. */
  stated: Map<string, number>;
}

/** For so many periods after a reading goes stale, the model's prediction stands in by default. */
const BLIND_PERIODS = 10;

export function controllerSettings(form: Form, userDir: string): ControllerSettings {
  const shared = sharedSettings(form);
  const safeAfter = optionalNumber(form.safeAfter, "Safe after");
  const safeMs = safeAfter === undefined ? shared.staleMs + BLIND_PERIODS * shared.periodMs : 1000 * safeAfter;
  if (safeMs < shared.staleMs) throw new Error(`Safe after must be at least Stale after, ${shared.staleMs / 1000} s.`);
  const stated = [
    ...shared.outputs.map(({ name, reference }) => [name, optionalNumber(reference, `The reference of "${name}"`)]),
    ...shared.others.map(({ name, value }) => [name, optionalNumber(value, `The value of "${name}"`)]),
  ].filter((pair): pair is [string, number] => pair[1] !== undefined);
  const file = textOf(form.file);
  return {
    ...shared,
    readSaved: () => (file ? inField("File", () => readFileSync(resolve(userDir, file), "utf8")) : textOf(form.saved)),
    mode: inField("Start in", () => toWord(form.mode ?? "auto", MODES)),
    safeMs,
    safe: new Map(shared.inputs.map(({ name, safe }) => [name, requiredNumber(safe, `The safe value of "${name}"`)])),
    stated: new Map(stated),
  };
}
