// A broker repeats its retained messages at every connection, however old they are.
import { createHash } from "node:crypto";
import type { Message } from "./red.js";

/** A wildcard subscription can bring any number of topics. */
const MOST_TOPICS = 10_000;
/** For each setting. */
const MOST_REMEMBERED = 50;

export const digestOf = (...parts: unknown[]) => createHash("sha256").update(JSON.stringify(parts)).digest("hex");

/** Tells a message that was just published from one that the broker repeats. */
export class Replays {
  /** By topic, the digest of its last message, if that was retained. */
  readonly #retained = new Map<unknown, string>();

  /**
   * Ask once for each message. MQTT 5 can leave the flag on live messages too. Those show by a payload that differs
   * from the flagged one just before.
   */
  isReplay({ topic, payload, retain }: Message): boolean {
    const before = this.#retained.get(topic);
    this.#retained.delete(topic);
    if (!retain) return false;
    const digest = digestOf(payload);
    if (this.#retained.size < MOST_TOPICS) this.#retained.set(topic, digest);
    return before === undefined || before === digest;
  }
}

export type HeardSettings = [setting: string, digests: string[]][];

/** The values that references, forecasts, options and the model have had, so that a replay brings back no old one. */
export class SettingHistory {
  readonly #heard: Map<string, string[]>;

  constructor(saved: HeardSettings = []) {
    this.#heard = new Map(saved);
  }

  /** Calls `set`, unless the value is a replay that has been set before. */
  offer(setting: string, value: unknown, isReplay: boolean, set: () => void): void {
    const [digest, before] = [digestOf(value).slice(0, 12), this.#heard.get(setting) ?? []];
    const isOld = isReplay && before.includes(digest);
    if (!isOld) set();
    this.#heard.set(setting, [digest, ...before.filter((other) => other !== digest)].slice(0, MOST_REMEMBERED));
  }

  toJSON(): HeardSettings {
    return [...this.#heard];
  }
}
