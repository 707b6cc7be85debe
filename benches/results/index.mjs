// This checkout's results beside the last release's, number by number. A change that only restructures must keep them.
import { readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import * as lingp from "lingp";
import * as heaters from "../../examples/plants/heaters.mjs";
import { root } from "../../scripts/shell.mjs";
import { PAPER_FIT, entrant, everydayCase, reference, roomCase } from "../cases.mjs";
import { frozenModel, importRelease } from "../release.mjs";
import { table, check } from "../report.mjs";
import { fromTrials, signalsOf } from "../trials.mjs";
import { Comparison } from "./comparison.mjs";
import { compareLoops } from "./loops.mjs";

/** @typedef {(comparison: Comparison, builds: import("./loops.mjs").Builds) => void} Part */

/** @type {any[]} */
const plants = [...(await fromTrials("plants.mjs")).plants, ...(await fromTrials("further.mjs")).plants];
/** @param {string} folder */
const fixtures = (folder) =>
  readdirSync(join(root, "tests/fixtures", folder)).map((name) => ({
    name,
    bytes: readFileSync(join(root, "tests/fixtures", folder, name)),
  }));

/** All that a model tells. @param {lingp.Model} model @param {lingp.Columns} [log] */
function answers(model, log) {
  const x = model.info.regressors.map((_, index) => 0.1 * index);
  const onLog = log && [model.simulate(log), model.validate(log), model.validate(log, { steps: 5 })];
  return [model.toJSON(), model.info, model.predict(x), model.linearize(x), model.stepResponse(), onLog];
}

/** @type {Record<string, Part>} */
const parts = {
  logs(comparison, builds) {
    for (const { name, bytes } of ["logs", "more-logs", "workbooks"].flatMap(fixtures)) {
      comparison.both(name, builds, ({ readLog }) => readLog(bytes));
    }
  },
  saved(comparison, builds) {
    for (const { name, bytes } of fixtures("saved")) {
      const file = JSON.parse(bytes.toString());
      // The release wrote it, and cannot open it.
      if (name === "controller-v2-raw.json") continue;
      // It is newer than the release.
      if (name.startsWith("model-v3")) continue;
      // Answers, and no model.
      if (name === "model-v1-expected.json") continue;
      comparison.both(name, builds, ({ Controller, Model }) => {
        if (!file.saved) return answers(Model.fromJSON(file.model ?? file), file.log);
        const controller = Controller.fromJSON(file.saved);
        return [file.next.map((/** @type {any} */ { request }) => controller.step(request)), controller.toJSON()];
      });
    }
  },
  references(comparison, builds) {
    const paper = [100, 500, 1500].map(reference).flatMap(({ data, hyperparameters, cases }) => {
      const model = builds[1].Model.fit(data, { ...PAPER_FIT, hyperparameters }).toJSON();
      return Object.entries(cases).map(([label, { options, steps }]) => {
        return { label, model, options, requests: steps.map(({ request }) => request) };
      });
    });
    for (const problem of [...paper, everydayCase("tanks"), everydayCase("boiler"), roomCase(builds[1].Model)]) {
      for (const subproblem of /** @type {const} */ (["auto", "clarabel"])) {
        comparison.both(`${problem.label}, ${subproblem}`, builds, (build) => {
          const { controller, requests, history } = entrant(build, problem, { solver: { subproblem } });
          controller.reset(history);
          return requests.map((request, k) => controller.step({ ...request, trace: k % 4 === 1 }));
        });
      }
    }
  },
  fits(comparison, builds) {
    for (const plant of plants) {
      comparison.both(plant.name, builds, (build) => {
        const isOurs = build === builds[0];
        const fitted = isOurs ? build.Model.fit(plant.log(1), signalsOf(plant)) : frozenModel(build, plant);
        return answers(build.Model.fromJSON(JSON.stringify(fitted)), [plant.log(2)].flat()[0]);
      });
    }
    /** @type {lingp.FitOptions[]} */
    const exact = [PAPER_FIT, { lags: 2, kernel: "matern52", mean: "linear" }, { lags: 1, kernel: "matern32" }];
    for (const options of [...exact, { lags: 1, mean: { y: "0.5*y + 0.1*u" } }]) {
      const { data } = reference(100);
      comparison.both(JSON.stringify(options), builds, ({ Model }) => answers(Model.fit(data, options), data));
    }
    const log = heaters.trainingLog();
    comparison.both("heaters", builds, ({ Model }) => answers(Model.fit(log, heaters.fitOptions), log));
  },
  loops(comparison, builds) {
    for (const plant of plants) compareLoops(comparison, builds, plant, frozenModel(builds[1], plant), false);
  },
  faults(comparison, builds) {
    for (const plant of plants) compareLoops(comparison, builds, plant, frozenModel(builds[1], plant), true);
  },
};

/** LINGP_PARTS can name some of the parts, with commas. */
export async function sameResults() {
  const release = await importRelease();
  const rows = (process.env.LINGP_PARTS?.split(",") ?? Object.keys(parts)).map((name) => {
    const comparison = new Comparison();
    parts[name](comparison, [lingp, release]);
    const { calls, refused, numbers, changed, worst, where } = comparison;
    check(`Largest difference from the release: ${name}`, worst, "≤", 1e-9);
    // Only a log or a faulty reading is meant to be refused.
    if (!["logs", "faults"].includes(name)) check(`Calls refused: ${name}`, refused, "≤", 0);
    return [name, ...[calls, refused, numbers, changed].map(String), worst, where];
  });
  const header = ["Part", "Calls", "Refused", "Numbers", "Changed", "Largest change", "Where"];
  table("Results beside the release's", header, rows);
}
