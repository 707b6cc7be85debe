// `npm run bench` runs every benchmark; `npm run bench -- scaling latency` runs the named ones.
import { cpus } from "node:os";
import { fail, say } from "../scripts/shell.mjs";
import { againstBaselines } from "./against-baselines.mjs";
import { fitting } from "./fitting.mjs";
import { platforms } from "./platforms.mjs";
import { summarise } from "./report.mjs";
import { latency, scaling } from "./scaling.mjs";
import { soak } from "./soak.mjs";

/** @type {Record<string, () => void | Promise<void>>} */
const benchmarks = { baselines: againstBaselines, scaling, latency, fitting, platforms, soak };
const chosen = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(benchmarks);
const unknown = chosen.find((name) => !Object.hasOwn(benchmarks, name));
if (unknown) fail(`There is no benchmark "${unknown}". Choose from ${Object.keys(benchmarks).join(", ")}.`);

console.log(`${cpus()[0].model}, ${cpus().length} cores, Node ${process.version}`);
for (const name of chosen) {
  say(`Benchmark: ${name}`);
  await benchmarks[name]();
}
process.exitCode = summarise() ? 0 : 1;
