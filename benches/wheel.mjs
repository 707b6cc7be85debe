// The Python package: its step beside the wasm's, and a long fit on two threads beside one.
import * as lingp from "lingp";
import { installWheel } from "../scripts/build/wheel.mjs";
import { plantCase } from "./against-release.mjs";
import { entrant, everydayCase, paperCase } from "./cases.mjs";
import { median, replay } from "./measure.mjs";
import { python } from "./python.mjs";
import { importRelease } from "./release.mjs";
import { table, check } from "./report.mjs";
import { fromTrials } from "./trials.mjs";

const TURNS = 9;
const TURN_MS = 200;
const LONG_LOGS = { pH: 20_000, boiler: 6000, deadTime: 50_000 };

/** @param {import("./cases.mjs").Case} problem */
function stepRow(problem) {
  const wasm = entrant(lingp, problem);
  const job = { controller: wasm.controller.toJSON(), requests: problem.requests, history: problem.history };
  const turns = Array.from({ length: TURNS }, () => [
    replay(wasm, TURN_MS).ms,
    python("wheel_speed.py", { ...job, budgetMs: TURN_MS }),
  ]);
  const lead = median(turns.map(([theirs, ours]) => theirs / ours));
  if (problem.label.includes("boiler")) check(`The wasm's step over Python's: ${problem.label}`, lead, "≥", 1.3);
  return [problem.label, ...[0, 1].map((side) => median(turns.map((turn) => turn[side]))), lead];
}

/** @param {any} plant @param {number} rows */
function fitRow(plant, rows) {
  const usual = plant.experiment.rows;
  plant.experiment.rows = rows;
  const log = Object.fromEntries(Object.entries(plant.log(1)).map(([name, values]) => [name, Array.from(values)]));
  plant.experiment.rows = usual;
  const options = { inputs: Object.keys(plant.inputs), outputs: Object.keys(plant.outputs) };
  const { seconds, isSame } = python("wheel_speed.py", { log, options });
  const label = `\`${plant.name}\``;
  check(`Fit on one thread over two: ${label}`, seconds[0] / seconds[1], "≥", 1.2);
  check(`Models that depend on the threads: ${label}`, Number(!isSame), "≤", 0);
  return [label, rows, ...seconds, seconds[0] / seconds[1]];
}

export async function wheel() {
  await installWheel();
  /** @type {any[]} */
  const plants = (await fromTrials("plants.mjs")).plants;
  const named = (/** @type {string} */ wanted) => plants.find(({ name }) => name === wanted);
  const automatic = await plantCase(await importRelease(), named("boiler"), "defaults");
  const steps = [everydayCase("boiler"), automatic, paperCase("tracking")].map(stepRow);
  table("The step from Python, ms", ["Case", "Wasm", "Python", "Ratio"], steps);
  const fits = Object.entries(LONG_LOGS).map(([name, rows]) => fitRow(named(name), rows));
  table("An automatic fit from Python, seconds", ["Plant", "Rows", "One thread", "Two", "Ratio"], fits);
}
