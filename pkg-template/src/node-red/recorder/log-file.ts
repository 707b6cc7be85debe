// The log, as a CSV file that grows by a line a sample. The page and `readLog` read it too.
import { appendFileSync, existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { dirname, format, parse } from "node:path";
import type { Columns } from "../../index.js";

/** A shorter run holds no whole window of a model's lags. */
const SHORTEST_RUN = 20;

export class LogFile {
  readonly #header: string;

  constructor(
    readonly path: string,
    private readonly names: string[],
  ) {
    this.#header = `${["time", ...names].map((name) => `"${name.replaceAll('"', '""')}"`).join(",")}\n`;
  }

  /** Makes it ready to append to. A file with other columns is set aside, and a line torn by a power cut is dropped. */
  open(): void {
    const text = this.#read();
    if (text.startsWith(this.#header)) {
      if (!text.endsWith("\n")) writeFileSync(this.path, text.slice(0, text.lastIndexOf("\n") + 1));
      return;
    }
    this.setAside();
    mkdirSync(dirname(this.path), { recursive: true });
    writeFileSync(this.path, this.#header);
  }

  /** Renames it, with the time in its name. */
  setAside(): void {
    if (!existsSync(this.path)) return;
    const { dir, name, ext } = parse(this.path);
    renameSync(this.path, format({ dir, name: `${name}-${new Date().toISOString().replaceAll(":", "")}`, ext }));
  }

  append(time: number, values: number[]): void {
    const cells = values.map((value) => (Number.isFinite(value) ? value : ""));
    appendFileSync(this.path, `${new Date(time).toISOString()},${cells.join(",")}\n`);
  }

  /** The latest rows, cut into runs wherever two are not a period apart. */
  runs(periodMs: number, mostRows: number): Columns[] {
    const text = this.#read();
    const lines = text.startsWith(this.#header) ? text.slice(this.#header.length).split("\n").slice(0, -1) : [];
    const runs: number[][][] = [];
    let lastTime = NaN;
    for (const line of lines.slice(-mostRows)) {
      const [stamp, ...cells] = line.split(",");
      const time = Date.parse(stamp);
      // Stamps are rounded to the millisecond.
      if (!(Math.abs(time - lastTime - periodMs) <= 1)) runs.push([]);
      runs.at(-1)!.push(cells.map(parseFloat));
      lastTime = time;
    }
    return runs
      .filter((rows) => rows.length >= SHORTEST_RUN)
      .map((rows) => Object.fromEntries(this.names.map((name, at) => [name, rows.map((row) => row[at] ?? NaN)])));
  }

  #read(): string {
    return existsSync(this.path) ? readFileSync(this.path, "utf8") : "";
  }
}
