// The maximum-likelihood fit on given lags, beside the release's.
import { seededRandom } from "../examples/plants/random.mjs";
import { reference } from "./cases.mjs";
import { median, ratio } from "./measure.mjs";
import { AS_FAST, table, check } from "./report.mjs";

/** @typedef {Pick<typeof import("lingp"), "Model">} Package */

const PLAIN = /** @type {const} */ ({ kernel: "squaredExponential", mean: "zero" });

/** A first-order plant under white inputs, read by a noisy sensor. @param {number} rows */
function lagLog(rows) {
  const random = seededRandom(1);
  const u = Array.from({ length: rows }, () => 2 * random.uniform() - 1);
  let state = 0;
  const y = u.map((input) => {
    const reading = state + 0.01 * random.normal();
    state = 0.8 * state + 0.2 * input;
    return reading;
  });
  return { u, y };
}

/**
 * The packages take turns. The time is the processor's, on which other programs bear less than on the clock's.
 * @param {Package[]} packages
 * @param {import("lingp").Columns} data
 * @param {number} lags
 * @param {number} rounds
 */
function fitInTurns(packages, data, lags, rounds) {
  const fit = (/** @type {Package} */ { Model }) => {
    const start = process.cpuUsage();
    const model = Model.fit(data, { ...PLAIN, lags });
    const { user, system } = process.cpuUsage(start);
    model.free();
    return { seconds: (user + system) / 1e6, logLikelihood: model.info.outputs.y.logLikelihood };
  };
  const fits = Array.from({ length: rounds }, () => packages.map(fit));
  return fits[0].map((first, index) => ({ ...first, turns: fits.map((round) => round[index].seconds) }));
}

/**
 * @param {Package} current
 * @param {Package} release
 */
export function plainFit(current, release) {
  const packages = [current, release];
  // So that the engine has compiled both for speed.
  fitInTurns(packages, lagLog(300), 8, 2);
  const paper = [100, 500, 1500].map((size) => ({
    name: `the paper's, N = ${size}`,
    fits: fitInTurns(packages, reference(size).data, 1, 15),
    loss: 0.05,
  }));
  const wide = [16, 32, 64].map((regressors) => ({
    name: `1,500 rows, ${regressors} regressors`,
    fits: fitInTurns(packages, lagLog(1500), regressors / 2, 5),
    loss: 1,
  }));
  const rows = [...paper, ...wide].map(({ name, fits: [ours, theirs], loss }) => {
    const lost = theirs.logLikelihood - ours.logLikelihood;
    check(`Our plain fit over the release's: ${name}`, ratio(ours, theirs), "≤", AS_FAST);
    check(`Log likelihood below the release's: ${name}`, Math.max(0, lost), "≤", loss);
    return [name, median(ours.turns), ratio(ours, theirs), ours.logLikelihood.toFixed(2)];
  });
  table("Plain fit", ["Log", "Seconds", "Over the release's", "Log likelihood"], rows);
}
