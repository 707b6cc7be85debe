// The models and requests that the benchmarks share.
import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { Controller, Model, paperPlant, paperPreset } from "lingp";
import { seededRandom } from "../examples/plants/random.mjs";

/**
 * @typedef {object} Reference
 * @property {string} path
 * @property {import("lingp").Columns} data
 * @property {Record<string, import("lingp").Hyperparameters>} hyperparameters
 * @property {Record<string, { options: import("lingp").ControllerOptions, steps: { request: import("lingp").StepRequest }[] }>} cases
 */

/**
 * @param {number} size
 * @returns {Reference}
 */
export function reference(size) {
  const path = fileURLToPath(new URL(`../tests/fixtures/reference/paper-n${size}.json`, import.meta.url));
  return { path, ...JSON.parse(readFileSync(path, "utf8")) };
}

/**
 * @param {Pick<Reference, "data" | "hyperparameters">} source
 * @param {"auto" | "none"} approximation
 */
export function referenceModel({ data, hyperparameters }, approximation = "auto") {
  return Model.fit(data, { ...paperPreset().fit, hyperparameters, approximation });
}

/**
 * A reference case, ready to replay.
 * @param {Model} model
 * @param {Reference["cases"][string]} referenceCase
 * @param {import("lingp").ControllerOptions} changes
 */
export function contender(model, { options, steps }, changes = {}) {
  return {
    controller: new Controller(model, { ...options, ...changes }),
    requests: steps.map(({ request }) => request),
  };
}

/**
 * The requests of the paper's closed loop under this controller. Replayed from a reset, they give the same loop.
 * @param {Controller} controller
 * @param {number} steps
 */
export function closedLoopRequests(controller, steps) {
  const [{ noiseStd, reference }, random] = [paperPreset(), seededRandom(1)];
  let state = 0;
  controller.reset();
  return Array.from({ length: steps }, (_, step) => {
    const request = {
      measured: { y: state + noiseStd * random.normal() },
      reference: { y: reference[step % reference.length] },
    };
    state = paperPlant(state, controller.step(request).inputs.u);
    return request;
  });
}
