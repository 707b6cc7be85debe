// Fits each plant log with default options, and compares the free run with an ARX model's: npm run evaluate -- <folder>
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { Model, readLog } from "lingp";
import { summarise, table, target } from "./report.mjs";

/**
 * @typedef {Record<string, Float64Array>} Log
 * @typedef {object} Protocol
 * @property {string} name
 * @property {Log} fitted
 * @property {Log} simulated
 * @property {number} warmup
 * @property {{ inputs: string[], disturbances?: string[] }} drivers
 * @property {Record<string, number>} arx For each output, the free-run RMSE of the baseline. docs/models.md defines it.
 */

const [folder] = process.argv.slice(2);
if (!folder) {
  console.error("Name the folder with the logs: npm run evaluate -- <folder>. docs/models.md says what it must hold.");
  process.exit(2);
}

/** @param {string} file */
const read = (file) => readLog(readFileSync(join(folder, file))).columns;

/**
 * @param {Log} log
 * @param {number} first
 * @param {number} [end]
 * @returns {Log}
 */
const rows = (log, first, end) =>
  Object.fromEntries(Object.entries(log).map(([name, values]) => [name, values.slice(first, end)]));

/** @returns {Protocol[]} */
function protocols() {
  const tanks = read("cascaded-tanks/dataBenchmark.csv");
  const tclab = read("tclab/mimo_random_3s.txt");
  const building = read("building/demo_data.csv");
  return [
    {
      name: "cascaded tanks",
      fitted: { u: tanks.uEst, y: tanks.yEst },
      simulated: { u: tanks.uVal, y: tanks.yVal },
      warmup: 50,
      drivers: { inputs: ["u"] },
      arx: { y: 0.614 },
    },
    {
      name: "level",
      fitted: read("level/processed_training_set.csv"),
      simulated: read("level/processed_test_set.csv"),
      warmup: 20,
      drivers: { inputs: ["input"] },
      arx: { output: 35.6 },
    },
    {
      name: "TCLab",
      fitted: rows(tclab, 0, 140),
      simulated: rows(tclab, 120),
      warmup: 20,
      drivers: { inputs: ["Heater 1", "Heater 2"] },
      arx: { "Temperature 1": 0.339, "Temperature 2": 0.631 },
    },
    {
      name: "building",
      fitted: rows(building, 0, 528),
      simulated: rows(building, 508),
      warmup: 20,
      drivers: { inputs: ["Ph"], disturbances: ["Ta"] },
      arx: { Ti: 0.996 },
    },
  ];
}

/** @param {import("lingp").ModelInfo} info */
function describe({ selection }) {
  if (!selection) return "";
  const { lags, kernel, training } = selection.candidates[0];
  const each = Object.entries(lags).map(
    ([name, { count, delay }]) => `${name} ${count}${delay ? ` from ${delay}` : ""}`,
  );
  return `${kernel ?? "linear"}, ${training}; lags ${each.join(", ")}`;
}

/** @param {Protocol} protocol */
function evaluate({ name, fitted, simulated, warmup, drivers, arx }) {
  // Processor time, so that other work on the machine does not count.
  const before = process.cpuUsage();
  const model = Model.fit(fitted, { ...drivers, outputs: Object.keys(arx) });
  const { user, system } = process.cpuUsage(before);
  const [scores, { info }] = [model.validate(simulated, { warmup }), model];
  model.free();
  for (const warning of info.warnings) console.log(`${name}: ${warning}`);
  return Object.entries(scores).map(([output, { freeRunRmse, coverage }]) => ({
    name: `${name}, ${output}`,
    rmse: freeRunRmse,
    arx: arx[output],
    ratio: freeRunRmse / arx[output],
    coverage,
    chosen: describe(info),
    seconds: (user + system) / 1e6,
  }));
}

const results = protocols().flatMap(evaluate);
table("Free runs", ["Log", "RMSE", "ARX", "Ratio", "Coverage", "Chosen model", "Fit (s)"], results.map(Object.values));

const ratios = results.map(({ ratio }) => ratio);
target("Largest ratio to ARX", Math.max(...ratios), "≤", 1.25);
target("Geometric mean of the ratios", ratios.reduce((a, b) => a * b) ** (1 / ratios.length), "≤", 1);
target("Cascaded tanks (V)", results[0].rmse, "≤", 0.61);
target("Fit of the tanks' 1,024 rows (s)", results[0].seconds, "≤", 10);
process.exitCode = summarise() ? 0 : 1;
