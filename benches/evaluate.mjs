// How well default fits predict: npm run evaluate -- <folder> [benchmarks] [windows] [logs] [plants] [faults] [size] [bands]
// docs/results.md says what the folder must hold. Without a part's name, all are run.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { Model, readLog } from "lingp";
import { fitArx } from "./arx.mjs";
import { median, quantile } from "./measure.mjs";
import { figure, summarise, table, check } from "./report.mjs";
import { fromTrials } from "./trials.mjs";

const { plants } = await fromTrials("plants.mjs");
const { random } = await fromTrials("rig.mjs");

/**
 * @typedef {Record<string, Float64Array>} Log
 * @typedef {import("lingp").FitOptions & { inputs: string[], outputs: string[] }} Options
 * @typedef {{ options: Options, train: string[], test: string[], warmup: number, scale: number, arx: number[], target: number[] }} Benchmark
 * @typedef {{ name: string, inputs: object, outputs: object, disturbances: string[], log(seed: number): Log | Log[] }} Plant
 */

const [folder, ...asked] = process.argv.slice(2);
if (!folder) {
  console.error("Name the folder with the data: npm run evaluate -- <folder>. docs/results.md says what it must hold.");
  process.exit(2);
}

/** @param {string} file */
const read = (file) => readLog(readFileSync(join(folder, file))).columns;

/** @type {(log: Log, first: number, end?: number) => Log} */
const rows = (log, first, end) =>
  Object.fromEntries(Object.entries(log).map(([name, values]) => [name, values.slice(first, end)]));

/** @param {number[]} values */
const geometricMean = (values) => Math.exp(values.reduce((sum, value) => sum + Math.log(value), 0) / values.length);

/** In processor time, so that other work on the machine does not count. @param {Log | Log[]} data @param {Options} options */
function timedFit(data, options) {
  const before = process.cpuUsage();
  const model = Model.fit(data, options);
  const { user, system } = process.cpuUsage(before);
  return { model, seconds: (user + system) / 1e6 };
}

/** @param {Model} model */
function describe({ info }) {
  const ridges = Object.values(info.outputs)[0].approximation.rank - 1;
  return `${info.structure}, ${info.hiddenStates} hidden, ${ridges} ridges`;
}

/** @type {number[]} */
const coverages = [];

/** Each output's error, its coverage, and its band's mean half-width. @param {Model} model @param {Log} log @param {number} warmup */
function freeRun(model, log, warmup) {
  const run = model.simulate(log, { warmup });
  return Object.entries(model.validate(log, { warmup, steps: 1 })).map(([name, { freeRunRmse, coverage }]) => {
    const stds = run[name].std.slice(warmup);
    return { name, rmse: freeRunRmse, coverage, band: (2 * stds.reduce((sum, std) => sum + std)) / stds.length };
  });
}

/** @returns {[string, Benchmark][]} */
const sets = () => Object.entries(JSON.parse(readFileSync(join(folder, "benchmarks/sets.json"), "utf8")));
const load = (/** @type {string} */ file) => read(`benchmarks/${file}`);

function benchmarks() {
  const lines = sets().flatMap(([name, set]) => {
    const { model, seconds } = timedFit(set.train.map(load), set.options);
    const results = set.test.flatMap((file) => freeRun(model, load(file), set.warmup));
    return results.map(({ rmse, coverage, band }, index) => {
      const label = results.length > 1 ? `${name} ${index + 1}` : name;
      check(label, set.scale * rmse, "≤", 1.1 * set.target[index]);
      coverages.push(coverage);
      return [label, set.scale * rmse, set.arx[index], coverage, set.scale * band, describe(model), seconds];
    });
  });
  table("Benchmarks", ["Set", "RMSE", "ARX", "Coverage", "2σ", "Model", "Fit (s)"], lines);
}

