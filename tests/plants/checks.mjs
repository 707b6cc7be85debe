// Closed-loop checks beside trial.mjs. Each takes the package as `lingp`, and states nothing that a user would not.
import { closedLoop, mapValues, random, score } from "./rig.mjs";
import { trial } from "./trial.mjs";

const rms = (values) => Math.sqrt(values.reduce((sum, value) => sum + value * value, 0) / values.length);
const initialInputs = (plant) => mapValues(plant.inputs, (input) => input.initial);

/** The package, fitting each log only once, and counting the steps that raise each alert. */
export function observed(lingp) {
  const saved = new Map();
  const seen = { alerts: {} };
  const fit = (log, options) => {
    const key = JSON.stringify([log, options]);
    if (!saved.has(key)) saved.set(key, JSON.stringify(lingp.Model.fit(log, options)));
    return lingp.Model.fromJSON(saved.get(key));
  };
  class Controller extends lingp.Controller {
    step(request) {
      const result = super.step(request);
      seen.tuning = this.tuning;
      for (const { code } of result.alerts) seen.alerts[code] = (seen.alerts[code] ?? 0) + 1;
      return result;
    }
  }
  return { ...lingp, Model: { fit }, Controller, seen };
}

export const SENSOR_ALERTS = ["implausibleReading", "frozenSensor", "noResponse"];

/** `trial`, with the alerts that it raised and the last tuning. `lingp` is from `observed`. */
export function alertedTrial(lingp, plant, seeds) {
  lingp.seen.alerts = {};
  return { ...trial(lingp, plant, seeds), ...lingp.seen };
}

/** The plant as it runs, while its log stays the old one's. */
export function changed(plant, { gain = 1, isLate = false }) {
  const rest = initialInputs(plant);
  return {
    ...plant,
    baseline: () => plant.baseline(),
    initial: () => Object.assign(plant.initial(), { waiting: rest }),
    advance(state, inputs, loads) {
      const acting = mapValues(isLate ? state.waiting : inputs, (value, u) => rest[u] + gain * (value - rest[u]));
      return Object.assign(plant.advance([...state], acting, loads), { waiting: inputs });
    },
  };
}

/** A scenario whose references jump within the tail that is scored ends before that jump, which no loop can have followed. */
function endingAtRest(plant) {
  const { steps, references } = plant.scenario;
  const tail = Array.from({ length: Math.round(steps / 15) }, (_, age) => steps - 1 - age);
  const jump = tail.find((k) => JSON.stringify(references(k)) !== JSON.stringify(references(k - 1)));
  return { ...plant, scenario: { ...plant.scenario, steps: jump ?? steps } };
}

/** Whether the loop on a `changed` plant ends about as near its references, and as calm, as the baseline on the old. */
export function settles(lingp, whole, change, seeds) {
  const plant = endingAtRest(whole);
  const { ours } = trial(lingp, changed(plant, change), seeds);
  const usual = score(plant, closedLoop(plant, plant.baseline(), seeds[0]));
  return !ours.lost && ours.finalError <= usual.finalError + 1 && ours.finalMove <= 1.5 * usual.finalMove + 0.5;
}

/** Runs a scenario from rest, with more options than the inputs' limits. `extra(k)` adds to each request. */
export function run(lingp, plant, options, seed, extra = () => ({})) {
  const { disturbances, scenario } = plant;
  const signals = { inputs: Object.keys(plant.inputs), outputs: Object.keys(plant.outputs), disturbances };
  const model = lingp.Model.fit(plant.log(seed), signals);
  const inputs = mapValues(plant.inputs, ({ min, max }, u) => ({ min, max, ...options.inputs?.[u] }));
  const controller = new lingp.Controller(model, { ...options, inputs });
  const rng = random(seed + 77);
  const held = { ...scenario.loads(0), ...initialInputs(plant) };
  const rest = Array.from({ length: 60 }, () => ({ ...held, ...plant.sense(plant.initial(), rng) }));
  controller.reset(mapValues(rest[0], (_, name) => rest.map((row) => row[name])));
  const results = [];
  const control = (measured, reference, k) => {
    const ahead = (d) => Array.from({ length: controller.tuning.horizon }, (_, j) => scenario.loads(k + j)[d]);
    const forecasts = Object.fromEntries(disturbances.map((d) => [d, ahead(d)]));
    results.push(controller.step({ measured, reference, disturbances: forecasts, ...extra(k) }));
    return results[k].inputs;
  };
  const rows = closedLoop(plant, control, seed);
  controller.free();
  model.free();
  return rows.map((row, k) => ({ ...row, result: results[k] }));
}

