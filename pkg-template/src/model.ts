import { packLog, packLogs, toNumbers } from "./boundary/columns.js";
import { prepareFit } from "./boundary/fit.js";
import { Handle, disposeByFree } from "./boundary/handle.js";
import { optionsJson, savedJson } from "./boundary/json.js";
import { withProgress } from "./boundary/progress.js";
import { frozen, plain } from "./boundary/results.js";
import * as core from "./boundary/core.js";
import { guarded } from "./boundary/runtime.js";
import { lengthOf, wrongType } from "./boundary/values.js";
import { LingpError } from "./error.js";
import type {
  Columns,
  FitData,
  FitOptions,
  Linearization,
  ModelInfo,
  Prediction,
  Simulation,
  SimulationOptions,
  StateSpace,
  StateSpaceOptions,
  StepResponse,
  StepResponseOptions,
  Validation,
  ValidationOptions,
} from "./model-types.js";

/** The core keeps apart what a fit found out about the plant, and JavaScript has it all in one place. */
function describe(model: core.CoreModel): ModelInfo {
  const { sensorStds, ...diagnosis } = plain<{ sensorStds: Record<string, number> }>(model.diagnosis());
  const info = plain<ModelInfo>(model.info());
  for (const [name, output] of Object.entries(info.outputs)) output.sensorStd = sensorStds[name];
  return { ...info, ...diagnosis };
}

/** A plant's dynamics, learned from logs: a Gaussian process on the signals' latest values, or on a few states. */
export class Model {
  /** What was learned, and warnings about the data. Frozen, and still readable after `free`. */
  readonly info: ModelInfo;
  readonly #handle: Handle<core.CoreModel>;

  private constructor(model: core.CoreModel) {
    if (!guarded("invalidOption", () => model instanceof core.CoreModel)) {
      throw new LingpError("invalidOption", "A Model is made by Model.fit or Model.fromJSON, not by new.");
    }
    this.#handle = new Handle(model, "Model");
    this.info = frozen(describe(model));
  }

  /** Blocks until it is done; `fitInWorker` does not. Several logs are separate runs of one plant. */
  static fit(data: FitData, options?: FitOptions): Model {
    return guarded("invalidData", () => {
      const { job, onProgress } = prepareFit(data, options);
      return new Model(withProgress(onProgress, (report) => core.CoreModel.fit(job.logs, job.options, report)));
    });
  }

  /** Takes what `toJSON` returned, or that as text. */
  static fromJSON(saved: unknown): Model {
    return guarded("invalidSave", () => new Model(core.CoreModel.load(savedJson(saved))));
  }

  /** @internal */
  static around(model: core.CoreModel | undefined): Model | undefined {
    return model && new Model(model);
  }

  /** @internal */
  static handleOf(model: unknown): Handle<core.CoreModel> {
    if (typeof model === "object" && model !== null && #handle in model) return model.#handle;
    throw wrongType("invalidOption", "model", "a Model from this entry's Model.fit or Model.fromJSON", model);
  }

  /** The latent function, without noise, at one regressor vector. `info.regressors` lists its entries. */
  predict(x: ArrayLike<number>): Record<string, Prediction> {
    return guarded("invalidData", () => this.#at(x, (model, point) => model.predict(point)));
  }

  /** The linGP: the joint posterior of [f, ∇f] at x. */
  linearize(x: ArrayLike<number>): Record<string, Linearization> {
    return guarded("invalidData", () => this.#at(x, (model, point) => model.linearize(point)));
  }

  /** Whether x lies in the operating box of `info.regressors`, where a compressed posterior's error was measured. */
  covers(x: ArrayLike<number>): boolean {
    return guarded("invalidData", () => this.#at(x, (model, point) => model.covers(point)));
  }

  /** Free run, one value a row. Reads the outputs of the first `warmup` rows only. */
  simulate(data: Columns, options?: SimulationOptions): Record<string, Simulation> {
    return guarded("invalidData", () => {
      const json = optionsJson(options);
      const log = packLog(data, Object.keys(this.info.signals), "data");
      return plain(this.#handle.get().simulate(log, json));
    });
  }

  /** Compares predictions and the free run with a log or a list of runs, best ones that the model was not fitted to. */
  validate(data: Columns | Columns[], options?: ValidationOptions): Record<string, Validation> {
    return guarded("invalidData", () => {
      const json = optionsJson(options);
      const logs = packLogs(data, Object.keys(this.info.signals));
      return plain(this.#handle.get().validate(logs, json));
    });
  }

  /** What the outputs do when one input steps from a steady state, with the band of a free run. */
  stepResponse(options?: StepResponseOptions): StepResponse {
    return guarded("invalidOption", () => {
      const json = optionsJson(options);
      return plain(this.#handle.get().stepResponse(json));
    });
  }

  /** The linear model that holds near an operating point: the matrices A, B, C and D, in discrete time. */
  stateSpace(options?: StateSpaceOptions): StateSpace {
    return guarded("invalidOption", () => {
      const json = optionsJson(options);
      return plain(this.#handle.get().stateSpace(json));
    });
  }

  /** Plain data that `Model.fromJSON` restores. `JSON.stringify(model)` calls it. */
  toJSON(): object {
    return guarded("invalidSave", () => JSON.parse(this.#handle.get().save()));
  }

  /** Releases its memory now, rather than some time after garbage collection. Its controllers stay valid. */
  free(): void {
    guarded("internal", () => this.#handle.free());
  }

  /** `using model = …` frees it at the end of the block. */
  declare [Symbol.dispose]: () => void;

  #at<T>(x: unknown, evaluate: (model: core.CoreModel, point: Float64Array) => unknown): T {
    const { length } = this.info.regressors;
    const given = lengthOf(x);
    if (given === undefined) throw wrongType("invalidData", "x", `a list of ${length} numbers`, x);
    if (given !== length) {
      throw new LingpError(
        "invalidData",
        `x has ${given} values, but the model has ${length} regressors: see info.regressors.`,
      );
    }
    const point = toNumbers(x as ArrayLike<unknown>, length, "x");
    return plain(evaluate(this.#handle.get(), point));
  }
}

disposeByFree(Model.prototype);
