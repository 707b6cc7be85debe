// The form's signals and limits, as all that a controller with no model starts from.
import { Controller, type ControllerOptions, type InputOptions } from "../../index.js";
import type { SignalRow } from "../form.js";
import { parametersOf } from "../parameters.js";
import { isRecord } from "../payload.js";
import { probingFault } from "../probed.js";
import { digestOf } from "../retained.js";
import { levelsOf } from "../words.js";
import type { ControllerSettings } from "./settings.js";
import { type Signals, Source } from "./source.js";

const namesOf = (rows: SignalRow[]) => rows.map(({ name }) => name);

/** The form lists them together with parameters and variables. */
function disturbancesOf({ others, options }: ControllerSettings): string[] {
  const declared = [...parametersOf(options), ...(isRecord(options.variables) ? Object.keys(options.variables) : [])];
  return namesOf(others).filter((name) => !declared.includes(name));
}

/** What was learned holds for these signals and this period, whatever their order and limits. */
export function autotuneDigest(settings: ControllerSettings): string {
  const lists = [namesOf(settings.inputs), namesOf(settings.outputs), disturbancesOf(settings)];
  return digestOf("autotune", settings.periodMs, ...lists.map((names) => names.sort()));
}

function rangeOf({ levels, min = NaN, max = NaN }: InputOptions): { min: number; max: number } {
  return levels ? { min: Math.min(...levels), max: Math.max(...levels) } : { min, max };
}

export class AutotuneSource extends Source {
  readonly digest: string;
  readonly signals: Signals;
  protected readonly savedModel = undefined;
  readonly #inputs: Record<string, InputOptions>;

  constructor(settings: ControllerSettings) {
    super(settings);
    const fault = probingFault(settings);
    if (fault) throw new Error(fault);
    this.digest = autotuneDigest(settings);
    this.#inputs = Object.fromEntries(settings.inputs.map((row) => [row.name, this.#inputOf(row)]));
    const unknown = { min: NaN, max: NaN };
    this.signals = Object.fromEntries([
      ...Object.entries(this.#inputs).map(([name, input]) => [name, { role: "input", ...rangeOf(input) }]),
      ...namesOf(settings.outputs).map((name) => [name, { role: "output", ...unknown }]),
      ...disturbancesOf(settings).map((name) => [name, { role: "disturbance", ...unknown }]),
    ]);
  }

  protected open(): Controller {
    const options: ControllerOptions = this.settings.options;
    return Controller.autotune({
      ...options,
      inputs: this.#inputs,
      outputs: { ...Object.fromEntries(namesOf(this.settings.outputs).map((name) => [name, {}])), ...options.outputs },
      disturbances: disturbancesOf(this.settings),
      sampleTime: this.settings.loop.period,
    });
  }

  /** The safe value acts if a reading is late, so probing starts from it where the first reading is early too. */
  #inputOf({ name, words }: SignalRow): InputOptions {
    const stated = (this.settings.options as ControllerOptions).inputs?.[name];
    const input = { ...(words && { levels: levelsOf(words) }), ...stated };
    const { min, max } = rangeOf(input);
    return { initial: Math.min(Math.max(this.settings.loop.safe[name], min), max), ...input };
  }
}
