// A node's files, in lingp/ under Node-RED's user directory. Its context would not do: by default that ends with the
// process, and its file store lags by half a minute.
import { existsSync, readFileSync, renameSync } from "node:fs";
import { mkdir, rename, writeFile } from "node:fs/promises";
import { dirname, format, parse, resolve } from "node:path";
import { messageOf } from "./reporter.js";

/** Renames a file, if it is there, with the time in its name. */
export function setAside(path: string): void {
  if (!existsSync(path)) return;
  const { dir, name, ext } = parse(path);
  renameSync(path, format({ dir, name: `${name}-${new Date().toISOString().replaceAll(":", "")}`, ext }));
}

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

  has(name: string): boolean {
    return existsSync(this.path(`${name}.json`));
  }

  /** Nothing if there is no such file. A damaged one is reported and set aside. */
  read<T>(name: string): T | undefined {
    const path = this.path(`${name}.json`);
    if (!this.has(name)) return undefined;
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

  /** Renames its files, so that a later node with the same id does not take them for its own. */
  setAside(): void {
    for (const suffix of ["node.json", "state.json", "model.json", "csv"]) {
      try {
        setAside(this.path(suffix));
      } catch (error) {
        this.onProblem(`${this.path(suffix)} cannot be set aside: ${messageOf(error)}`);
      }
    }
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