/** With a reference beyond the output's upper limit: the share of steps past it, and the moves over the usual ones. */
export function heldAtLimit(lingp, plant, seed, steps = 3000) {
  const [[y, { max }]] = Object.entries(plant.scenario.limits);
  const [u] = Object.keys(plant.inputs);
  const settled = (reference, options) => {
    const scenario = { ...plant.scenario, steps, references: () => ({ [y]: reference }), loads: () => ({}) };
    const rows = run(lingp, { ...plant, scenario }, { uncertainty: "propagated", ...options }, seed).slice(steps / 5);
    return { rows, move: rms(rows.slice(1).map((row, k) => row.inputs[u] - rows[k].inputs[u])) };
  };
  const { rows, move } = settled(max + 0.05 * plant.outputs[y].span, { outputs: { [y]: { max } } });
  const share = (test) => rows.filter(test).length / rows.length;
  return {
    broken: share((row) => row.outputs[y] > max),
    unsolved: share((row) => row.result.status !== "solved"),
    gap: max - rows.reduce((sum, row) => sum + row.outputs[y], 0) / rows.length,
    movement: move / settled(max, {}).move,
  };
}

/**
 * An on/off heater with a least hold, beside the best hysteresis thermostat that switches at most as often. A step of the
 * reference costs much more or less by where in its cycle it finds the heater, so the errors are over scenarios that start
 * after several `waits`. `error` is over whole runs, `settled` from `settling` steps after each change, and `foreseen` with
 * the references given ahead.
 */
export function onAndOff(lingp, plant, { minHold, waits, settling }, seed) {
  const [[u, { min, max }]] = Object.entries(plant.inputs);
  const [y] = Object.keys(plant.outputs);
  const { steps, references, loads } = plant.scenario;
  const delayed = waits.map((wait) => {
    const later = (signal) => (k) => signal(Math.max(0, k - wait));
    return { ...plant, scenario: { steps: steps + wait, references: later(references), loads: later(loads) } };
  });
  const judge = (loop) => {
    const rows = delayed.flatMap((each) => {
      const reference = (k) => each.scenario.references(k)[y];
      return loop(each).map((row, k, all) => ({
        ...row,
        isSwitch: k > 0 && row.inputs[u] !== all[k - 1].inputs[u],
        isSettled: k > settling && reference(k) === reference(k - settling),
      }));
    });
    return {
      error: rms(rows.map((row) => row.errors[y])),
      settled: rms(rows.filter((row) => row.isSettled).map((row) => row.errors[y])),
      switches: rows.filter((row) => row.isSwitch).length / waits.length,
      stepMs: rows.map((row) => row.result?.timing.totalMs).sort((a, b) => a - b)[rows.length >> 1],
    };
  };
  const thermostat = (band) => (each) => {
    let level = min;
    let held = minHold;
    const control = (measured, reference) => {
      const error = measured[y] - reference[y];
      const wanted = Math.abs(error) > band ? (error < 0 ? max : min) : level;
      if (wanted !== level && held >= minHold) [level, held] = [wanted, 0];
      held++;
      return { [u]: level };
    };
    return closedLoop(each, control, seed);
  };
  const options = { inputs: { [u]: { levels: [min, max], minHold } } };
  const preview =
    ({ scenario }) =>
    (k) => ({ reference: { [y]: Array.from({ length: 100 }, (_, j) => scenario.references(k + j + 1)[y]) } });
  const ours = judge((each) => run(lingp, each, options, seed));
  const continuous = judge((each) => run(lingp, each, {}, seed));
  const rivals = Array.from({ length: 40 }, (_, i) => judge(thermostat((i * plant.outputs[y].span) / 300)));
  const best = (key) =>
    Math.min(...rivals.filter((rival) => rival.switches <= ours.switches).map((rival) => rival[key]));
  return {
    ours: { ...ours, foreseen: judge((each) => run(lingp, each, options, seed, preview(each))).error },
    thermostat: { error: best("error"), settled: best("settled") },
    stepRatio: ours.stepMs / continuous.stepMs,
  };
}

const room = ([radiator, air], u) => [radiator + 0.25 * (u / 100 - radiator), air + 0.03 * (10 + 20 * radiator - air)];

/** A room held at 21. From step 100 on, `fault(k)` can give a false `reading`, what really `acts`, or a `reference`. */
export function faultyRoom(lingp, fault) {
  const rng = random(1);
  const { u } = lingp.excitation({ rows: 800, seed: 1, inputs: { u: { min: 0, max: 100, hold: 30 } } });
  let state = [0.5, 20];
  const y = Array.from(u, (input) => {
    const reading = state[1] + 0.03 * rng.normal();
    state = room(state, input);
    return reading;
  });
  const controller = new lingp.Controller(lingp.Model.fit({ u: [...u], y }), { outputs: { y: { max: 22 } } });
  state = [0.55, 21];
  const rows = Array.from({ length: 300 }, (_, k) => {
    const { reading, acts, reference = 21 } = (k >= 100 && fault(k)) || {};
    const noisy = state[1] + 0.03 * rng.normal();
    const result = controller.step({ measured: { y: reading ?? noisy }, reference: { y: reference } });
    state = room(state, acts ?? result.inputs.u);
    return { air: state[1], input: result.inputs.u, codes: result.alerts.map((alert) => alert.code) };
  });
  return rows.slice(100);
}
