import type { Model } from "lingp/slim";

/** Keeps the latest model in the worker, so that only other arguments make a new one. */
export function lastMade<Args extends unknown[]>(make: (...args: Args) => Model): (...args: Args) => Model {
  let last: { args: Args; model: Model } | undefined;
  return (...args) => {
    if (!last || last.args.some((arg, index) => arg !== args[index])) {
      const model = make(...args);
      last?.model.free();
      last = { args, model };
    }
    return last.model;
  };
}
