// The controller node: messages and the clock drive the loop, and the store keeps it across restarts.
import { createHash } from "node:crypto";
import type { OptionChanges } from "../../index.js";
import { MOST_BRIDGED, SampleClock } from "../clock.js";
import { decoded, toWord } from "../payload.js";
import type { Form, Message, RedNode, Service } from "../red.js";
import { AlertReporter, messageOf } from "../reporter.js";
import type { Store } from "../store.js";
import { type Channel, MODES, Topics } from "../topics.js";
import { Loaded } from "./loaded.js";
import { Loop, type LoopState, type Sample } from "./loop.js";
import { type ControllerSettings, controllerSettings } from "./settings.js";
import { statusOf } from "./status.js";

/** A model or controller that came as a message. It stands until the form is given another. */
interface Received {
  saved: string;
  periodMs: number;
  formDigest: string;
}

interface Snapshot {
  loop: LoopState;
  sampledAt: number;
  controller?: object;
  /** Of the saved text and the period, and of the form's options, that the controller was made from. */
  sourceDigest: string;
  optionsDigest: string;
}

/** A fast loop saves no more often than this, to spare an SD card. */
const SAVE_EVERY_MS = 1000;
/** A wildcard subscription can bring any number of foreign topics. */
const MOST_STRAY_TOPICS = 20;

const digestOf = (...parts: unknown[]) => createHash("sha256").update(JSON.stringify(parts)).digest("hex");

export class ControllerService implements Service {
  readonly #settings: ControllerSettings;
  readonly #loop: Loop;
  readonly #clock: SampleClock;
  readonly #alerts: AlertReporter;
  readonly #strayTopics = new Set<unknown>();
  #topics: Topics;
  #latest: Sample | undefined;
  #formDigest = "";
  #sourceDigest = "";
  #savedAt = 0;

  constructor(
    private readonly node: RedNode,
    form: Form,
    private readonly store: Store,
  ) {
    this.#settings = controllerSettings(form, store.userDir);
    const snapshot = store.read<Snapshot>("state");
    this.#topics = new Topics(this.#settings);
    this.#alerts = new AlertReporter(node, this.#topics.of("alerts"));
    this.#clock = new SampleClock(this.#settings.periodMs, (time, missed) => this.#sample(time, missed));
    this.#loop = new Loop(this.#settings, snapshot?.loop);
    try {
      this.#open();
    } catch (error) {
      // The loop still runs, so that the safe values and the manual mode work.
      this.#loop.unloadedBecause = messageOf(error);
      node.error(messageOf(error));
    }
    const resumed = snapshot !== undefined && this.#resume(snapshot);
    this.#loop.tracking = resumed;
    this.#clock.start(resumed ? snapshot.sampledAt : undefined);
    this.#showStatus();
  }

  receive(message: Message): void {
    const channel = this.#topics.channelOf(message);
    if (channel) this.#command(channel, message);
    else this.#takeSignals(message);
    // A step that failed is tried again by the clock alone, or each echo of the safe values would set off another.
    if (!this.#latest?.failed && this.#loop.canStart()) this.#clock.sampleNow();
  }

  async close(): Promise<void> {
    this.#clock.stop();
    this.#save();
    this.#loop.loaded?.controller.free();
    await this.store.settled();
  }

  #open(): void {
    const inForm = this.#settings.readSaved();
    this.#formDigest = digestOf(inForm);
    const received = this.store.read<Received>("model");
    if (received?.formDigest === this.#formDigest) this.#load(received.saved, received.periodMs);
    else if (inForm) this.#load(inForm, this.#settings.periodMs);
  }

  /** If it throws, the controller in use stays. */
  #load(saved: string, modelPeriodMs: number): void {
    const { periodMs } = this.#settings;
    if (modelPeriodMs !== periodMs)
      throw new Error(`The model is for a period of ${modelPeriodMs / 1000} s, not ${periodMs / 1000} s.`);
    const loaded = new Loaded(saved, this.#settings);
    this.#listenFor(loaded);
    this.#loop.loaded?.controller.free();
    this.#loop.loaded = loaded;
    this.#loop.tracking = false;
    this.#sourceDigest = digestOf(saved, periodMs);
  }

  #listenFor({ signals, controller }: Loaded): void {
    const { parameters = [], variables = {} } = controller.options;
    this.#topics = new Topics(this.#settings, [...Object.keys(signals), ...parameters, ...Object.keys(variables)]);
  }

