// Writes tests/fixtures/reference/economic-*.json: Ipopt's optima for a few closed-loop requests on automatic models.
// Run `node scripts/bench.mjs benches/economic/record.mjs`, with the names of cases to write only those.
import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { randomLcg, randomNormal } from "d3-random";
import { Controller, Model, excitation } from "lingp";
import { fail, root, say } from "../../scripts/shell.mjs";
import { cases } from "./cases.mjs";

/** @typedef {import("./cases.mjs").Case} Case */
/** @typedef {import("./cases.mjs").Signals} Signals */

const [LOG_ROWS, HISTORY_ROWS, REQUESTS, SUBSTEPS] = [500, 12, 6, 20];

/**
 * @template From, To
 * @param {Record<string, From>} record
 * @param {(value: From, name: string) => To} change
 */
const mapValues = (record, change) =>
  Object.fromEntries(Object.entries(record).map(([name, value]) => [name, change(value, name)]));
/** @param {Signals[]} rows */
const columns = (rows) => mapValues(rows[0], (_, name) => rows.map((row) => row[name]));

/** @param {Case} plant @param {number} seed */
function simulator({ first, noise, slopes }, seed) {
  const normal = randomNormal.source(randomLcg(seed))();
  let state = first;
  return {
    read: () => mapValues(state, (value, y) => Number((value + noise[y] * normal()).toFixed(5))),
    /** @param {Signals} acting */
    advance(acting) {
      for (let i = 0; i < SUBSTEPS; i++)
        state = mapValues(slopes(state, acting), (slope, y) => state[y] + slope / SUBSTEPS);
    },
  };
}

/** With no hidden states, so that the past readings are the whole state. @param {Case} plant */
function fit(plant) {
  const [moves, simulated] = [excitation({ rows: LOG_ROWS, inputs: plant.logged, seed: 1 }), simulator(plant, 1)];
  const rows = Array.from({ length: LOG_ROWS }, (_, k) => {
    const [measured, acting] = [simulated.read(), mapValues(moves, (values) => values[k])];
    simulated.advance(acting);
    return { ...measured, ...acting };
  });
  const [inputs, outputs] = [Object.keys(plant.options.inputs ?? {}), Object.keys(plant.first)];
  const disturbances = Object.keys(plant.logged).filter((name) => !inputs.includes(name));
  const fitted = Model.fit(columns(rows), { inputs, outputs, disturbances, structure: "narx" });
  return JSON.parse(JSON.stringify(fitted));
}

/**
 * @param {object} job
 * @returns {{ errors: Signals, optimum: { plan: number[][] }, constantCost: number }}
 */
function solve(job) {
  const output = execFileSync("python3", ["-m", "economic"], {
    env: { ...process.env, PYTHONPATH: dirname(import.meta.dirname), OMP_NUM_THREADS: "1", OPENBLAS_NUM_THREADS: "1" },
    input: JSON.stringify(job),
    encoding: "utf8",
    stdio: ["pipe", "pipe", "inherit"],
  });
  return JSON.parse(output.trim().split("\n").at(-1) ?? "");
}

/** The plant follows Ipopt's plans, so no request depends on lingp's optimiser. @param {string} name */
function record(name) {
  const plant = cases[name];
  const [model, simulated, { options }] = [fit(plant), simulator(plant, 2), plant];
  if (!model.network?.ridges) fail(`The model of "${name}" has no ridges, so it would check nothing nonlinear.`);
  const [inputs, outputs] = [Object.keys(options.inputs ?? {}), Object.keys(plant.first)];
  const rows = Array.from({ length: HISTORY_ROWS }, () => ({ ...simulated.read(), ...plant.before }));
  const history = columns(rows);
  const controller = new Controller(Model.fromJSON(model), options);
  controller.reset(history);

  const steps = Array.from({ length: REQUESTS }, (_, k) => {
    const [measured, ahead] = [simulated.read(), plant.ahead(k)];
    const applied = Object.fromEntries(inputs.map((u) => [u, rows[rows.length - 1][u]]));
    const request = { measured, applied, ...ahead };
    const { plan, cost } = controller.step(request);
    const planned = {
      inputs: inputs.flatMap((u) => [...plan.inputs[u]]),
      means: outputs.flatMap((y) => [...plan.mean[y]]),
      cost,
    };
    const past = mapValues(columns(rows), (values, signal) =>
      signal in measured ? [...values, measured[signal]] : values,
    );
    const { errors, optimum, constantCost } = solve({ model, options, past, request, planned });
    say(
      `${name} ${k}: the means differ by ${errors.mean.toExponential(1)}, the costs by ${errors.cost.toExponential(1)}`,
    );

    const { plan: best, ...about } = optimum;
    const chosen = Object.fromEntries(inputs.map((u, i) => [u, best[i].map((value) => Number(value.toFixed(6)))]));
    const acting = mapValues({ ...chosen, ...ahead.disturbances }, (values) => values[0]);
    rows.push({ ...measured, ...acting });
    simulated.advance(acting);
    return { request, optimum: { ...about, inputs: chosen }, constantCost };
  });
  const about = `Written by \`node scripts/bench.mjs benches/economic/record.mjs ${name}\`.`;
  const path = join(root, "tests/fixtures/reference", `economic-${name}.json`);
  // The joint posterior is most of a saved model's size, and plays no part in the mean.
  const fixture = { about, model: { ...model, posterior: undefined }, options, history, steps };
  writeFileSync(path, `${JSON.stringify(fixture)}\n`);
}

const chosen = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(cases);
const unknown = chosen.find((name) => !Object.hasOwn(cases, name));
if (unknown) fail(`There is no case "${unknown}". Choose from ${Object.keys(cases).join(", ")}.`);
chosen.forEach(record);
