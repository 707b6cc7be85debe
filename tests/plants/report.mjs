// `npm run trial` prints the tables of docs/results.md, and fails for a wrong answer or a regression. Name sections to run only
// those: `npm run trial -- limits sensors`.
import * as plain from "lingp";
import { changingSections } from "./changing-report.mjs";
import { SENSOR_ALERTS, alertedTrial, faultyRoom, heldAtLimit, observed, onAndOff, settles } from "./checks.mjs";
import { plants as further } from "./further.mjs";
import { plants as hard } from "./hard.mjs";
import { plants } from "./plants.mjs";
import { populationSections } from "./population/report.mjs";
import { fitOptions } from "./trial.mjs";

const lingp = observed(plain);
const named = (...names) => plants.filter((plant) => names.includes(plant.name));
const row = (...cells) => console.log(`| ${cells.join(" | ")} |`);
const header = (...cells) => [cells, cells.map(() => "---")].forEach((line) => row(...line));
const percent = (share) => `${(100 * share).toFixed(1)}%`;

function check(name, isMet) {
  console.log(`${isMet ? "passed" : "FAILED"}: ${name}`);
  if (!isMet) process.exitCode = 1;
}

function loops(list, leastGood, seedSets, { mostRatio = 0.95 } = {}) {
  header(
    "Plant",
    "Model",
    "Horizon",
    "Settles in",
    ...seedSets.map((seeds) => `Cost, seeds ${seeds.join(", ")}`),
    "Build, ms",
  );
  const trials = list.map((plant) => {
    const each = seedSets.map((seeds) => alertedTrial(lingp, plant, seeds));
    const cell = ({ ours, baseline, faults }) => [(ours.cost / baseline.cost).toFixed(2), ...faults].join(", ");
    const { tuning, ours } = each[0];
    const { structure } = lingp.Model.fit(plant.log(seedSets[0].at(-1)), fitOptions(plant)).info;
    row(
      `\`${plant.name}\``,
      structure,
      tuning.horizon,
      tuning.settlingSteps,
      ...each.map(cell),
      Math.round(ours.buildMs),
    );
    return each;
  });
  seedSets.forEach((seeds, set) => {
    const all = trials.map((each) => each[set]);
    const good = all.filter(({ faults }) => faults.length === 0);
    const ratio = Math.exp(
      all.reduce((sum, { ours, baseline }) => sum + Math.log(ours.cost / baseline.cost), 0) / all.length,
    );
    check(`seeds ${seeds}: ${good.length} of ${list.length} are good`, good.length >= leastGood);
    if (mostRatio) check(`seeds ${seeds}: the cost is ${ratio.toFixed(3)} of the baselines'`, ratio <= mostRatio);
    check(
      "at most one good loop raises a sensor alert",
      good.filter(({ alerts }) => SENSOR_ALERTS.some((code) => alerts[code])).length <= 1,
    );
    check(
      "a loop with a fault besides its cost raises an alert",
      all.every(({ faults, alerts }) => faults.every((fault) => fault === "cost") || Object.keys(alerts).length),
    );
    check(
      "a controller is built within 1 s",
      all.every(({ ours }) => ours.buildMs <= 1000),
    );
  });
}

const sections = {
  ...changingSections(lingp, { header, row, check }),
  ...populationSections(plain, { header, row, check }),
  textbook: () =>
    loops(plants, 13, [
      [1, 2, 3],
      [4, 5, 6],
    ]),
  further: () => loops(further, 8, [[1, 2, 3]], { mostRatio: 1.03 }),
  hard: () => loops(hard, hard.length, [[1, 2, 3]], { mostRatio: null }),
  mismatch() {
    const changes = { "gain 0.7": { gain: 0.7 }, "gain 1.3": { gain: 1.3 }, "one more sample": { isLate: true } };
    const stable = plants.filter((plant) => !["cstrUnstable", "pendulum"].includes(plant.name));
    for (const [name, change] of Object.entries(changes)) {
      const unsettled = stable.filter((plant) => !settles(lingp, plant, change, [1, 2, 3])).map((plant) => plant.name);
      check(
        `${name}: ${stable.length - unsettled.length} of ${stable.length} settle ${unsettled}`,
        unsettled.length <= (change.gain < 1 ? 1 : 0),
      );
    }
  },
  limits() {
    header("Plant", "Steps past the limit", "Mean distance from it", "Moves over the usual ones");
    const all = named("level", "deadTime", "oven").map((plant) => {
      const held = heldAtLimit(lingp, plant, 1);
      row(`\`${plant.name}\``, percent(held.broken), held.gap.toFixed(2), held.movement.toFixed(2));
      return held;
    });
    check(
      "at most 3% of steps, with at most twice the moves",
      all.every((held) => held.broken <= 0.03 && held.movement <= 2),
    );
  },
  sensors() {
    const usual = faultyRoom(lingp, () => ({}));
    for (const reading of [85, 14]) {
      const rows = faultyRoom(lingp, (k) => k === 100 && { reading });
      const moved = Math.max(...rows.map(({ air }, k) => Math.abs(air - usual[k].air)));
      check(`one reading of ${reading} moves the room by ${moved.toFixed(3)} K`, moved < 0.1);
    }
    const rows = faultyRoom(lingp, () => ({ reading: 20.6 }));
    const steps = rows.findIndex(({ codes }) => codes.includes("frozenSensor"));
    const hottest = Math.max(...rows.map(({ air }) => air));
    check(
      `a frozen one is named after ${steps} steps, and the room reaches ${hottest.toFixed(2)}`,
      steps >= 0 && steps <= 30 && hottest < 24,
    );
  },
  levels() {
    header("Plant", "`minHold`", "Switches", "Settled error", "Whole run", "With references ahead", "Time a step");
    const oven = { waits: [0, 13, 26, 39, 52, 65], settling: 300 };
    const building = { waits: [0, 1, 2, 3, 4, 5], settling: 6 };
    const cases = [
      ["oven", { ...oven, minHold: 10 }],
      ["oven", { ...oven, minHold: 30 }],
      ["building", { ...building, minHold: 1 }],
      ["building", { ...building, minHold: 2 }],
    ];
    const all = cases.map(([name, trial]) => {
      const { ours, thermostat, stepRatio } = onAndOff(lingp, named(name)[0], trial, 1);
      const both = (key) => `${ours[key].toFixed(2)} (${thermostat[key].toFixed(2)})`;
      row(
        `\`${name}\``,
        trial.minHold,
        Math.round(ours.switches),
        both("settled"),
        both("error"),
        ours.foreseen.toFixed(2),
        `${stepRatio.toFixed(1)}×`,
      );
      return { ours, thermostat, stepRatio };
    });
    for (const [key, most] of Object.entries({ settled: 1, error: 1.1 })) {
      const worst = Math.max(...all.map(({ ours, thermostat }) => ours[key] / thermostat[key]));
      check(`${key}: at most ${worst.toFixed(2)} times the thermostat's`, worst < most);
    }
    check(
      "a step takes at most 5 times the continuous one",
      all.every(({ stepRatio }) => stepRatio <= 5),
    );
  },
};

for (const name of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(sections)) {
  if (!Object.hasOwn(sections, name)) throw new Error(`There is no "${name}". Choose from ${Object.keys(sections)}.`);
  console.log(`\n## ${name}\n`);
  sections[name]();
}
