import { packLog } from "./boundary/columns.js";
import { Handle, disposeByFree } from "./boundary/handle.js";
import { optionsJson, parseOptions, savedJson } from "./boundary/json.js";
import { RequestPacker, type Slot } from "./boundary/request.js";
import { frozen, plain } from "./boundary/results.js";
import * as core from "./boundary/core.js";
import { guarded } from "./boundary/runtime.js";
import { type ResultLayout, type ResultReader, hasNewModel, resultReader } from "./boundary/step-result.js";
import { wrongType } from "./boundary/values.js";
import type {
  AutotuneOptions,
  AutotuneStatus,
  ControllerOptions,
  EasedLimit,
  OptionChanges,
  StepRequest,
  StepRequestWithHoles,
  StepResult,
  Tuning,
} from "./controller-types.js";
import { LingpError } from "./error.js";
import type { Columns } from "./model-types.js";
import { Model } from "./model.js";

/** What follows from the options, and is renewed when they change. */
interface Layout {
  options: ControllerOptions;
  tuning: Tuning;
  signals: string[];
  request: RequestPacker;
  readResult: ResultReader;
}

function layoutOf(controller: core.CoreController): Layout {
  const { slots, signals, tuning, ...result } = plain<
    ResultLayout & { slots: Slot[]; signals: string[]; tuning: Tuning }
  >(controller.layout());
  return {
    options: frozen(parseOptions(controller.options())),
    tuning: frozen(tuning),
    signals,
    request: new RequestPacker(slots, result.horizon),
    readResult: resultReader(result),
  };
}

/** Model predictive control of one plant by linGP-SCP. Call `step` once a sample, and apply the inputs that it returns. */
export class Controller {
  readonly #handle: Handle<core.CoreController>;
  #layout: Layout;
  #packing = false;

  /** Stays valid when the model is freed. */
  constructor(model: Model, options?: ControllerOptions) {
    const controller = guarded("invalidOption", () => {
      const restored: unknown = model;
      if (restored instanceof core.CoreController) return restored;
      const json = optionsJson(options);
      return new core.CoreController(Model.handleOf(model).lend(), json);
    });
    this.#handle = new Handle(controller, "Controller");
    this.#layout = guarded("internal", () => layoutOf(controller));
  }

  /**
   * Starts with no model, on a stable or integrating plant. Its steps probe the plant from each input's `initial`, within
   * the limits, until a model's verdict allows it to take control. It then goes on learning.
   */
  static autotune(options: AutotuneOptions): Controller {
    return guarded(
      "invalidOption",
      () => new Controller(core.CoreController.autotune(optionsJson(options)) as unknown as Model),
    );
  }

  /** Restores model, options and running state, from what `toJSON` returned or that as text. */
  static fromJSON(saved: unknown): Controller {
    return guarded("invalidSave", () => new Controller(core.CoreController.load(savedJson(saved)) as unknown as Model));
  }

  /** @internal */
  static handleOf(controller: unknown): Handle<core.CoreController> {
    if (typeof controller === "object" && controller !== null && #handle in controller) return controller.#handle;
    throw wrongType("invalidOption", "controller", "a Controller from this entry", controller);
  }

  /** The options in force, frozen. Defaults that follow from the model are left out. */
  get options(): Readonly<ControllerOptions> {
    return guarded("invalidOption", () => this.#layout.options);
  }

  /** The settings in force, whether stated or chosen from the model. Frozen. */
  get tuning(): Readonly<Tuning> {
    return guarded("invalidOption", () => this.#layout.tuning);
  }

  /** A copy of the model in force, which may be freed. There is none until probing has given one. */
  get model(): Model | undefined {
    return guarded("internal", () => Model.around(this.#handle.get().model()));
  }

  /** How far it has come, if it began with no model and still probes or learns. */
  get autotune(): AutotuneStatus | undefined {
    return guarded("internal", () => plain(this.#handle.get().autotuneStatus()));
  }

  /** The limits that the last step's optimiser was given otherwise than they are stated. `violations` are always of the stated ones. */
  get easedLimits(): EasedLimit[] {
    return guarded("internal", () => plain<EasedLimit[]>(this.#handle.get().easedLimits()));
  }

  /** Plans the horizon from this sample's readings. A request that throws leaves the controller as it was. */
  step(request: StepRequest | StepRequestWithHoles): StepResult {
    return guarded("invalidRequest", () => {
      const packed = this.#pack(request);
      const controller = this.#handle.get();
      const { trace } = this.#layout.request;
      const address = controller.step(packed, trace);
      if (hasNewModel(address)) this.#layout = layoutOf(controller);
      return this.#layout.readResult(controller, address, trace);
    });
  }

  /** Changes the given options between steps, and keeps the rest and the history. If it throws, nothing has changed. */
  configure(options: OptionChanges): void {
    guarded("invalidOption", () => {
      const json = optionsJson(options);
      const controller = this.#idle();
      controller.configure(json);
      this.#layout = layoutOf(controller);
    });
  }

  /**
   * Goes on with another model of the same signals, without a bump, and tunes itself anew. Learning starts over from
   * that model, and probing ends. If it throws, nothing has changed.
   */
  setModel(model: Model): void {
    guarded("invalidOption", () => {
      const lent = Model.handleOf(model).lend();
      const controller = this.#idle();
      controller.setModel(lent);
      this.#layout = layoutOf(controller);
    });
  }

  /**
   * Forgets the history, the plan and the estimate, and keeps what was learned. The last row of `history` is the sample
   * before the next step's. Without a history, that step's values fill all lags.
   */
  reset(history?: Columns): void {
    guarded("invalidData", () => {
      const log = history === undefined ? undefined : packLog(history, this.#layout.signals, "history");
      this.#handle.get().reset(log);
    });
  }

  /** Plain data that `Controller.fromJSON` restores. `JSON.stringify(controller)` calls it. */
  toJSON(): object {
    return guarded("invalidSave", () => JSON.parse(this.#handle.get().save()));
  }

  /** Releases its memory now, rather than some time after garbage collection. */
  free(): void {
    guarded("internal", () => this.#handle.free());
  }

  /** `using controller = …` frees it at the end of the block. */
  declare [Symbol.dispose]: () => void;

  #pack(request: unknown): Float64Array {
    this.#idle();
    this.#packing = true;
    try {
      return this.#layout.request.pack(request);
    } finally {
      this.#packing = false;
    }
  }

  /** A getter in a request that stepped or configured would change the buffer or its meaning halfway. */
  #idle(): core.CoreController {
    if (!this.#packing) return this.#handle.get();
    throw new LingpError("invalidRequest", "A getter in the request called step or configure. Pass plain values.");
  }
}

disposeByFree(Controller.prototype);
