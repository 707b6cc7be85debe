// A saved model or controller, and the form's options → a controller that is ready to step.
import { Controller, type ControllerOptions, Model, type ModelInfo, type OptionChanges } from "../../index.js";
import { decoded, isRecord } from "../payload.js";
import type { ControllerSettings } from "./settings.js";

/** The rest of a period is left to Node-RED's other flows, which wait while a step runs. */
const BUDGET_SHARE = 0.5;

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

export class Loaded {
  controller: Controller;
  readonly signals: ModelInfo["signals"];
  readonly #savedModel: unknown;

  constructor(text: string, settings: ControllerSettings) {
    const saved = decoded(text);
    const isController = isRecord(saved) && saved.format === "lingp controller";
    this.#savedModel = isController ? saved.model : saved;
    using model = Model.fromJSON(this.#savedModel);
    this.signals = model.info.signals;
    const opened = isController ? Controller.fromJSON(saved) : new Controller(model, settings.options);
    this.controller = prepared(opened, (controller) => {
      if (isController) controller.configure(settings.options);
      if (controller.options.solver?.timeBudgetMs === undefined)
        controller.configure({ solver: { timeBudgetMs: BUDGET_SHARE * settings.periodMs } });
      this.#checkNames(controller.options, settings);
    });
  }

  names(role: "input" | "output" | "disturbance"): string[] {
    return Object.keys(this.signals).filter((name) => this.signals[name].role === role);
  }

  /** The running state. It leaves the model out, which is large and does not change. */
  snapshot(): object {
    return { ...this.controller.toJSON(), model: undefined };
  }

  /** Carries on from a snapshot, with its options or with the present ones. */
  resume(snapshot: object, keepItsOptions: boolean): void {
    const resumed = prepared(Controller.fromJSON({ ...snapshot, model: this.#savedModel }), (controller) => {
      if (keepItsOptions) return;
      controller.configure(changesBetween(controller.options, this.controller.options) as OptionChanges);
    });
    this.controller.free();
    this.controller = resumed;
  }

  #checkNames({ parameters = [], variables = {} }: ControllerOptions, form: ControllerSettings): void {
    const others = [...this.names("disturbance"), ...parameters, ...Object.keys(variables)];
    const lists = [
      ["input", form.inputs, this.names("input")],
      ["output", form.outputs, this.names("output")],
      ["disturbance, parameter or variable", form.others, others],
    ] as const;
    for (const [kind, rows, known] of lists) {
      const stray = rows.find(({ name }) => !known.includes(name));
      if (stray) throw new Error(`There is no ${kind} "${stray.name}". The model has: ${known.join(", ") || "none"}.`);
    }
    const unsafe = this.names("input").find((name) => !form.safe.has(name));
    if (unsafe !== undefined) throw new Error(`The input "${unsafe}" has no safe value. List it under Inputs.`);
  }
}
