// Tunes PID loops on the trial itself, by a search that minimises the controller's own cost: tracking and moves.
import { greatest, range, sum } from "d3-array";
import type { Model, Tuning } from "lingp/slim";
import { namesOf } from "../model/plant-model.ts";
import { settlingSteps } from "./conditions.ts";
import { type Conditions, modelAsPlant, valueAt } from "./model-plant.js";
import { type Actuator, Pid, type PidLoop } from "./pid.ts";
import { type Loop, type Numbers, type Outcome, type PlantRow, byName, isTracked } from "./trial.ts";

/** The cost is summed over plants with these gains, so that the tuning has a margin. Neither rival knows the true one. */
const PLANT_GAINS = [1, 1.5];
/** The search ends after simulating this many steps, which takes a few seconds. */
const MOST_STEPS = 600_000;
/** Up to so many loops, every pairing of inputs with outputs is weighed. More get no PID. */
const MOST_LOOPS = 5;
/** The search ends when it has tried changes of 2 to this power, which is 9%. */
const FINEST_OCTAVES = 1 / 8;

interface Pair {
  input: string;
  output: string;
  /** The output's answer to a step of the input, in standard deviations of both. */
  effect: number;
}

interface Task {
  model: Model;
  loop: Loop;
  conditions: Conditions;
  tuning: Tuning;
  steps: number;
}

/** Runs until `control` returns nothing, for so many steps at most. */
function simulate(
  { model, conditions, steps }: Task,
  control: (seen: Record<"truth" | "measured", Numbers>, step: number) => Numbers | undefined,
): void {
  const plant = modelAsPlant(model, conditions);
  try {
    for (let step = 0; step < steps; step++) {
      const inputs = control(plant.read(), step);
      if (!inputs) return;
      plant.apply(inputs);
    }
  } finally {
    plant.free();
  }
}

/** By steps up and down from the middle of its range. The slope at one point can differ widely from that. */
function effectsOf(task: Task, input: string, outputs: string[]): Pair[] {
  const { signals, stability } = task.model.info;
  // An unstable plant's answer is judged before it overflows.
  const steps = stability === "unstable" ? task.tuning.horizon : settlingSteps(task.model, task.tuning);
  const [high, low] = [1, -1].map((side) => {
    const held = byName(namesOf(task.model.info, "input"), (name) => signals[name].mean);
    held[input] += side * signals[input].std;
    let last: Numbers = {};
    simulate({ ...task, steps }, ({ truth }) => (last = truth) && held);
    return last;
  });
  return outputs.map((output) => ({ input, output, effect: (high[output] - low[output]) / (2 * signals[output].std) }));
}

function actuatorsOf({ model: { info }, loop, conditions: { log, first } }: Task): Record<string, Actuator> {
  return byName(namesOf(info, "input"), (name) => {
    const logged = info.signals[name];
    const { levels, minHold = 1, maxMove = Infinity, ...given } = loop.options.inputs![name];
    const min = given.min ?? Math.min(...(levels ?? [logged.min]));
    const max = given.max ?? Math.max(...(levels ?? [logged.max]));
    const allowed = levels?.filter((level) => level >= min && level <= max);
    return { min, max, maxMove, levels: allowed, minHold, initial: log[name][first] };
  });
}

/** An input with no loop stays where it starts. */
function controlBy(loops: PidLoop[], actuators: Record<string, Actuator>, { schedules }: Conditions) {
  const pids = loops.map((each) => new Pid(each, actuators[each.input]));
  return (measured: Numbers, step: number) =>
    byName(Object.keys(actuators), (name) => {
      const index = loops.findIndex(({ input }) => input === name);
      if (index < 0) return actuators[name].initial;
      const { output } = loops[index];
      return pids[index].step(measured[output], valueAt(schedules.reference[output], step + 1));
    });
}

/** As many pairs as can be, with each signal in one at most, and the largest product of effects. */
function bestPairing(pairs: Pair[]): Pair[] {
  const pairings = pairs.map((first, index) => {
    const free = pairs.slice(index + 1).filter(({ input, output }) => input !== first.input && output !== first.output);
    return [first, ...bestPairing(free)];
  });
  const most = Math.max(...pairings.map(({ length }) => length));
  const whole = pairings.filter(({ length }) => length === most);
  return greatest(whole, (pairing) => sum(pairing, ({ effect }) => Math.log(Math.abs(effect)))) ?? [];
}

