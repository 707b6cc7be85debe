import {
  type Columns,
  Controller,
  type ControllerOptions,
  type ExcitationPlan,
  type FitOptions,
  type Log,
  Model,
  type ReadLogOptions,
  type StepResponseOptions,
  excitation,
} from "lingp/slim";
import { lastMade } from "../../work/last-made.ts";
import { type Report, toFailure } from "../../work/messages.ts";
import { type Edits, edited } from "../log/edited.ts";
import { readFiles } from "../log/jobs.ts";

export interface FitJob {
  log: Log;
  options: FitOptions & Record<"inputs" | "outputs" | "disturbances", string[]>;
}

/** The error by steps ahead is shown up to a quarter of the rows, so that each point has many to go on. */
const stepsAhead = (rows: number) => Math.min(Math.max(Math.floor(rows / 4), 2), 100);

function check(model: Model, unseen: Columns, rows: number) {
  return { simulation: model.simulate(unseen), validation: model.validate(unseen, { steps: stepsAhead(rows) }) };
}

export type Check = ReturnType<typeof check>;

export function fitLog({ log, options }: FitJob, onProgress: Report) {
  using model = Model.fit(log, { ...options, onProgress });
  return { saved: JSON.stringify(model), info: model.info };
}

/** Fits the log's first part in the same way, and tries that model on the rest. Rows that are cut out do not count. */
export function checkHeldOut({ log, options, percent }: FitJob & { percent: number }, onProgress: Report) {
  const readings = log.columns[options.outputs[0]];
  const present = Array.from(readings.keys()).filter((row) => !Number.isNaN(readings[row]));
  const first = present[Math.round(present.length * (1 - percent / 100))] ?? readings.length;
  const rows = (from: number, to?: number) =>
    Object.fromEntries(log.names.map((name) => [name, log.columns[name].subarray(from, to)]));
  try {
    using model = Model.fit(rows(0, first), { ...options, onProgress });
    return { first, check: check(model, rows(first), readings.length - first) };
  } catch (thrown) {
    // The model of the whole log is still worth having.
    return { first, check: toFailure(thrown) };
  }
}

/** Tries a model on another log, at the model's sample time. */
export function checkLog({ saved, files, columns }: { saved: string; files: Blob[]; columns: Edits["columns"] }) {
  const model = savedModel(saved);
  const { sampleTime, signals } = model.info;
  const read = (options: ReadLogOptions) => edited(readFiles({ files, options }), { columns, cuts: [] });
  const hold = columns.flatMap(([column, name]) => (signals[name].role === "input" ? column : []));
  const asLogged = read({});
  const differs = sampleTime && asLogged.sampleTime && asLogged.sampleTime !== sampleTime;
  const log = differs ? read({ sampleTime, hold }) : asLogged;
  return { log, check: check(model, log.columns, log.format.rows) };
}

export function makeTestSignal(options: ExcitationPlan) {
  return excitation(options);
}

/** A controller lists the solver's options even if none was given. */
function statedOptions({ options }: Controller, model: Model): ControllerOptions {
  using plain = new Controller(model, { horizon: 1 });
  const { solver, ...others } = options;
  return JSON.stringify(solver) === JSON.stringify(plain.options.solver) ? others : options;
}

/** Takes the text of a saved model or controller. */
export function openSaved(text: string) {
  const isController = /"format"\s*:\s*"lingp controller"/.test(text);
  using controller = isController ? Controller.fromJSON(text) : undefined;
  using model = Model.fromJSON(isController ? JSON.parse(text).model : text);
  return { saved: JSON.stringify(model), info: model.info, options: controller && statedOptions(controller, model) };
}

export const savedModel = lastMade((saved: string) => Model.fromJSON(saved));

export function respondToStep({ saved, options }: { saved: string; options: StepResponseOptions }) {
  return savedModel(saved).stepResponse(options);
}

declare module "../../work/messages.ts" {
  interface Jobs {
    fitLog: typeof fitLog;
    checkHeldOut: typeof checkHeldOut;
    checkLog: typeof checkLog;
    makeTestSignal: typeof makeTestSignal;
    openSaved: typeof openSaved;
    respondToStep: typeof respondToStep;
  }
}
