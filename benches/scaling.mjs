// How the step changes with the training size, the horizon, the options and the plant, and from step to step.
import { Controller, Model, paperLog, paperPreset } from "lingp";
import * as heaters from "../examples/plants/heaters.mjs";
import { closedLoopRequests, contender, reference, referenceModel } from "./cases.mjs";
import { median, quantile, race, replay, timed } from "./measure.mjs";
import { table, target } from "./report.mjs";

export function scaling() {
  const source = reference(500);
  const { tracking } = source.cases;
  const [small, large] = [500, 50_000].map((trainingSize) =>
    referenceModel({ ...source, data: paperLog({ trainingSize, seed: 1 }) }),
  );
  const looped = (/** @type {import("lingp").ControllerOptions} */ changes) => {
    const { controller } = contender(small, tracking, {
      outputs: { y: { weight: 10, min: -1.2, max: 1.2 } },
      ...changes,
    });
    return { controller, requests: closedLoopRequests(controller, 101) };
  };
  const medians = (/** @type {import("./measure.mjs").Contender[]} */ all) => race(all).map(({ ms }) => ms);
  const [base, manyRows, long] = medians([
    contender(small, tracking),
    contender(large, tracking),
    contender(small, tracking, { horizon: 120 }),
  ]);
  const [plain, guarded, propagated, learning] = medians([
    looped({}),
    looped({ offsetFree: true }),
    looped({ offsetFree: true, uncertainty: "propagated" }),
    looped({ offsetFree: true, learning: true }),
  ]);
  target("Step at N = 50,000 over N = 500", manyRows / base, "≤", 1.3);
  target("Step at horizon 120 over horizon 12", long / base, "≤", 20);
  target("Default step over one without offset-free tracking", guarded / plain, "≤", 1.1);
  table(
    "Other problems",
    ["Problem", "Posterior", "Median step, ms"],
    [
      ["`tracking`, N = 500", posterior(small), base],
      ["The same, N = 50,000", posterior(large), manyRows],
      ["The same, N = 500, horizon 120", posterior(small), long],
      ["Closed loop without a terminal band, `offsetFree: false`", posterior(small), plain],
      ["The same, `offsetFree: true` (the default)", posterior(small), guarded],
      ['The same, `uncertainty: "propagated"`', posterior(small), propagated],
      ["The same, `learning: true`", posterior(small), learning],
      heaterRow(1),
      heaterRow(2),
    ],
  );
}

/** @param {Model} model */
function posterior(model) {
  return Object.values(model.info.outputs)
    .map(({ approximation }) => `${approximation.kind} ${approximation.rank}`)
    .join(", ");
}

/** @param {number} lags */
function heaterRow(lags) {
  const model = Model.fit(heaters.trainingLog(), { ...heaters.fitOptions, lags });
  const [controller, plant] = [new Controller(model, heaters.controllerOptions), heaters.createPlant(2)];
  const requests = Array.from({ length: 100 }, () => {
    const request = heaters.request(plant.measure());
    plant.apply(controller.step(request).inputs);
    return request;
  });
  return [
    `Two heaters, ${4 * lags} regressors, N = 400, horizon 15`,
    posterior(model),
    replay({ controller, requests }).ms,
  ];
}

/** Every step of the paper's closed loop, with its reference jumps, as the caller sees it. */
export function latency() {
  const model = referenceModel(reference(1500));
  const fresh = () => new Controller(model, paperPreset().controller);
  const requests = closedLoopRequests(fresh(), 10_000);
  const controller = fresh();
  const times = requests.map((request) => timed(() => controller.step(request)).ms);
  target("99th percentile over median, closed loop", quantile(times, 0.99) / median(times), "≤", 5);
  table(
    "10,000 steps in closed loop at N = 1,500, ms",
    ["Median", "99th percentile", "Worst", "First step of a new controller"],
    [[median(times), quantile(times, 0.99), Math.max(...times), times[0]]],
  );
}
