// `lingp fit`.
import { type FitOptions, type Log, Model, type ModelInfo } from "../index.js";
import { Baselines, type Comparison } from "./baseline.js";
import { type Command, type Given, misuse } from "./command.js";
import { EXIT, messageOf } from "./failure.js";
import { checkOutputs, writeWhole } from "./files.js";
import { errorTable, findingsLines, namesOf, reasonsOf, responseTable, verdictLine } from "./findings.js";
import {
  LogFiles,
  type NamedLog,
  READ_FLAGS,
  checkSignals,
  choices,
  readOptions,
  speakingOfFlags,
  warningsOf,
  withFlags,
} from "./logs.js";
import type { Findings } from "./report-data.js";
import { fileNames, reportHtml } from "./report.js";
import { print, printJson, say, withProgress } from "./terminal.js";

const ROLES = ["inputs", "outputs", "disturbances"] as const;

function furtherOptions(text = "{}"): FitOptions {
  try {
    const options = JSON.parse(text);
    if (options?.constructor === Object) return options;
    throw new Error("It is no object.");
  } catch (error) {
    throw misuse(`--options needs JSON, such as '{"signs": {"heater": 1}}'. ${messageOf(error)}`);
  }
}

function fitOptions(given: Given, run: NamedLog): FitOptions {
  const roles = ROLES.map((role) => given.names(role, run.log.names));
  if (roles[0].length === 0 || roles[1].length === 0) {
    throw misuse(
      `Name what you can move with --inputs, and what you want to control with --outputs. ${choices(run.log)}`,
    );
  }
  checkSignals(run, roles.flat(), misuse);
  const flagged = {
    structure: given.text("structure"),
    stability: given.text("stability"),
    inputTiming: given.text("input-timing"),
    keepFaults: given.has("keep-faults") || undefined,
  };
  return {
    ...furtherOptions(given.text("options")),
    ...Object.fromEntries(Object.entries(flagged).filter(([, value]) => value !== undefined)),
    ...Object.fromEntries(ROLES.map((role, index) => [role, roles[index]])),
  };
}

/** The fit has scored its winner on stretches that it held out. There are none if the options left it no choice. */
function heldOutErrors(info: ModelInfo, logs: Log[]): Comparison[] {
  if (!info.selection) return [];
  const { horizons, candidates } = info.selection;
  return namesOf(info, "output").flatMap((output) => {
    const baselines = new Baselines(logs, info, output, info.faults);
    const [one, some, free] = candidates[0].rmse[output];
    return [
      { output, steps: horizons[0], model: one, baseline: baselines.ofLastReading(horizons[0]) },
      { output, steps: horizons[1], model: some, baseline: baselines.ofLastReading(horizons[1]) },
      // An unstable plant's free run cannot but diverge.
      ...(info.stability === "unstable" ? [] : [{ output, model: free, baseline: baselines.ofMean() }]),
    ];
  });
}

function findingsOf(info: ModelInfo, runs: NamedLog[], errors: Comparison[]): Findings {
  const reasons = reasonsOf(info);
  const unscored = errors.length > 0 ? [] : ['No rows were held out. Try the model on another log with "lingp check".'];
  return {
    headline: verdictLine(info),
    isGood: info.verdict.grade === "good",
    reasons,
    tables: [responseTable(info), errorTable("RMS error on held-out rows", errors)].filter(({ rows }) => rows.length),
    warnings: [...warningsOf(runs), ...info.warnings.map(withFlags).filter((it) => !reasons.includes(it)), ...unscored],
  };
}

export const fit: Command = {
  name: "fit",
  usage: "lingp fit FILE... --inputs NAMES --outputs NAMES [--out model.json] [options]",
  summary: "Learns a model from a log, and says whether to trust it",
  details:
    "Files that each hold every signal are separate runs. Others are aligned by time.\n" +
    "An unfit model ends with exit code 4, and is not saved.",
  flags: {
    inputs: { value: "NAMES", repeats: true, help: "What a controller will move, parted by commas" },
    outputs: { value: "NAMES", repeats: true, help: "What it will control" },
    disturbances: { value: "NAMES", repeats: true, help: "What is measured but cannot be moved, such as the weather" },
    out: { value: "FILE", help: "Save the model" },
    report: { value: "FILE", help: "Write a page with the plots" },
    "allow-unfit": { help: "Save an unfit model too" },
    structure: { value: "KIND", help: "linear, narx or stateSpace. Default: the simplest that fits" },
    stability: { value: "KIND", help: "stable, integrating or unstable, if you know it" },
    "input-timing": { value: "WHEN", help: '"same" if a row has the output that its input already produced' },
    "keep-faults": { help: "Fit spikes and stuck readings too" },
    options: { value: "JSON", help: "Any further options of the fit" },
    ...READ_FLAGS,
  },
  examples: [
    "lingp fit oven.csv --inputs heater --outputs temp --out model.json --report fit.html",
    "lingp fit jan.csv feb.csv --inputs heater --outputs room --disturbances outside,sun --out house.json",
  ],
  run(given) {
    const [out, report] = [given.text("out"), given.text("report")];
    checkOutputs([out, report], given.files);
    const isWhole = ({ names }: Log) =>
      ROLES.every((role) => given.names(role, names).every((it) => names.includes(it)));
    const runs = new LogFiles(given.files).runs(readOptions(given), isWhole);
    const [logs, options] = [runs.map(({ log }) => log), fitOptions(given, runs[0])];
    const model = withProgress("Fitting", (onProgress) =>
      speakingOfFlags(() => Model.fit(logs, { ...options, onProgress })),
    );
    const { info } = model;
    const isUnfit = info.verdict.grade === "unfit";
    const isSaved = out !== undefined && (!isUnfit || given.has("allow-unfit"));
    if (isSaved) writeWhole(out, `${JSON.stringify(model)}\n`);

    const heldOut = heldOutErrors(info, logs);
    const findings = findingsOf(info, runs, heldOut);
    const { verdict, responses, sampleTime, structure, stability, rows } = info;
    const { warnings } = findings;
    if (given.has("json")) printJson({ verdict, responses, heldOut, warnings, sampleTime, structure, stability, rows });
    else print(...findingsLines(findings));
    if (isSaved) say(`Wrote ${out}.`);
    else if (out === undefined) say("The model is not saved. To keep it, add --out model.json.");
    else say(`${out} is not written, because the model is unfit. To save it anyway, add --allow-unfit.`);
    if (report !== undefined) {
      writeWhole(report, reportHtml(`A model of ${fileNames(given.files)}`, findings, model, logs, true));
      say(`Wrote ${report}.`);
    }
    return isUnfit ? EXIT.unfit : EXIT.ok;
  },
};
