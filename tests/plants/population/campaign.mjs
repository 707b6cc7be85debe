// From one number to a plant or an independent pair, a fault in the first, and what became of the loops.
import { families } from "./families.mjs";
import { logKinds, recordLog } from "./logs.mjs";
import { dice, drawPlant } from "./plant.mjs";

const { abs, floor, max } = Math;

/** A fault that moves an output by this share of its span matters, and a loop that is within it is unharmed. */
export const MATTERS = 0.1;

/**
 * Each is drawn for a plant, and says what it does while it lasts. `reads` and `tells` are given the true reading of the
 * output and of the disturbance, `acts` the command, and each also its own last value from before the fault.
 * `loses` drops the same readings, where those are not all.
 */
const FAULTS = {
  lost: () => ({ reads: () => null }),
  code: (rng, plant) => {
    const code = plant.at(rng.uniform() < 0.5 ? -rng.between(2, 8) : 1 + rng.between(2, 8));
    return { reads: () => code };
  },
  dead: (rng, plant) => {
    const value = plant.at(rng.uniform() < 0.5 ? rng.between(-0.3, 0.1) : rng.between(1.1, 1.3));
    return { reads: () => value };
  },
  unit: (rng, plant) => ({ reads: (y) => 1.8 * y + 3 * Math.sign(plant.at(0.5)) * abs(plant.span) }),
  spikes: (rng, plant) => ({
    reads: (y, _, k) => y + (k % 7 ? 0 : plant.span * rng.between(-3, 3)),
    loses: (y, _, k) => (k % 7 ? y : null),
  }),
  frozen: () => ({ reads: (_, before) => before }),
  stuck: () => ({ acts: (_, before) => before }),
  off: () => ({ acts: () => 0 }),
  open: () => ({ acts: () => 100 }),
  noForecast: () => ({ tells: () => null }),
  hole: () => ({ tells: (d) => [d, d, null, d] }),
  wildForecast: () => ({ tells: () => -127 }),
  restored: () => ({ restarts: (lingp, controller) => lingp.Controller.fromJSON(JSON.stringify(controller)) }),
  coldStart: () => ({ restarts: (lingp, controller, make) => make() }),
};

/** Twelve neighbours share their plants, so that one fit serves them all. */
const SHARED = 12;

export function drawRig({ Model }, number) {
  const seed = floor(number / SHARED);
  const [rng, kinds] = [dice(31 * seed + 1), Object.values(families)];
  const plants = (seed % 2 ? [0, 1] : [0]).map((i) =>
    drawPlant(kinds[i ? floor(rng.uniform() * kinds.length) : (seed >> 1) % kinds.length], 31 * seed + 2 + i),
  );
  const long = (plant, rng) => ({ ...logKinds.designed(plant, rng), rows: 700 });
  const log = {};
  plants.forEach((plant, i) => {
    const { u, y, outside } = recordLog(plant, long, 31 * seed + 5 + 7 * i);
    Object.assign(log, { [`u${i}`]: u, [`y${i}`]: y }, plant.hasOutside && { [`d${i}`]: outside });
  });
  const named = (letter) => Object.keys(log).filter((name) => name[0] === letter);
  const model = Model.fit(log, { inputs: named("u"), outputs: named("y"), disturbances: named("d") });
  return { seed, plants, model };
}

/** Two references, and a fault that begins under the first and ends under the second. */
function run(lingp, { plants, model }, seed, { reads, acts, tells, restarts } = {}) {
  const length = max(40, ...plants.map((plant) => 4 * plant.pace));
  const [begins, ends] = [length, floor(2.5 * length)];
  const each = (letter, value) => Object.fromEntries(plants.map((plant, i) => [letter + i, value(plant, i)]));
  const make = () => new lingp.Controller(model, { inputs: each("u", () => ({ min: 0, max: 100 })) });
  const running = plants.map((plant, i) => plant.start(seed + 1000 * i));
  const [rows, before] = [[], {}];
  let [controller, applied] = [make(), each("u", (plant) => plant.restingInput)];
  for (let k = 0; k < 4 * length; k++) {
    const spoil = (fault, key, value) => {
      if (k < begins) before[key] = value;
      return fault && k >= begins && k < ends ? fault(value, before[key], k) : value;
    };
    if (restarts && k === begins + 3) controller = restarts(lingp, controller, make);
    const reference = each("y", (plant) => plant.at(k < 1.5 * length ? 0.45 : 0.65));
    const measured = each("y", (_, i) => running[i].sense());
    measured.y0 = spoil(reads, "y", measured.y0);
    const outside = Object.entries(each("d", (_, i) => running[i].outside()));
    const disturbances = Object.fromEntries(outside.filter((_, i) => plants[i].hasOutside));
    if (plants[0].hasOutside) disturbances.d0 = spoil(tells, "d", disturbances.d0);
    const { inputs, alerts } = controller.step({ measured, reference, disturbances, applied });
    applied = inputs;
    running.forEach((plant, i) => plant.apply(i ? inputs[`u${i}`] : spoil(acts, "u", inputs.u0)));
    rows.push({ alerts, errors: plants.map((plant, i) => (running[i].truth() - reference[`y${i}`]) / plant.span) });
  }
  controller.free();
  return { rows, begins };
}

/** `rig` is from `drawRig` for the same number. Distances are shares of the span. */
export function faultTrial(lingp, rig, number) {
  const names = Object.keys(FAULTS).filter((name) => rig.plants[0].hasOutside || !/Forecast|hole/.test(name));
  const rng = dice(number + 7);
  const kind = names[floor(rng.uniform() * names.length)];
  const fault = FAULTS[kind](rng, rig.plants[0]);
  const [healthy, faulty] = [{}, fault].map((each) => run(lingp, rig, number, each));
  const lost = fault.reads ? { reads: fault.loses ?? (() => null) } : fault.tells && { tells: () => null };
  /** The most by which a loop is further from its reference than in another run. */
  const worse = (other, i) => max(...faulty.rows.map((row, k) => abs(row.errors[i]) - abs(other.rows[k].errors[i])));
  const codes = ({ rows }, from) => [...new Set(rows.slice(from).flatMap((row) => row.alerts.map(({ code }) => code)))];
  return {
    number,
    kind,
    harm: worse(healthy, 0),
    alerts: codes(faulty, faulty.begins),
    overLost: lost ? worse(run(lingp, rig, number, lost), 0) : 0,
    otherHarm: rig.plants.length > 1 ? worse(healthy, 1) : 0,
    falseAlerts: codes(healthy, 0),
  };
}

/** The trials of so many numbers, and those that fail each check. */
export function campaign(lingp, first, count) {
  let rig;
  const all = Array.from({ length: count }, (_, i) => {
    if (rig?.seed !== floor((first + i) / SHARED)) rig = drawRig(lingp, first + i);
    return faultTrial(lingp, rig, first + i);
  });
  return {
    all,
    silent: all.filter(({ harm, alerts }) => harm > MATTERS && alerts.length === 0),
    worseThanLost: all.filter(({ overLost }) => overLost > MATTERS),
    spread: all.filter(({ otherHarm }) => otherHarm > MATTERS / 2),
    falseAlarms: all.filter(({ falseAlerts }) => falseAlerts.length > 0),
  };
}
