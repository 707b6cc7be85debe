// Long horizons: beside HiGHS, against short ones, and under a time budget.
import * as lingp from "lingp";
import { entrant, paperCase } from "./cases.mjs";
import { median, race } from "./measure.mjs";
import { table, check } from "./report.mjs";
import { tariffLoop, tariffModel, timeHighs } from "./tariff.mjs";

const BUDGET_MS = 20;

/** @param {lingp.Model} model */
async function againstHighs(model) {
  const rows = [];
  for (const horizon of [96, 288]) {
    const contender = tariffLoop(model, horizon, 48);
    const [ours] = race([contender], 3);
    const cold = await timeHighs(contender.loop, false);
    const warm = await timeHighs(contender.loop, true);
    const dearer = median(ours.costs.map((cost, step) => cost / cold.costs[step]));
    check(`Our tariff step over HiGHS's, horizon ${horizon}`, ours.ms / cold.ms, "≤", 1);
    rows.push([horizon, ours.ms, cold.ms, warm.ms, dearer]);
  }
  table(
    "Tariff, median step, ms",
    ["Horizon", "lingp", "HiGHS", "HiGHS from the last basis", "Our cost over its"],
    rows,
  );
}

export async function horizons() {
  const model = tariffModel();
  await againstHighs(model);

  const tracking = paperCase("tracking");
  const limit = paperCase("limit");
  /** @type {Record<string, (horizon: number) => import("./measure.mjs").Contender>} */
  const problems = {
    "`tracking`": (horizon) => entrant(lingp, tracking, { horizon }),
    "`limit`": (horizon) => ({ ...entrant(lingp, limit, { horizon }), requests: limit.requests.slice(0, 6) }),
    Tariff: (horizon) => tariffLoop(model, horizon, 8),
  };
  const rows = Object.entries(problems).map(([label, atHorizon]) => {
    const longest = atHorizon(1000);
    const [short, long] = race([atHorizon(100), longest], 11);
    if (label !== "`limit`") check(`Step at horizon 1,000 over 100: ${label}`, long.ms / short.ms, "≤", 13);
    longest.controller.configure({ solver: { timeBudgetMs: BUDGET_MS } });
    const [budgeted] = race([longest], 3);
    const slowest = Math.max(budgeted.firstMs, ...budgeted.byRequest);
    check(`Slowest step over its budget at horizon 1,000: ${label}`, slowest / BUDGET_MS, "≤", 2);
    return [label, short.ms, long.ms, long.ms / short.ms, slowest];
  });
  table(
    "Horizons, median step, ms",
    ["Case", "Horizon 100", "Horizon 1,000", "Ratio", `Slowest with a budget of ${BUDGET_MS}`],
    rows,
  );
}
