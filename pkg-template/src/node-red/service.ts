// What a running node does, and what it is lent to do it.
import type { Form, Message, RedNode } from "./red.js";
import type { Store } from "./store.js";
import type { Wiring } from "./wiring.js";

export interface Service {
  /** Throws if the message is for this node and cannot be used. A replay is an old message that a broker repeats. */
  receive(message: Message, isReplay: boolean): void;
  close(): void;
}

export interface Host {
  readonly node: RedNode;
  readonly store: Store;
  /** Whether the plant was left at its safe values, or to itself, since the service last ran. */
  readonly wasStopped: boolean;
  /** Sends to the plant. */
  command(messages: Message[]): void;
  /** Says how to make the plant safe, should the service end. Nothing while it does not drive the plant. */
  noteDriving(wiring: Wiring | undefined): void;
  /** Ends a service that cannot go on. */
  fail(error: unknown): void;
}

export interface Kind {
  /** Throws if the form is refused. */
  start(host: Host, form: Form): Service;
  alerts: "alerts" | "recorder/alerts";
}
