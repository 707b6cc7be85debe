import { SimulatedPlant } from "lingp/slim";

/** @typedef {Record<string, number>} Numbers */
/** @typedef {number | [step: number, value: number][]} Changes One value, or several with the step from which each holds. */
/**
 * @typedef {object} Conditions
 * @property {Record<string, number[]>} log The plant starts at row `first` of this. Any later rows are replayed.
 * @property {number} first
 * @property {number} gain The outputs move this many times as far as the model's.
 * @property {Numbers} [load] Added to the inputs from step `loadAt` on.
 * @property {number} loadAt
 * @property {Numbers} [noise] Each sensor's σ.
 * @property {Record<"reference" | "disturbances" | "parameters", Record<string, Changes>>} schedules
 * @property {boolean} hasForecast Whether the controller knows the disturbances ahead.
 */

/** @param {Changes} changes @param {number} step */
export function valueAt(changes, step) {
  return typeof changes === "number" ? changes : (changes.findLast(([from]) => from <= step) ?? changes[0])[1];
}

/**
 * The fitted model, standing in for the plant. A replayed log brings its own weather, noise and loads: the outputs are
 * the logged ones, plus what the model makes of the difference between the inputs and the logged inputs.
 * @param {import("lingp/slim").Model} model
 * @param {Conditions} conditions
 * @param {number} [draw] A seed for another plant that could have given the model's log.
 */
export function modelAsPlant(model, { log, first, gain, load, loadAt, noise, schedules, hasForecast }, draw) {
  const { signals, inputTiming } = model.info;
  /** @param {string} role */
  const namesOf = (role) => Object.keys(signals).filter((name) => signals[name].role === role);
  const [outputs, inputs, disturbances] = ["output", "input", "disturbance"].map(namesOf);
  /** @template T @param {string[]} names @param {(name: string) => T} valueOf */
  const each = (names, valueOf) => Object.fromEntries(names.map((name) => [name, valueOf(name)]));
  /** @param {number} rows */
  const history = (rows) => each(Object.keys(log), (name) => log[name].slice(0, rows));
  const simulated = () => new SimulatedPlant(model, history(first + 1), { draw });
  const [plant, asLogged] = [simulated(), log[outputs[0]].length > first + 1 ? simulated() : undefined];
  const atStart = plant.outputs;

  // A seeded generator (Park and Miller's), so that every run sees the same noise.
  let seed = 12345;
  // A sum is nearly normal, and has the same bits in every engine, which a logarithm or a cosine has not.
  function normal() {
    let sum = -6;
    for (let term = 0; term < 12; term++) sum += (seed = (seed * 48271) % 2147483647) / 2147483647;
    return sum;
  }

  let step = 0;
  /** @param {string} name @param {number} at */
  const logged = (name, at) => log[name][Math.min(first + at, log[name].length - 1)];
  /** @param {string} name */
  const loggedInput = (name) => logged(name, step + (inputTiming === "same" ? 1 : 0));
  /** @param {string} name @param {number} at */
  const weather = (name, at) => (asLogged ? logged(name, at) : valueAt(schedules.disturbances[name], at));
  function truth() {
    const [ours, base] = [plant.outputs, asLogged?.outputs ?? atStart];
    return each(outputs, (name) => logged(name, step) + gain * (ours[name] - base[name]));
  }
  return {
    /** The rows before the first step, if there are any. */
    history: first > 0 ? history(first) : undefined,
    /** The outputs now, as they are and as they are read. */
    read() {
      const values = truth();
      return { truth: values, measured: each(outputs, (name) => values[name] + (noise?.[name] ?? 0) * normal()) };
    },
    /** What the log has at this step. */
    logged: () => ({ truth: each(outputs, (name) => logged(name, step)), inputs: each(inputs, loggedInput) }),
    /** All of a request but the readings. A reference is for the end of its step. @param {number} horizon */
    ahead(horizon) {
      /** @param {(at: number) => number} at */
      const series = (at, length = horizon) => Array.from({ length }, (_, later) => at(step + later));
      /** @param {Record<string, Changes>} all @param {number} lead */
      const scheduled = (all = {}, lead) =>
        each(Object.keys(all), (name) => series((at) => valueAt(all[name], at + lead)));
      return {
        reference: scheduled(schedules?.reference, 1),
        parameters: scheduled(schedules?.parameters, 0),
        disturbances: each(disturbances, (name) => series((at) => weather(name, at), hasForecast ? horizon : 1)),
      };
    },
    /** Lets one step pass. @param {Numbers} chosen */
    apply(chosen) {
      const outside = each(disturbances, (name) => weather(name, step));
      plant.step({ ...each(inputs, (name) => chosen[name] + (step < loadAt ? 0 : (load?.[name] ?? 0))), ...outside });
      asLogged?.step({ ...each(inputs, loggedInput), ...outside });
      step++;
    },
    free() {
      plant.free();
      asLogged?.free();
    },
  };
}
