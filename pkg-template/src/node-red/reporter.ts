// What a node tells its user.
import type { Message, RedNode } from "./red.js";

export interface Alert {
  code: string;
  signal?: string;
  message: string;
}

export const messageOf = (error: unknown): string => (error instanceof Error ? error.message : String(error));

/** Short enough for a node's status. */
export const brief = (value: number): string => String(Number(value.toPrecision(4)));

const keyOf = ({ code, signal }: Alert): string => JSON.stringify([code, signal]);

/** Sends the list of alerts on a node's third output whenever one begins or ends, and logs those that begin. */
export class AlertReporter {
  #active: Set<string> | undefined;

  constructor(
    private readonly node: RedNode,
    private readonly topic: string,
  ) {}

  report(alerts: Alert[]): void {
    const active = new Set(alerts.map(keyOf));
    const begun = alerts.filter((alert) => !this.#active?.has(keyOf(alert)));
    if (begun.length === 0 && active.size === this.#active?.size) return;
    this.#active = active;
    for (const { message } of begun) this.node.warn(message);
    this.node.send([null, null, { topic: this.topic, payload: alerts }]);
  }
}

/** A wildcard subscription can bring any number of foreign topics. */
const MOST_WARNINGS = 40;

/** Logs what would otherwise be said at every message. */
export class OnceWarner {
  readonly #said = new Set<string>();

  constructor(private readonly node: RedNode) {}

  warn(text: string): void {
    if (this.#said.has(text) || this.#said.size >= MOST_WARNINGS) return;
    this.#said.add(text);
    this.node.warn(text);
  }

  ignoresRetained({ topic }: Message): void {
    this.warn(`A retained message on ${JSON.stringify(topic)} is ignored, as it may be old. Send it without retain.`);
  }
}