  /** Returns whether the loop can go on as if it had never stopped. */
  #resume({ loop, controller, sourceDigest, optionsDigest, sampledAt }: Snapshot): boolean {
    const { loaded } = this.#loop;
    if (!loaded || !controller || sourceDigest !== this.#sourceDigest) return false;
    try {
      loaded.resume(controller, optionsDigest === digestOf(this.#settings.options));
      this.#listenFor(loaded);
    } catch (error) {
      this.node.warn(`The controller starts anew, because its state cannot be restored: ${messageOf(error)}`);
      return false;
    }
    return loop.tracking && Date.now() - sampledAt <= MOST_BRIDGED * this.#settings.periodMs;
  }

  #command(channel: Channel, { payload, period, retain }: Message): void {
    if (channel === "mode") this.#send(this.#loop.setMode(toWord(decoded(payload), MODES)));
    else if (channel === "model") this.#receiveModel(JSON.stringify(decoded(payload)), period);
    else if (channel === "options") this.#configure(decoded(payload) as OptionChanges);
    // The recorder takes the plant over.
    else if (channel === "recorder" && !retain && /^excite$/i.test(String(decoded(payload))))
      this.#send(this.#loop.setMode("off"));
    else return;
    this.#save();
    this.#showStatus();
  }

  #receiveModel(saved: string, period: unknown): void {
    const periodMs = typeof period === "number" ? 1000 * period : this.#settings.periodMs;
    // A broker repeats a retained model at every connection.
    if (digestOf(saved, periodMs) === this.#sourceDigest) return;
    this.#load(saved, periodMs);
    this.#latest = undefined;
    this.store.write("model", { saved, periodMs, formDigest: this.#formDigest } satisfies Received);
  }

  #configure(changes: OptionChanges): void {
    const { loaded } = this.#loop;
    if (!loaded) throw new Error("There is no model yet.");
    loaded.controller.configure(changes);
    this.#listenFor(loaded);
  }

  #takeSignals(message: Message): void {
    const values = this.#topics.dispatch(message, (value) => this.#send(this.#loop.take(value)));
    if (values.length === 0) this.#noteStray(message);
    if (values.some(({ aspect }) => aspect === "reference" || aspect === "manual")) this.#save();
  }

  #noteStray(message: Message): void {
    const isNew = !this.#strayTopics.has(message.topic) && this.#strayTopics.size < MOST_STRAY_TOPICS;
    if (!isNew || !this.#loop.loaded || !this.#topics.isUnderPrefix(message)) return;
    this.#strayTopics.add(message.topic);
    this.node.warn(`The topic ${JSON.stringify(message.topic)} names no signal or command, and is ignored.`);
  }

  #sample(time: number, missed: number): void {
    const sample = this.#loop.sample(time, missed);
    this.#latest = sample;
    this.#send(sample.inputs);
    if (sample.result) {
      const isSafe = this.#loop.mode === "auto" && sample.obstacle !== undefined;
      // As plain lists, which every node and broker can handle.
      const payload = { time, mode: isSafe ? "safe" : this.#loop.mode, ...JSON.parse(JSON.stringify(sample.result)) };
      this.node.send([null, { topic: this.#topics.of("plan"), payload }, null]);
    }
    this.#alerts.report(sample.alerts);
    this.#showStatus();
    if (Math.abs(time - this.#savedAt) >= SAVE_EVERY_MS) this.#save();
  }

  #send(inputs: Map<string, number>): void {
    if (inputs.size > 0) this.node.send([this.#topics.commands(inputs), null, null]);
  }

  #showStatus(): void {
    this.node.status(statusOf(this.#loop, this.#latest));
  }

  #save(): void {
    this.#savedAt = this.#clock.last;
    try {
      this.store.write("state", {
        loop: this.#loop.state(),
        sampledAt: this.#clock.last,
        controller: this.#loop.loaded?.snapshot(),
        sourceDigest: this.#sourceDigest,
        optionsDigest: digestOf(this.#settings.options),
      } satisfies Snapshot);
    } catch (error) {
      // This runs in a timer, where an exception would end Node-RED.
      this.node.error(`The state cannot be saved: ${messageOf(error)}`, {});
    }
  }
}
