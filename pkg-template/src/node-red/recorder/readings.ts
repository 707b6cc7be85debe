import { saysLost, toNumber } from "../payload.js";

export interface Reading {
  value: number;
  time: number;
  /** Something other than a number has arrived since. */
  withdrawn?: boolean;
}

/** Each sensor's latest good value, and its age. */
export class Readings {
  readonly latest: Map<string, Reading>;

  /** `staleMs` is the age at which each sensor's reading is lost. */
  constructor(
    private readonly staleMs: Map<string, number>,
    saved: [string, Reading][] = [],
  ) {
    this.latest = new Map(saved);
  }

  /** Anything but a number loses the reading at once. It also throws, unless it is a usual way to say "no value". */
  take(name: string, value: unknown, time: number): void {
    const last = this.latest.get(name);
    if (last) last.withdrawn = true;
    if (!saysLost(value)) this.latest.set(name, { value: toNumber(value), time });
  }

  /** Since the last good value. One from the future, after the clock was set back, counts as old. */
  ageMs(name: string): number {
    return Math.abs(Date.now() - (this.latest.get(name)?.time ?? Infinity));
  }

  /** Nothing if it is lost. */
  fresh(name: string): number | undefined {
    const reading = this.latest.get(name);
    return !reading?.withdrawn && this.ageMs(name) <= this.staleMs.get(name)! ? reading?.value : undefined;
  }
}
