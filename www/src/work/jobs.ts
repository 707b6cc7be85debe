// All that a worker can be asked to do.
import { runPaperExperiment } from "../experiment/jobs.ts";
import { startLive, stepLive } from "../live/jobs.ts";
import { sliceModel, traceStep } from "../method/jobs.ts";
import { fitLog, readFile, runLoop } from "../plant/jobs.ts";
import { makeSample } from "../plant/samples.ts";
import { fitForTiming, timeSteps } from "../sweep/jobs.ts";

export const jobs = {
  runPaperExperiment,
  fitForTiming,
  timeSteps,
  startLive,
  stepLive,
  sliceModel,
  traceStep,
  makeSample,
  readFile,
  fitLog,
  runLoop,
};
