import * as core from "./boundary/core.js";
import { Handle, disposeByFree } from "./boundary/handle.js";
import { optionsJson, parseOptions, savedJson } from "./boundary/json.js";
import { frozen, plain } from "./boundary/results.js";
import { guarded } from "./boundary/runtime.js";
import { asNumber, asReading, asText, packSchedule } from "./boundary/schedule.js";
import type { AutotuneOptions, AutotuneStatus, ControllerOptions, OptionChanges } from "./controller-types.js";
import { Controller } from "./controller.js";
import type { LoopMode, LoopOptions, LoopSample, Schedule } from "./loop-types.js";
import { Model } from "./model.js";

/**
 * A controller that can be left running. Give it readings as they come, call `tick` when `waitMs` has passed, and send
 * the inputs that it returns. It reads no clock and owns no timer. Times are milliseconds on any one clock, which must
 * outlast a restart if the loop is saved, as `Date.now()` does. A call that throws changes nothing.
 */
export class Loop {
  readonly #handle: Handle<core.CoreLoop>;
  readonly #options: LoopOptions;

  /** Takes a copy of the controller. With null it waits for `load`, and meanwhile the safe values and manual mode work. */
  constructor(controller: Controller | null, options: LoopOptions) {
    const loop = guarded("invalidOption", () => {
      const restored: unknown = controller;
      return restored instanceof core.CoreLoop ? restored : new core.CoreLoop(optionsJson(options));
    });
    this.#handle = new Handle(loop, "Loop");
    this.#options = guarded("internal", () => frozen(parseOptions<LoopOptions>(loop.options())));
    try {
      if (controller !== null && (controller as unknown) !== loop) this.load(controller);
    } catch (error) {
      this.free();
      throw error;
    }
  }

  /**
   * One whose controller starts with no model, as `Controller.autotune` does. It probes while the mode is auto, and
   * sends the safe values if that fails.
   */
  static autotune(controller: AutotuneOptions, options: LoopOptions): Loop {
    const loop = new Loop(null, options);
    let made: Controller | undefined;
    try {
      made = Controller.autotune({ sampleTime: loop.options.period, ...controller });
      loop.load(made);
      return loop;
    } catch (error) {
      loop.free();
      throw error;
    } finally {
      made?.free();
    }
  }

  /**
   * Carries on from what `toJSON` returned, or that as text. `options` replace the saved ones. Where their `mode`, an
   * `initial` value or a `daily` schedule differs from the saved options', it overrides what has been set since.
   */
  static fromJSON(saved: unknown, options?: LoopOptions): Loop {
    return guarded("invalidSave", () => {
      const loop = core.CoreLoop.restore(savedJson(saved), options === undefined ? undefined : optionsJson(options));
      return new Loop(loop as unknown as Controller, options!);
    });
  }

  /** As given, without defaults. Frozen. */
  get options(): Readonly<LoopOptions> {
    return guarded("invalidOption", () => this.#options);
  }

  /** The options in force of its controller, once it has one. */
  get controllerOptions(): ControllerOptions | undefined {
    return guarded("invalidOption", () => {
      const json = this.#handle.get().controllerOptions();
      return json === undefined ? undefined : parseOptions(json);
    });
  }

  /** A copy of its controller's model in force, once it has one. */
  get model(): Model | undefined {
    return guarded("internal", () => Model.around(this.#handle.get().model()));
  }

  /** How far its controller has come, if that began with no model. */
  get autotune(): AutotuneStatus | undefined {
    return guarded("internal", () => plain(this.#handle.get().autotuneStatus()));
  }

  get mode(): LoopMode {
    return guarded("invalidRequest", () => this.#handle.get().mode());
  }

  /** Whether it still sends inputs: it is not off, or the plant may lack a safe value. */
  get isDriving(): boolean {
    return guarded("invalidRequest", () => this.#handle.get().isDriving());
  }

  /**
   * Replaces its controller by a copy of this one, which starts from fresh readings. It refuses a model for another
   * period, one whose verdict is "unfit", and one with an input that has no safe value.
   */
  load(controller: Controller): void {
    guarded("invalidOption", () => {
      const lent = Controller.handleOf(controller).lend();
      this.#handle.get().load(lent);
    });
  }

  /** Changes its controller's options, as `Controller.configure` does. */
  configure(changes: OptionChanges): void {
    guarded("invalidOption", () => {
      const json = optionsJson(changes);
      this.#handle.get().configure(json);
    });
  }

  /** Takes a sensor's reading, a parameter's value, or what an input really is. null or NaN: the sensor has no value. */
  read(name: string, value: number | null, time: number): void {
    guarded("invalidRequest", () =>
      this.#handle.get().read(asText(name, "name"), asReading(value, "value"), asNumber(time, "time")),
    );
  }

  /** Replaces an output's reference, a disturbance's forecast or a parameter's values. */
  schedule(name: string, schedule: Schedule, now: number): void {
    guarded("invalidRequest", () => {
      const { times, values } = packSchedule(schedule, asNumber(now, "now"), 1000 * this.#options.period);
      this.#handle.get().schedule(asText(name, "name"), times, values);
    });
  }

  /** How long from now until `tick` has something to do. Ask again after telling the loop anything. */
  waitMs(now: number): number {
    return guarded("invalidRequest", () => this.#handle.get().waitMs(asNumber(now, "now")));
  }

  /**
   * Takes a sample, if one is due. The first is due as soon as all that it needs has arrived. `daily` schedules take
   * `now` as `Date.now()` gives it, in this computer's time zone.
   */
  tick(now: number): LoopSample | undefined {
    return guarded("invalidRequest", () => {
      const utcOffset = -new Date(asNumber(now, "now")).getTimezoneOffset();
      return plain(this.#handle.get().tick(now, utcOffset));
    });
  }

  /** Returns what to send at once. Manual starts from what acts now, and off from the safe values. */
  setMode(mode: LoopMode): Record<string, number> {
    return guarded("invalidRequest", () => plain(this.#handle.get().setMode(JSON.stringify(asText(mode, "mode")))));
  }

  /** Sets an input in manual mode, to its safe value or to one that the controller could choose. Send it at once. */
  setManual(input: string, value: number): void {
    guarded("invalidRequest", () => this.#handle.get().setManual(asText(input, "input"), asNumber(value, "value")));
  }

  /** Takes a command that was seen on its way to the plant, whoever sent it. It matters only while the loop is off. */
  overhear(input: string, value: number): void {
    guarded("invalidRequest", () => this.#handle.get().overhear(asText(input, "input"), asNumber(value, "value")));
  }

  /** Turns it off for something else to drive the plant, so the safe values are not repeated. Returns what to send at once. */
  handOver(): Record<string, number> {
    return guarded("invalidRequest", () => plain(this.#handle.get().handOver()));
  }

  /** For a host that stops: returns the safe values if it is driving, and notes that they act. The mode stays. */
  suspend(): Record<string, number> {
    return guarded("invalidRequest", () => plain(this.#handle.get().suspend()));
  }

  /** Plain data that `Loop.fromJSON` restores. `JSON.stringify(loop)` calls it. */
  toJSON(): object {
    return guarded("invalidSave", () => JSON.parse(this.#handle.get().save()));
  }

  /** Releases its memory now, rather than some time after garbage collection. */
  free(): void {
    guarded("internal", () => this.#handle.free());
  }

  /** `using loop = …` frees it at the end of the block. */
  declare [Symbol.dispose]: () => void;
}

disposeByFree(Loop.prototype);
