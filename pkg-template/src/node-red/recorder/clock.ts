/** A timer may fire this long before the wall clock says that it is due. */
const EARLY_MS = 2;

/** Up to this many missed samples are bridged, with the inputs held. After more, the plant may have done anything. */
export const MOST_BRIDGED = 20;

/** Calls back once a period, without drift. It runs on the wall clock, which alone outlasts a restart. */
export class SampleClock {
  /** When the latest sample was due. */
  last = 0;
  #timer: NodeJS.Timeout | undefined;

  /** `missed` counts the samples that passed unseen, and is infinite if the wall clock was set back. */
  constructor(
    private readonly periodMs: number,
    private readonly onSample: (time: number, missed: number) => void,
  ) {}

  /** The first sample comes at the next whole number of periods after `last`. */
  start(last = Date.now()): void {
    this.stop();
    this.last = last;
    const elapsed = Math.max(Date.now() - last, 0);
    this.#timer = setTimeout(() => this.#tick(), this.periodMs - (elapsed % this.periodMs));
  }

  /** Samples at once, and counts the periods from now. */
  sampleNow(): void {
    this.start();
    this.onSample(this.last, 0);
  }

  stop(): void {
    clearTimeout(this.#timer);
  }

  #tick(): void {
    const periods = Math.floor((Date.now() + EARLY_MS - this.last) / this.periodMs);
    this.start(periods < 0 ? Date.now() : this.last + periods * this.periodMs);
    if (periods !== 0) this.onSample(this.last, periods < 0 ? Infinity : periods - 1);
  }
}
