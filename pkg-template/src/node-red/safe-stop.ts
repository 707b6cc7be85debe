// Sends the safe values until the plant has them, where no controller runs: it hosts a `Loop` that is off.
import { Loop, type LoopSample } from "../index.js";
import { type Alert, messageOf } from "./reporter.js";
import type { Host } from "./service.js";
import { Ticker } from "./ticker.js";
import type { SignalValue } from "./topics.js";
import { type Wiring, safeValuesOf, tellOfInput, topicsOf } from "./wiring.js";

export class SafeStop {
  readonly #loop: Loop;
  readonly #ticker: Ticker;

  /** `reported` is what the plant last said of each input. `report` hears when its alerts change. */
  constructor(
    host: Host,
    private readonly wiring: Wiring,
    reported: Map<string, number>,
    report: (alerts: Alert[]) => void,
  ) {
    const topics = topicsOf(wiring);
    const loop = new Loop(null, { period: wiring.periodMs / 1000, safe: safeValuesOf(wiring), mode: "manual" });
    for (const [name, value] of reported) loop.read(name, value, Date.now());
    function send(inputs: Record<string, number>): void {
      host.command(topics.commands(Object.entries(inputs)));
      host.noteDriving(loop.isDriving ? wiring : undefined);
    }
    let alerted = 0;
    function onSample({ inputs, alerts }: LoopSample): void {
      send(inputs);
      if (alerts.length !== alerted) report(alerts);
      alerted = alerts.length;
    }
    this.#loop = loop;
    this.#ticker = new Ticker(loop, onSample, (error) => host.node.error(messageOf(error), {}));
    send(loop.setMode("off"));
    this.#ticker.tick();
  }

  take(signal: SignalValue): void {
    const input = this.wiring.inputs.find(({ name }) => name === signal.name);
    if (input) tellOfInput(this.#loop, signal, input.offAndOn);
  }

  close(): void {
    this.#ticker.stop();
    this.#loop.free();
  }
}
