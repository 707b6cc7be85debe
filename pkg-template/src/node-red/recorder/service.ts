// The recorder node: it logs a run, exciting the plant or only watching, and then fits a model in a worker.
import { randomInt } from "node:crypto";
import { resolve } from "node:path";
import { fitInWorker } from "../../index.js";
import { MOST_BRIDGED, SampleClock } from "../clock.js";
import { decoded, saysLost, toNumber, toWord } from "../payload.js";
import { Readings } from "../readings.js";
import type { Form, Message, RedNode, Service, Status } from "../red.js";
import { type Alert, AlertReporter, messageOf } from "../reporter.js";
import type { Store } from "../store.js";
import { RECORDER_COMMANDS, type SignalValue, Topics } from "../topics.js";
import { Exciter } from "./exciter.js";
import { HeldInput } from "./held-input.js";
import { LogFile } from "./log-file.js";
import { MOST_ROWS, type RecorderSettings, recorderSettings } from "./settings.js";

/** What outlasts a restart. `row` counts the samples of this run. */
type Activity = { is: "idle" | "fit" } | { is: "record" | "excite"; row: number; seed: number };

export class RecorderService implements Service {
  readonly #settings: RecorderSettings;
  readonly #topics: Topics;
  readonly #readings: Readings;
  readonly #inputs: Map<string, HeldInput>;
  readonly #sensors: string[];
  readonly #log: LogFile;
  readonly #clock: SampleClock;
  readonly #alerts: AlertReporter;
  #activity: Activity = { is: "idle" };
  #exciter: Exciter | undefined;
  #fitting: AbortController | undefined;
  /** The latest sample's readings. Their row is written a period later, when its inputs are known. */
  #openRow: { time: number; readings: number[] } | undefined;

  constructor(
    private readonly node: RedNode,
    form: Form,
    private readonly store: Store,
  ) {
    const settings = recorderSettings(form);
    this.#settings = settings;
    this.#topics = new Topics(settings);
    this.#readings = new Readings(settings.staleMs);
    this.#inputs = new Map(settings.inputs.map(({ name }) => [name, new HeldInput()]));
    this.#sensors = [...settings.outputs, ...settings.others].map(({ name }) => name);
    const path = settings.file ? resolve(store.userDir, settings.file) : store.path("csv");
    this.#log = new LogFile(path, [...this.#inputs.keys(), ...this.#sensors]);
    this.#clock = new SampleClock(settings.periodMs, (time, missed) => this.#guarded(() => this.#sample(time, missed)));
    this.#alerts = new AlertReporter(node, this.#topics.of("recorder/alerts"));

    const saved = store.read<{ activity: Activity; inputs: [string, number | null][] }>("state");
    for (const [name, value] of saved?.inputs ?? []) this.#inputs.get(name)?.set(value ?? undefined, Date.now());
    this.#guarded(() => this.#begin(saved?.activity ?? { is: "idle" }));
  }

  receive(message: Message): void {
    const channel = this.#topics.channelOf(message);
    if (!channel) this.#topics.dispatch(message, (value) => this.#take(value));
    // A broker repeats a retained command at every connection, and each would start a new run.
    else if (channel === "recorder" && !message.retain) this.#command(decoded(message.payload));
    else if (channel === "mode" && this.#exciter && /^(auto|manual)$/i.test(String(decoded(message.payload)))) {
      // The controller takes the plant over, so no safe values are sent.
      this.#exciter = undefined;
      this.#begin({ is: "idle" });
    }
  }

  async close(): Promise<void> {
    this.#clock.stop();
    this.#fitting?.abort();
    this.#save();
    await this.store.settled();
  }

