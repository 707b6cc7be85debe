// The house's tutorial, followed with only its text.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { startRig } from "../node-red/rig.mjs";
import { scratchDir } from "../support/installed.mjs";
import { followToTrial, text } from "./house-steps.mjs";
import { save, snippetHas } from "./plant-steps.mjs";
import { parseFigure, tableRows, useSite } from "./site.mjs";

const open = useSite();

test("the history leads to the bills that the text gives, and to a flow that heats a cold room", async (t) => {
  const page = await open(t, "#your-plant");
  await followToTrial(page);
  await snippetHas(page, "0.45");
  await page.getByText("lingp on other plants").waitFor();
  assert.match(await page.getByRole("group", { name: "Verdict" }).innerText(), /good/);
  const [[, ...bills], , , [, ours, theirs]] = await tableRows(page, "Over the trial");
  const promised = /the bill is (\d+) against the thermostat's (\d+)[^]*run from (\d+) to (\d+)/.exec(text).slice(1);
  const shown = bills.flatMap((cell) => cell.split(" to ")).map(parseFigure);
  assert.ok(
    shown.every((bill, index) => Math.abs(bill / promised[index] - 1) < 0.03),
    `${shown}`,
  );
  assert.ok(parseFigure(ours) <= parseFigure(theirs));

  const flow = JSON.parse(readFileSync(await save(page, "a Node-RED flow", scratchDir(t)), "utf8"));
  const rig = await startRig();
  t.after(rig.close);
  await rig.deploy(flow);
  const [room, outside, command] = Array.from(text.matchAll(/^\| `(plant\/\S+)` \|/gm), ([, topic]) => topic);
  // Too cold at any time of day.
  const sent = rig.insist(room, "16.5", rig.broker.next(command));
  assert.equal(await rig.insist(outside, "2", sent), 1);
  for (const [, topic] of text.matchAll(/(?:on|to) `(plant\/\S+)`/g)) rig.broker.publish(topic, [0.2, 0.3]);
  const off = rig.broker.next(command, (level) => level === 0);
  rig.broker.publish("plant/mode", "off");
  await off;
  assert.doesNotMatch(rig.nodeRed.log, /\[error\]|names no signal/);
});
