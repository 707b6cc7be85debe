// `lingp read`.
import type { Log } from "../index.js";
import { type Command, misuse } from "./command.js";
import { textCell } from "./csv-cell.js";
import { EXIT } from "./failure.js";
import { checkOutputs, writeWhole } from "./files.js";
import { LogFiles, READ_FLAGS, readOptions, signalsOf, withFlags } from "./logs.js";
import { counted, figure, print, printJson, say, tableLines } from "./terminal.js";

/** The JSON has them all. */
const GAPS_LISTED = 10;

function describeSignal({ columns, names, format }: Log, name: string) {
  const values = columns[name].filter((value) => !Number.isNaN(value));
  const extreme = (pick: (a: number, b: number) => number) =>
    values.length > 0 ? values.reduce((a, b) => pick(a, b)) : undefined;
  const unit = format.units[names.indexOf(name)];
  return { name, unit, min: extreme(Math.min), max: extreme(Math.max), missing: format.rows - values.length };
}

/** The stretches of rows in which no signal has a value. */
function gapsOf(log: Log) {
  const columns = signalsOf(log).map((name) => log.columns[name]);
  const gaps: { firstRow: number; lastRow: number }[] = [];
  for (let row = 0; row < log.format.rows; row++) {
    if (!columns.every((values) => Number.isNaN(values[row]))) continue;
    const last = gaps.at(-1);
    if (last?.lastRow === row - 1) last.lastRow = row;
    else gaps.push({ firstRow: row, lastRow: row });
  }
  return gaps;
}

function describe(log: Log) {
  const { format, sampleTime, warnings } = log;
  const signals = signalsOf(log).map((name) => describeSignal(log, name));
  return { rows: format.rows, sampleTime, signals, gaps: gapsOf(log), warnings: warnings.map(withFlags), format };
}

function asText(name: string, { rows, sampleTime, signals, gaps, warnings }: ReturnType<typeof describe>): string[] {
  const period = sampleTime ? `with a period of ${figure(sampleTime, 6)} s` : "with no period, since it has no time";
  const places = gaps
    .slice(0, GAPS_LISTED)
    .map(({ firstRow, lastRow }) => [...new Set([firstRow, lastRow])].join(" to "));
  const where = `, where no signal has a value. Rows, from 0: ${places.join(", ")}${gaps.length > GAPS_LISTED ? ", …" : "."}`;
  return [
    `${name} has ${counted(rows, "row")}, ${period}.`,
    ...tableLines({
      caption: "Signals",
      head: ["Name", "Unit", "Least", "Most", "Missing"],
      rows: signals.map((it) => [it.name, it.unit, figure(it.min, 6), figure(it.max, 6), String(it.missing)]),
    }),
    "",
    gaps.length > 0 ? `It has ${counted(gaps.length, "gap")}${where}` : "It has no gaps.",
    ...(warnings.length > 0 ? ["", "Warnings", ...warnings.map((warning) => `  ${warning}`)] : []),
  ];
}

/** The time comes first, in seconds from the first row. */
function asCsv(log: Log): string {
  const { columns, sampleTime, format } = log;
  const signals = signalsOf(log);
  const head = [...(sampleTime ? ["time [s]"] : []), ...signals.map(textCell)];
  const line = (_: unknown, row: number) => {
    const cells = signals.map((name) => (Number.isNaN(columns[name][row]) ? "" : columns[name][row]));
    return (sampleTime ? [Number((row * sampleTime).toPrecision(14)), ...cells] : cells).join();
  };
  return `${[head.join(), ...Array.from({ length: format.rows }, line)].join("\n")}\n`;
}

export const read: Command = {
  name: "read",
  usage: "lingp read FILE... [options]",
  summary: "Says what a log holds: its signals, period, gaps and warnings",
  details:
    'A file may be CSV, JSON, a serial log or a workbook, and "-" is standard input.\nSeveral files are aligned by time.',
  flags: {
    out: { value: "FILE", help: 'Write a clean CSV with even rows, or with "-" print it' },
    ...READ_FLAGS,
  },
  examples: ["lingp read oven.csv", "lingp read history.csv --sample-time 900 --hold heater --out clean.csv"],
  run(given) {
    const out = given.text("out");
    if (out === "-" && given.has("json")) throw misuse("--json and --out - both print. Give one of them.");
    if (out !== "-") checkOutputs([out], given.files);
    const { name, log } = new LogFiles(given.files).merged(readOptions(given));
    const found = describe(log);
    if (out === "-") {
      found.warnings.forEach((warning) => say(warning));
      process.stdout.write(asCsv(log));
      return EXIT.ok;
    }
    if (given.has("json")) printJson(found);
    else print(...asText(name, found));
    if (out !== undefined) {
      writeWhole(out, asCsv(log));
      say(`Wrote ${out}.`);
    }
    return EXIT.ok;
  },
};
