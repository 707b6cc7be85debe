// What both entries export.
export { Controller } from "./controller.js";
export { LingpError, type LingpErrorCode, type LingpErrorDetails } from "./error.js";
export { excitation, paperLog, paperPlant, paperPreset, runExperiment } from "./experiment.js";
export { type AbortSignalLike, type WorkerFitOptions, fitInWorker } from "./fit-in-worker.js";
export { readLog } from "./log.js";
export { Loop } from "./loop.js";
export { Model } from "./model.js";
export { SimulatedPlant } from "./simulated-plant.js";
export type * from "./controller-types.js";
export type * from "./experiment-types.js";
export type * from "./log-types.js";
export type * from "./loop-types.js";
export type * from "./model-types.js";
