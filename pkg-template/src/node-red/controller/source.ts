// What the node's controller starts from, with the form's options on top.
import { Controller, type ControllerOptions, type OptionChanges, type SignalInfo } from "../../index.js";
import { parametersOf } from "../parameters.js";
import { type Switch, isRecord } from "../payload.js";
import { NO_LIMIT } from "../probed.js";
import { checkWorded, levelsOf } from "../words.js";
import type { ControllerSettings } from "./settings.js";
import type { SavedController } from "./state.js";

/** The rest of a period is left to Node-RED's other flows, which wait while a step runs. */
const BUDGET_SHARE = 0.5;

export type Signals = Record<string, Pick<SignalInfo, "role" | "min" | "max">>;

/** Changes that turn the options `from` into `to`. */
function changesBetween(from: unknown, to: unknown): unknown {
  if (!isRecord(from) || !isRecord(to)) return to ?? null;
  const keys = Object.keys({ ...from, ...to });
  const at = (record: Record<string, unknown>, key: string) => (Object.hasOwn(record, key) ? record[key] : undefined);
  return Object.fromEntries(keys.map((key) => [key, changesBetween(at(from, key), at(to, key))]));
}

export function replaceOptions(controller: Controller, options: ControllerOptions): void {
  controller.configure(changesBetween(controller.options, options) as OptionChanges);
}

/** Frees the controller if `prepare` throws. */
export function prepared(controller: Controller, prepare: (controller: Controller) => void): Controller {
  try {
    prepare(controller);
    return controller;
  } catch (error) {
    controller.free();
    throw error;
  }
}

export abstract class Source {
  /** A saved state belongs to the source with its digest. */
  abstract readonly digest: string;
  abstract readonly signals: Signals;
  /** The model that was given, if one was. */
  protected abstract readonly savedModel: unknown;

  constructor(protected readonly settings: ControllerSettings) {}

  protected abstract open(): Controller;

  /** The caller frees it. */
  controller(): Controller {
    return prepared(this.open(), (controller) => {
      if (controller.options.solver?.timeBudgetMs === undefined)
        controller.configure({ solver: { timeBudgetMs: BUDGET_SHARE * this.settings.periodMs } });
      this.#checkNames(controller.options);
      this.#keepToWords(controller);
    });
  }

  /** A saved state, with the given model unless it has its own. It keeps its options unless it is given others. */
  resumed(state: SavedController, options?: ControllerOptions): SavedController {
    const saved = { ...state, model: state.model ?? this.savedModel };
    if (!options) return saved;
    using controller = Controller.fromJSON(saved);
    replaceOptions(controller, options);
    return controller.toJSON();
  }

  /** Off and on are the input's limits, or where it has none, the ends of its logged range. */
  offAndOn(input: string, options: ControllerOptions): Switch {
    const logged = this.signals[input];
    const { levels = [logged.min, logged.max], ...stated } = options.inputs?.[input] ?? {};
    const { min = Math.min(...levels), max = Math.max(...levels) } = stated;
    return [min > -NO_LIMIT ? min : logged.min, max < NO_LIMIT ? max : logged.max];
  }

  #names(role: "input" | "output" | "disturbance"): string[] {
    return Object.keys(this.signals).filter((name) => this.signals[name].role === role);
  }

  /** The loop checks them too, but cannot say which list of the form is at fault. */
  #checkNames(options: ControllerOptions): void {
    const form = this.settings;
    const others = [...this.#names("disturbance"), ...parametersOf(options), ...Object.keys(options.variables ?? {})];
    const lists = [
      ["input", form.inputs, this.#names("input")],
      ["output", form.outputs, this.#names("output")],
      ["disturbance, parameter or variable", form.others, others],
    ] as const;
    for (const [kind, rows, known] of lists) {
      const stray = rows.find(({ name }) => !known.includes(name));
      if (stray) throw new Error(`There is no ${kind} "${stray.name}". The model has: ${known.join(", ") || "none"}.`);
    }
  }

  #keepToWords(controller: Controller): void {
    for (const row of this.settings.inputs) {
      const levels = controller.options.inputs?.[row.name]?.levels;
      if (levels) checkWorded(row, levels);
      else if (row.words) controller.configure({ inputs: { [row.name]: { levels: levelsOf(row.words) } } });
    }
  }
}