/** The band 30 steps ahead, from up to 200 places in each test. It need only be as wide as holds 95% of the errors. */
function bands() {
  const lines = sets().map(([name, { train, test, options, warmup }]) => {
    const model = Model.fit(train.map(load), options);
    const scores = test.map(load).flatMap((log) => {
      const [places, last] = [log[options.outputs[0]].length - warmup - 30, warmup + 29];
      const stride = Math.ceil(places / 200);
      return Array.from({ length: Math.ceil(places / stride) }, (_, place) => {
        const part = rows(log, place * stride, place * stride + warmup + 30);
        const runs = Object.entries(model.simulate(part, { warmup }));
        return runs.map(([output, { mean, std }]) => Math.abs(part[output][last] - mean[last]) / (2 * std[last]));
      }).flat();
    });
    const known = scores.filter((score) => score >= 0);
    return {
      name,
      coverage: known.filter((score) => score <= 1).length / known.length,
      width: 1 / quantile(known, 0.95),
    };
  });
  const honest = lines.filter(({ coverage }) => coverage >= 0.88 && coverage <= 0.99);
  check("Share of sets with a 30-step coverage from 0.88 to 0.99", honest.length / lines.length, "≥", 0.51);
  check("The median band over the width that it needs", median(lines.map(({ width }) => width)), "≤", 1.5);
  table("Bands, 30 steps ahead", ["Set", "Coverage", "Width over that needed"], lines.map(Object.values));
}

/** Short stretches of each benchmark's log, judged on the start of its test. An error of 1 is the test's own spread. */
function windows() {
  const lines = sets().map(([name, { train, test, options, warmup }]) => {
    const [whole, fresh] = [load(train[0]), rows(load(test[0]), 0, 2000)];
    const [values, length] = [fresh[options.outputs[0]], whole[options.outputs[0]].length];
    const mean = values.reduce((sum, value) => sum + value) / values.length;
    const spread = Math.hypot(...values.map((value) => value - mean)) / Math.sqrt(values.length);
    const stretches = [150, 300, 600].filter((count) => count <= length);
    const results = stretches.map((count) => {
      const first = Math.floor((length - count) / 2);
      const log = rows(whole, first, first + count);
      const errors = [0, 1, 2, 3, 4].map(
        (seed) => freeRun(Model.fit(log, { ...options, seed }), fresh, warmup)[0].rmse,
      );
      const [arx] = fitArx(log, options.outputs, options.inputs)(fresh, warmup);
      return {
        worst: Math.max(...errors) / spread,
        arx: arx / spread,
        apart: Math.max(...errors) / Math.min(...errors),
      };
    });
    check(`${name}, windows: worst error`, Math.max(...results.map(({ worst }) => worst)), "≤", 3.5);
    check(`${name}, windows: five seeds apart`, Math.max(...results.map(({ apart }) => apart)), "≤", 1.3);
    return [
      name,
      ...[0, 1, 2].map((at) => (results[at] ? `${figure(results[at].worst)} (${figure(results[at].arx)})` : "")),
    ];
  });
  table("Short windows: the worst of five seeds, and ARX", ["Set", "150 rows", "300 rows", "600 rows"], lines);
}

