// Tunes PID loops on the linearized model, by a search that minimises the controller's own cost: tracking and moves.
import { greatest, least, range, sum } from "d3-array";
import { randomLcg, randomNormal } from "d3-random";
import type { Model, ModelInfo, Tuning } from "lingp/slim";
import { namesOf } from "../model/plant-model.ts";
import { LinearPlant } from "./linear-plant.ts";
import { type Actuator, Pid, type PidLoop } from "./pid.ts";
import type { Loop } from "./trial.ts";

/** The cost is summed over plants with these gains, so that the tuning has a margin. */
const PLANT_GAINS = [1, 1.5];
/** The steps of the references and of the loads, in each signal's standard deviations. */
const STEP_STDS = 0.3;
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

function effectsOf(
  plant: LinearPlant,
  { signals }: ModelInfo,
  input: string,
  outputs: string[],
  steps: number,
): Pair[] {
  let last = new Float64Array();
  plant.run(steps, (row) => {
    row[plant.names.indexOf(input)] = signals[input].std;
    last = row as typeof last;
  });
  return outputs.map((output) => ({ input, output, effect: last[plant.names.indexOf(output)] / signals[output].std }));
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

/** Compass search: tries each coordinate both ways, and halves the stride when none is better. */
function descend(costOf: (point: number[]) => number, start: number[], allows: (point: number[]) => boolean): number[] {
  let best = { point: start, cost: costOf(start) };
  for (let stride = 1; stride >= FINEST_OCTAVES;) {
    const before = best.cost;
    for (const axis of start.keys()) {
      for (const move of [stride, -stride]) {
        const point = best.point.with(axis, best.point[axis] + move);
        const cost = allows(point) ? costOf(point) : Infinity;
        if (cost < best.cost) best = { point, cost };
      }
    }
    // A gain of under a thousandth is none.
    if (!(best.cost < 0.999 * before)) stride /= 2;
  }
  return best.point;
}

/** None if nothing is tracked, or if there are too many signals. */
export function tunePid(model: Model, loop: Loop, actuators: Map<string, Actuator>, tuning: Tuning, steps: number) {
  const { info } = model;
  const stdOf = (name: string) => info.signals[name].std;
  const weightOf = (output: string) => loop.options.outputs![output].weight ?? stdOf(output) ** -2;
  const tracked = namesOf(info, "output").filter((output) => weightOf(output) > 0);
  if (tracked.length === 0 || Math.max(tracked.length, actuators.size) > MOST_LOOPS) return [];

  const { reference, disturbances } = loop.request;
  const references = Object.fromEntries(tracked.map((name) => [name, reference[name]]));
  const plant = new LinearPlant(model, { ...references, ...disturbances });
  // An unstable plant's answer is judged before it overflows.
  const span = info.stability === "unstable" ? tuning.horizon : steps / 2;
  const pairs = bestPairing([...actuators.keys()].flatMap((input) => effectsOf(plant, info, input, tracked, span)));
  const normal = randomNormal.source(randomLcg(1))();
  const noise = pairs.map(({ output }) => range(steps).map(() => info.outputs[output].sensorStd * normal()));

  /** A point has four coordinates a loop, in octaves. */
  const loopsAt = (point: number[]): PidLoop[] =>
    pairs.map(({ input, output, effect }, index) => {
      const [gain, integralTime, derivativeTime, weight] = point.slice(4 * index).map((octaves) => 2 ** octaves);
      const scaled = (Math.sign(effect) * gain * stdOf(input)) / stdOf(output);
      return { input, output, gain: scaled, integralTime, derivativeTime, setpointWeight: weight };
    });

  /** The references step one after another in the first quarter, and the loads at half time. */
  function costWith(loops: PidLoop[], plantGain: number): number {
    const running = loops.map((each, index) => {
      const { maxMove } = actuators.get(each.input)!;
      return {
        pid: new Pid(each, { min: -Infinity, max: Infinity, maxMove, initial: 0, minHold: 1 }),
        input: plant.names.indexOf(each.input),
        output: plant.names.indexOf(each.output),
        weight: weightOf(each.output),
        moveWeight: tuning.moveWeights[each.input],
        target: STEP_STDS * stdOf(each.output),
        targetAt: (index * steps) / (4 * loops.length),
        load: STEP_STDS * stdOf(each.input),
        noise: noise[index],
        last: 0,
      };
    });
    let cost = 0;
    plant.run(steps, (row, step) => {
      for (const each of running) {
        const target = step >= each.targetAt ? each.target : 0;
        const input = each.pid.step(row[each.output] + each.noise[step], target);
        cost += each.weight * (row[each.output] - target) ** 2 + each.moveWeight * (input - each.last) ** 2;
        each.last = input;
        row[each.input] = plantGain * input + (step >= steps / 2 ? each.load : 0);
      }
    });
    return Number.isNaN(cost) ? Infinity : cost;
  }

  const costOf = (point: number[]) => sum(PLANT_GAINS, (gain) => costWith(loopsAt(point), gain));
  // Beyond these a part does nothing, and a search that strayed there would not find back. The integral must act.
  const bounds = [
    [-12, 12],
    [-2, Math.max(Math.log2(steps / 8), 0)],
    [-4, Math.log2(steps)],
    [-4, 0],
  ];
  const allows = (point: number[]) =>
    point.every((octaves, at) => octaves >= bounds[at % 4][0] && octaves <= bounds[at % 4][1]);
  // All loops start alike, from the best of a coarse grid of gains and times.
  const grid = range(-6, 7, 1.5).flatMap((gain) =>
    range(0, bounds[1][1] + 1e-9, 1.5).flatMap((time) =>
      [time - 2, time - 4].map((derivative) => pairs.flatMap(() => [gain, time, derivative, 0])),
    ),
  );
  return loopsAt(descend(costOf, least(grid, costOf)!, allows));
}
