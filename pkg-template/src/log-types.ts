import type { CoreFormat, CoreReadOptions } from "./generated-types.js";

/** Everything is found from the file unless it is given here. */
export interface ReadLogOptions extends CoreReadOptions {
  /** Settles numbers such as 1,234, in which the other mark groups thousands. */
  decimal?: "." | ",";
  /** The unit of a time column of plain numbers. */
  timeUnit?: "ns" | "us" | "ms" | "s" | "min" | "h" | "d";
}

/** How a file was read. Of several, the first gives `encoding`, `separator`, `decimal` and `headerLine`. */
export interface LogFormat extends CoreFormat {
  encoding: "utf-8" | "utf-16le" | "utf-16be" | "utf-32le" | "utf-32be" | "windows-1252";
  decimal: "." | ",";
  /** Of a workbook: the sheet that was read. */
  sheet?: string;
  /** Of a workbook: the names of all its sheets, in order. */
  sheets?: string[];
  /** Where the file has dates or times of day: the first row's, in seconds since 1970, or since midnight if it has no date or a doubtful one. */
  start?: number;
  /** With `start`: whether the file names a time zone, so that `start` is in UTC. Otherwise it is on the logger's clock. */
  isUtc?: boolean;
  /** Of a log that was resampled: the columns that had only two values before, as a relay has. */
  switches?: string[];
}

export interface Log {
  /** In the file's order. Names are trimmed; without a header they are column1, column2, … An empty cell is NaN. */
  columns: Record<string, Float64Array>;
  /** The file's order even for names such as "2" and "1", which a JavaScript object sorts. */
  names: string[];
  /** Seconds between rows, where the file has a time column or states its period. */
  sampleTime?: number;
  warnings: string[];
  format: LogFormat;
}
