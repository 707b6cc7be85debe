// This checkout's step beside the first release's, on the same saved models, options and requests.
import * as lingp from "lingp";
import { entrant, everydayCase, paperCase, roomCase } from "./cases.mjs";
import { disagreement, quantile, race } from "./measure.mjs";
import { importRelease } from "./release.mjs";
import { table, target } from "./report.mjs";

export async function againstRelease() {
  const release = await importRelease();
  const cases = [
    { problem: paperCase("tracking", release.Model), speedUp: 2 },
    { problem: paperCase("limit", release.Model), speedUp: 2 },
    { problem: everydayCase("tanks"), speedUp: 3, tail: 4 },
    { problem: everydayCase("boiler"), speedUp: 3, tail: 4 },
    { problem: roomCase(release.Model), speedUp: 5 },
  ];
  let worst = 0;
  const rows = cases.map(({ problem, speedUp, tail }) => {
    const [ours, theirs] = race([entrant(lingp, problem), entrant(release, problem)]);
    const slowest = quantile(ours.byRequest, 0.99);
    target(`The release's step over ours: ${problem.label}`, theirs.ms / ours.ms, "≥", speedUp);
    if (tail) target(`99th percentile over median: ${problem.label}`, slowest / ours.ms, "≤", tail);
    worst = Math.max(worst, disagreement(ours.costs, problem.costs ?? theirs.costs));
    const parts = [ours.iterations, ours.modelMs, ours.subproblemMs, ours.ms - ours.coreMs];
    return [problem.label, ours.ms, theirs.ms, theirs.ms / ours.ms, slowest, ...parts];
  });
  target("Largest difference from the reference costs, over 1 + cost", worst, "≤", 1e-4);
  const header = [
    "Case",
    "Step",
    "The release's",
    "Ratio",
    "99th percentile",
    "Iterations",
    "GP",
    "Subproblems",
    "JS boundary",
  ];
  table("Against the first release, ms", header, rows);
}
