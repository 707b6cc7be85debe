// `npm run bench` runs the benchmarks of the step, `npm run bench -- scaling soak` the named ones, and
// `npm run bench -- all` every one that takes times.
import { cpus } from "node:os";
import * as lingp from "lingp";
import { fail, say } from "../scripts/shell.mjs";
import { againstCompiled } from "./against-compiled.mjs";
import { againstIpopt } from "./against-ipopt.mjs";
import { againstRelease } from "./against-release.mjs";
import { fitting } from "./fitting.mjs";
import { horizons } from "./horizons.mjs";
import { learning } from "./learning.mjs";
import { plainFit } from "./plain-fit.mjs";
import { textbookPlants } from "./plants.mjs";
import { platforms } from "./platforms.mjs";
import { importRelease } from "./release.mjs";
import { summarise } from "./report.mjs";
import { sameResults } from "./results/index.mjs";
import { latency, scaling } from "./scaling.mjs";
import { simulators } from "./simulators/index.mjs";
import { soak } from "./soak.mjs";
import { wheel } from "./wheel.mjs";

const ofTheStep = {
  release: againstRelease,
  compiled: againstCompiled,
  ipopt: againstIpopt,
  horizons,
  plants: textbookPlants,
  scaling,
  latency,
};
/** @type {Record<string, () => void | Promise<void>>} */
const benchmarks = {
  ...ofTheStep,
  results: sameResults,
  platforms,
  python: wheel,
  fitting,
  learning,
  "plain-fit": async () => plainFit(lingp, await importRelease()),
  simulators,
  soak,
};
// `results` is for a change that should alter no result, and others do.
const timings = Object.keys(benchmarks).filter((name) => name !== "results");
const given = process.argv.slice(2);
const chosen = given.includes("all") ? timings : given.length ? given : Object.keys(ofTheStep);
const unknown = chosen.find((name) => !Object.hasOwn(benchmarks, name));
if (unknown) fail(`There is no benchmark "${unknown}". Choose from ${Object.keys(benchmarks).join(", ")}, or all.`);

console.log(`${cpus()[0].model}, ${cpus().length} cores, Node ${process.version}`);
for (const name of chosen) {
  say(`Benchmark: ${name}`);
  await benchmarks[name]();
}
process.exitCode = summarise() ? 0 : 1;
