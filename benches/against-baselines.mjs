// The package's step beside Ipopt's and an SQP method's, on the same models and requests.
import { contender, reference, referenceModel } from "./cases.mjs";
import { median, replay } from "./measure.mjs";
import { baseline } from "./python.mjs";
import { figure, table, target } from "./report.mjs";

/** @type {[name: string, size: number, leastRatio?: number][]} */
const CASES = [
  ["tracking", 100, 15],
  ["tracking", 500],
  ["tracking", 1500, 2000],
  ["limit", 1500, 1000],
  ["general", 500, 50],
];
const AGREEMENT = 1e-4;

/**
 * @param {number[]} ours
 * @param {number[]} theirs
 */
const disagreement = (ours, theirs) =>
  Math.max(...ours.map((cost, step) => Math.abs(cost - theirs[step]) / (1 + theirs[step])));

export function againstBaselines() {
  const [rivals, parts] = /** @type {(string | number)[][][]} */ ([[], []]);
  let worst = 0;
  for (const [name, size, leastRatio] of CASES) {
    const [source, label] = [reference(size), `\`${name}\`, N = ${size.toLocaleString("en")}`];
    const model = referenceModel(source);
    const time = (/** @type {import("lingp").Model} */ model, changes = {}) => {
      const { controller, requests } = contender(model, source.cases[name], changes);
      return replay(controller, requests);
    };
    const [ours, dense] = [time(model), time(referenceModel(source, "none"))];
    const byClarabel = time(model, { solver: { subproblem: "clarabel" } });

    const job = { reference: source.path, case: name };
    const saved = /** @type {{ outputs: { gp: { points: number[] } }[] }} */ (model.toJSON());
    const runs = [
      baseline({ ...job, solver: "ipopt" }),
      baseline({ ...job, solver: "sqpmethod" }),
      baseline({ ...job, solver: "ipopt", basis: saved.outputs[0].gp.points }),
    ];
    const [ipoptMs] = runs.map((run) => median(run.ms.slice(1)));
    const cells = runs.map((run) => {
      const error = disagreement(ours.costs, run.costs);
      return `${figure(median(run.ms.slice(1)))}${error <= AGREEMENT ? "" : ` (costs off by ${figure(error)})`}`;
    });
    rivals.push([label, ours.ms, ...cells, ipoptMs / ours.ms]);
    const rank = model.info.outputs.y.approximation.rank;
    parts.push([
      label,
      rank,
      ours.iterations,
      ours.modelMs,
      ours.subproblemMs,
      ours.ms - ours.coreMs,
      byClarabel.ms,
      dense.ms,
    ]);

    worst = Math.max(worst, ...[ours, dense, byClarabel].map(({ costs }) => disagreement(costs, runs[0].costs)));
    if (leastRatio) target(`Ipopt's step over ours, ${label}`, ipoptMs / ours.ms, "≥", leastRatio);
    if (name === "tracking" && size === 1500)
      target(`Ipopt's step over our dense one, ${label}`, ipoptMs / dense.ms, "≥", 20);
  }
  target("Largest difference from Ipopt's cost, over 1 + cost", worst, "≤", AGREEMENT);
  table("Median step, ms", ["Case", "lingp", "Ipopt", "SQP", "Ipopt on our compressed GP", "Ipopt over lingp"], rivals);
  table(
    "Where the time goes, ms",
    [
      "Case",
      "Rank",
      "Iterations",
      "GP (the floor)",
      "Subproblems",
      "JS boundary",
      "Step with Clarabel alone",
      "Step with the dense GP",
    ],
    parts,
  );
}
