// The step on the textbook plants, each with an automatic fit and default options, the estimator included.
import * as lingp from "lingp";
import { entrant, paperCase } from "./cases.mjs";
import { replay } from "./measure.mjs";
import { table, check } from "./report.mjs";
import { fromTrials } from "./trials.mjs";

export async function textbookPlants() {
  const { plants } = await fromTrials("plants.mjs");
  const { trial } = await fromTrials("trial.mjs");
  const tracking = entrant(lingp, paperCase("tracking"));
  /** @type {[name: string, ms: number, ratio: number][]} */
  const rows = [];
  for (const plant of plants) {
    const { stepMs } = trial(lingp, plant, [1]).ours;
    rows.push([`\`${plant.name}\``, stepMs, stepMs / replay(tracking, 150).ms]);
  }
  const mean = Math.exp(rows.reduce((sum, [, , ratio]) => sum + Math.log(ratio), 0) / rows.length);
  check("A plant's step over `tracking`'s, geometric mean", mean, "≤", 10);
  table("Textbook plants", ["Plant", "Median step, ms", "Over `tracking`'s"], rows);
}
