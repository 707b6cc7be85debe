// The packed package against NumPy and Ipopt.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { lingp } from "../support/installed.mjs";

const { Controller, Model, runExperiment } = lingp;
const PAPER = { lags: 1, mean: "zero", kernel: "squaredExponential" };
const TIGHT_BOUNDS = { tracking: ["plan", 2e-5], limit: ["plan", 1e-4], general: ["cost", 1e-5] };
const pluck = (records, key) => records.map((record) => record[key]);
const largestDifference = (ours, truth) => Math.max(...truth.map((value, index) => Math.abs(value - ours[index])));

function atMost(t, name, values, bound) {
  const worst = Math.max(...values);
  t.diagnostic(`${name}: ${worst.toExponential(1)}`);
  assert(worst <= bound, `${name} is ${worst}, above ${bound}`);
}

for (const size of [100, 500, 1500]) {
  const path = new URL(`../fixtures/reference/paper-n${size}.json`, import.meta.url);
  const { data, hyperparameters, logLikelihood, points, cases } = JSON.parse(readFileSync(path, "utf8"));
  const [compressed, dense] = ["auto", "none"].map((approximation) =>
    Model.fit(data, { ...PAPER, hyperparameters, approximation }),
  );

  test(`N = ${size}: the linGP`, (t) => {
    const errors = points.map(({ x, mean, covariance }) => {
      const ours = dense.linearize(x).y;
      return largestDifference([ours.mean, ours.covariance].flat(2), [mean, covariance].flat(2));
    });
    atMost(t, "linGP error", errors, 1e-8);
  });

  test(`N = ${size}: the fitted likelihood`, (t) => {
    const fitted = Model.fit(data, PAPER).info.outputs.y;
    // It may be higher: at N = 500 the reference is a local optimum.
    atMost(t, "likelihood below the reference", [logLikelihood - fitted.logLikelihood], 0.5);
    const exact = Model.fit(data, { ...PAPER, hyperparameters: { y: fitted.hyperparameters }, approximation: "none" });
    assert(Math.abs(exact.info.outputs.y.logLikelihood - fitted.logLikelihood) < 1e-3);
  });

  for (const [name, { options, steps }] of Object.entries(cases)) {
    test(`N = ${size}: ${name}`, (t) => {
      const run = (model, solver, isCold) => {
        const controller = new Controller(model, { ...options, solver });
        return steps.map(({ request, optimum }) => {
          if (isCold) controller.reset();
          const { status, plan, cost } = controller.step(request);
          assert.equal(status, "solved");
          const ours = [...plan.inputs.u, ...plan.mean.y, ...plan.std.y];
          return {
            plan: largestDifference(ours, [...optimum.u, ...optimum.mean, ...optimum.std]),
            cost: Math.abs(cost - optimum.cost) / (1 + optimum.cost),
          };
        });
      };
      const tight = [compressed, dense].flatMap((model) => run(model, { tolerance: 1e-10 }, true));
      const [measure, bound] = TIGHT_BOUNDS[name];
      atMost(t, `tight ${measure} error`, pluck(tight, measure), bound);
      const usual = [true, false].flatMap((isCold) => run(compressed, {}, isCold));
      atMost(t, "default cost error", pluck(usual, "cost"), 1e-4);
      // The build strips parts of Clarabel, and the default route seldom reaches what is left.
      const conic = run(compressed, { subproblem: "clarabel" }, false);
      atMost(t, "cost error with Clarabel alone", pluck(conic, "cost"), 1e-4);
    });
  }
}

test("the experiment tracks for each of 50 seeds", (t) => {
  const errors = Array.from({ length: 50 }, (_, seed) => {
    const { state, reference } = runExperiment({ trainingSize: 200 + 100 * (seed % 3), seed });
    const settled = [...state.keys()].filter((step) => (step >= 15 && step <= 50) || step >= 65);
    return Math.hypot(...settled.map((step) => state[step] - reference[step])) / Math.sqrt(settled.length);
  });
  t.diagnostic(`least RMS error: ${Math.min(...errors).toFixed(4)}`);
  atMost(t, "RMS error", errors, 0.03);
});

test("a seed repeats a run, and no seed does not", () => {
  const inputs = (seed) => runExperiment({ trainingSize: 100, steps: 10, seed }).input;
  assert.deepEqual(inputs(7), inputs(7));
  assert.notDeepEqual(inputs(), inputs());
});
