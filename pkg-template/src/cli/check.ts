// `lingp check`.
import type { Log, Model, Validation } from "../index.js";
import { Baselines, type Comparison } from "./baseline.js";
import { type Command, type Given, misuse } from "./command.js";
import { EXIT, Failure } from "./failure.js";
import { checkOutputs, readModel, writeWhole } from "./files.js";
import { errorTable, findingsLines, reasonsOf } from "./findings.js";
import { LogFiles, type NamedLog, READ_FLAGS, checkSignals, readOptions, speakingOfFlags, warningsOf } from "./logs.js";
import type { Findings } from "./report-data.js";
import { fileNames, reportHtml } from "./report.js";
import { figure, print, printJson, say } from "./terminal.js";

/** About as far as a controller looks, and as far as the fit scores. */
const STEPS = 12;
/** Sample times that differ by less than this share are one, measured twice. */
const SAME_TIME = 0.02;

/** A log at another rate is resampled to the model's. */
function readRuns({ info }: Model, paths: string[], given: Given): NamedLog[] {
  const [files, options, signals] = [new LogFiles(paths), readOptions(given), Object.keys(info.signals)];
  const isWhole = ({ names }: Log) => signals.every((name) => names.includes(name));
  const runs = files.runs(options, isWhole);
  checkSignals(runs[0], signals, (message) => new Failure(EXIT.file, message));
  const { sampleTime } = info;
  const differs = ({ log }: NamedLog) => Math.abs((log.sampleTime ?? NaN) / (sampleTime ?? NaN) - 1) > SAME_TIME;
  if (!runs.some(differs)) return runs;
  say(`The log is resampled to the model's period of ${figure(sampleTime, 6)} s.`);
  return files.runs({ ...options, sampleTime }, isWhole);
}

function compare({ info }: Model, logs: Log[], output: string, { rmseBySteps, freeRunRmse }: Validation): Comparison[] {
  const baselines = new Baselines(logs, info, output);
  const upTo = (steps: number) => {
    const model = Math.hypot(...rmseBySteps.slice(0, steps)) / Math.sqrt(steps);
    return { output, steps, model, baseline: baselines.ofLastReading(steps) };
  };
  const free = { output, model: freeRunRmse, baseline: baselines.ofMean() };
  return [upTo(1), upTo(rmseBySteps.length), ...(info.stability === "unstable" ? [] : [free])];
}

export const check: Command = {
  name: "check",
  usage: "lingp check MODEL FILE... [options]",
  summary: "Tries a model on another log",
  details:
    `It ends with exit code 4 if the model predicts an output worse than repeating its last reading does,\n` +
    `up to ${STEPS} samples ahead, or if its verdict is unfit.`,
  flags: {
    report: { value: "FILE", help: "Write a page with the plots" },
    ...Object.fromEntries(Object.entries(READ_FLAGS).filter(([name]) => name !== "sample-time")),
  },
  examples: ["lingp check model.json tuesday.csv", "lingp check model.json tuesday.csv --report check.html"],
  run(given) {
    const [[path, ...paths], report] = [given.files, given.text("report")];
    if (paths.length === 0) throw misuse("Name a model and a log, as in: lingp check model.json tuesday.csv");
    checkOutputs([report], given.files);
    const model = readModel(path);
    const runs = readRuns(model, paths, given);
    const logs = runs.map(({ log }) => log);
    const columns = logs.map((log) => log.columns);
    const validation = speakingOfFlags(() => model.validate(columns, { steps: STEPS }));
    const outputs = Object.entries(validation).map(([name, found]) => compare(model, logs, name, found));
    const beaten = outputs.map(([, ahead]) => ahead).filter((it) => !(it.model <= it.baseline));
    const { verdict } = model.info;
    const passes = beaten.length === 0 && verdict.grade !== "unfit";

    const coverage = Object.entries(validation).map(([name, it]) => [name, `${Math.round(100 * it.coverage)}%`]);
    const findings: Findings = {
      headline: `The model ${passes ? "passes" : "fails"} on this log. The verdict of its own fit is ${verdict.grade}.`,
      isGood: passes,
      reasons: [
        ...beaten.map(({ output }) => `It predicts "${output}" worse than repeating the last reading does.`),
        ...reasonsOf(model.info),
      ],
      tables: [
        errorTable("RMS error on this log", outputs.flat()),
        {
          caption: "Readings inside the free run's band",
          head: ["Output", "Share"],
          rows: coverage,
          note: "About 95% should be.",
        },
      ],
      warnings: warningsOf(runs),
    };
    if (given.has("json"))
      printJson({ passes, verdict, errors: outputs.flat(), validation, warnings: findings.warnings });
    else print(...findingsLines(findings));
    if (report !== undefined) {
      writeWhole(report, reportHtml(`${fileNames([path])} on ${fileNames(paths)}`, findings, model, logs, false));
      say(`Wrote ${report}.`);
    }
    return passes ? EXIT.ok : EXIT.unfit;
  },
};