/** Compass search from the best of the `starts`: tries each coordinate both ways, and halves the stride when none is better. */
function descend(costOf: (point: number[], bound: number) => number, starts: number[][]): number[] {
  let best = { point: starts[0], cost: Infinity };
  function attempt(point: number[]): void {
    const cost = costOf(point, best.cost);
    if (cost < best.cost) best = { point, cost };
  }
  starts.forEach(attempt);
  for (let stride = 1; stride >= FINEST_OCTAVES;) {
    const before = best.cost;
    for (const axis of best.point.keys())
      for (const move of [stride, -stride]) attempt(best.point.with(axis, best.point[axis] + move));
    // A gain of under a thousandth is none.
    if (!(best.cost < 0.999 * before)) stride /= 2;
  }
  return best.point;
}

function tune(task: Task, pairs: Pair[], actuators: Record<string, Actuator>): PidLoop[] {
  const { model, loop, conditions, tuning, steps } = task;
  const stdOf = (name: string) => model.info.signals[name].std;
  /** A point has four coordinates a loop, in octaves. */
  const loopsAt = (point: number[]): PidLoop[] =>
    pairs.map(({ input, output, effect }, index) => {
      const [gain, integralTime, derivativeTime, weight] = point.slice(4 * index).map((octaves) => 2 ** octaves);
      const scaled = (Math.sign(effect) * gain * stdOf(input)) / stdOf(output);
      return { input, output, gain: scaled, integralTime, derivativeTime, setpointWeight: weight };
    });
  // Beyond these a part does nothing, and a search that strayed there would not find back. The integral must act.
  const bounds = [
    [-12, 12],
    [-2, Math.max(Math.log2(steps / 8), 0)],
    [-4, Math.log2(steps)],
    [-4, 0],
  ];

  let stepsLeft = MOST_STEPS;
  /** It gives up once the cost has passed the `bound`. */
  function costOf(point: number[], bound: number): number {
    const isInside = point.every((octaves, at) => octaves >= bounds[at % 4][0] && octaves <= bounds[at % 4][1]);
    if (!isInside || stepsLeft < 0) return Infinity;
    let cost = 0;
    for (const gain of PLANT_GAINS) {
      const control = controlBy(loopsAt(point), actuators, conditions);
      let last: Numbers | undefined;
      simulate({ ...task, conditions: { ...conditions, gain } }, ({ truth, measured }, step) => {
        const inputs = control(measured, step);
        for (const { input, output } of pairs) {
          const error = truth[output] - valueAt(conditions.schedules.reference[output], step);
          const move = inputs[input] - (last?.[input] ?? actuators[input].initial);
          cost += (loop.options.outputs![output].weight ?? stdOf(output) ** -2) * error ** 2;
          cost += tuning.moveWeights[input] * move ** 2;
        }
        stepsLeft--;
        return cost < bound ? (last = inputs) : undefined;
      });
    }
    return cost;
  }

  // All loops start alike, from a coarse grid of gains and times. The likeliest come first, and cut the others short.
  const grid = [0, 1.5, -1.5, 3, -3, 4.5, -4.5, 6, -6].flatMap((gain) =>
    range(bounds[1][1], -1e-9, -1.5).flatMap((time) =>
      [time - 2, time - 4].map((derivative) => pairs.flatMap(() => [gain, time, derivative, 0])),
    ),
  );
  return loopsAt(descend(costOf, grid));
}

/** A tuned PID and its run. None if nothing is tracked, or if there are too many signals. */
export function rivalPid(task: Task): Outcome["pid"] {
  const actuators = actuatorsOf(task);
  const inputs = Object.keys(actuators);
  const tracked = namesOf(task.model.info, "output").filter((name) => isTracked(task.loop.options, name));
  if (tracked.length === 0 || Math.max(tracked.length, inputs.length) > MOST_LOOPS) return undefined;
  const loops = tune(task, bestPairing(inputs.flatMap((input) => effectsOf(task, input, tracked))), actuators);
  const control = controlBy(loops, actuators, task.conditions);
  const rows: PlantRow[] = [];
  simulate(task, ({ truth, measured }, step) => {
    rows.push({ truth, inputs: control(measured, step) });
    return rows[step].inputs;
  });
  return { loops, rows };
}
