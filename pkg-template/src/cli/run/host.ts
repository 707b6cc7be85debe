// A loop between two streams of JSON lines.
import {
  LingpError,
  type Loop,
  type LoopMode,
  type LoopSample,
  type OptionChanges,
  type Schedule,
} from "../../index.js";
import { messageOf } from "../failure.js";
import { printJson, say } from "../terminal.js";
import { isRecord } from "./records.js";
import type { StateFile } from "./state.js";

/** In the order in which one line's are carried out. */
const KEYS = ["time", "configure", "schedule", "read", "mode", "manual"];

class BadLine extends Error {}

function sampleLine({ time, mode, inputs, obstacle, alerts, result }: LoopSample) {
  const { status, estimate, modelChange, autotune } = result ?? {};
  return { event: "sample", time, mode, inputs, obstacle, alerts, status, estimate, modelChange, autotune };
}

export class Host {
  #lines = 0;
  /** Of the last line, where the input is the clock. */
  #time = 0;

  constructor(
    private readonly loop: Loop,
    private readonly state: StateFile,
    private readonly followsInput: boolean,
  ) {}

  get #now(): number {
    return this.followsInput ? this.#time : Date.now();
  }

  /** Until the next tick is due. Nothing where only the input moves the clock. */
  get waitMs(): number | undefined {
    return this.followsInput ? undefined : this.loop.waitMs(this.#now);
  }

  /** What is wrong in a line is said, and the rest of it still counts. */
  take(line: string): void {
    this.#lines++;
    if (line.trim() === "") return;
    this.#trying(() => {
      const message = parse(line);
      this.#setTime(message.time);
      for (const key of Object.keys(message).filter((key) => !KEYS.includes(key))) {
        this.#complain(`There is no key "${key}". Choose from "${KEYS.join('", "')}", as in {"read": {"temp": 21.5}}.`);
      }
      this.#carryOut(message);
      // What an operator has set must outlast a kill. Readings soon come again.
      if (!this.tick() && Object.keys(message).some((key) => key !== "time" && key !== "read"))
        this.state.save(this.loop);
    });
  }

  /** Returns whether a sample was due. */
  tick(): boolean {
    const sample = this.loop.tick(this.#now);
    if (!sample) return false;
    printJson(sampleLine(sample));
    this.state.save(this.loop);
    return true;
  }

  stop(reason: string): void {
    printJson({ event: "stop", time: this.#now, mode: this.loop.mode, inputs: this.loop.suspend(), reason });
    this.state.save(this.loop);
  }

  #setTime(time: unknown): void {
    if (!this.followsInput) {
      if (time !== undefined) this.#complain('"time" counts only where the configuration has "clock": "input".');
    } else if (typeof time !== "number") {
      throw new BadLine('With "clock": "input", every line needs its "time" in milliseconds.');
    } else {
      // It refuses a time that is out of all size.
      this.loop.waitMs(time);
      this.#time = time;
    }
  }

  /** The loop checks each value's type. */
  #carryOut({ configure, schedule, read, mode, manual }: Record<string, unknown>): void {
    const [loop, now] = [this.loop, this.#now];
    if (configure !== undefined) this.#trying(() => loop.configure(configure as OptionChanges));
    this.#each("schedule", schedule, (name, values) => loop.schedule(name, values as Schedule, now));
    this.#each("read", read, (name, value) => loop.read(name, value as number, now));
    if (mode !== undefined) this.#trying(() => this.#command(loop.setMode(mode as LoopMode)));
    this.#each("manual", manual, (name, value) => {
      loop.setManual(name, value as number);
      this.#command({ [name]: value as number });
    });
  }

  #command(inputs: Record<string, number>): void {
    printJson({ event: "command", time: this.#now, mode: this.loop.mode, inputs });
  }

  #each(key: string, values: unknown, take: (name: string, value: unknown) => void): void {
    if (values === undefined) return;
    if (!isRecord(values)) return this.#complain(`"${key}" needs names and values, as in {"${key}": {"name": 1}}.`);
    for (const [name, value] of Object.entries(values)) this.#trying(() => take(name, value), `${key} "${name}": `);
  }

  #trying(work: () => void, place = ""): void {
    try {
      work();
    } catch (error) {
      if (!(error instanceof BadLine || (error instanceof LingpError && error.code !== "internal"))) throw error;
      this.#complain(place + error.message);
    }
  }

  #complain(message: string): void {
    say(`Line ${this.#lines}: ${message}`);
  }
}

function parse(line: string): Record<string, unknown> {
  try {
    const message: unknown = JSON.parse(line);
    if (isRecord(message)) return message;
  } catch (error) {
    throw new BadLine(`It is no JSON: ${messageOf(error)}`);
  }
  throw new BadLine('It must be an object, as in {"read": {"temp": 21.5}}.');
}
