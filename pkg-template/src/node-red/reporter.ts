// What a node tells its user.
import type { RedNode } from "./red.js";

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
