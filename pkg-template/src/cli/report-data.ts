// What the command hands to the report's page, www/src/report. It crosses as JSON, so null is a missing value.

export interface Table {
  caption: string;
  head: string[];
  rows: string[][];
  /** What the figures mean. */
  note?: string;
}

/** What the terminal shows too. */
export interface Findings {
  /** The verdict, in a sentence or two. */
  headline: string;
  isGood: boolean;
  reasons: string[];
  tables: Table[];
  warnings: string[];
}

export type Numbers = (number | null)[];

export interface Band {
  mean: Numbers;
  std: Numbers;
}

export interface OutputReport {
  name: string;
  /** Of the fitted log. */
  range: { min: number; max: number };
  sensorStd: number;
  /** Along the `logged` rows. */
  freeRun?: Band;
  rmseBySteps?: Numbers;
}

export interface ReportData extends Findings {
  title: string;
  sampleTime?: number;
  /** Whether the model was fitted to the log that is shown. */
  isFittedLog: boolean;
  /** Every signal's first rows, and how many there are in all. */
  logged: { name: string; unit: string; values: Numbers }[];
  rows: number;
  outputs: OutputReport[];
  steps: { input: string; size: number; outputs: [name: string, response: Band][] }[];
}
