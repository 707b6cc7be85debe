// Which topic means what. Both nodes share the scheme, so that one subscription can feed them.
import type { SharedSettings, SignalRow } from "./form.js";
import { atPath, decoded, isRecord } from "./payload.js";
import type { Message } from "./red.js";
import { levelFor, wordFor } from "./words.js";

export const MODES = ["auto", "manual", "off"] as const;

export const RECORDER_COMMANDS = ["record", "excite", "stop", "fit", "clear"] as const;

export const LEARNING_COMMANDS = ["export", "restart"] as const;

/** Topics of a node as a whole. The last three are sent, and come back through a wildcard subscription. */
const CHANNELS = ["mode", "model", "options", "recorder", "plan", "alerts", "recorder/alerts"] as const;
/** These give way to a signal with the same topic, which a flow may have had before there were any. The last is sent. */
const YIELDING_CHANNELS = ["learning", "learning/model"] as const;
export type Channel = (typeof CHANNELS | typeof YIELDING_CHANNELS)[number];

/** What may follow a signal's topic, after a slash. */
const ASPECTS = ["reference", "forecast", "manual", "set"] as const;
export type Aspect = (typeof ASPECTS)[number] | "reading";

export interface SignalValue {
  name: string;
  aspect: Aspect;
  /** An input's word has become its level. */
  value: unknown;
  /** Instead of a value: why the payload has none. Devices leave out what has not changed, so it is no fault. */
  missing?: string;
}

type Addressed = SignalRow & { topic: string; command: string };

/** Enough to see what a device's payload is like. */
const MOST_KEYS_SHOWN = 8;

export class Topics {
  readonly #prefix: string;
  readonly #signals = new Map<string, Addressed>();

  /** `moreNames` are signals that the form need not list. */
  constructor(settings: Pick<SharedSettings, "prefix" | "inputs" | "outputs" | "others">, moreNames: string[] = []) {
    const { prefix, inputs, outputs, others } = settings;
    this.#prefix = prefix;
    const rows: SignalRow[] = [...moreNames.map((name) => ({ name })), ...inputs, ...outputs, ...others];
    for (const row of rows) {
      const topic = row.topic ?? prefix + row.name;
      this.#signals.set(row.name, { ...row, topic, command: row.command ?? `${topic}/set` });
    }
    for (const { name, topic, command } of this.#signals.values()) {
      const own = [topic, command].find((topic) => this.channelOf({ topic }));
      if (own) throw new Error(`The topic "${own}" is the node's own. Give "${name}" another.`);
    }
  }

  of(channel: Channel): string {
    return this.#prefix + channel;
  }

  /** One message an input. */
  commands(inputs: Iterable<[name: string, value: number]>): Message[] {
    return Array.from(inputs, ([name, value]) => {
      const { command, words } = this.#signals.get(name)!;
      return { topic: command, payload: wordFor(words, value) ?? value };
    });
  }

  channelOf({ topic }: Message): Channel | undefined {
    const isAddressed = (channel: Channel) => topic === this.of(channel);
    const yielding = YIELDING_CHANNELS.find(isAddressed);
    if (!yielding) return CHANNELS.find(isAddressed);
    return [...this.#signals.values()].some((signal) => aspectOf(topic, signal)) ? undefined : yielding;
  }

  isUnderPrefix({ topic }: Message): boolean {
    return String(topic ?? "").startsWith(this.#prefix);
  }

  /** Hands over each signal's value in the message, and returns them. One that is refused does not stop the others. */
  dispatch(message: Message, take: (value: SignalValue) => void): SignalValue[] {
    const values = this.#valuesIn(message);
    const refusals: unknown[] = [];
    for (const signal of values) {
      try {
        take({ ...signal, value: levelFor(this.#signals.get(signal.name)!.words, signal.value) ?? signal.value });
      } catch (error) {
        refusals.push(signal.aspect === "reading" && isRecord(signal.value) ? needsPath(signal) : error);
      }
    }
    if (refusals.length > 0) throw refusals[0];
    return values;
  }

  /** One value by the message's topic, or several by the keys of its payload. */
  #valuesIn(message: Message): SignalValue[] {
    const addressed = [...this.#signals.values()].flatMap((signal) => {
      const aspect = aspectOf(message.topic, signal);
      return aspect ? [{ signal, aspect }] : [];
    });
    if (addressed.length === 0 && !this.isUnderPrefix(message)) return [];
    const payload = decoded(message.payload);
    if (addressed.length > 0 || !isRecord(payload))
      return addressed.map(({ signal, aspect }) => valueOf(signal, aspect, payload));
    // A signal with a topic of its own is not read from another device's object.
    const isRead = (name: string) => this.#signals.get(name)?.topic === this.#prefix + name;
    return Object.entries(payload).flatMap(([name, value]) => (isRead(name) ? { name, aspect: "reading", value } : []));
  }
}

function aspectOf(topic: unknown, signal: Addressed): Aspect | undefined {
  if (topic === signal.command) return "set";
  return topic === signal.topic ? "reading" : ASPECTS.find((end) => topic === `${signal.topic}/${end}`);
}

/** A path is for what a device says or is told. A bare payload, such as "unavailable", needs none. */
function valueOf({ name, path }: Addressed, aspect: Aspect, payload: unknown): SignalValue {
  const hasParts = isRecord(payload) || Array.isArray(payload);
  if (path === undefined || !hasParts || (aspect !== "reading" && aspect !== "set"))
    return { name, aspect, value: isRecord(payload) && Object.hasOwn(payload, name) ? payload[name] : payload };
  const value = atPath(payload, path);
  if (value !== undefined) return { name, aspect, value };
  const missing = `A payload for "${name}" has nothing at its Path, ${path}, and is ignored. ${keysOf(payload)}`;
  return { name, aspect, value, missing };
}

const keysOf = (payload: unknown) =>
  `Its keys are: ${Object.keys(payload as object)
    .slice(0, MOST_KEYS_SHOWN)
    .join(", ")
    .slice(0, 200)}.`;

const needsPath = ({ name, value }: SignalValue) =>
  new Error(`Expected a number, but got an object. Give "${name}" a Path into it. ${keysOf(value)}`);
