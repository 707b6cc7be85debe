// How the step changes with the training size, the horizon, the options and the plant, and from step to step.
import { Controller, Model, paperLog, paperPreset } from "lingp";
import * as heaters from "../examples/plants/heaters.mjs";
import { PAPER_FIT, closedLoopRequests, reference, referenceModel } from "./cases.mjs";
import { median, quantile, race, ratio, timed } from "./measure.mjs";
import { importRelease } from "./release.mjs";
import { AS_FAST, table, check } from "./report.mjs";

/**
 * @typedef {object} Problem
 * @property {string} label
 * @property {Model} model fitted by the release, so that both packages can open it
 * @property {import("lingp").ControllerOptions} options
 * @property {(controller: Controller) => import("lingp").StepRequest[]} requests
 */

/** @param {typeof Model} Fitter @returns {Record<string, Problem>} */
function problems(Fitter) {
  const source = reference(500);
  const fitted = (/** @type {import("lingp").Columns} */ data, /** @type {"auto" | "none"} */ approximation = "auto") =>
    Fitter.fit(data, { ...PAPER_FIT, hyperparameters: source.hyperparameters, approximation });
  const small = fitted(source.data);
  /** @type {(label: string, name: string, model?: Model, changes?: import("lingp").ControllerOptions) => Problem} */
  const replayed = (label, name, model = small, changes = {}) => ({
    label,
    model,
    options: { ...source.cases[name].options, ...changes },
    requests: () => source.cases[name].steps.map(({ request }) => request),
  });
  /** @type {(label: string, changes: import("lingp").ControllerOptions) => Problem} */
  const looped = (label, changes) => ({
    ...replayed(label, "tracking", small, { outputs: { y: { weight: 10, min: -1.2, max: 1.2 } }, ...changes }),
    requests: (controller) => closedLoopRequests(controller, 101),
  });
  /** @type {(lags: number) => Problem} */
  const twoHeaters = (lags) => ({
    label: `Two heaters, ${4 * lags} regressors, N = 400, horizon 15`,
    model: Fitter.fit(heaters.trainingLog(), { ...heaters.fitOptions, lags }),
    options: heaters.controllerOptions,
    requests: heaterRequests,
  });
  return {
    base: replayed("`tracking`, N = 500", "tracking"),
    manyRows: replayed("The same, N = 50,000", "tracking", fitted(paperLog({ trainingSize: 50_000, seed: 1 }))),
    long: replayed("The same, N = 500, horizon 120", "tracking", small, { horizon: 120 }),
    dense: replayed("The same, horizon 12, dense", "tracking", fitted(source.data, "none")),
    clarabel: replayed("The same, compressed, Clarabel alone", "tracking", small, {
      solver: { subproblem: "clarabel" },
    }),
    general: replayed("`general`, N = 500", "general"),
    plain: looped("Closed loop without a terminal band, `offsetFree: false`", {}),
    guarded: looped("The same, `offsetFree: true` (the default)", { offsetFree: true }),
    propagated: looped('The same, `uncertainty: "propagated"`', { offsetFree: true, uncertainty: "propagated" }),
    learning: looped("The same, `learning: true`", { offsetFree: true, learning: true }),
    heaters: twoHeaters(1),
    laggedHeaters: twoHeaters(2),
  };
}

export async function scaling() {
  const release = await importRelease();
  const all = Object.entries(problems(release.Model));
  const contenders = all.flatMap(([, { model, options, requests }]) =>
    [{ Controller, Model }, release].map((build) => {
      const fresh = () => new build.Controller(build.Model.fromJSON(model.toJSON()), options);
      return { controller: fresh(), requests: requests(fresh()) };
    }),
  );
  const times = race(contenders);
  const ours = Object.fromEntries(all.map(([key], index) => [key, times[2 * index]]));
  const shares = all.map(([key], index) => ratio(ours[key], times[2 * index + 1]));
  check("Step at N = 50,000 over N = 500", ratio(ours.manyRows, ours.base), "≤", 1.3);
  check("Step at horizon 120 over horizon 12", ratio(ours.long, ours.base), "≤", 20);
  check("Default step over one without offset-free tracking", ratio(ours.guarded, ours.plain), "≤", 1.5);
  check("Our step over the release's, at worst", Math.max(...shares), "≤", AS_FAST);
  table(
    "Other problems",
    ["Problem", "Posterior", "Median step, ms", "Over the release's"],
    all.map(([key, { label, model }], index) => [label, posterior(model), ours[key].ms, shares[index]]),
  );
}

/** @param {Model} model */
function posterior(model) {
  return Object.values(model.info.outputs)
    .map(({ approximation }) => `${approximation.kind} ${approximation.rank}`)
    .join(", ");
}

/** @param {Controller} controller */
function heaterRequests(controller) {
  const plant = heaters.createPlant(2);
  return Array.from({ length: 100 }, () => {
    const request = heaters.request(plant.measure());
    plant.apply(controller.step(request).inputs);
    return request;
  });
}

/** Every step of the paper's closed loop, with its reference jumps, as the caller sees it. */
export function latency() {
  const model = referenceModel(reference(1500));
  const fresh = () => new Controller(model, paperPreset().controller);
  const requests = closedLoopRequests(fresh(), 10_000);
  const controller = fresh();
  const times = requests.map((request) => timed(() => controller.step(request)).ms);
  check("99th percentile over median, closed loop", quantile(times, 0.99) / median(times), "≤", 5);
  table(
    "10,000 steps in closed loop at N = 1,500, ms",
    ["Median", "99th percentile", "Worst", "First step of a new controller"],
    [[median(times), quantile(times, 0.99), Math.max(...times), times[0]]],
  );
}
