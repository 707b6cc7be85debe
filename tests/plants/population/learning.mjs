// The job done twice by one controller, which learns or begins with no model. Costs are over the tuned PID's.
import { job, pid } from "./loop.mjs";

const RANGE = { min: 0, max: 100 };

function stepOf(controller, plant) {
  return (y, reference, outside, applied) => {
    const request = { measured: { y }, reference: { y: reference }, applied: { u: applied } };
    return controller.step(plant.hasOutside ? { ...request, disturbances: { outside } } : request).inputs.u;
  };
}

function twice(controller, { number, plant, tuning }, watched = plant) {
  const step = stepOf(controller, plant);
  return [7 * number + 5, 7 * number + 6].map((seed) => {
    controller.reset();
    const cost = job(watched, seed, (applied) => (y, reference, outside) => {
      return (applied = step(y, reference, outside, applied));
    });
    return cost / job(plant, seed, pid(plant, tuning));
  });
}

/** The costs of both runs, with learning and without. */
export function learningTrial({ Controller, Model }, drawn) {
  const model = Model.fit(drawn.log, { disturbances: drawn.plant.hasOutside ? ["outside"] : [] });
  const [fixed, learned] = [false, true].map((learning) => {
    const controller = new Controller(model, { inputs: { u: RANGE }, learning });
    const costs = twice(controller, drawn);
    controller.free();
    return costs;
  });
  model.free();
  return { ...drawn, fixed, learned };
}

/**
 * The output's limits lie a tenth of the span outside it. With `isAtRest` the plant is probed from rest before the job,
 * and otherwise in its first run, which begins 15 below the input at which it would rest.
 */
export function autotuneTrial({ Controller }, drawn, isAtRest) {
  const { number, plant } = drawn;
  const [min, max] = [plant.at(-0.1), plant.at(1.1)].sort((a, b) => a - b);
  const controller = Controller.autotune({
    inputs: { u: { ...RANGE, initial: plant.restingInput } },
    outputs: { y: { min, max } },
    disturbances: plant.hasOutside ? ["outside"] : [],
  });
  let [past, probed] = [0, 0];
  const watch = (running) => ({
    ...running,
    apply(input) {
      running.push = this.push;
      running.apply(input);
      probed += Number(["listening", "probing"].includes(controller.autotune.phase));
      past = Math.max(past, Math.max(running.truth() - max, min - running.truth()) / Math.abs(plant.span));
    },
  });
  const watched = { ...plant, start: (seed) => watch(plant.start(seed)) };
  const [running, step] = [watched.start(7 * number + 4), stepOf(controller, plant)];
  for (let u = plant.restingInput; isAtRest && !["controlling", "failed"].includes(controller.autotune.phase);) {
    running.apply((u = step(running.sense(), plant.at(0.5), running.outside(), u)));
  }
  const [, ratio] = twice(controller, drawn, watched);
  controller.free();
  return { ...drawn, ratio, past, paces: probed / plant.pace };
}
