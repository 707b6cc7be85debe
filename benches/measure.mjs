// Timing and statistics. It also runs in the browser, so it imports nothing.

/**
 * @param {ArrayLike<number>} values
 * @param {number} share from 0 to 1
 */
export function quantile(values, share) {
  const sorted = Float64Array.from(values).sort();
  return sorted[Math.max(0, Math.ceil(share * sorted.length) - 1)];
}

/** @param {ArrayLike<number>} values */
export const median = (values) => quantile(values, 0.5);

/**
 * @template T
 * @param {() => T} work
 */
export function timed(work) {
  const start = performance.now();
  const result = work();
  return { ms: performance.now() - start, result };
}

/**
 * Replays requests from a cold start again and again for about `budgetMs`, of which the first third warms up the JIT.
 * The first step of each pass is kept apart, as it is for the baselines.
 * @param {import("lingp").Controller} controller
 * @param {import("lingp").StepRequest[]} requests
 */
export function replay(controller, requests, budgetMs = 900) {
  const pass = () => {
    controller.reset();
    return requests.map((request) => timed(() => controller.step(request)));
  };
  const start = performance.now();
  let last;
  do pass();
  while (performance.now() - start < budgetMs / 3);
  /** @type {Record<"total" | "model" | "subproblem" | "core" | "first" | "passMean", number[]>} */
  const times = { total: [], model: [], subproblem: [], core: [], first: [], passMean: [] };
  do {
    const { ms, result } = timed(pass);
    last = result;
    times.passMean.push(ms / requests.length);
    times.first.push(last[0].ms);
    for (const { ms, result: step } of last.slice(1)) {
      times.total.push(ms);
      times.core.push(step.timing.totalMs);
      times.model.push(step.timing.modelMs);
      times.subproblem.push(step.timing.subproblemMs);
    }
  } while (performance.now() - start < budgetMs);
  return {
    ms: median(times.total),
    coreMs: median(times.core),
    modelMs: median(times.model),
    subproblemMs: median(times.subproblem),
    firstMs: median(times.first),
    meanMs: median(times.passMean),
    iterations: median(last.slice(1).map(({ result }) => result.iterations)),
    costs: last.map(({ result }) => result.cost),
  };
}

/**
 * The median step of each contender. They take turns, so that a change in the machine's speed hits all alike.
 * @param {{ controller: import("lingp").Controller, requests: import("lingp").StepRequest[] }[]} contenders
 */
export function race(contenders) {
  const rounds = Array.from({ length: 7 }, () =>
    contenders.map(({ controller, requests }) => replay(controller, requests, 150).ms),
  );
  return contenders.map((_, index) => median(rounds.map((round) => round[index])));
}