  #command(payload: unknown): void {
    const command = toWord(payload, RECORDER_COMMANDS);
    if (command === "record" || command === "excite") this.#begin({ is: command, row: 0, seed: randomInt(2 ** 31) });
    else this.#begin({ is: command === "fit" ? "fit" : "idle" });
    if (command === "clear") this.#log.setAside();
  }

  /** Ends what it was doing, at the safe values if that was exciting. */
  #begin(activity: Activity): void {
    this.#clock.stop();
    this.#fitting?.abort();
    if (this.#exciter) this.#send(this.#exciter.safe, Date.now());
    this.#exciter = undefined;
    this.#openRow = undefined;
    this.#activity = { is: "idle" };
    this.#show("grey", "idle");
    try {
      if (activity.is === "excite") this.#exciter = new Exciter(this.#settings, activity.seed);
      if ("row" in activity) {
        this.#log.open();
        this.#clock.start();
        this.#showProgress(activity, "blue");
      }
      this.#activity = activity;
      if (activity.is === "fit") void this.#fit();
    } finally {
      this.#save();
    }
  }

  #take({ name, aspect, value }: SignalValue): void {
    const input = this.#inputs.get(name);
    if (!input) {
      if (aspect === "reading") this.#readings.take(name, value, Date.now());
    } else if (aspect === "reading" || (aspect === "set" && !this.#exciter)) {
      const { min = 0, max = 1 } = this.#settings.inputLimits.get(name)!;
      input.set(saysLost(value) ? undefined : toNumber(value, [min, max]), Date.now());
    }
  }

  #sample(time: number, missed: number): void {
    const run = this.#activity;
    if (!("row" in run)) return;
    this.#closeRow(time, missed);
    if (run.row >= this.#settings.rows) return this.#begin({ is: "fit" });
    this.#openRow = { time, readings: this.#sensors.map((name) => this.#readings.fresh(name) ?? NaN) };

    const moves = this.#exciter?.next(run.row, this.#readings, (name) => this.#inputs.get(name)!.value);
    if (moves) this.#send(moves.inputs, time);
    run.row++;
    const alerts = [...(moves?.alerts ?? []), ...this.#missing()];
    this.#alerts.report(alerts);
    const note = moves?.paused ? "paused at the safe values" : alerts[0] && `no reading of ${alerts[0].signal}`;
    this.#showProgress(run, note ? "yellow" : "blue", note);
    this.#save();
  }

  #closeRow(time: number, missed: number): void {
    const inputs = Array.from(this.#inputs.values(), (input) => input.endSample(time));
    if (!this.#openRow || missed > MOST_BRIDGED) return;
    this.#log.append(this.#openRow.time, [...inputs, ...this.#openRow.readings]);
    for (let sample = 1; sample <= missed; sample++)
      this.#log.append(this.#openRow.time + sample * this.#settings.periodMs, [
        ...inputs,
        ...this.#sensors.map(() => NaN),
      ]);
  }

  #missing(): Alert[] {
    return [
      ...[...this.#inputs.keys()].filter((name) => this.#inputs.get(name)!.value === undefined),
      ...this.#sensors.filter((name) => this.#readings.fresh(name) === undefined),
    ].map((signal) => ({
      code: "lostReading",
      signal,
      message: `There is no fresh reading of "${signal}", so the log has a gap.`,
    }));
  }

  async #fit(): Promise<void> {
    this.#fitting = new AbortController();
    const { signal } = this.#fitting;
    const { inputs, outputs, others, options, periodMs } = this.#settings;
    const names = (rows: { name: string }[]) => rows.map(({ name }) => name);
    const roles = { inputs: names(inputs), outputs: names(outputs), disturbances: names(others) };
    const onProgress = (fraction: number) => this.#show("blue", `fitting ${Math.round(100 * fraction)}%`);
    try {
      onProgress(0);
      const runs = this.#log.runs(periodMs, MOST_ROWS);
      if (runs.length === 0) throw new Error(`${this.#log.path} has too few rows at this period. Record a run first.`);
      using model = await fitInWorker(runs, { ...options, ...roles, onProgress, signal });
      const { info } = model;
      const about = { period: periodMs / 1000, info: structuredClone(info), filename: this.#log.path };
      this.#begin({ is: "idle" });
      this.node.send([null, { topic: this.#topics.of("model"), payload: model.toJSON(), ...about }, null]);
      const warnings = info.warnings.join(" ");
      this.#alerts.report(warnings ? [{ code: "fitWarning", message: warnings }] : []);
      this.#show(warnings ? "yellow" : "green", `fitted on ${info.rows} rows${warnings && ", with warnings"}`);
    } catch (error) {
      if (!signal.aborted) this.#fail(error);
    }
  }

  /** An exception in a timer would end Node-RED. */
  #guarded(work: () => void): void {
    try {
      work();
    } catch (error) {
      this.#fail(error);
    }
  }

  #fail(error: unknown): void {
    const message = messageOf(error);
    this.#begin({ is: "idle" });
    this.#alerts.report([{ code: "recorderFailed", message }]);
    this.#show("red", message);
  }

  #send(inputs: Map<string, number>, time: number): void {
    for (const [name, value] of inputs) this.#inputs.get(name)!.set(value, time);
    this.node.send([this.#topics.commands(inputs), null, null]);
  }

  #showProgress({ is, row }: { is: string; row: number }, fill: Status["fill"], note?: string): void {
    const progress = `${is === "excite" ? "exciting" : "recording"} ${row}/${this.#settings.rows}`;
    this.#show(fill, note ? `${progress}, ${note}` : progress);
  }

  #show(fill: Status["fill"], text: string): void {
    this.node.status({ fill, shape: fill === "grey" ? "ring" : "dot", text });
  }

  #save(): void {
    const inputs = Array.from(this.#inputs, ([name, { value }]) => [name, value]);
    this.store.write("state", { activity: this.#activity, inputs });
  }
}
