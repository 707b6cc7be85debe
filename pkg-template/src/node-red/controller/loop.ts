// What to send at each sample: the plan's inputs, the operator's, the safe ones or none.
import type { AlertCode, ControllerOptions, StepRequest, StepResult } from "../../index.js";
import { MOST_BRIDGED } from "../clock.js";
import { type Switch, isList, saysLost, toNumber } from "../payload.js";
import { type Reading, Readings } from "../readings.js";
import { type Alert, messageOf } from "../reporter.js";
import type { Mode, SignalValue } from "../topics.js";
import type { Loaded } from "./loaded.js";
import { gather } from "./request.js";
import { type Schedule, toSchedule } from "./schedule.js";
import type { ControllerSettings } from "./settings.js";

type Values = Map<string, number>;

/** What outlasts a restart. */
export interface LoopState {
  mode: Mode;
  tracking: boolean;
  acting: [string, number][];
  manual: [string, number][];
  readings: [string, Reading][];
  schedules: [string, Schedule][];
  /** What the form said. A field that has been changed since overrides what messages had set. */
  form: { mode: Mode; stated: [string, number][] };
}

export interface Sample {
  /** To send. */
  inputs: Values;
  result?: StepResult;
  /** Why the plan cannot be used. */
  obstacle?: string;
  /** The step threw. */
  failed?: boolean;
  alerts: Alert[];
}

/** The controller's other alerts judge its plan, and mean nothing while that is not what acts. */
const SENSOR_ALERTS: AlertCode[] = ["implausibleReading", "frozenSensor"];

/** The customary way to write that an input has none. */
const NO_LIMIT = 1e9;

export class Loop {
  mode: Mode;
  /** Whether the controller has seen every sample up to now. If not, it starts anew from fresh readings. */
  tracking: boolean;
  loaded: Loaded | undefined;
  /** Why nothing is loaded. */
  unloadedBecause = "waiting for a model";
  readonly periodMs: number;
  readonly readings: Readings;
  readonly schedules: Map<string, Schedule>;
  /** What each input was last set to, or last reported. */
  readonly #acting: Values;
  #manual: Values;

  constructor(
    private readonly settings: ControllerSettings,
    saved?: LoopState,
  ) {
    this.mode = saved?.form.mode === settings.mode ? saved.mode : settings.mode;
    this.tracking = saved?.tracking ?? false;
    this.periodMs = settings.periodMs;
    this.readings = new Readings(settings.staleMs, saved?.readings);
    this.schedules = new Map(saved?.schedules);
    this.#acting = new Map(saved?.acting.filter(([name]) => settings.safe.has(name)));
    this.#manual = this.#held(saved?.mode === "manual" ? new Map(saved.manual) : this.#acting);

    const statedBefore = new Map(saved?.form.stated);
    for (const [name, value] of settings.stated) {
      if (statedBefore.get(name) !== value) this.schedules.set(name, [[0, value]]);
    }
  }

