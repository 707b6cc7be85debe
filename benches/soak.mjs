// A million steps with random faults, among rejected calls and objects that come and go.
import * as lingp from "lingp";
import { faultyLoop } from "./faulty-loop.mjs";
import { median } from "./measure.mjs";
import { table, check } from "./report.mjs";

const [PARTS, STEPS_A_PART, PLANTS] = [10, 100_000, 20];

export function soak() {
  const loops = Array.from({ length: PLANTS }, (_, seed) => faultyLoop(lingp, seed));
  /** @type {Record<string, number>} */
  const statuses = { solved: 0, infeasible: 0, iterationLimit: 0, timeLimit: 0, fallback: 0 };
  const parts = Array.from({ length: PARTS }, () => {
    const times = Float64Array.from({ length: STEPS_A_PART }, (_, step) => {
      const loop = loops[step % PLANTS];
      if (step % 100 === 0) loops[(step / 100) % PLANTS].reject();
      if (step % 1000 === 0) loops[(step / 1000) % PLANTS].createAndFree();
      const { status, timing } = loop.step();
      statuses[status]++;
      return timing.totalMs;
    });
    return { ms: median(times), megabytes: process.memoryUsage.rss() / 2 ** 20 };
  });
  const [early, late] = [parts.slice(1, 4), parts.slice(-3)];
  const growth = (/** @type {"ms" | "megabytes"} */ key) =>
    median(late.map((part) => part[key])) / median(early.map((part) => part[key]));
  check("Soak: step time, late over early", growth("ms"), "≤", 1.2);
  check("Soak: memory of the process, late over early", growth("megabytes"), "≤", 1.1);
  table(
    "Soak, for each 100,000 steps",
    ["", ...parts.map((_, index) => `${index + 1}`)],
    [
      ["Median step, ms", ...parts.map((part) => part.ms)],
      ["Memory, MB", ...parts.map((part) => part.megabytes)],
    ],
  );
  table("Soak, statuses", Object.keys(statuses), [Object.values(statuses).map((count) => count.toLocaleString("en"))]);
}
