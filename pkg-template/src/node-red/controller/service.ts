// The controller node: messages go into a `Loop`, and its samples come out as messages.
import type { LoopSample, OptionChanges } from "../../index.js";
import { parametersOf } from "../parameters.js";
import { type Switch, decoded, isList, saysLost, toNumber, toWord } from "../payload.js";
import type { Form, Message } from "../red.js";
import { AlertReporter, OnceWarner } from "../reporter.js";
import type { Host, Service } from "../service.js";
import { Ticker } from "../ticker.js";
import { type Channel, LEARNING_COMMANDS, MODES, type SignalValue, type Topics } from "../topics.js";
import { tellOfInput } from "../wiring.js";
import { checkWorded } from "../words.js";
import { KeptLoop, topicsFor } from "./kept-loop.js";
import { toSchedule } from "./schedule.js";
import { type ControllerSettings, controllerSettings } from "./settings.js";
import { statusOf } from "./status.js";

/** A fast loop saves no more often than this, to spare an SD card. */
const SAVE_EVERY_MS = 1000;
/** Learning's rows and models make a state several times as large. */
const SAVE_LEARNING_EVERY_MS = 10_000;
/** What is sent before the broker is connected is lost, so a sample that is overdue waits for this or for a message. */
const CONNECTING_MS = 2000;
/** The time of a reading that a broker repeats. It is stale, but a disturbance can make do with it. */
const LONG_AGO = 0;

export class ControllerService implements Service {
  readonly #settings: ControllerSettings;
  readonly #kept: KeptLoop;
  readonly #ticker: Ticker;
  readonly #alerts: AlertReporter;
  readonly #warner: OnceWarner;
  /** Apart, so that foreign topics do not use up the other warnings. */
  readonly #strayWarner: OnceWarner;
  readonly #connecting: NodeJS.Timeout;
  #topics: Topics;
  #latest: LoopSample | undefined;
  #savedAt = 0;

  constructor(
    private readonly host: Host,
    form: Form,
  ) {
    this.#settings = controllerSettings(form, host.store.userDir);
    this.#topics = topicsFor(this.#settings, undefined, {});
    this.#alerts = new AlertReporter(host.node, this.#topics.of("alerts"));
    this.#warner = new OnceWarner(host.node);
    this.#strayWarner = new OnceWarner(host.node);
    this.#kept = new KeptLoop(host, this.#settings);
    this.#listen();
    const onError = (error: unknown) => host.fail(error);
    this.#ticker = new Ticker(this.#kept.loop, (sample) => this.#publish(sample), onError);
    this.#connecting = setTimeout(() => this.#begin(), Math.min(CONNECTING_MS, this.#settings.periodMs));
    this.#send({});
    this.#showStatus();
  }

  receive(message: Message, isReplay: boolean): void {
    const channel = this.#topics.channelOf(message);
    try {
      if (channel) this.#command(channel, message, isReplay);
      else this.#takeSignals(message, isReplay);
    } finally {
      this.#ticker.tick();
    }
  }

  close(): void {
    clearTimeout(this.#connecting);
    this.#ticker.stop();
    this.#kept.save();
    this.#kept.loop.free();
  }

  #begin(): void {
    const { loop } = this.#kept;
    try {
      // A form that has turned it off must not wait a period for the safe values.
      if (loop.mode === "off" && !this.#latest) this.#send(loop.suspend());
      this.#ticker.tick();
    } catch (error) {
      this.host.fail(error);
    }
  }

  #listen(): void {
    this.#topics = topicsFor(this.#settings, this.#kept.source, this.#kept.options);
  }

