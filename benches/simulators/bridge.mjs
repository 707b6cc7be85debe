// The package for bridge.py: one JSON call a line on standard input, and one JSON answer a line on standard output.
import { createInterface } from "node:readline";
import { Controller, LingpError, Model } from "lingp";

/** @type {Controller | undefined} */
let controller;

function built() {
  if (!controller) throw new Error("Call `build` first.");
  return controller;
}

const calls = {
  /**
   * @param {object} call
   * @param {Record<string, number[]>[]} call.log
   * @param {import("lingp").FitOptions} call.fit
   * @param {import("lingp").ControllerOptions} call.control
   */
  build({ log, fit, control }) {
    controller?.free();
    controller = undefined;
    const model = Model.fit(log, fit);
    try {
      controller = new Controller(model, control);
      return { structure: model.info.structure };
    } finally {
      model.free();
    }
  },
  reset() {
    built().reset();
    return {};
  },
  /** @param {{ request: import("lingp").StepRequest }} call */
  step({ request }) {
    const began = performance.now();
    const { inputs, status, alerts } = built().step(request);
    return { ms: performance.now() - began, inputs, status, alerts: alerts.map(({ code }) => code) };
  },
};

for await (const line of createInterface({ input: process.stdin })) {
  const message = JSON.parse(line);
  try {
    console.log(JSON.stringify(calls[/** @type {keyof typeof calls} */ (message.call)](message)));
  } catch (error) {
    if (!(error instanceof LingpError)) throw error;
    console.log(JSON.stringify({ error: `${error.code}: ${error.message}` }));
  }
}
