// Small random problems with two relays and shared constraints, beside the best of all schedules.
import { dice } from "./population/plant.mjs";

const HORIZON = 6;

/** A model of a known lag with two inputs, which is exact as far as a plan can tell. */
export function relayRig({ Model, excitation }, seed) {
  const rng = dice(seed);
  const pole = rng.between(0.5, 0.92);
  const gains = [rng.between(0.5, 1.5), rng.between(0.3, 1) * (rng.uniform() < 0.5 ? -1 : 1)];
  const next = (y, a, b) => pole * y + (1 - pole) * (gains[0] * a + gains[1] * b);
  const range = { min: 0, max: 1, hold: 5 };
  const { a, b } = excitation({ rows: 300, seed, inputs: { a: range, b: range } });
  let state = 0;
  const y = Array.from(a, (_, k) => [state + 1e-5 * rng.normal(), (state = next(state, a[k], b[k]))][0]);
  return { next, model: Model.fit({ a, b, y }, { inputs: ["a", "b"], structure: "linear", lags: 1 }) };
}

const SHARED = [
  ["a + b <= 1", (a, b) => a + b <= 1],
  ["b <= a", (a, b) => b <= a],
  ["a + b >= 1", (a, b) => a + b >= 1],
  ["2*a + b <= 2.5", (a, b) => 2 * a + b <= 2.5],
];

/** The cost of the controller's plan and the least of any schedule. One that breaks a constraint costs infinitely much. */
export function relayTrial({ Controller }, { next, model }, seed) {
  const rng = dice(seed + 500);
  const pick = (list) => list[Math.floor(rng.uniform() * list.length)];
  const [[formula, keeps], start, reference] = [pick(SHARED), rng.between(0, 0.7), rng.between(0, 1)];
  const [top, switchCost] = [Math.max(start, reference) + rng.between(-0.05, 0.3), pick([0, 0.002, 0.02])];
  const times = [0, 1].map(() => ({ minOn: pick([1, 2, 3]), minOff: pick([1, 2]) }));
  const [a, b] = times.map((own) => ({ levels: [0, 1], switchCost, ...own }));
  const options = { inputs: { a, b }, outputs: { y: { weight: 1 } }, constraints: [formula, `y <= ${top}`] };
  const controller = new Controller(model, { ...options, horizon: HORIZON, offsetFree: false });
  const { plan, status } = controller.step({ measured: { y: start }, reference: { y: reference } });
  controller.free();

  function costOf(schedules) {
    let [y, cost] = [start, 0];
    const runs = [0, 1].map(() => ({ level: 0, held: Infinity }));
    for (let k = 0; k < HORIZON; k++) {
      for (const [i, run] of runs.entries()) {
        if (schedules[i][k] !== run.level) {
          if (run.held < (run.level ? times[i].minOn : times[i].minOff)) return Infinity;
          Object.assign(run, { level: schedules[i][k], held: 0 });
          cost += switchCost;
        }
        run.held++;
      }
      y = next(y, schedules[0][k], schedules[1][k]);
      if (y > top + 1e-4 || !keeps(schedules[0][k], schedules[1][k])) return Infinity;
      cost += (y - reference) ** 2;
    }
    return cost;
  }
  const every = Array.from({ length: 2 ** HORIZON }, (_, bits) =>
    Array.from({ length: HORIZON }, (_, k) => (bits >> k) & 1),
  );
  const least = Math.min(...every.flatMap((first) => every.map((second) => costOf([first, second]))));
  return { status, cost: costOf([plan.inputs.a, plan.inputs.b]), least };
}
