// All that a worker can be asked to do.
import { runPaperExperiment } from "./experiment/jobs.ts";
import { startLive, stepLive } from "./live/jobs.ts";
import { sliceModel, traceStep } from "./method/jobs.ts";
import { readFiles } from "./plant/log/jobs.ts";
import { makeSample } from "./plant/log/samples.ts";
import { runDraws, runLoop } from "./plant/loop/jobs.ts";
import { checkHeldOut, checkLog, fitLog, makeTestSignal, openSaved, respondToStep } from "./plant/model/jobs.ts";
import { fitForTiming, timeSteps } from "./sweep/jobs.ts";
import type { Jobs } from "./work/messages.ts";

export const jobs: Jobs = {
  runPaperExperiment,
  fitForTiming,
  timeSteps,
  startLive,
  stepLive,
  sliceModel,
  traceStep,
  makeSample,
  readFiles,
  fitLog,
  checkHeldOut,
  checkLog,
  makeTestSignal,
  openSaved,
  respondToStep,
  runLoop,
  runDraws,
};
