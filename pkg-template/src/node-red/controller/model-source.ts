// A saved model or controller, as what the node's controller starts from.
import { Controller, Model } from "../../index.js";
import { decoded, isRecord } from "../payload.js";
import { digestOf } from "../retained.js";
import type { ControllerSettings } from "./settings.js";
import { type Signals, Source, prepared } from "./source.js";

export class ModelSource extends Source {
  readonly digest: string;
  readonly signals: Signals;
  protected readonly savedModel: unknown;
  readonly #savedController: unknown;

  constructor(text: string, settings: ControllerSettings) {
    super(settings);
    const saved = decoded(text);
    const isController = isRecord(saved) && saved.format === "lingp controller";
    this.digest = digestOf(text, settings.periodMs);
    this.savedModel = isController ? saved.model : saved;
    this.#savedController = isController ? saved : undefined;
    using model = Model.fromJSON(this.savedModel);
    this.signals = model.info.signals;
  }

  protected open(): Controller {
    const { options } = this.settings;
    if (this.#savedController)
      return prepared(Controller.fromJSON(this.#savedController), (controller) => controller.configure(options));
    using model = Model.fromJSON(this.savedModel);
    return new Controller(model, options);
  }
}
