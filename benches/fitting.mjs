// Training time and memory, and the compressed posterior's error.
import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { Model, paperPreset } from "lingp";
import { reference, referenceModel } from "./cases.mjs";
import { median, timed } from "./measure.mjs";
import { python } from "./python.mjs";
import { table, check } from "./report.mjs";

export function fitting() {
  const source = reference(1500);
  const fits = Array.from({ length: 5 }, () => timed(() => Model.fit(source.data, paperPreset().fit)));
  const [ms, { logLikelihood }] = [median(fits.map((fit) => fit.ms)), fits[0].result.info.outputs.y];
  const theirs = python("baselines.py", { reference: source.path, solver: "sklearn" });
  check("scikit-learn's fit over ours, N = 1,500", theirs.ms / ms, "≥", 10);
  check("Log likelihood below scikit-learn's", Math.max(0, theirs.logLikelihood - logLikelihood), "≤", 0.5);

  const sizes = [10_000, 100_000, 1_000_000];
  const alone = sizes.map((size) =>
    JSON.parse(
      execFileSync(process.execPath, [join(import.meta.dirname, "fit-alone.mjs"), `${size}`], { encoding: "utf8" }),
    ),
  );
  check("Fit at N = 100,000 over N = 10,000", alone[1].ms / alone[0].ms, "≤", 12);
  check("Peak memory of the process at N = 100,000, MB", alone[1].megabytes, "≤", 256);
  table(
    "Fit with hyperparameters",
    ["Who", "N", "Seconds", "Log likelihood", "Peak memory, MB"],
    [
      ["scikit-learn", 1500, theirs.ms / 1e3, theirs.logLikelihood.toFixed(2), ""],
      ["lingp", 1500, ms / 1e3, logLikelihood.toFixed(2), ""],
      ...alone.map((fit, index) => ["lingp", sizes[index], fit.ms / 1e3, "", fit.megabytes]),
    ],
  );
  check(
    "Compressed against dense, mean and std, over the operating box",
    Math.max(...[100, 500, 1500].map(compressionError)),
    "≤",
    1e-6,
  );
}

/** @param {number} size */
function compressionError(size) {
  const [small, dense] = [referenceModel(reference(size)), referenceModel(reference(size), "none")];
  const [ys, us] = small.info.regressors.map(({ min, max }) =>
    Array.from({ length: 41 }, (_, i) => min + ((max - min) * i) / 40),
  );
  const errors = ys.flatMap((y) => us.map((u) => [small, dense].map((model) => model.predict([y, u]).y)));
  return Math.max(...errors.map(([a, b]) => Math.max(Math.abs(a.mean - b.mean), Math.abs(a.std - b.std))));
}
