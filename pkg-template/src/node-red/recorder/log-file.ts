// The log, as a CSV file that grows by a line a sample. The page and `readLog` read it too.
import { appendFileSync, existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import type { Columns } from "../../index.js";
import { setAside } from "../store.js";

/** A shorter run holds no whole window of a model's lags. */
const SHORTEST_RUN = 20;

/** Where a spreadsheet would start a formula, even in quotes, and if it is set to semicolons or tabs, within them. */
const FORMULA_START = /(^|[;\t\r\n])(?=[\s"]*[=+\-@＝＋－＠])/g;

const headerOf = (names: string[]) =>
  `${["time", ...names].map((name) => `"${name.replaceAll('"', '""')}"`).join(",")}\n`;

export class LogFile {
  readonly #header: string;

  constructor(
    readonly path: string,
    private readonly names: string[],
  ) {
    this.#header = headerOf(names.map((name) => name.replace(FORMULA_START, "$1'")));
  }

  /** Makes it ready to append to. A file with other columns is set aside, and a line torn by a power cut is dropped. */
  open(): void {
    const text = this.#read();
    const rows = this.#rowsIn(text);
    if (rows === undefined) this.setAside();
    const whole = this.#header + (rows ?? "");
    mkdirSync(dirname(this.path), { recursive: true });
    if (whole !== text) writeFileSync(this.path, whole);
  }

  setAside(): void {
    setAside(this.path);
  }

  append(time: number, values: number[]): void {
    const cells = values.map((value) => (Number.isFinite(value) ? value : ""));
    appendFileSync(this.path, `${new Date(time).toISOString()},${cells.join(",")}\n`);
  }

  /** The latest rows, cut into runs wherever two are not a period apart. */
  runs(periodMs: number, mostRows: number): Columns[] {
    const lines = (this.#rowsIn(this.#read()) ?? "").split("\n").slice(0, -1);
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

  /** Its whole lines, or nothing if it has other columns. An older log has its names unguarded. */
  #rowsIn(text: string): string | undefined {
    const header = [this.#header, headerOf(this.names)].find((header) => text.startsWith(header));
    return header && text.slice(header.length, text.lastIndexOf("\n") + 1);
  }

  #read(): string {
    return existsSync(this.path) ? readFileSync(this.path, "utf8") : "";
  }
}
