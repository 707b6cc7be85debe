// The PID that a trial is compared with, in the standard form with times in samples.

export interface Gains {
  gain: number;
  integralTime: number;
  derivativeTime: number;
  /** The share of the reference that the proportional part sees. */
  setpointWeight: number;
}

export interface PidLoop extends Gains {
  input: string;
  output: string;
}

export interface Actuator {
  min: number;
  max: number;
  maxMove: number;
  initial: number;
  levels?: number[];
  minHold: number;
}

/** The derivative acts on the reading alone, through a lag of its time over this: the textbook's N. */
const DERIVATIVE_FILTER = 10;

const clamp = (value: number, low: number, high: number) => Math.min(Math.max(value, low), high);

export class Pid {
  #integral: number | undefined;
  #filtered = 0;
  #demand: number;
  #level: number;
  #heldFor = Infinity;
  /** What the levels so far fall short of the demands. */
  #debt = 0;

  constructor(
    readonly gains: Gains,
    readonly actuator: Actuator,
  ) {
    this.#demand = this.#level = actuator.initial;
  }

  step(measured: number, reference: number): number {
    const { gain, integralTime, derivativeTime, setpointWeight } = this.gains;
    const { min, max, maxMove, initial, levels } = this.actuator;
    if (this.#integral === undefined) {
      // It takes over as if the first reading had been the reference.
      this.#integral = initial - gain * (setpointWeight - 1) * measured;
      this.#filtered = measured;
    }
    const slope = (measured - this.#filtered) / (1 + derivativeTime / DERIVATIVE_FILTER);
    this.#filtered += slope;
    const added = (gain * (reference - measured)) / integralTime;
    const wanted = gain * (setpointWeight * reference - measured - derivativeTime * slope) + this.#integral + added;
    this.#demand = clamp(clamp(wanted, this.#demand - maxMove, this.#demand + maxMove), min, max);
    // The integral stands still while it would only push against a limit.
    if ((wanted - this.#demand) * added <= 0) this.#integral += added;
    return levels ? this.#modulated(levels) : this.#demand;
  }

  /** Sigma-delta modulation: the levels' mean follows the demand, and each is kept for its least hold. */
  #modulated(levels: number[]): number {
    const { minHold } = this.actuator;
    if (this.#heldFor >= minHold) {
      const aim = this.#demand + this.#debt / minHold;
      const nearest = levels.reduce((best, level) => (Math.abs(level - aim) < Math.abs(best - aim) ? level : best));
      if (nearest !== this.#level) this.#heldFor = 0;
      this.#level = nearest;
    }
    this.#heldFor++;
    this.#debt += this.#demand - this.#level;
    return this.#level;
  }
}
