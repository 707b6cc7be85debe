// One fit in a process of its own, so that the process's peak memory is that of the fit.
import { Model, paperLog, paperPreset } from "lingp";
import { timed } from "./measure.mjs";

const fit = (/** @type {number} */ trainingSize) => {
  const log = paperLog({ trainingSize, seed: 1 });
  return timed(() => Model.fit(log, paperPreset().fit)).ms;
};
fit(1000);
console.log(JSON.stringify({ ms: fit(Number(process.argv[2])), megabytes: process.resourceUsage().maxRSS / 1024 }));