function logs() {
  const tanks = read("logs/cascaded-tanks/dataBenchmark.csv");
  const tankRuns = ["Est", "Val"].map((part) => ({ u: tanks[`u${part}`], y: tanks[`y${part}`] }));
  const levelRuns = ["training", "test"].map((part) => read(`logs/level/processed_${part}_set.csv`));
  /** @type {(file: string, ends: number[]) => Log[][]} */
  const splits = (file, ends) => ends.map((end) => [rows(read(file), 0, end), rows(read(file), end - 20)]);
  /** @type {(runs: Log[]) => Log[][]} */
  const shifted = ([first, second]) => [
    [first, second],
    [second, first],
    [rows(first, 100), second],
  ];
  /** @type {(unit: string, heat: string) => Options} */
  const heaters = (unit, heat) => ({
    inputs: [1, 2].map((index) => `Heater ${index}${heat}`),
    outputs: [1, 2].map((index) => `Temperature ${index}${unit}`),
  });
  const steps = Object.keys(read("logs/tclab/mimo_steps_1s.txt"));
  const named = (/** @type {string} */ start) => steps.filter((name) => name.startsWith(start));
  /** The first split is the usual one. @type {[string, Options, number, Log[][]][]} */
  const protocols = [
    ["cascaded tanks", { inputs: ["u"], outputs: ["y"] }, 50, shifted(tankRuns)],
    ["level", { inputs: ["input"], outputs: ["output"] }, 20, shifted(levelRuns)],
    ["TCLab", heaters("", ""), 20, splits("logs/tclab/mimo_random_3s.txt", [140, 120, 130, 150, 160])],
    [
      "TCLab steps",
      { inputs: named("Heater"), outputs: named("Temperature") },
      20,
      splits("logs/tclab/mimo_steps_1s.txt", [420, 380, 460]),
    ],
    [
      "building",
      { inputs: ["Ph"], disturbances: ["Ta"], outputs: ["Ti"] },
      20,
      splits("logs/building/demo_data.csv", [528, 450, 490, 570, 600]),
    ],
  ];
  const lines = protocols.flatMap(([name, options, warmup, pairs]) => {
    const results = pairs.map(([fitted, simulated]) => {
      const drives = [...options.inputs, ...(options.disturbances ?? [])];
      const arx = fitArx(fitted, options.outputs, drives)(simulated, warmup);
      const ours = freeRun(Model.fit(fitted, options), simulated, warmup);
      return ours.map((result, output) => ({ ...result, arx: arx[output], ratio: result.rmse / arx[output] }));
    });
    return results[0].map(({ name: output, rmse, arx, coverage, band }, index) => {
      const ratios = results.map((split) => split[index].ratio);
      check(`${name}, ${output}, over ARX on all splits`, geometricMean(ratios), "≤", 1.2);
      coverages.push(coverage);
      const spread = `${figure(Math.min(...ratios))} to ${figure(Math.max(...ratios))}`;
      return [`${name}, ${output}`, rmse, arx, coverage, band, geometricMean(ratios), spread];
    });
  });
  table("Logs", ["Log", "RMSE", "ARX", "Coverage", "2σ", "Over ARX, all splits", "Range"], lines);
}

/** @type {(plant: Plant) => Options} */
const signalsOf = ({ inputs, outputs, disturbances }) => ({
  inputs: Object.keys(inputs),
  outputs: Object.keys(outputs),
  disturbances,
});

/** Twelve steps ahead on a fresh log, as a geometric mean over the outputs. @param {Model} model @param {Plant} plant */
function errorAhead(model, plant) {
  const fresh = plant.log(11);
  const scores = model.validate(fresh, { warmup: Array.isArray(fresh) ? 10 : 60, steps: 12 });
  return geometricMean(Object.values(scores).map(({ rmseBySteps }) => rmseBySteps[11]));
}

/** The samples that each input takes to act, beyond the first. Those not listed take none. @type {Record<string, number>} */
const DEAD_TIMES = { "deadTime u": 25, "deadTimeDrifting u": 25, "woodBerry reflux": 1, "woodBerry steam": 3 };

