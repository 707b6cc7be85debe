// The package's step beside that of a compiled SQP method, on the same compressed models and requests.
import * as lingp from "lingp";
import { ensureDebianPackages } from "../scripts/setup/apt.mjs";
import { which } from "../scripts/shell.mjs";
import { entrant, everydayCase, paperCase, reference } from "./cases.mjs";
import { disagreement, replay } from "./measure.mjs";
import { python } from "./python.mjs";
import { figure, table, check } from "./report.mjs";

export function againstCompiled() {
  if (!which("cc")) ensureDebianPackages(["gcc", "libc6-dev"], "a C compiler");
  const { path, cases } = reference(1500);
  const jobs = [
    // The peer has no other starts, so its first step begins at the optimum.
    ...["tracking", "limit"].map((name) => ({
      ...paperCase(name),
      reference: path,
      firstPlan: cases[name].steps[0].optimum.u,
    })),
    everydayCase("tanks"),
    everydayCase("boiler"),
  ];
  const rows = jobs.map((job) => {
    const { converged, once } = python("compiled_sqp.py", job);
    const ours = replay(entrant(lingp, job));
    const cells = [converged, once].map(({ ms, costs }) => {
      const error = disagreement(costs, job.costs ?? []);
      return `${figure(ms)}${error <= 1e-4 ? "" : ` (costs off by ${figure(error)})`}`;
    });
    check(`The compiled SQP's step over ours: ${job.label}`, converged.ms / ours.ms, "≥", 1);
    return [job.label, ours.ms, ...cells, converged.ms / ours.ms];
  });
  table(
    "Against a compiled SQP method, median step, ms",
    ["Case", "lingp", "SQP, converged", "SQP, one iteration", "Converged over lingp"],
    rows,
  );
}
