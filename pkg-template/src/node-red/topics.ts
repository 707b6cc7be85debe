// Which topic means what. Both nodes share the scheme, so that one subscription can feed them.
import type { SharedSettings } from "./form.js";
import { decoded, isRecord } from "./payload.js";
import type { Message } from "./red.js";

export const MODES = ["auto", "manual", "off"] as const;
export type Mode = (typeof MODES)[number];

export const RECORDER_COMMANDS = ["record", "excite", "stop", "fit", "clear"] as const;

/** Topics of a node as a whole. The last three are sent, and come back through a wildcard subscription. */
const CHANNELS = ["mode", "model", "options", "recorder", "plan", "alerts", "recorder/alerts"] as const;
export type Channel = (typeof CHANNELS)[number];

/** What may follow a signal's topic, after a slash. */
const ASPECTS = ["reference", "forecast", "manual", "set"] as const;
export type Aspect = (typeof ASPECTS)[number] | "reading";

export interface SignalValue {
  name: string;
  aspect: Aspect;
  value: unknown;
}

export class Topics {
  readonly #prefix: string;
  /** By signal. */
  readonly #topics = new Map<string, string>();

  /** `moreNames` are signals that the form need not list. */
  constructor({ prefix, inputs, outputs, others }: SharedSettings, moreNames: string[] = []) {
    this.#prefix = prefix;
    for (const name of moreNames) this.#topics.set(name, prefix + name);
    for (const { name, topic } of [...inputs, ...outputs, ...others]) this.#topics.set(name, topic ?? prefix + name);
    for (const [name, topic] of this.#topics) {
      if (this.channelOf({ topic })) throw new Error(`The topic "${topic}" is the node's own. Give "${name}" another.`);
    }
  }

  of(channel: Channel): string {
    return this.#prefix + channel;
  }

  /** One message an input. */
  commands(inputs: Map<string, number>): Message[] {
    return Array.from(inputs, ([name, payload]) => ({ topic: `${this.#topics.get(name)}/set`, payload }));
  }

  channelOf({ topic }: Message): Channel | undefined {
    return CHANNELS.find((channel) => topic === this.of(channel));
  }

  isUnderPrefix({ topic }: Message): boolean {
    return String(topic ?? "").startsWith(this.#prefix);
  }

  /** Hands over each signal's value in the message, and returns them. One that is refused does not stop the others. */
  dispatch(message: Message, take: (value: SignalValue) => void): SignalValue[] {
    const values = this.#valuesIn(message);
    const refusals: unknown[] = [];
    for (const value of values) {
      try {
        take(value);
      } catch (error) {
        refusals.push(error);
      }
    }
    if (refusals.length > 0) throw refusals[0];
    return values;
  }

  /** One value by the message's topic, or several by the keys of its payload. */
  #valuesIn(message: Message): SignalValue[] {
    const addressed = [...this.#topics].flatMap(([name, topic]) => {
      const aspect = message.topic === topic ? "reading" : ASPECTS.find((end) => message.topic === `${topic}/${end}`);
      return aspect ? [{ name, aspect } as const] : [];
    });
    if (addressed.length === 0 && !this.isUnderPrefix(message)) return [];
    const payload = decoded(message.payload);
    if (!isRecord(payload)) return addressed.map((signal) => ({ ...signal, value: payload }));
    if (addressed.length > 0) {
      const valueOf = (name: string) => (Object.hasOwn(payload, name) ? payload[name] : payload);
      return addressed.map((signal) => ({ ...signal, value: valueOf(signal.name) }));
    }
    // A signal with a topic of its own is not read from another device's object.
    const isRead = (name: string) => this.#topics.get(name) === this.#prefix + name;
    return Object.entries(payload).flatMap(([name, value]) => (isRead(name) ? { name, aspect: "reading", value } : []));
  }
}
