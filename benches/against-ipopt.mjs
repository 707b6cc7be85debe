// The package's step beside Ipopt's, on the dense GP and on the compressed one, and where the gain comes from.
import { contender, reference, referenceModel } from "./cases.mjs";
import { disagreement, median, replay } from "./measure.mjs";
import { python } from "./python.mjs";
import { table, check } from "./report.mjs";

/** @type {[name: string, size: number, leastRatio: number][]} */
const CASES = [
  ["tracking", 100, 15],
  ["tracking", 1500, 2000],
  ["limit", 1500, 1000],
  ["general", 500, 50],
];

export function againstIpopt() {
  let worst = 0;
  const rows = CASES.map(([name, size, leastRatio]) => {
    const source = reference(size);
    const label = `\`${name}\`, N = ${size.toLocaleString("en")}`;
    const model = referenceModel(source);
    const ours = replay(contender(model, source.cases[name]));
    const dense = replay(contender(referenceModel(source, "none"), source.cases[name]));
    const byClarabel = replay(contender(model, source.cases[name], { solver: { subproblem: "clarabel" } }));

    const job = { reference: source.path, case: name, solver: "ipopt" };
    const saved = /** @type {{ outputs: { gp: { points: number[] } }[] }} */ (model.toJSON());
    const runs = [python("baselines.py", job), python("baselines.py", { ...job, basis: saved.outputs[0].gp.points })];
    const [onDense, onCompressed] = runs.map((run) => median(run.ms.slice(1)));
    worst = Math.max(
      worst,
      ...[ours, dense, byClarabel, runs[1]].map(({ costs }) => disagreement(costs, runs[0].costs)),
    );
    check(`Ipopt's step on the dense GP over ours: ${label}`, onDense / ours.ms, "≥", leastRatio);
    if (name === "tracking" && size === 1500)
      check(`Ipopt's step over ours, both on the dense GP: ${label}`, onDense / dense.ms, "≥", 20);
    return [label, ours.ms, onCompressed, onCompressed / ours.ms, dense.ms, onDense, onDense / ours.ms, byClarabel.ms];
  });
  check("Largest difference from Ipopt's cost, over 1 + cost", worst, "≤", 1e-4);
  const header = [
    "Case",
    "lingp",
    "Ipopt",
    "Ratio",
    "lingp, dense GP",
    "Ipopt, dense GP",
    "That over lingp",
    "lingp with Clarabel alone",
  ];
  table("Against Ipopt, median step, ms", header, rows);
}
