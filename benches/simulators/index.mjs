// The package on other people's simulators, beside yardsticks that know the true equations. The plants are by the
// makers of pc-gym, Gymnasium, TCLab, do-mpc and building-energy-storage-simulation.
// `LINGP_TASKS=cstr,tclab` chooses the tasks, and `LINGP_SEEDS=1,2` the seeds.
import { execFileSync } from "node:child_process";
import { dirname, join } from "node:path";
import { cacheDir, fail, say } from "../../scripts/shell.mjs";
import { digest, filesUnder } from "../../scripts/stamp.mjs";
import { figure, table, check } from "../report.mjs";
import { simulatorsPython } from "./environment.mjs";

/**
 * @typedef {object} Run One seed, as trial.py explains it.
 * @property {boolean} good
 * @property {string} structure
 * @property {[ours: number, theirs: number] | null} scores
 * @property {number | null} ratio
 * @property {string} remark
 * @property {number[]} ms
 * @property {string[]} statuses
 * @property {string[]} alerts
 */
/** @typedef {{ runs: Run[], rival?: { name: "do-mpc" | "HiGHS", ms: number }, refusal?: string }} Result */

const TASKS = [
  "cstr",
  "cstr-limits",
  "four-tank",
  "tclab",
  "fed-batch",
  "battery",
  "pendulum",
  "mountain-car",
  "pendulum-learning",
];
const LEAST_GOOD = 8;
/** Over the yardstick. The step of an economic task depends much on the model that its log gives. @type {Record<string, number>} */
const LEAST_LEAD = { "fed-batch": 2, battery: 0.5, other: 10 };
const HEADER = [
  "Task",
  "Cost over the yardstick's",
  "Good",
  "Model",
  "Mean step, ms",
  "Median",
  "99th percentile",
  "Yardstick's mean",
  "Lead",
  "At the iteration limit",
  "Alerts",
];

/** @param {number} share */
const percent = (share) => `${figure(100 * share)}%`;
/** @param {string[]} list @param {string} value */
const count = (list, value) => list.filter((each) => each === value).length;
/** @param {Result} result */
const isGood = ({ runs, refusal }) => !refusal && runs.every(({ good }) => good);
/** An alert on a good seed does not excuse a bad one. @param {Result} result */
const failsSilently = ({ runs }) => runs.some(({ good, alerts }) => !good && alerts.length === 0);

function choices() {
  const tasks = process.env.LINGP_TASKS ? process.env.LINGP_TASKS.split(",").map((name) => name.trim()) : TASKS;
  const unknown = tasks.find((name) => !TASKS.includes(name));
  if (unknown !== undefined) fail(`There is no task "${unknown}". Choose from ${TASKS.join(", ")}.`);
  const seeds = (process.env.LINGP_SEEDS || "3,4").split(",");
  if (!seeds.every((seed) => /^\d+$/.test(seed.trim()))) fail("LINGP_SEEDS must list whole numbers, as in 3,4.");
  return { tasks, seeds: seeds.map(Number) };
}

/**
 * @param {string} python
 * @param {string} task
 * @param {number[]} seeds
 * @returns {Result}
 */
function measure(python, task, seeds) {
  // A change to a task or to a simulator's version has the yardsticks measured again.
  const sources = filesUnder("benches/simulators").filter((file) => /\.(py|txt)$/.test(file));
  const cache = join(cacheDir, "simulators", "yardsticks", digest(sources));
  const output = execFileSync(python, ["-m", "simulators"], {
    env: { ...process.env, PYTHONPATH: dirname(import.meta.dirname) },
    input: JSON.stringify({ task, seeds, cache, node: process.execPath }),
    encoding: "utf8",
    maxBuffer: Infinity,
    stdio: ["pipe", "pipe", "inherit"],
  });
  return JSON.parse(output.trim().split("\n").at(-1) ?? "");
}

/**
 * The task's row, with the steps of all seeds together. It also checks those steps.
 * @param {string} task
 * @param {Result} result
 */
function row(task, result) {
  const [label, { runs, rival, refusal }] = [`\`${task}\``, result];
  if (refusal) return [label, `Refused: ${refusal}`, "no", ...HEADER.slice(3).map(() => "")];
  const ms = runs.flatMap((run) => run.ms).sort((a, b) => a - b);
  const mean = ms.reduce((sum, value) => sum + value) / ms.length;
  const [median, slow] = [0.5, 0.99].map((share) => ms[Math.ceil(share * ms.length) - 1]);
  const [statuses, alerts] = [runs.flatMap((run) => run.statuses), runs.flatMap((run) => run.alerts)];
  const stopped = count(statuses, "iterationLimit") / ms.length;

  check(`Steps at the iteration limit, %: ${label}`, 100 * stopped, "≤", 1);
  if (rival)
    check(`${rival.name}'s mean step over ours: ${label}`, rival.ms / mean, "≥", LEAST_LEAD[task] ?? LEAST_LEAD.other);
  return [
    label,
    runs.map(({ ratio, remark }) => [ratio?.toFixed(2), remark].filter(Boolean).join(", ")).join(" / "),
    isGood(result) ? "yes" : "no",
    [...new Set(runs.map(({ structure }) => structure))].join(" / "),
    mean,
    median,
    slow,
    ...(rival ? [rival.ms, rival.ms / mean] : ["", ""]),
    percent(stopped),
    [...new Set(alerts)].map((code) => `\`${code}\` ${percent(count(alerts, code) / ms.length)}`).join(", "),
  ];
}

export async function simulators() {
  const { tasks, seeds } = choices();
  const python = await simulatorsPython();
  const results = tasks.map((task) => {
    const result = measure(python, task, seeds);
    const scores = result.runs.map((run) => run.scores?.map((score) => score.toPrecision(4)).join(" against "));
    say(`${task}: ${result.refusal ?? scores.map((text, i) => text ?? result.runs[i].remark).join(", ")}`);
    return result;
  });
  const leastGood = Math.ceil((LEAST_GOOD * tasks.length) / TASKS.length);
  check(`Simulators' tasks that are good, of ${tasks.length}`, results.filter(isGood).length, "≥", leastGood);
  check("Tasks that are not good and raise no alert", results.filter(failsSilently).length, "≤", 0);
  const rows = results.map((result, i) => row(tasks[i], result));
  table(`Other people's simulators, seeds ${seeds.join(" / ")}`, HEADER, rows);
}
