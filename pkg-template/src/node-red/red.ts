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
  warn(text: string): void;
  /** With a message, Catch nodes hear it. */
  error(text: string, message?: Message): void;
  on(event: "input", listener: (message: Message, send: unknown, done: (error?: string) => void) => void): void;
  on(event: "close", listener: (removed: boolean, done: () => void) => void): void;
}

/** A node's properties, as its form saved them. */
export type Form = Record<string, unknown>;

export interface Red {
  nodes: {
    createNode(node: RedNode, form: Form): void;
    registerType(type: string, constructor: (this: RedNode, form: Form) => void): void;
  };
  settings: { userDir?: string };
}

/** What a running node does. */
export interface Service {
  /** Throws if the message is for this node and cannot be used. */
  receive(message: Message): void;
  close(): Promise<void>;
}
