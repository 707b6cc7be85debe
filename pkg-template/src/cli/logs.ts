// From the files on a command line to logs.
import { type Log, type ReadLogOptions, readLog } from "../index.js";
import { type Flags, type Given, misuse } from "./command.js";
import { Failure, asFailure, within } from "./failure.js";
import { readBytes } from "./files.js";

export const READ_FLAGS: Flags = {
  "sample-time": { value: "SECONDS", help: "Resample to this period" },
  hold: { value: "NAMES", repeats: true, help: "Signals that keep their value until it changes, as a relay does" },
  "time-column": { value: "NAME", help: 'The column that holds the time, or "" for none' },
  "time-unit": { value: "UNIT", help: "Of a time in plain numbers: ns, us, ms, s, min, h or d" },
  "date-order": { value: "ORDER", help: "dayFirst, monthFirst or yearFirst" },
  separator: { value: "CHARACTER", help: 'Between cells, or "tab"' },
  decimal: { value: "MARK", help: "The decimal mark: . or ," },
  "header-line": { value: "NUMBER", help: "The line that holds the names, or 0 for none" },
  "tag-column": { value: "NAME", help: "The column that names each row's signal, in a long table" },
  sheet: { value: "NAME", help: "A workbook's sheet" },
};

const camelCase = (flag: string) => flag.replace(/-(.)/g, (_, letter) => letter.toUpperCase());

const SPELLINGS = new Map([
  ...[...Object.keys(READ_FLAGS), "input-timing", "keep-faults"].map((flag) => [camelCase(flag), `--${flag}`] as const),
  ["readLog", "lingp"],
  ["excitation", "the library's excitation"],
]);

/** Text in quotes, or else a word that is an option by its capital, its colon, or the words beside it. */
const OPTION = /"[^"]*"|\b([a-z]+[A-Z]\w*|[a-z]+(?=: ["[\d]|\(\))|(?<=sampleTime and )hold)(: (?=["[\d]))?/g;

/** Spells the library's options as flags. What stands in quotes is the user's own text, and stays. */
export const withFlags = (message: string): string =>
  message.replace(OPTION, (whole, word, colon) =>
    SPELLINGS.has(word) ? SPELLINGS.get(word) + (colon ? " " : "") : whole,
  );

/** Does so for whatever `work` throws. */
export function speakingOfFlags<T>(work: () => T): T {
  try {
    return work();
  } catch (error) {
    const { exitCode, message } = asFailure(error);
    throw new Failure(exitCode, withFlags(message));
  }
}

export function readOptions(given: Given): ReadLogOptions {
  const texts = ["time-column", "time-unit", "date-order", "decimal", "tag-column", "sheet"];
  const separator = given.text("separator");
  return {
    ...Object.fromEntries(texts.map((flag) => [camelCase(flag), given.text(flag)])),
    separator: separator === "tab" ? "\t" : separator,
    sampleTime: given.number("sample-time"),
    headerLine: given.number("header-line"),
    hold: given.has("hold") ? given.names("hold") : undefined,
  };
}

/** The log's columns without its time. */
export const signalsOf = ({ names, format }: Log): string[] => names.filter((name) => name !== format.timeColumn);

export interface NamedLog {
  name: string;
  log: Log;
}

export class LogFiles {
  readonly #contents: Buffer[];

  constructor(private readonly paths: string[]) {
    if (paths.length === 0) throw misuse("Name a log file. For examples, add --help.");
    this.#contents = paths.map(readBytes);
  }

  /** As one log, aligned by time. */
  merged(options: ReadLogOptions): NamedLog {
    return this.#read(this.paths.join(", "), this.#contents, options);
  }

  /** Files that each hold all that is wanted are separate runs. Otherwise they are merged. */
  runs(options: ReadLogOptions, isWhole: (log: Log) => boolean): NamedLog[] {
    if (this.paths.length === 1) return [this.merged(options)];
    try {
      const runs = this.paths.map((path, index) => this.#read(path, [this.#contents[index]], options));
      if (runs.every(({ log }) => isWhole(log))) return runs;
    } catch {
      // A file may make sense only beside the others. If not, merging names its fault.
    }
    return [this.merged(options)];
  }

  #read(name: string, contents: Buffer[], options: ReadLogOptions): NamedLog {
    return { name, log: within(name, () => speakingOfFlags(() => readLog(contents, options))) };
  }
}

export function checkSignals({ name, log }: NamedLog, wanted: string[], fail: (message: string) => Error): void {
  const missing = wanted.find((signal) => !log.names.includes(signal));
  if (missing !== undefined) throw fail(`${name} has no signal "${missing}". ${choices(log)}`);
}

export const choices = (log: Log): string => `Its signals are "${signalsOf(log).join('", "')}".`;

export const warningsOf = (runs: NamedLog[]): string[] =>
  runs.flatMap(({ name, log }) => log.warnings.map((warning) => `${name}: ${withFlags(warning)}`));
