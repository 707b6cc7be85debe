// The examples, run against the packed package.
import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { cpSync } from "node:fs";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { test } from "node:test";
import * as heaters from "../../examples/plants/heaters.mjs";
import { root } from "../../scripts/shell.mjs";
import { lingp, scratchDir } from "../support/installed.mjs";

function examples(t) {
  const folder = scratchDir(t);
  cpSync(join(root, "examples"), folder, { recursive: true });
  return folder;
}

/** The numbers on each line that an example prints. */
function figures(t, script) {
  const output = execFileSync(process.execPath, [join(examples(t), script)], { encoding: "utf8" }).trim();
  t.diagnostic(output);
  return output.split("\n").map((line) => line.match(/[\d.]+/g).map(Number));
}

test("the room's bill is below that of a thermostat of equal comfort, with and without the battery", (t) => {
  const [[rivalBill, rivalDiscomfort], [plainBill], [bill, discomfort], switching, onAndOff] = figures(t, "room.mjs");
  assert(bill < plainBill && plainBill < rivalBill);
  assert(discomfort < 2 && Math.abs(rivalDiscomfort - discomfort) < 0.3);
  assert(onAndOff[0] < switching[0] && onAndOff[1] < switching[1] + 0.3, "and so it is with an on/off heat pump");
});

test("the heaters reach their references, and keep to the fuse when they cannot", (t) => {
  const [[fuse, most, first, second], [lowFuse, lowMost, lowFirst]] = figures(t, "heaters.mjs");
  assert(most <= fuse && Math.abs(first - 50) < 0.3 && Math.abs(second - 45) < 0.3);
  assert(lowMost === lowFuse && lowFirst < 48);
});

test("the service survives a kill, and the loss of its plant", { timeout: 180_000 }, async (t) => {
  const folder = examples(t);
  function start(script, ...args) {
    const child = spawn(process.execPath, [join(folder, "service", script), ...args], {
      stdio: ["ignore", "pipe", "inherit"],
    });
    t.after(() => child.kill("SIGKILL"));
    const lines = createInterface(child.stdout)[Symbol.asyncIterator]();
    const line = async () => (await lines.next()).value;
    return {
      line,
      /** The first record that passes, of a bounded number. */
      async until(passes) {
        for (let count = 0; count < 1500; count++) {
          const record = JSON.parse(await line());
          if (passes(record)) return record;
        }
        assert.fail(`No record passed ${passes}.`);
      },
      kill: () => child.kill("SIGKILL") && once(child, "exit"),
    };
  }
  const isOnTarget = ({ measured, status }) =>
    status === "solved" && Math.hypot(measured.temp1 - 50, measured.temp2 - 45) < 0.3;

  const plant = start("plant.mjs", "0", "50");
  const args = [await plant.line(), join(folder, "state.json"), "50"];
  const first = start("controller.mjs", ...args);
  assert.deepEqual(JSON.parse(await first.line()), { isRestart: false });
  const before = await first.until(isOnTarget);
  await first.kill();

  const second = start("controller.mjs", ...args);
  assert.deepEqual(JSON.parse(await second.line()), { isRestart: true });
  assert(JSON.parse(await second.line()).inputs.power1 > before.inputs.power1 / 4);
  await second.until(isOnTarget);

  await plant.kill();
  const blind = await second.until(({ warnings }) => warnings.some((warning) => warning.includes("lost")));
  assert(blind.inputs.power1 >= 0 && blind.inputs.power1 <= 100);
  const safe = await second.until(({ alerts }) => alerts.some(({ code }) => code === "safeOutput"));
  assert.deepEqual(safe.inputs, { power1: 0, power2: 0 });
});

test("an automatic fit finds that the heaters, which are of first order, need no long window", () => {
  const { inputs, outputs } = heaters.fitOptions;
  const model = lingp.Model.fit(heaters.trainingLog(450), { inputs, outputs });
  assert.equal(model.info.regressors.length, 4);
});
