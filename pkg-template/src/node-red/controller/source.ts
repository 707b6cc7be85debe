// A saved model or controller, and the form's options → a controller for the loop.
import { Controller, type ControllerOptions, Model, type ModelInfo, type OptionChanges } from "../../index.js";
import { type Switch, decoded, isRecord } from "../payload.js";
import { digestOf } from "../retained.js";
import { checkWorded, levelsOf } from "../words.js";
import type { ControllerSettings } from "./settings.js";

/** The rest of a period is left to Node-RED's other flows, which wait while a step runs. */
const BUDGET_SHARE = 0.5;
/** The customary way to write that an input has none. */
const NO_LIMIT = 1e9;

/** Changes that turn the options `from` into `to`. */
function changesBetween(from: unknown, to: unknown): unknown {
  if (!isRecord(from) || !isRecord(to)) return to ?? null;
  const keys = Object.keys({ ...from, ...to });
  const at = (record: Record<string, unknown>, key: string) => (Object.hasOwn(record, key) ? record[key] : undefined);
  return Object.fromEntries(keys.map((key) => [key, changesBetween(at(from, key), at(to, key))]));
}

/** Frees the controller if `prepare` throws. */
function prepared(controller: Controller, prepare: (controller: Controller) => void): Controller {
  try {
    prepare(controller);
    return controller;
  } catch (error) {
    controller.free();
    throw error;
  }
}

export class Source {
  readonly digest: string;
  readonly signals: ModelInfo["signals"];
  readonly #savedModel: unknown;
  readonly #savedController: unknown;

  constructor(
    text: string,
    private readonly settings: ControllerSettings,
  ) {
    const saved = decoded(text);
    const isController = isRecord(saved) && saved.format === "lingp controller";
    this.digest = digestOf(text, settings.periodMs);
    this.#savedModel = isController ? saved.model : saved;
    this.#savedController = isController ? saved : undefined;
    using model = Model.fromJSON(this.#savedModel);
    this.signals = model.info.signals;
  }

  /** The caller frees it. */
  controller(): Controller {
    const { options, periodMs } = this.settings;
    using model = this.#savedController ? undefined : Model.fromJSON(this.#savedModel);
    const opened = model ? new Controller(model, options) : Controller.fromJSON(this.#savedController);
    return prepared(opened, (controller) => {
      if (!model) controller.configure(options);
      if (controller.options.solver?.timeBudgetMs === undefined)
        controller.configure({ solver: { timeBudgetMs: BUDGET_SHARE * periodMs } });
      this.#checkNames(controller.options);
      this.#keepToWords(controller);
    });
  }

  /** A saved state, whole again with its model. It keeps its own options unless it is given others. */
  resumed(state: object, options?: ControllerOptions): object {
    const saved = { ...state, model: this.#savedModel };
    if (!options) return saved;
    using controller = Controller.fromJSON(saved);
    controller.configure(changesBetween(controller.options, options) as OptionChanges);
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
  #checkNames({ parameters = [], variables = {} }: ControllerOptions): void {
    const form = this.settings;
    const others = [...this.#names("disturbance"), ...parameters, ...Object.keys(variables)];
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
