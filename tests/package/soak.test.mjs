import assert from "node:assert/strict";
import { test } from "node:test";
import { faultyLoop } from "../../benches/faulty-loop.mjs";
import { lingp } from "../support/installed.mjs";

test("random plants, options and faults never break a hard limit, and nearly every step converges", (t) => {
  const statuses = { solved: 0, infeasible: 0, iterationLimit: 0, timeLimit: 0, fallback: 0 };
  for (let seed = 100; seed < 130; seed++) {
    const loop = faultyLoop(lingp, seed);
    for (let step = 0; step < 600; step++) {
      if (step % 20 === 0) loop.reject();
      if (step % 200 === 0) loop.createAndFree();
      statuses[loop.step().status]++;
    }
  }
  t.diagnostic(JSON.stringify(statuses));
  assert(statuses.infeasible > 0 && statuses.timeLimit > 0);
  assert(statuses.iterationLimit + statuses.fallback < 0.01 * statuses.solved);
});
