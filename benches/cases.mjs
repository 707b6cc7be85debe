// The models and requests that the benchmarks share.
import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { Controller, Model, paperPlant, paperPreset } from "lingp";
import { seededRandom } from "../examples/plants/random.mjs";
import * as room from "../examples/plants/room.mjs";

/** The paper's fit. @type {import("lingp").FitOptions} */
export const PAPER_FIT = { lags: 1, mean: "zero", kernel: "squaredExponential" };

/**
 * @typedef {object} Reference
 * @property {string} path
 * @property {import("lingp").Columns} data
 * @property {Record<string, import("lingp").Hyperparameters>} hyperparameters
 * @property {Record<string, { options: import("lingp").ControllerOptions, steps: { request: import("lingp").StepRequest, optimum: { cost: number, u: number[] } }[] }>} cases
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
 * A problem that any build of the package, or a peer, can be given.
 * @typedef {object} Case
 * @property {string} label
 * @property {ReturnType<Model["toJSON"]>} model saved
 * @property {import("lingp").ControllerOptions} options
 * @property {import("lingp").StepRequest[]} requests
 * @property {import("lingp").Columns} [history]
 * @property {number[]} [costs] Ipopt's
 * @property {boolean} [startsCold] with hidden states and no history
 */

/** @param {{ request: import("lingp").StepRequest, optimum: { cost: number } }[]} steps */
const fromSteps = (steps) => ({
  requests: steps.map(({ request }) => request),
  costs: steps.map(({ optimum }) => optimum.cost),
});

/**
 * @param {string} name
 * @param {typeof Model} Fitter the class of the package that saves the model
 * @returns {Case}
 */
export function paperCase(name, Fitter = Model) {
  const { data, hyperparameters, cases } = reference(1500);
  const model = Fitter.fit(data, { ...PAPER_FIT, hyperparameters }).toJSON();
  return { label: `\`${name}\`, N = 1,500`, model, options: cases[name].options, ...fromSteps(cases[name].steps) };
}

/**
 * @param {"tanks" | "boiler"} name
 * @returns {Case}
 */
export function everydayCase(name) {
  const path = new URL(`../tests/fixtures/reference/everyday-${name}.json`, import.meta.url);
  const { model, options, history, steps } = JSON.parse(readFileSync(path, "utf8"));
  return { label: `\`everyday-${name}\``, model, options, history, ...fromSteps(steps) };
}

/**
 * Two days of the example's closed loop.
 * @param {typeof Model} Fitter the class of the package that saves the model
 * @returns {Case}
 */
export function roomCase(Fitter = Model) {
  const model = Fitter.fit(room.trainingLog(), room.fitOptions).toJSON();
  const options = { ...room.controllerOptions, offsetFree: false };
  const controller = new Controller(Model.fromJSON(model), options);
  const plant = room.createPlant(2);
  const requests = Array.from({ length: 48 }, () => {
    const request = room.request(plant);
    plant.apply(room.actions(controller.step(request)));
    return request;
  });
  return { label: "Room with a battery", model, options, requests };
}

/**
 * @param {Pick<typeof import("lingp"), "Controller" | "Model">} lingp
 * @param {Case} problem
 * @param {import("lingp").ControllerOptions} changes
 * @returns {import("./measure.mjs").Contender}
 */
export function entrant(lingp, { model, options, requests, history }, changes = {}) {
  const opened = lingp.Model.fromJSON(model);
  const fresh = () => new lingp.Controller(opened, { ...options, ...changes });
  return { controller: fresh(), requests, history, renew: options.learning ? fresh : undefined };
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