  #command(channel: Channel, message: Message, isReplay: boolean): void {
    const { loop, history } = this.#kept;
    if (channel === "mode" && isReplay) return this.#warner.ignoresRetained(message);
    if (channel === "mode") this.#send(loop.setMode(toWord(decoded(message.payload), MODES)));
    else if (channel === "model" || channel === "options") {
      const payload = decoded(message.payload);
      history.offer(channel, payload, isReplay, () => {
        if (channel === "model") this.#receiveModel(JSON.stringify(payload), message.period);
        else this.#kept.configure(payload as OptionChanges);
      });
      this.#listen();
    } else if (channel === "learning") {
      if (message.retain) return this.#warner.ignoresRetained(message);
      if (toWord(decoded(message.payload), LEARNING_COMMANDS) === "export") return this.#exportModel();
      this.#kept.restart();
      this.#latest = undefined;
    } else if (channel === "recorder" && !message.retain && /^excite$/i.test(String(decoded(message.payload))))
      this.#send(loop.handOver());
    else return;
    this.#kept.save();
    this.#showStatus();
  }

  #receiveModel(saved: string, period: unknown): void {
    const periodMs = typeof period === "number" ? 1000 * period : this.#settings.periodMs;
    if (this.#kept.receiveModel(saved, periodMs)) this.#latest = undefined;
  }

  /** As the recorder sends one, but not on `model`, where it would come back and start the learning over. */
  #exportModel(): void {
    using model = this.#kept.loop.model;
    if (!model) throw new Error("There is no model yet.");
    const saved = { payload: model.toJSON(), info: model.info, period: this.#settings.loop.period };
    this.host.node.send([null, { topic: this.#topics.of("learning/model"), ...saved }, null]);
  }

  #takeSignals(message: Message, isReplay: boolean): void {
    const values = this.#topics.dispatch(message, (signal) => {
      if (signal.missing) this.#warner.warn(signal.missing);
      else if (!this.#settings.inputs.some(({ name }) => name === signal.name)) this.#take(signal, isReplay);
      else if (!isReplay) this.#takeInput(signal);
      else if (signal.aspect === "manual") this.#warner.ignoresRetained(message);
    });
    if (values.length === 0 && this.#kept.source && this.#topics.isUnderPrefix(message))
      this.#strayWarner.warn(`The topic ${JSON.stringify(message.topic)} names no signal or command, and is ignored.`);
    if (values.some(({ aspect }) => aspect === "reference" || aspect === "manual")) this.#kept.save();
  }

  #take({ name, aspect, value }: SignalValue, isReplay: boolean): void {
    const { loop, source, options, history } = this.#kept;
    const isOutput =
      source?.signals[name]?.role === "output" || this.#settings.outputs.some((row) => row.name === name);
    const isScheduled = aspect === "reading" && (isList(value) || parametersOf(options).includes(name));
    const now = Date.now();
    if (isOutput ? aspect === "reference" : aspect === "forecast" || isScheduled) {
      const schedule = toSchedule(value, now, this.#settings.periodMs);
      history.offer(`signal ${name}`, value, isReplay, () => loop.schedule(name, schedule, now));
    } else if (aspect !== "reading")
      throw new Error(`"${name}" ${isOutput ? "is an output" : "is no output or input"}, so it takes no /${aspect}.`);
    else if (!isReplay) this.#read(name, value, now);
    else if (!this.#kept.everRead.has(name)) this.#read(name, value, LONG_AGO);
  }

  /** Anything but a number loses the reading at once. It also throws, unless it is a usual way to say "no value". */
  #read(name: string, value: unknown, time: number): void {
    this.#kept.loop.read(name, null, time);
    if (saysLost(value)) return;
    this.#kept.loop.read(name, toNumber(value), time);
    this.#kept.everRead.add(name);
  }

  #takeInput(signal: SignalValue): void {
    const { name, aspect, value } = signal;
    const { loop } = this.#kept;
    if (aspect === "reading" || aspect === "set") return tellOfInput(loop, signal, this.#offAndOn(name));
    if (aspect !== "manual") throw new Error(`"${name}" is an input, so it takes no /${aspect}.`);
    const wanted = toNumber(value, this.#offAndOn(name));
    checkWorded(
      this.#settings.inputs.find((row) => row.name === name)!,
      [wanted],
    );
    loop.setManual(name, wanted);
    this.#send({ [name]: wanted });
  }

  #offAndOn(input: string): Switch | undefined {
    return this.#kept.source?.offAndOn(input, this.#kept.options);
  }

  #publish(sample: LoopSample): void {
    const { time, mode, obstacle, result } = sample;
    this.#latest = sample;
    this.#send(sample.inputs);
    if (result?.modelChange) this.host.node.log(result.modelChange.message);
    if (result) {
      const isSafe = mode === "auto" && obstacle !== undefined;
      // As plain lists, which every node and broker can handle.
      const payload = { time, mode: isSafe ? "safe" : mode, ...JSON.parse(JSON.stringify(result)) };
      this.host.node.send([null, { topic: this.#topics.of("plan"), payload }, null]);
    }
    // The loop knows only that it has no model.
    const message = `The inputs are at their safe values: ${this.#kept.unloadedBecause}`;
    const isUnloaded = (code: string) => code === "safeOutput" && !this.#kept.source;
    this.#alerts.report(sample.alerts.map((alert) => (isUnloaded(alert.code) ? { ...alert, message } : alert)));
    this.#showStatus();
    const saveEveryMs = this.#kept.hasOwnModel ? SAVE_LEARNING_EVERY_MS : SAVE_EVERY_MS;
    if (Math.abs(time - this.#savedAt) < saveEveryMs && !result?.modelChange) return;
    this.#savedAt = time;
    this.#kept.save();
  }

  #send(inputs: Record<string, number>): void {
    const { periodMs, prefix, loop: options } = this.#settings;
    const rows = this.#settings.inputs.map((row) => {
      return { ...row, safe: options.safe[row.name], offAndOn: this.#offAndOn(row.name) };
    });
    this.host.noteDriving(this.#kept.loop.isDriving ? { periodMs, prefix, inputs: rows } : undefined);
    this.host.command(this.#topics.commands(Object.entries(inputs)));
  }

  #showStatus(): void {
    const { loop, source, unloadedBecause } = this.#kept;
    this.host.node.status(statusOf(loop, this.#latest, source ? undefined : unloadedBecause));
  }
}
