// The recorder node: it logs a run, exciting the plant or only watching, and then fits a model in a worker.
import { randomInt } from "node:crypto";
import { resolve } from "node:path";
import { fitInWorker } from "../../index.js";
import { MOST_ROWS } from "../limits.js";
import { type Switch, decoded, saysLost, toNumber, toWord } from "../payload.js";
import type { Form, Message, Status } from "../red.js";
import { type Alert, AlertReporter, OnceWarner, messageOf } from "../reporter.js";
import { SafeStop } from "../safe-stop.js";
import type { Host, Service } from "../service.js";
import { RECORDER_COMMANDS, type SignalValue, Topics } from "../topics.js";
import type { Wiring } from "../wiring.js";
import { MOST_BRIDGED, SampleClock } from "./clock.js";
import { Exciter } from "./exciter.js";
import { SILENCE_ADVICE, withoutSparse } from "./gaps.js";
import { HeldInput } from "./held-input.js";
import { LogFile } from "./log-file.js";
import { type Reading, Readings } from "./readings.js";
import { type RecorderSettings, recorderSettings } from "./settings.js";

/** `row` counts the samples of this run. */
type Activity = { is: "idle" | "fit" } | { is: "record" | "excite"; row: number; seed: number };

/** What outlasts a restart. */
interface State {
  activity: Activity;
  inputs: [string, number | null][];
  readings?: [string, Reading][];
}

export class RecorderService implements Service {
  readonly #settings: RecorderSettings;
  readonly #topics: Topics;
  readonly #readings: Readings;
  readonly #inputs: Map<string, HeldInput>;
  /** By input, what the plant last said that it is. */
  readonly #reported = new Map<string, number>();
  readonly #sensors: string[];
  readonly #log: LogFile;
  readonly #clock: SampleClock;
  readonly #alerts: AlertReporter;
  readonly #warner: OnceWarner;
  #activity: Activity = { is: "idle" };
  #exciter: Exciter | undefined;
  /** From the end of exciting, until something else drives the plant. */
  #stop: SafeStop | undefined;
  #fitting: AbortController | undefined;
  /** The latest sample's readings. Their row is written a period later, when its inputs are known. */
  #openRow: { time: number; readings: number[] } | undefined;

  constructor(
    private readonly host: Host,
    form: Form,
  ) {
    const { node, store } = host;
    const settings = recorderSettings(form);
    this.#settings = settings;
    this.#topics = new Topics(settings);
    const saved = store.read<State>("state");
    const sensors = [...settings.outputs, ...settings.others];
    const staleMs = sensors.map(({ name, silence = 0 }) => [name, settings.staleMs + 1000 * silence] as const);
    this.#readings = new Readings(new Map(staleMs), saved?.readings);
    this.#inputs = new Map(settings.inputs.map(({ name }) => [name, new HeldInput()]));
    this.#sensors = sensors.map(({ name }) => name);
    const path = settings.file ? resolve(store.userDir, settings.file) : store.path("csv");
    this.#log = new LogFile(path, [...this.#inputs.keys(), ...this.#sensors]);
    this.#clock = new SampleClock(settings.periodMs, (time, missed) => this.#guarded(() => this.#sample(time, missed)));
    this.#alerts = new AlertReporter(node, this.#topics.of("recorder/alerts"));
    this.#warner = new OnceWarner(node);

    for (const [name, value] of saved?.inputs ?? []) {
      const acting = host.wasStopped ? settings.inputLimits.get(name)?.safe : value;
      this.#inputs.get(name)?.set(acting ?? undefined, Date.now());
    }
    this.#guarded(() => this.#begin(saved?.activity ?? { is: "idle" }));
  }

