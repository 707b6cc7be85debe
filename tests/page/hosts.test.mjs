// The programs and the configuration that the "Your plant" view exports, run as they were downloaded.
import assert from "node:assert/strict";
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { createInterface } from "node:readline";
import { test } from "node:test";
import { installWheel } from "../../scripts/build/wheel.mjs";
import { PROGRAM } from "../support/command.mjs";
import { scratchDir } from "../support/installed.mjs";
import { ovenCsv } from "../support/oven.mjs";
import { ovenPage, save } from "./plant-steps.mjs";
import { PATIENCE_MS, useSite } from "./site.mjs";

await installWheel();
const open = useSite();

const [INPUT, OUTPUT] = ['"""\\}${1}`😀\u202e', "__proto__"];
const SAFE = 3;

/** The value of the one input in each line that it prints, before and after a SIGTERM that follows the first. */
async function sentBy(t, command, file) {
  const child = spawn(command, [file], { stdio: ["ignore", "pipe", "ignore"], timeout: PATIENCE_MS });
  t.after(() => child.kill("SIGKILL"));
  const closed = once(child, "close");
  const sent = [];
  for await (const line of createInterface({ input: child.stdout })) {
    if (sent.push(Number(/([\d.]+)}$/.exec(line)[1])) === 1) child.kill("SIGTERM");
  }
  assert.deepEqual(await closed, [0, null]);
  return sent;
}

test("each host sends the same first input, and the safe value without readings and when it stops", async (t) => {
  const query = new URLSearchParams({
    steps: 10,
    "name.heater": INPUT,
    "name.temp": OUTPUT,
    [`reference.${OUTPUT}`]: 60,
    [`start.${INPUT}`]: 50,
    [`maxMove.${INPUT}`]: 10,
    [`safe.${INPUT}`]: SAFE,
  });
  // At a period of a second, so that a program does not wait long for its readings.
  const quick = ovenCsv().replace(/^\d+/gm, (time) => time / 20);
  const page = await ovenPage(open, t, query, quick);
  const folder = scratchDir(t);
  for (const what of ["the model", "the controller"]) await save(page, what, folder);

  const input = `{"read": {"${OUTPUT}": 30}}\n`;
  const ran = spawnSync(PROGRAM, ["run", await save(page, "a configuration", folder)], { input, encoding: "utf8" });
  const lines = ran.stdout.trim().split("\n");
  const expected = lines.map((line) => JSON.parse(line).inputs[INPUT]);
  assert.deepEqual(expected, [60, SAFE], ran.stderr);

  for (const [what, command, missing] of [
    ["a JavaScript program", process.execPath, ": null"],
    ["a Python program", "python3", ": None }"],
  ]) {
    const file = await save(page, what, folder);
    assert.deepEqual(await sentBy(t, command, file), [SAFE, SAFE], what);
    writeFileSync(file, readFileSync(file, "utf8").replace(missing, missing.replace(/\w+/, "30")));
    assert.deepEqual(await sentBy(t, command, file), expected, what);
  }
});
