/**
 * The fitted model, standing in for the plant. It starts with every signal at `start`, and its outputs move `gain` times
 * as far from there as the model's. From step `loadAt` on, `load` is added to the inputs. `noise` is each sensor's σ.
 * @param {Pick<import("lingp").Model, "info" | "simulate">} model
 * @param {Record<"start" | "load" | "noise", Record<string, number>> & { gain: number, loadAt: number }} conditions
 */
export function modelAsPlant(model, { start, gain, load, loadAt, noise }) {
  const { outputs, signals, regressors, hiddenStates, inputTiming } = model.info;
  /** @param {(name: string) => number} valueOf */
  const each = (valueOf, names = Object.keys(outputs)) =>
    Object.fromEntries(names.map((name) => [name, valueOf(name)]));
  // A seeded generator (Park and Miller's), so that every run sees the same noise.
  let seed = 12345;
  const uniform = () => (seed = (seed * 48271) % 2147483647) / 2147483647;
  // A sum is nearly normal, and has the same bits in every engine, which a logarithm or a cosine has not.
  const normal = () => Array.from({ length: 12 }, uniform).reduce((sum, each) => sum + each, -6);

  // Each step is a free run of one row, after its own past. Slow hidden states show only in a long one.
  const warmup = 1 + Math.max(...regressors.map(({ lag }) => lag)) + (hiddenStates > 0 ? 100 : 1);
  /** @type {Record<string, number>[]} */
  const past = [];
  let now = each((name) => start[name]);
  /** @param {string} name */
  const trueValue = (name) => start[name] + gain * (now[name] - start[name]);
  return {
    truth: () => each(trueValue),
    measure: () => each((name) => trueValue(name) + noise[name] * normal()),
    /** @param {Record<string, number>} acting the inputs and the disturbances */
    apply(acting) {
      const loaded = each((name) => acting[name] + load[name], past.length < loadAt ? [] : Object.keys(load));
      past.push({ ...now, ...acting, ...loaded });
      const log = Object.entries(signals).map(([name, { role }]) => {
        const first = past.length - warmup - (inputTiming === "same" && role === "input" ? 1 : 0);
        return [name, Array.from({ length: warmup + 1 }, (_, row) => (past[first + row] ?? start)[name])];
      });
      const run = model.simulate(Object.fromEntries(log), { warmup });
      now = each((name) => run[name].mean[warmup]);
    },
  };
}
