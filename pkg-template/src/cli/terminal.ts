// Results go to standard output, and all else to standard error.
import type { Table } from "./report-data.js";

/** A name from a file must not steer the terminal, nor start a line of its own. */
const inert = (text: string): string =>
  text.replace(/[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu, (it) => `\\u${it.charCodeAt(0).toString(16).padStart(4, "0")}`);

export const print = (...lines: string[]): void => void process.stdout.write(`${lines.map(inert).join("\n")}\n`);

export const printJson = (value: unknown): void => void process.stdout.write(`${JSON.stringify(value)}\n`);

export const say = (message: string): void => void process.stderr.write(`lingp: ${inert(message)}\n`);

export const figure = (value: number | undefined, digits = 3): string =>
  value !== undefined && Number.isFinite(value) ? String(Number(value.toPrecision(digits))) : "-";

export const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? "" : "s"}`;

export function tableLines({ caption, head, rows, note }: Table): string[] {
  const cells = [head, ...rows].map((row) => row.map(inert));
  const widths = head.map((_, column) => Math.max(...cells.map((row) => row[column].length)));
  const line = (row: string[]) => `  ${row.map((cell, column) => cell.padEnd(widths[column])).join("  ")}`.trimEnd();
  return ["", caption, ...cells.map(line), ...(note ? [`  ${note}`] : [])];
}

/** A terminal's line is rewritten, and a file gets one for each quarter. */
export function withProgress<T>(label: string, work: (onProgress: (fraction: number) => void) => T): T {
  const { stderr } = process;
  const step = stderr.isTTY ? 1 : 25;
  let shown = -1;
  try {
    return work((fraction) => {
      const percent = step * Math.floor((100 * fraction) / step);
      if (percent > shown) stderr.write(stderr.isTTY ? `\r${label}: ${percent}%` : `${label}: ${percent}%\n`);
      shown = percent;
    });
  } finally {
    if (stderr.isTTY) stderr.write("\r\x1b[K");
  }
}
