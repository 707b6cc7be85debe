// One node from its deploy to its close. However its service ends, the plant is not left at what it was last sent.
import type { Farewells } from "./farewell.js";
import { textOf } from "./form.js";
import { Halted } from "./halted.js";
import type { Deploy, Form, Message, RedNode } from "./red.js";
import { messageOf } from "./reporter.js";
import { Replays } from "./retained.js";
import type { Host, Kind, Service } from "./service.js";
import { Store } from "./store.js";
import { type Wiring, safeCommandsOf } from "./wiring.js";

/** What must be known of a node whatever has become of its form. */
interface Standing {
  /** Tells apart the imports of an example, which all have the same ids. */
  copy: string;
  /** While it drives the plant. */
  wiring?: Wiring;
  /** The safe values have been sent since its service last ran. */
  isStopped?: boolean;
}

export class Lifetime implements Host {
  readonly store: Store;
  readonly wasStopped: boolean;
  readonly #replays = new Replays();
  #standing: Standing;
  #service: Service | undefined;
  /** Unknown until a deploy says, and for a node in a subflow perhaps never. */
  #isDeleted: boolean | undefined;

  constructor(
    readonly node: RedNode,
    private readonly form: Form,
    private readonly kind: Kind,
    private readonly farewells: Farewells,
    userDir: string,
  ) {
    this.store = new Store(userDir, node.id, (problem) => node.error(problem, {}));
    const copy = textOf(form.copy);
    // A damaged file is no reason to set the others aside. Nodes that never wrote one were no marked copies.
    const unknown = { copy: this.store.has("node") ? copy : "" };
    const before: Standing = this.store.read<Standing>("node") ?? unknown;
    if (before.copy !== copy) this.store.setAside();
    this.#standing = { copy };
    this.wasStopped = before.isStopped === true;
    try {
      this.#service = kind.start(this, form);
      const kept = this.#safeCommands().map(({ topic }) => topic);
      this.#sendFarewell(this.#safeCommands(before).filter(({ topic }) => !kept.includes(topic)));
      this.store.write("node", this.#standing);
    } catch (error) {
      this.#standing = { ...before, copy };
      this.fail(error);
    }
  }

  receive(message: Message): void {
    this.#service?.receive(message, this.#replays.isReplay(message));
  }

  command(messages: Message[]): void {
    this.farewells.cancel(messages);
    if (messages.length > 0) this.node.send([messages, null, null]);
  }

  noteDriving(wiring: Wiring | undefined): void {
    if (JSON.stringify(wiring) !== JSON.stringify(this.#standing.wiring)) this.#note({ wiring });
  }

  fail(error: unknown): void {
    const cause = messageOf(error);
    this.#endService();
    this.node.status({ fill: "red", shape: "ring", text: `not running: ${cause}` });
    this.node.error(cause);
    const { wiring } = this.#standing;
    this.#note(wiring ? { isStopped: true } : {});
    if (wiring) this.#service = new Halted(this, this.kind, wiring, cause);
  }

  /** This comes before any node closes, so the safe values still find their way out of a flow that is going. */
  beforeDeploy({ diff, config }: Deploy): void {
    // The tab, any subflow instances, and the node itself.
    const path = String(this.form._path ?? this.node.id).split("/");
    const removed = path.filter((id) => diff?.removed.includes(id));
    if (removed.length === 0) return;
    // What is only disabled counts as removed too.
    this.#isDeleted = removed.some((id) => !config.flows.some((kept) => kept.id === id));
    this.#leave();
  }

  async close(isRemoved: boolean): Promise<void> {
    if (isRemoved) this.#leave();
    this.#endService();
    await this.store.settled();
    if (this.#isDeleted ?? isRemoved) this.store.setAside();
  }

  #leave(): void {
    this.#endService();
    if (!this.#standing.wiring) return;
    const commands = this.#safeCommands();
    this.#note({ wiring: undefined, isStopped: true });
    this.#sendFarewell(commands);
  }

  #endService(): void {
    const service = this.#service;
    this.#service = undefined;
    service?.close();
  }

  #safeCommands({ wiring } = this.#standing): Message[] {
    return wiring ? safeCommandsOf(wiring) : [];
  }

  #sendFarewell(commands: Message[]): void {
    const [wires = []] = (this.form.wires ?? []) as string[][];
    this.farewells.send(this.node, wires, commands);
  }

  #note(changes: Partial<Standing>): void {
    this.#standing = { ...this.#standing, ...changes };
    this.store.write("node", this.#standing);
  }
}
