// This checkout's step beside the last release's, on the same saved models, options and requests.
import * as lingp from "lingp";
import { entrant, everydayCase, paperCase, roomCase } from "./cases.mjs";
import { disagreement, quantile, race, ratio } from "./measure.mjs";
import { frozenModel, importRelease } from "./release.mjs";
import { AS_FAST, table, check } from "./report.mjs";
import { variants } from "./results/loops.mjs";
import { tariffLoop, tariffModel } from "./tariff.mjs";
import { fromTrials } from "./trials.mjs";

/** @typedef {import("./cases.mjs").Case} Case */

/** The model's curvature costs the room a seventh, and two relays are planned together by a beam search. */
const KNOWN_COSTS = new Map([
  ["Room with a battery", 1.14],
  ["`quadTankMin`, relays", 12],
]);

/**
 * Every fourth sample of a plant's scenario, in closed loop.
 * @param {typeof lingp} release
 * @param {any} plant
 * @param {string} variant
 * @returns {Promise<Case>}
 */
export async function plantCase(release, plant, variant) {
  const { random } = await fromTrials("rig.mjs");
  const [model, options, rng] = [frozenModel(release, plant), variants(plant)[variant], random(1)];
  const controller = new release.Controller(release.Model.fromJSON(model), options);
  let state = plant.initial();
  /** Another controller may choose otherwise, so it is told what acted. @type {Record<string, number> | undefined} */
  let applied;
  const requests = Array.from({ length: 60 }, (_, k) => {
    const loads = plant.scenario.loads(4 * k);
    const disturbances = Object.fromEntries(plant.disturbances.map((/** @type {string} */ d) => [d, loads[d]]));
    const [measured, reference] = [plant.sense(state, rng), plant.scenario.references(4 * k)];
    const request = { measured, reference, disturbances, applied };
    applied = controller.step(request).inputs;
    state = plant.advance(state, applied, loads);
    return request;
  });
  return { label: `\`${plant.name}\`, ${variant}`, model, options, requests, startsCold: true };
}

/** Long horizons, and the controller's own tuning. @param {typeof lingp} release @returns {Promise<Case[]>} */
async function furtherCases(release) {
  // The release opens only its own version of a saved model.
  const heated = tariffModel(release.Model).toJSON();
  const tariffs = [96, 288].map((horizon) => {
    const { controller, requests } = tariffLoop(lingp.Model.fromJSON(heated), horizon, 12);
    // The release knows no such option.
    const options = { ...controller.options, validRanges: undefined };
    return { label: `Tariff, horizon ${horizon}`, model: heated, options, requests };
  });
  const long = ["tracking", "limit"].map((name) => {
    const { model, options, requests } = paperCase(name, release.Model);
    const label = `\`${name}\`, horizon 1,000`;
    return { label, model, options: { ...options, horizon: 1000 }, requests: requests.slice(0, 4) };
  });
  /** @type {any[]} */
  const plants = (await fromTrials("plants.mjs")).plants;
  const coupled = plants.find(({ name }) => name === "quadTankMin");
  const loops = [
    ...plants.map((plant) => plantCase(release, plant, "defaults")),
    ...["propagated", "learning", "relays"].map((variant) => plantCase(release, coupled, variant)),
  ];
  return [...tariffs, ...long, ...(await Promise.all(loops))];
}

export async function againstRelease() {
  const release = await importRelease();
  let worst = 0;
  /** @param {Case} problem */
  const compare = (problem) => {
    const [ours, theirs] = race([entrant(lingp, problem), entrant(release, problem)]);
    check(
      `Our step over the release's: ${problem.label}`,
      ratio(ours, theirs),
      "≤",
      AS_FAST * (KNOWN_COSTS.get(problem.label) ?? 1),
    );
    // The release's first estimate of hidden states is another, and so are its costs from there on.
    if (!problem.startsCold) worst = Math.max(worst, disagreement(ours.costs, problem.costs ?? theirs.costs));
    return { ...ours, share: ratio(ours, theirs), slowest: quantile(ours.byRequest, 0.99) };
  };
  const papers = [paperCase("tracking", release.Model), paperCase("limit", release.Model)];
  const everyday = [everydayCase("tanks"), everydayCase("boiler")];
  const rows = [...papers, ...everyday, roomCase(release.Model)].map((problem) => {
    const { ms, share, slowest, iterations, modelMs, subproblemMs, coreMs } = compare(problem);
    if (everyday.includes(problem)) check(`99th percentile over median: ${problem.label}`, slowest / ms, "≤", 5);
    return [problem.label, ms, slowest, iterations, modelMs, subproblemMs, ms - coreMs, share];
  });
  const parts = ["99th percentile", "Iterations", "GP", "Subproblems", "JS boundary"];
  table("The step, ms", ["Case", "Step", ...parts, "Over the release's"], rows);
  const further = (await furtherCases(release)).map((problem) => {
    const { ms, share } = compare(problem);
    return [problem.label, ms, share];
  });
  table("Further steps, ms", ["Case", "Step", "Over the release's"], further);
  check("Largest difference from the reference costs, over 1 + cost", worst, "≤", 1e-4);
}