/** The rivals are told the true dead times, and the best of them is picked on the fresh log itself. */
function simulatedPlants() {
  const lines = /** @type {Plant[]} */ (plants).map((plant) => {
    const options = signalsOf(plant);
    const log = plant.log(1);
    const { model, seconds } = timedFit(log, options);
    const deadTime = (/** @type {string} */ name) => DEAD_TIMES[`${plant.name} ${name}`] ?? 0;
    const names = Object.keys(model.info.signals);
    const rivals = [1, 2, 4].map((count) => {
      const lags = Object.fromEntries(names.map((name) => [name, { count, delay: deadTime(name) }]));
      return errorAhead(Model.fit(log, { ...options, lags }), plant);
    });
    const error = errorAhead(model, plant);
    const ratio = error / Math.min(...rivals);
    const miss = Math.max(...options.inputs.map((u) => Math.abs(model.info.signals[u].lags.delay - deadTime(u))));
    return { ratio, miss, cells: [plant.name, error, ratio, miss, describe(model), model.info.stability, seconds] };
  });
  const header = ["Plant", "12-step RMSE", "Over given lags", "Dead time off by", "Model", "Stability", "Fit (s)"];
  table(
    "Plants",
    header,
    lines.map(({ cells }) => cells),
  );
  check("Plants: error over the best given lags", Math.max(...lines.map(({ ratio }) => ratio)), "≤", 2.2);
  check("Plants: dead time off by", Math.max(...lines.map(({ miss }) => miss)), "≤", 2);
}

/** One reading in a hundred is spoiled. */
function faults() {
  const { uniform } = random(1);
  /** The rows spoiled at a time, and what they read. @type {Record<string, [number, (value: number, std: number) => number]>} */
  const kinds = {
    "fault codes": [1, () => -999],
    spikes: [1, (value, std) => value + std * (uniform() < 0.5 ? -1 : 1) * (0.3 + 2 * uniform())],
    bursts: [5, (value, std) => value + std * (2 + uniform())],
  };
  const chosen = /** @type {Plant[]} */ (plants).filter(({ name }) =>
    /^(deadTime|cstrStable|level|twoMass)$/.test(name),
  );
  const lines = chosen.map((plant) => {
    const options = signalsOf(plant);
    const [name] = options.outputs;
    const log = /** @type {Log} */ (plant.log(1));
    const clean = Model.fit(log, options);
    const ratios = Object.values(kinds).map(([length, spoil]) => {
      const { std } = clean.info.signals[name];
      const isSpoiled = (/** @type {number} */ row) => (row + 37) % (100 * length) < length;
      const dirty = log[name].map((value, row) => (isSpoiled(row) ? spoil(value, std) : value));
      return errorAhead(Model.fit({ ...log, [name]: dirty }, options), plant) / errorAhead(clean, plant);
    });
    check(`${plant.name}: dirty over clean`, Math.max(...ratios), "≤", 1.6);
    return [plant.name, ...ratios];
  });
  table("Error with 1% of the readings spoiled, over the clean log's", ["Plant", ...Object.keys(kinds)], lines);
}

/** A log that keeps the search busy to the end of its budget. */
function size() {
  const log = read("benchmarks/wiener-hammerstein/train.csv");
  for (const [count, limit] of [
    [1000, 10],
    [100_000, 60],
  ]) {
    const { seconds } = timedFit(rows(log, -count), { inputs: ["u"], outputs: ["y"], inputTiming: "same" });
    check(`Fit of ${figure(count)} rows (s)`, seconds, "≤", limit);
  }
  check("Peak memory of the process (MB)", process.resourceUsage().maxRSS / 1024, "≤", 512);
}

const parts = { size, benchmarks, windows, logs, plants: simulatedPlants, faults, bands };
const unknown = asked.find((name) => !(name in parts));
if (unknown) {
  console.error(`There is no part "${unknown}". The parts are ${Object.keys(parts).join(", ")}.`);
  process.exit(2);
}
for (const [name, run] of Object.entries(parts)) if (asked.length === 0 || asked.includes(name)) run();
// The bound is for the benchmarks and the logs together.
if (asked.length === 0 || ["benchmarks", "logs"].every((name) => asked.includes(name))) {
  const honest = coverages.filter((coverage) => coverage >= 0.88 && coverage <= 0.99);
  check("Share of sets with a coverage from 0.88 to 0.99", honest.length / coverages.length, "≥", 0.5);
}
process.exitCode = summarise() ? 0 : 1;
