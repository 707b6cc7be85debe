// The file that says what `lingp run` controls, and how.
import { createHash } from "node:crypto";
import { dirname, resolve } from "node:path";
import { type AutotuneOptions, Controller, type ControllerOptions, type LoopOptions } from "../../index.js";
import { misuse } from "../command.js";
import { EXIT, Failure, within } from "../failure.js";
import { checkOutputs, readJson, readModel } from "../files.js";
import { reasonsOf } from "../findings.js";
import { say } from "../terminal.js";
import { isRecord } from "./records.js";

const KEYS = ["model", "autotune", "controller", "loop", "state", "clock"];

export interface Config {
  /** A new one. */
  controller: Controller;
  /** Differs whenever a saved controller can no longer stand for this one. */
  source: string;
  /** Those that can be changed while it runs. */
  controllerOptions: ControllerOptions;
  loopOptions: LoopOptions;
  statePath?: string;
  /** Whether the lines of input say what time it is. */
  followsInput: boolean;
}

const digest = (value: unknown) => createHash("sha256").update(JSON.stringify(value)).digest("hex").slice(0, 16);

function record(value: unknown, name: string): Record<string, unknown> {
  if (!isRecord(value)) throw misuse(`${name} must be an object. For an example, see "lingp run --help".`);
  return value;
}

function withModel(path: string, options: ControllerOptions, loop: Partial<LoopOptions>) {
  const model = readModel(path);
  const { grade } = model.info.verdict;
  if (grade === "unfit" && loop.allowUnfit !== true) {
    const remedy = 'To run it anyway, set "allowUnfit" in "loop".';
    throw new Failure(EXIT.unfit, [`The model is unfit.`, ...reasonsOf(model.info), remedy].join(" "));
  }
  if (grade !== "good") say([`The model's verdict is ${grade}.`, ...reasonsOf(model.info)].join(" "));
  const period = loop.period ?? model.info.sampleTime;
  return {
    controller: new Controller(model, options),
    source: digest(readJson(path)),
    controllerOptions: options,
    period,
  };
}

function withAutotune(options: AutotuneOptions, { period }: Partial<LoopOptions>) {
  const { disturbances = [], sampleTime = period, ...controllerOptions } = options;
  const controller = Controller.autotune({ ...controllerOptions, disturbances, sampleTime });
  const names = [Object.keys(options.inputs), Object.keys(options.outputs), [...disturbances]];
  const source = digest([names.map((each) => each.sort()), sampleTime]);
  return { controller, source, controllerOptions, period };
}

function check(path: string, file: unknown): Config {
  const given = record(file, "The file");
  const unknown = Object.keys(given).find((key) => !KEYS.includes(key));
  if (unknown !== undefined) throw misuse(`There is no setting "${unknown}". Choose from "${KEYS.join('", "')}".`);
  const {
    model,
    autotune = false,
    state = `${resolve(path).replace(/\.json$/, "")}.state.json`,
    clock = "wall",
  } = given;
  if (typeof model === "string" ? autotune !== false : autotune !== true || model !== undefined) {
    throw misuse('Give either "model", with the name of its file, or "autotune": true.');
  }
  if (typeof state !== "string" && state !== false) throw misuse('"state" must name a file, or be false.');
  if (clock !== "wall" && clock !== "input") throw misuse('"clock" must be "wall" or "input".');

  const beside = (name: string) => resolve(dirname(path), name);
  const [options, loop] = [record(given.controller ?? {}, '"controller"'), record(given.loop, '"loop"')];
  const modelPath = typeof model === "string" ? beside(model) : undefined;
  const statePath = state === false ? undefined : beside(state);
  checkOutputs([statePath], [path, modelPath ?? path]);
  const { period, ...made } = modelPath
    ? withModel(modelPath, options, loop)
    : withAutotune(options as unknown as AutotuneOptions, loop);
  return { ...made, loopOptions: { ...loop, period } as LoopOptions, statePath, followsInput: clock === "input" };
}

export function readConfig(path: string): Config {
  const file = readJson(path);
  return within(path, () => check(path, file));
}