  receive(message: Message, isReplay: boolean): void {
    const channel = this.#topics.channelOf(message);
    if (!channel) this.#topics.dispatch(message, (value) => this.#take(value, isReplay));
    // Each retained command would start a new run.
    else if (channel === "recorder" && message.retain) this.#warner.ignoresRetained(message);
    else if (channel === "recorder") this.#command(decoded(message.payload));
    else if (channel === "mode" && !isReplay && /^(auto|manual)$/i.test(String(decoded(message.payload)))) {
      // The controller takes the plant over, so no safe values are sent.
      this.#endStop();
      if (!this.#exciter) return;
      this.#exciter = undefined;
      this.#begin({ is: "idle" });
    }
  }

  close(): void {
    this.#clock.stop();
    this.#fitting?.abort();
    this.#stop?.close();
    this.#save();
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
    if (this.#exciter) this.#bringToSafety(this.#exciter);
    this.#exciter = undefined;
    this.#openRow = undefined;
    this.#activity = { is: "idle" };
    this.#show("grey", "idle");
    try {
      const exciter = activity.is === "excite" ? new Exciter(this.#settings, activity.seed) : undefined;
      if ("row" in activity) {
        this.#log.open();
        this.#clock.start();
        this.#showProgress(activity, "blue");
      }
      if (exciter) {
        this.#endStop();
        this.host.noteDriving(this.#wiring(exciter));
      }
      [this.#activity, this.#exciter] = [activity, exciter];
      if (activity.is === "fit") void this.#fit();
    } finally {
      this.#save();
    }
  }

  #wiring({ safe }: Exciter): Wiring {
    const { periodMs, prefix, inputs } = this.#settings;
    const rows = inputs.map((row) => ({ ...row, safe: safe.get(row.name)!, offAndOn: this.#offAndOn(row.name) }));
    return { periodMs, prefix, inputs: rows };
  }

  #offAndOn(input: string): Switch {
    const { min = 0, max = 1 } = this.#settings.inputLimits.get(input)!;
    return [min, max];
  }

  #bringToSafety(exciter: Exciter): void {
    for (const [name, input] of this.#inputs) input.set(exciter.safe.get(name), Date.now());
    const report = (alerts: Alert[]) => this.#alerts.report(alerts);
    this.#stop = new SafeStop(this.host, this.#wiring(exciter), this.#reported, report);
  }

  #endStop(): void {
    this.#stop?.close();
    this.#stop = undefined;
    this.host.noteDriving(undefined);
  }

  #take(signal: SignalValue, isReplay: boolean): void {
    const { name, aspect, value, missing } = signal;
    const input = this.#inputs.get(name);
    if (missing) return this.#warner.warn(missing);
    if (!input) {
      if (aspect === "reading" && !isReplay) this.#readings.take(name, value, Date.now());
      return;
    }
    if (!isReplay) this.#stop?.take(signal);
    // A switch says nothing until it switches, so its retained state is better than none.
    else if (input.value !== undefined) return;
    if (aspect === "reading" || (aspect === "set" && !this.#exciter))
      input.set(saysLost(value) ? undefined : toNumber(value, this.#offAndOn(name)), Date.now());
    if (aspect === "reading" && input.value !== undefined) this.#reported.set(name, input.value);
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
      message:
        `There is no fresh reading of "${signal}", so the log has a gap. ${this.#inputs.has(signal) ? "" : SILENCE_ADVICE}`.trim(),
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
      const { runs, warnings: left } = withoutSparse(this.#log.runs(periodMs, MOST_ROWS), this.#sensors);
      if (runs.length === 0) throw new Error(`${this.#log.path} has too few rows at this period. Record a run first.`);
      using model = await fitInWorker(runs, { sampleTime: periodMs / 1000, ...options, ...roles, onProgress, signal });
      const { info } = model;
      const about = { period: periodMs / 1000, info: structuredClone(info), filename: this.#log.path };
      this.#begin({ is: "idle" });
      this.host.node.send([null, { topic: this.#topics.of("model"), payload: model.toJSON(), ...about }, null]);
      const warnings = [...left, ...info.warnings].join(" ");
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
    this.host.command(this.#topics.commands(inputs));
  }

  #showProgress({ is, row }: { is: string; row: number }, fill: Status["fill"], note?: string): void {
    const progress = `${is === "excite" ? "exciting" : "recording"} ${row}/${this.#settings.rows}`;
    this.#show(fill, note ? `${progress}, ${note}` : progress);
  }

  #show(fill: Status["fill"], text: string): void {
    this.host.node.status({ fill, shape: fill === "grey" ? "ring" : "dot", text });
  }

  #save(): void {
    const inputs = Array.from(this.#inputs, ([name, { value }]) => [name, value]);
    this.host.store.write("state", { activity: this.#activity, inputs, readings: [...this.#readings.latest] });
  }
}
