import { packLog } from "./boundary/columns.js";
import * as core from "./boundary/core.js";
import { Handle, disposeByFree } from "./boundary/handle.js";
import { guarded } from "./boundary/runtime.js";
import { asNumber } from "./boundary/schedule.js";
import { asRecord, quote, suggest, wrongType } from "./boundary/values.js";
import { LingpError } from "./error.js";
import type { Columns, SimulatedPlantOptions } from "./model-types.js";
import { Model } from "./model.js";

function drawOf(options: unknown = {}): number | undefined {
  const { draw, ...others } = asRecord(options, "options", "invalidOption");
  const [stray] = Object.keys(others);
  if (stray !== undefined)
    throw new LingpError("invalidOption", `There is no option ${quote(stray)}. ${suggest(stray, ["draw"])}`);
  if (draw === undefined || (typeof draw === "number" && draw >>> 0 === draw)) return draw;
  throw wrongType("invalidOption", "draw", "a whole number from 0 to 4294967295", draw);
}

/** A model that stands in for its plant, to try a controller on. It has no noise. */
export class SimulatedPlant {
  readonly #handle: Handle<core.CorePlant>;
  readonly #outputs: string[];
  readonly #acting: string[];

  /**
   * It stands at the last row of `history`, before that row's inputs act. All signals are taken to have been steady
   * before the first row, so one row will do. It stays valid when the model is freed.
   */
  constructor(model: Model, history: Columns, options?: SimulatedPlantOptions) {
    const plant = guarded("invalidData", () => {
      const handle = Model.handleOf(model);
      const [log, draw] = [packLog(history, Object.keys(model.info.signals), "history"), drawOf(options)];
      return new core.CorePlant(handle.lend(), log, draw);
    });
    this.#handle = new Handle(plant, "SimulatedPlant");
    // An object such as `info.signals` does not keep the order of names such as "2" and "1".
    const names: string[] = plant.signals();
    const isOutput = (name: string) => model.info.signals[name].role === "output";
    [this.#outputs, this.#acting] = [names.filter(isOutput), names.filter((name) => !isOutput(name))];
  }

  /** Their present values. */
  get outputs(): Record<string, number> {
    return guarded("invalidRequest", () => {
      const values = this.#handle.get().outputs();
      return Object.fromEntries(this.#outputs.map((name, index) => [name, values[index]]));
    });
  }

  /** Runs one sample, with a value for each input and each disturbance. Other names are ignored. */
  step(acting: Record<string, number>): void {
    guarded("invalidRequest", () => {
      const given = asRecord(acting, "acting", "invalidRequest");
      const values = new Float64Array(this.#acting.map((name) => asNumber(given[name], `acting.${name}`)));
      this.#handle.get().step(values);
    });
  }

  /** Releases its memory now, rather than some time after garbage collection. */
  free(): void {
    guarded("internal", () => this.#handle.free());
  }

  /** `using plant = …` frees it at the end of the block. */
  declare [Symbol.dispose]: () => void;
}

disposeByFree(SimulatedPlant.prototype);
