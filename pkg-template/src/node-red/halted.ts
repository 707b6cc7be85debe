// A node whose form is refused, or whose service failed. If it was driving the plant, it brings that to its safe values.
import type { Message } from "./red.js";
import { AlertReporter, messageOf } from "./reporter.js";
import { SafeStop } from "./safe-stop.js";
import type { Host, Kind, Service } from "./service.js";
import type { Topics } from "./topics.js";
import { type Wiring, topicsOf } from "./wiring.js";

/** The first safe values may go out before the broker is connected, so they do not wait for a long period. */
const LONGEST_REPEAT_MS = 5000;

export class Halted implements Service {
  readonly #topics: Topics;
  readonly #start: NodeJS.Timeout;
  #stop: SafeStop | undefined;

  constructor(host: Host, kind: Kind, wiring: Wiring, cause: string) {
    this.#topics = topicsOf(wiring);
    const reporter = new AlertReporter(host.node, this.#topics.of(kind.alerts));
    const halted = { code: "safeOutput", message: `The inputs are at their safe values: ${cause}` };
    const hurried = { ...wiring, periodMs: Math.min(wiring.periodMs, LONGEST_REPEAT_MS) };
    // During a deploy, the nodes that it is wired to may not exist yet.
    this.#start = setTimeout(() => {
      try {
        this.#stop = new SafeStop(host, hurried, new Map(), (alerts) => reporter.report([halted, ...alerts]));
        reporter.report([halted]);
      } catch (error) {
        host.node.error(`The safe values cannot be sent: ${messageOf(error)}`, {});
      }
    });
  }

  receive(message: Message, isReplay: boolean): void {
    if (!isReplay) this.#topics.dispatch(message, (signal) => this.#stop?.take(signal));
  }

  close(): void {
    clearTimeout(this.#start);
    this.#stop?.close();
  }
}