  state(): LoopState {
    return {
      mode: this.mode,
      tracking: this.tracking,
      acting: [...this.#acting],
      manual: [...this.#manual],
      readings: [...this.readings.latest],
      schedules: [...this.schedules],
      form: { mode: this.settings.mode, stated: [...this.settings.stated] },
    };
  }

  /** Returns what to send at once. Manual starts from what acts now, and off leaves the plant at its safe values. */
  setMode(mode: Mode): Values {
    if (mode === this.mode) return new Map();
    this.mode = mode;
    this.#manual = this.#held(this.#acting);
    return mode === "off" ? this.#sending(this.settings.safe) : new Map();
  }

  /** Takes a signal's value in, and returns what to send at once. */
  take({ name, aspect, value }: SignalValue): Values {
    if (this.settings.safe.has(name)) return this.#takeInput({ name, aspect, value });
    const role = this.loaded?.signals[name]?.role;
    const isOutput = role === "output" || this.settings.outputs.some((row) => row.name === name);
    const { parameters = [] }: ControllerOptions = this.loaded?.controller.options ?? this.settings.options;
    const scheduled = aspect === "reading" && (isList(value) || parameters.includes(name));
    if (isOutput ? aspect === "reference" : aspect === "forecast" || scheduled)
      this.schedules.set(name, toSchedule(value, Date.now(), this.periodMs));
    else if (aspect === "reading") this.readings.take(name, value, Date.now());
    else
      throw new Error(`"${name}" ${isOutput ? "is an output" : "is no output or input"}, so it takes no /${aspect}.`);
    return new Map();
  }

  /** Whether a first step could be taken now, so that it need not wait for the clock. */
  canStart(): boolean {
    if (this.tracking || !this.loaded || !this.#knowsInputs()) return false;
    const { lost, awaited } = gather(this.loaded, this, Date.now());
    return lost.length + awaited.length === 0;
  }

  sample(time: number, missed: number): Sample {
    const planned = this.#plan(time, missed);
    const { result, obstacle, alerts } = planned;
    if (this.mode === "off") return { ...planned, inputs: new Map() };
    if (this.mode === "manual") return { ...planned, inputs: this.#sending(this.#manual) };
    if (result && !obstacle) return { ...planned, inputs: this.#sending(new Map(Object.entries(result.inputs))) };
    const safe = { code: "safeOutput", message: `The inputs are at their safe values: ${obstacle}` };
    return { ...planned, inputs: this.#sending(this.settings.safe), alerts: [safe, ...alerts] };
  }

  /** The controller steps in every mode, and is told what really acted. That makes the return to auto bumpless. */
  #plan(time: number, missed: number): Omit<Sample, "inputs"> {
    const wasTracking = this.tracking && missed <= MOST_BRIDGED;
    this.tracking = false;
    if (!this.loaded) return { obstacle: this.unloadedBecause, alerts: [] };
    const { request, lost, awaited, alerts } = gather(this.loaded, this, time);
    if (!wasTracking) awaited.unshift(...lost);
    if (awaited.length > 0) return { obstacle: `waiting for ${awaited.join(", ")}`, alerts };
    if (!this.#knowsInputs()) return { alerts };
    try {
      if (!wasTracking) this.loaded.controller.reset();
      const result = this.#step(this.loaded, request, wasTracking ? missed : 0);
      this.tracking = true;
      const gone = lost.filter((name) => this.readings.ageMs(name) > this.settings.safeMs);
      const obstacle = gone.length > 0 ? `no reading of ${gone.join(", ")}` : undefined;
      const isInCharge = this.mode === "auto" && !obstacle;
      const own = result.alerts.filter(({ code }) =>
        isInCharge ? code !== "lostReading" : SENSOR_ALERTS.includes(code),
      );
      return { result, obstacle, alerts: [...alerts, ...own] };
    } catch (error) {
      return { obstacle: messageOf(error), failed: true, alerts };
    }
  }

  #step({ controller }: Loaded, request: StepRequest, missed: number): StepResult {
    const applied = Object.fromEntries(this.#acting);
    const unseen = Object.fromEntries(Object.keys(request.measured).map((name) => [name, null]));
    // Each missed sample is stepped through too, or the model's time would fall behind the plant's.
    for (let sample = 0; sample < missed; sample++) controller.step({ ...request, measured: unseen, applied });
    return controller.step({ ...request, applied });
  }

  #takeInput({ name, aspect, value }: SignalValue): Values {
    if (aspect === "manual") return this.#setByHand(name, toNumber(value, this.#switchOf(name)));
    if (aspect !== "reading" && aspect !== "set") throw new Error(`"${name}" is an input, so it takes no /${aspect}.`);
    // While this node sends, a command is its own echo.
    const isNews = aspect === "reading" || this.mode === "off";
    if (isNews && !saysLost(value)) this.#acting.set(name, toNumber(value, this.#switchOf(name)));
    return new Map();
  }

  #setByHand(name: string, value: number): Values {
    if (this.mode !== "manual") throw new Error(`The mode is ${this.mode}. Set it to manual first.`);
    const [min, max] = this.#rangeOf(name) ?? [-Infinity, Infinity];
    const levels = this.loaded?.controller.options.inputs?.[name]?.levels;
    if (value !== this.settings.safe.get(name)) {
      if (value < min || value > max) throw new Error(`${value} is outside the limits of "${name}", ${min} to ${max}.`);
      if (levels && !levels.includes(value))
        throw new Error(`${value} is no level of "${name}": ${levels.join(", ")}.`);
    }
    this.#manual.set(name, value);
    return this.#sending(new Map([[name, value]]));
  }

  /** Off and on are the input's limits, or where it has none, the ends of its logged range. */
  #switchOf(input: string): Switch | undefined {
    if (!this.loaded) return undefined;
    const logged = this.loaded.signals[input];
    const [min, max] = this.#rangeOf(input)!;
    return [min > -NO_LIMIT ? min : logged.min, max < NO_LIMIT ? max : logged.max];
  }

  #rangeOf(input: string): [min: number, max: number] | undefined {
    if (!this.loaded) return undefined;
    const logged = this.loaded.signals[input];
    const { levels = [logged.min, logged.max], min, max } = this.loaded.controller.options.inputs?.[input] ?? {};
    return [min ?? Math.min(...levels), max ?? Math.max(...levels)];
  }

  /** When something else drives the plant, its inputs are known only if they are reported. */
  #knowsInputs(): boolean {
    return this.mode !== "off" || this.#acting.size === this.settings.safe.size;
  }

  /** A value for every input: the given one, or the safe one. */
  #held(values: Values): Values {
    return new Map(Array.from(this.settings.safe, ([name, safe]) => [name, values.get(name) ?? safe]));
  }

  #sending(inputs: Values): Values {
    for (const [name, value] of inputs) this.#acting.set(name, value);
    return inputs;
  }
}
