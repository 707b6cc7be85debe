// A node's files, in lingp/ under Node-RED's user directory. Its context would not do: by default that ends with the
// process, and its file store lags by half a minute.
import { existsSync, readFileSync, renameSync } from "node:fs";
import { mkdir, rename, writeFile } from "node:fs/promises";
import { dirname, resolve } from "node:path";
import { messageOf } from "./reporter.js";

export class Store {
  /** By path, the latest text that is still to be written. */
  readonly #waiting = new Map<string, string>();
  #writing: Promise<void> = Promise.resolve();
  #failing = false;

  constructor(
    readonly userDir: string,
    private readonly nodeId: string,
    private readonly onProblem: (problem: string) => void,
  ) {}

  path(suffix: string): string {
    return resolve(this.userDir, "lingp", `${encodeURIComponent(this.nodeId)}.${suffix}`);
  }

  /** Nothing if there is no such file. A damaged one is reported and set aside. */
  read<T>(name: string): T | undefined {
    const path = this.path(`${name}.json`);
    if (!existsSync(path)) return undefined;
    try {
      return JSON.parse(readFileSync(path, "utf8"));
    } catch (error) {
      renameSync(path, `${path}.damaged`);
      this.onProblem(`${path} cannot be read, so the node starts without it: ${messageOf(error)}`);
      return undefined;
    }
  }

  /** In the background, so that a slow disk does not delay a sample. */
  write(name: string, content: unknown): void {
    const path = this.path(`${name}.json`);
    const queued = this.#waiting.has(path);
    this.#waiting.set(path, JSON.stringify(content));
    if (!queued) this.#writing = this.#writing.then(() => this.#flush(path));
  }

  /** Resolves when all is on the disk. */
  settled(): Promise<void> {
    return this.#writing;
  }

  async #flush(path: string): Promise<void> {
    const text = this.#waiting.get(path)!;
    this.#waiting.delete(path);
    try {
      await mkdir(dirname(path), { recursive: true });
      // A rename is atomic, so a power cut leaves a whole file.
      await writeFile(`${path}.new`, text, { flush: true });
      await rename(`${path}.new`, path);
      this.#failing = false;
    } catch (error) {
      if (!this.#failing) this.onProblem(`The state cannot be saved, so a restart will lose it: ${messageOf(error)}`);
      this.#failing = true;
    }
  }
}
