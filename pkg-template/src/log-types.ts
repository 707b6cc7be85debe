/** Everything is found from the file unless it is given here. */
export interface ReadLogOptions {
  /** Resample to this period, in seconds. Sampling down averages. Needs a time column. */
  sampleTime?: number;
  /** Columns that keep their value until it changes or is marked unavailable, as inputs do. The others are interpolated. */
  hold?: string[];
  /** Between cells: "," ";" "\t" "|", a space for any run of blanks, or other ASCII punctuation. */
  separator?: string;
  /** Settles numbers such as 1,234, in which the other mark groups thousands. */
  decimal?: "." | ",";
  /** How to read a date such as 03/04/2024. */
  dateOrder?: "dayFirst" | "monthFirst" | "yearFirst";
  /** The line that holds the names, counted from 1. With 0, no line does. */
  headerLine?: number;
  /** The name of the time column. With "", no column is time and the rows stay as they are. */
  timeColumn?: string;
  /** The unit of a time column of plain numbers. */
  timeUnit?: "ns" | "us" | "ms" | "s" | "min" | "h" | "d";
  /** The column that says which signal each row of a long table holds. With "", none does. */
  tagColumn?: string;
  /** The name of a workbook's sheet. By default, the first that holds a table of numbers. */
  sheet?: string;
}

/** How a file was read. Of several, the first gives `encoding`, `separator`, `decimal` and `headerLine`. */
export interface LogFormat {
  encoding: "utf-8" | "utf-16le" | "utf-16be" | "utf-32le" | "utf-32be" | "windows-1252";
  /** A space stands for any run of blanks. JSON has a comma, a workbook a tab, and labelled lines a space. */
  separator: string;
  decimal: "." | ",";
  /** The line that holds the names, counted from 1. */
  headerLine?: number;
  timeColumn?: string;
  /** The length of every column. */
  rows: number;
  /** One for each of `names`, from the unit row or from brackets in the name. Empty where there is none. */
  units: string[];
  /** Of a workbook: the sheet that was read. */
  sheet?: string;
  /** Of a workbook: the names of all its sheets, in order. */
  sheets?: string[];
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
