/** An input that keeps its value until it is set anew, and its mean over a sample, within which a relay may switch. */
export class HeldInput {
  value: number | undefined;
  #since = 0;
  #sampleStart = 0;
  #integral = 0;

  set(value: number | undefined, time: number): void {
    if (value === this.value) return;
    const from = Math.max(this.#since, this.#sampleStart);
    if (time > from) this.#integral += (this.value ?? NaN) * (time - from);
    this.value = value;
    this.#since = time;
  }

  /** The mean since the last call. It is NaN if the value was unknown for some of that time. */
  endSample(time: number): number {
    const value = this.value ?? NaN;
    const end = Math.max(time, this.#since);
    const changed = this.#since > this.#sampleStart;
    const mean = changed ? (this.#integral + value * (end - this.#since)) / (end - this.#sampleStart) : value;
    this.#sampleStart = end;
    this.#integral = 0;
    return mean;
  }
}
