// Plans on automatic models, with economic costs and active limits, against Ipopt's on the same problems.
// benches/economic/record.mjs writes the fixtures.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { lingp } from "../support/installed.mjs";

const { Controller, Model } = lingp;
const SETTINGS = [
  { label: "by default", changes: {}, mostGap: 1e-3 },
  { label: "at a tight tolerance", changes: { solver: { tolerance: 1e-8, maxIterations: 1000 } }, mostGap: 1e-5 },
];

/**
 * The share that a plan gives up of what planning can gain: 0 at Ipopt's cost, and 1 at that of the best constant
 * inputs that keep the limits. The cost itself is no scale, as most of a bill or a yield is the same for any fair plan.
 */
const gapOf = (cost, { optimum, constantCost }) => (cost - optimum.cost) / (constantCost - optimum.cost);

for (const name of ["room", "reactor", "tanks"]) {
  const path = new URL(`../fixtures/reference/economic-${name}.json`, import.meta.url);
  const { model, options, history, steps } = JSON.parse(readFileSync(path, "utf8"));

  for (const { label, changes, mostGap } of SETTINGS) {
    test(`${name}: the plans are as good as Ipopt's ${label}`, (t) => {
      const controller = new Controller(Model.fromJSON(model), { ...options, ...changes });
      controller.reset(history);
      const results = steps.map((step, k) => {
        const { status, violations, iterations, cost } = controller.step(step.request);
        const gap = gapOf(cost, step);
        t.diagnostic(`request ${k}: ${status}, ${iterations} iterations, gap ${gap.toExponential(1)}`);
        return { status, violations, gap };
      });
      for (const [k, { status, violations, gap }] of results.entries()) {
        assert.equal(status, "solved", `request ${k} ends as ${status}`);
        assert.deepEqual(violations, [], `request ${k} passes a limit`);
        assert(gap <= mostGap, `request ${k} has a gap of ${gap}, above ${mostGap}`);
      }
    });
  }
}
