// The part of Node-RED's runtime API that the nodes use. Its published types would bring Express's with them.

export interface Message {
  topic?: unknown;
  payload?: unknown;
  [property: string]: unknown;
}

export interface Status {
  fill: "red" | "yellow" | "green" | "blue" | "grey";
  shape: "dot" | "ring";
  text: string;
}

export interface RedNode {
  id: string;
  /** One entry an output. */
  send(messages: (Message | Message[] | null)[]): void;
  status(status: Status): void;
  log(text: string): void;
  warn(text: string): void;
  /** With a message, Catch nodes hear it. */
  error(text: string, message?: Message): void;
  on(event: "input", listener: (message: Message, send: unknown, done: (error?: string) => void) => void): void;
  on(event: "close", listener: (removed: boolean, done: () => void) => void): void;
}

/** A node's properties, as its form saved them. */
export type Form = Record<string, unknown>;

export interface Receiver {
  receive(message: Message): void;
}

/** Flows are about to stop. `config` holds those that will run next. */
export interface Deploy {
  config: { flows: { id: string }[] };
  diff?: { removed: string[] };
}

/** What is optional here is missing from the stand-ins with which flows are often tested. */
export interface Red {
  nodes: {
    createNode(node: RedNode, form: Form): void;
    registerType(type: string, constructor: (this: RedNode, form: Form) => void): void;
    getNode?(id: string): Receiver | null | undefined;
  };
  settings: { userDir?: string };
  events?: { on(event: "flows:stopping", listener: (deploy: Deploy) => void): void };
  hooks?: {
    /** false ends the message's way. */
    add(name: string, hook: (event: { msg: Message; destination: { node: Receiver } }) => false | undefined): void;
    remove(name: string): void;
  };
}
