// What margins and learning cost, in closed loop on plants that change.
import * as lingp from "lingp";
import { median, race, ratio } from "./measure.mjs";
import { importRelease } from "./release.mjs";
import { table, check } from "./report.mjs";
import { fromTrials } from "./trials.mjs";

const { plants, fit, optionsOf, record, requestOf, run, start } = await fromTrials("changing.mjs");

/** @typedef {{ result: import("lingp").StepResult }} Row */

/**
 * A loop that leans on a limit half of the time, as requests that either package can replay.
 * @param {typeof lingp} one
 * @param {any} plant
 * @param {import("lingp").ControllerOptions} more
 * @returns {import("./measure.mjs").Contender}
 */
function limited(one, plant, more) {
  const limit = plant.price ? {} : { outputs: { y: { max: plant.levels(0.5)[0] } } };
  const controller = new one.Controller(
    fit(one, plant, record(plant, 400, 1)),
    optionsOf(plant, { ...limit, ...more }),
  );
  const running = start(plant, 31);
  const requests = Array.from({ length: 180 }, (_, k) => {
    const request = requestOf(plant, running.sense(), k);
    running.apply(Object.values(controller.step(request).inputs));
    return request;
  });
  return { controller, requests };
}

/** Each step's least time over several runs, which are all alike. @param {any} plant @param {boolean} learning @param {object} scenario */
function stepTimes(plant, learning, scenario) {
  const model = fit(lingp, plant, record(plant, 400, 1));
  const runs = Array.from({ length: 4 }, () => {
    const controller = new lingp.Controller(model, optionsOf(plant, { learning }));
    /** @type {Row[]} */
    const rows = run(controller, plant, { steps: 1200, ...scenario });
    controller.free();
    return rows.map(({ result }) => result.timing.totalMs);
  });
  return runs[0].map((_, k) => Math.min(...runs.map((times) => times[k])));
}

const sum = (/** @type {number[]} */ values) => values.reduce((total, value) => total + value);

/** The plant's gain changes every 5,000 steps. */
function millionSteps() {
  const plant = plants.valve;
  const controller = new lingp.Controller(
    fit(lingp, plant, record(plant, 400, 1)),
    optionsOf(plant, { learning: true }),
  );
  const running = start(plant, 31);
  const parts = Array.from({ length: 10 }, (_, part) => {
    let changes = 0;
    for (let k = 1e5 * part; k < 1e5 * (part + 1); k++) {
      running.change = { gain: [1, 2, 0.6, 1.4][Math.floor(k / 5000) % 4] };
      const { inputs, modelChange } = controller.step(requestOf(plant, running.sense(), k));
      running.apply([inputs.u]);
      changes += Number(modelChange !== undefined);
    }
    return [changes, JSON.stringify(controller).length / 1024, process.memoryUsage().external / 2 ** 20];
  });
  const labels = ["Changes of model", "Saved, KB", "The wasm's memory, MB"];
  table(
    "Learning, for each 100,000 steps",
    ["", ...parts.map((_, index) => `${index + 1}`)],
    labels.map((label, at) => [label, ...parts.map((part) => part[at])]),
  );
  const [early, late] = [parts.slice(1, 4), parts.slice(-3)].map((some) => median(some.map((part) => part[2])));
  check("Learning: memory, late over early", late / early, "≤", 1.1);
}

export async function learning() {
  const release = await importRelease();
  const rows = Object.entries(plants).map(([name, plant]) => {
    const [ours, theirs] = race([limited(lingp, plant, {}), limited(release, plant, { uncertainty: "propagated" })], 9);
    // A tariff's horizon has a tail, which the release's lacks.
    check(
      `${name}: the default step with a limit, over the release's with "propagated"`,
      ratio(ours, theirs),
      "≤",
      name === "tariff" ? 3.2 : 1.5,
    );
    const changed = { changeAt: (/** @type {number} */ k) => (k < 200 ? {} : { gain: 2 }) };
    const [steady, changing] = [{}, changed].map((scenario) => {
      const [learned, fixed] = [true, false].map((learns) => stepTimes(plant, learns, scenario));
      return { share: sum(learned) / sum(fixed), slowest: Math.max(...learned) };
    });
    check(`${name}: the mean step with learning, over that without`, Math.max(steady.share, changing.share), "≤", 8);
    check(`${name}: the slowest step with learning, ms`, changing.slowest, "≤", 20);
    return [`\`${name}\``, ours.ms, ratio(ours, theirs), steady.share, changing.share, changing.slowest];
  });
  const columns = ["With a limit, ms", "Over the release's", "Learning, steady", "Learning, a change", "Slowest, ms"];
  table("Margins and learning", ["Plant", ...columns], rows);
  millionSteps();
}
