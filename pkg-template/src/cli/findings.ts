// What `fit` and `check` say of a model, in the terminal and in a report alike.
import type { ModelInfo, Uncertain } from "../index.js";
import type { Comparison } from "./baseline.js";
import { withFlags } from "./logs.js";
import type { Findings, Table } from "./report-data.js";
import { figure, tableLines } from "./terminal.js";

const ADVICE = { good: "Go ahead.", doubtful: "Try it with care, and watch the loop.", unfit: "Log again." };

export const verdictLine = ({ verdict: { grade } }: ModelInfo): string => `Verdict: ${grade}. ${ADVICE[grade]}`;

export const reasonsOf = ({ verdict }: ModelInfo): string[] => verdict.reasons.map(({ message }) => withFlags(message));

export const namesOf = ({ signals }: ModelInfo, ...roles: string[]): string[] =>
  Object.keys(signals).filter((name) => roles.includes(signals[name].role));

export function responseTable({ responses, sampleTime, structure, stability }: ModelInfo): Table {
  const [unit, units] = sampleTime ? ["s", "s"] : ["sample", "samples"];
  const cell = (number?: Uncertain) => (number ? `${figure(number.value)} ± ${figure(number.std, 2)}` : "-");
  const hasSlopes = responses.some(({ gain }) => !gain);
  const columns = hasSlopes ? 6 : 5;
  const head = ["From", "To", "Gain", `Time constant (${units})`, `Dead time (${units})`, `Slope (per ${unit})`];
  return {
    caption: `Step responses of a ${structure === "linear" ? "linear" : "nonlinear"} model that is ${stability}`,
    head: head.slice(0, columns),
    rows: responses.map(({ input, output, gain, timeConstant, deadTime, slope }) =>
      [input, output, ...[gain, timeConstant, deadTime, slope].map(cell)].slice(0, columns),
    ),
    note: hasSlopes ? "An output that never settles has a slope, and no gain." : undefined,
  };
}

export function errorTable(caption: string, comparisons: Comparison[]): Table {
  const distance = (steps?: number) => {
    if (steps === undefined) return "Free run";
    return steps === 1 ? "1" : `1 to ${steps}`;
  };
  return {
    caption,
    head: ["Output", "Samples ahead", "Model", "Baseline"],
    rows: comparisons.map((it) => [it.output, distance(it.steps), figure(it.model), figure(it.baseline)]),
    note: "The baseline repeats the last reading, or for a free run the log's mean.",
  };
}

export function findingsLines({ headline, reasons, tables, warnings }: Findings): string[] {
  const indented = (lines: string[]) => lines.map((line) => `  ${line}`);
  return [
    headline,
    ...indented(reasons),
    ...tables.flatMap(tableLines),
    ...(warnings.length > 0 ? ["", "Warnings", ...indented(warnings)] : []),
  ];
}
