// The node's `Loop` and its model, from the form and the store, and back into the store.
import { type ControllerOptions, Loop, type OptionChanges } from "../../index.js";
import { messageOf } from "../reporter.js";
import { SettingHistory, digestOf } from "../retained.js";
import type { Host } from "../service.js";
import { parametersOf } from "../parameters.js";
import { Topics } from "../topics.js";
import { checkWorded } from "../words.js";
import { AutotuneSource, autotuneDigest } from "./autotune-source.js";
import { ModelSource } from "./model-source.js";
import type { ControllerSettings } from "./settings.js";
import { type Source, replaceOptions } from "./source.js";
import { type FirstState, type SavedLoop, type State, latestState } from "./state.js";

/** A model or controller that came as a message. It stands until the form is given another. */
interface Received {
  saved: string;
  periodMs: number;
  formDigest: string;
}

export class KeptLoop {
  loop: Loop;
  source: Source | undefined;
  /** Why there is no source. */
  unloadedBecause = "waiting for a model";
  /** The controller's, or until there is one, the form's. */
  options: ControllerOptions;
  history = new SettingHistory();
  /** The signals that have had a reading. */
  everRead = new Set<string>();
  /** Whether its controller has probed or learned by refits, so that its model may be another than the source's. */
  hasOwnModel = false;
  #formDigest = "";
  /** A state with a model of its own, while there is no source. A slip in the form must not cost what was learned. */
  #dormant: State | undefined;

  /** Throws if the loop refuses the form. */
  constructor(
    private readonly host: Host,
    private readonly settings: ControllerSettings,
  ) {
    this.loop = new Loop(null, settings.loop);
    this.options = settings.options;
    const saved = host.store.read<State | FirstState>("state");
    const state = saved && this.#tryTo("The node starts anew", () => this.#restore(saved));
    try {
      this.#open(state);
    } catch (error) {
      // The loop still runs, so that the safe values and the manual mode work.
      this.unloadedBecause = messageOf(error);
      host.node.error(this.unloadedBecause);
    }
    if (!this.source && state?.loop.controller?.model) this.#dormant = state;
    if (host.wasStopped) this.loop.suspend();
  }

  /** Returns whether it is another than the one in use. If it throws, that one stays. */
  receiveModel(saved: string, periodMs: number): boolean {
    if (digestOf(saved, periodMs) === this.source?.digest) return false;
    this.#load(this.#sourceOf(saved, periodMs));
    this.host.store.write("model", { saved, periodMs, formDigest: this.#formDigest } satisfies Received);
    return true;
  }

  /** Forgets what was learned, and probes anew or goes back to the given model. The options in force stay. */
  restart(): void {
    const before = this.source;
    if (!before) throw new Error(`There is nothing to restart: ${this.unloadedBecause}`);
    if (!this.settings.autotune) return this.#load(before, this.options);
    this.#load(new AutotuneSource(this.settings), { ...this.options, learning: true });
    if (before instanceof ModelSource) this.host.store.write("model", null);
  }

  configure(changes: OptionChanges): void {
    for (const row of this.settings.inputs) {
      const levels = changes?.inputs?.[row.name] === null ? null : changes?.inputs?.[row.name]?.levels;
      if (row.words && (levels === null || changes?.inputs === null))
        throw new Error(`"${row.name}" has Words, so it needs its levels.`);
      if (Array.isArray(levels)) checkWorded(row, levels);
    }
    this.loop.configure(changes);
    this.options = this.loop.controllerOptions!;
  }

  save(): void {
    try {
      const loop = this.loop.toJSON() as SavedLoop;
      const dormant = this.#dormant;
      // It stays set, since a learned model outlasts the learning.
      this.hasOwnModel ||= Boolean(loop.controller?.learning);
      if (loop.controller && !this.hasOwnModel) delete loop.controller.model;
      this.host.store.write("state", {
        version: 2,
        loop: dormant ? { ...loop, controller: dormant.loop.controller } : loop,
        sourceDigest: dormant?.sourceDigest ?? this.source?.digest ?? "",
        optionsDigest: dormant?.optionsDigest ?? this.#optionsDigest(),
        heard: this.history.toJSON(),
      } satisfies State);
    } catch (error) {
      this.host.node.error(`The state cannot be saved: ${messageOf(error)}`, {});
    }
  }

  /** All but the controller, which may turn out to be for another model. */
  #restore(saved: State | FirstState): State {
    const state = latestState(saved, this.settings.loop);
    this.#replaceLoop({ ...state.loop, controller: null });
    this.history = new SettingHistory(state.heard);
    this.everRead = new Set(Object.keys(state.loop.state.readings));
    return state;
  }

  #open(state: State | undefined): void {
    const { settings } = this;
    const inForm = settings.autotune ? "" : settings.readSaved();
    this.#formDigest = settings.autotune ? autotuneDigest(settings) : digestOf(inForm);
    const received = this.host.store.read<Received | null>("model");
    if (received?.formDigest === this.#formDigest) this.#load(this.#sourceOf(received.saved, received.periodMs));
    else if (settings.autotune) this.#load(new AutotuneSource(settings));
    else if (inForm) this.#load(new ModelSource(inForm, settings));
    const { source } = this;
    const running = state?.loop.controller;
    if (!running || state.sourceDigest !== source?.digest) return;
    this.#tryTo("The controller starts anew", () => {
      const options = state.optionsDigest === this.#optionsDigest() ? undefined : this.options;
      this.#replaceLoop({ ...state.loop, controller: source.resumed(running, options) });
      this.options = this.loop.controllerOptions!;
      this.hasOwnModel = running.model !== undefined;
    });
  }

  #sourceOf(saved: string, modelPeriodMs: number): Source {
    const { periodMs } = this.settings;
    if (modelPeriodMs !== periodMs)
      throw new Error(`The model is for a period of ${modelPeriodMs / 1000} s, not ${periodMs / 1000} s.`);
    return new ModelSource(saved, this.settings);
  }

  #load(source: Source, options?: ControllerOptions): void {
    using controller = source.controller();
    if (options) replaceOptions(controller, options);
    // It refuses a signal whose topic is the node's own.
    topicsFor(this.settings, source, controller.options);
    this.loop.load(controller);
    [this.source, this.options] = [source, controller.options];
    [this.hasOwnModel, this.#dormant] = [false, undefined];
  }

  #replaceLoop(saved: SavedLoop): void {
    const restored = Loop.fromJSON(saved, this.settings.loop);
    this.loop.free();
    this.loop = restored;
  }

  /** Words stand for levels. A form without any has the digest of its options alone. */
  #optionsDigest(): string {
    const { options, inputs } = this.settings;
    return digestOf(options, ...inputs.flatMap(({ name, words }) => (words ? [[name, words]] : [])));
  }

  #tryTo<T>(otherwise: string, restore: () => T): T | undefined {
    try {
      return restore();
    } catch (error) {
      this.host.node.warn(`${otherwise}, because its state cannot be restored: ${messageOf(error)}`);
      return undefined;
    }
  }
}

/** Also for the signals that the form does not list. */
export function topicsFor(settings: ControllerSettings, source: Source | undefined, options: ControllerOptions) {
  if (!source) return new Topics(settings);
  const variables = Object.keys(options.variables ?? {});
  return new Topics(settings, [...Object.keys(source.signals), ...parametersOf(options), ...variables]);
}
