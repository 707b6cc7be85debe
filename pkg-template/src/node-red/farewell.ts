// The safe values for inputs that a node no longer hears of: it is deleted or disabled, or its form has dropped them.
import type { Message, Red, RedNode } from "./red.js";

/** Nothing can confirm them, so they are repeated for long enough that a broker can come back. */
const REPEATS_MS = [1000, 2000, 4000, 8000, 16_000, 32_000, 60_000];
/** Wires may run in a circle. */
const MOST_DELIVERIES = 200;
const HOOK = "preDeliver.lingp";

export class Farewells {
  /** By topic. */
  readonly #timers = new Map<unknown, NodeJS.Timeout[]>();

  constructor(private readonly red: Red) {}

  /** `wires` are the ids of the nodes on its first output. A deploy makes those anew, so each repeat looks them up. */
  send(node: RedNode, wires: string[], commands: Message[]): void {
    if (commands.length === 0) return;
    this.cancel(commands);
    for (const command of commands) {
      const repeat = () => wires.forEach((id) => this.red.nodes.getNode?.(id)?.receive({ ...command }));
      const timers = REPEATS_MS.map((delay) => setTimeout(repeat, delay).unref());
      this.#timers.set(command.topic, timers);
    }
    this.#atOnce(() => node.send([commands.map((command) => ({ ...command })), null, null]));
  }

  /** A lingp node has taken these topics over. */
  cancel(commands: Message[]): void {
    for (const { topic } of commands) {
      this.#timers.get(topic)?.forEach((timer) => clearTimeout(timer));
      this.#timers.delete(topic);
    }
  }

  /** Node-RED delivers a message in a later turn, by when the rest of a flow that is stopping has closed. */
  #atOnce(send: () => void): void {
    let deliveries = 0;
    this.red.hooks?.add(HOOK, ({ destination, msg }) => {
      if (++deliveries > MOST_DELIVERIES) return undefined;
      destination.node.receive(msg);
      return false;
    });
    try {
      send();
    } finally {
      this.red.hooks?.remove(HOOK);
    }
  }
}
