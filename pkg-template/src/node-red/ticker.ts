// The timer that a `Loop` does not own.
import type { Loop, LoopSample } from "../index.js";

export class Ticker {
  #timer: NodeJS.Timeout | undefined;
  #isStopped = false;

  /** An exception in a timer would end Node-RED, so it goes to `onError`, and the ticks end. */
  constructor(
    private readonly loop: Loop,
    private readonly onSample: (sample: LoopSample) => void,
    private readonly onError: (error: unknown) => void,
  ) {}

  /** Takes the sample that is due, if one is, and waits for the next. */
  tick(): void {
    if (this.#isStopped) return;
    try {
      const sample = this.loop.tick(Date.now());
      if (sample) this.onSample(sample);
      if (!this.#isStopped) this.#tickIn(this.loop.waitMs(Date.now()));
    } catch (error) {
      this.stop();
      this.onError(error);
    }
  }

  #tickIn(delayMs: number): void {
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.tick(), delayMs);
  }

  stop(): void {
    this.#isStopped = true;
    clearTimeout(this.#timer);
  }
}
